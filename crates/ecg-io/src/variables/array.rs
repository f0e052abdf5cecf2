//! An array of numbers, and which of its axes is time.

use crate::file::InputFile;
use crate::limits::MAX_CHANNELS;
use crate::matrix::{Column, Element, Matrix};
use crate::{ReadError, Warning};

/// Time must be the longer axis by this factor. A squarer matrix is rather a stack of beats.
const MIN_ASPECT: u64 = 4;

#[derive(Debug, Clone)]
pub(crate) struct Array {
    pub(crate) data: InputFile,
    pub(crate) shape: Vec<u64>,
    pub(crate) is_column_major: bool,
    pub(crate) item_bytes: usize,
    /// The numbers in an item: one without a name, or the named ones of a record.
    pub(crate) fields: Vec<Field>,
}

#[derive(Debug, Clone)]
pub(crate) struct Field {
    pub(crate) heading: String,
    pub(crate) offset: usize,
    pub(crate) element: Element,
}

impl Array {
    #[cfg(feature = "matlab")]
    pub(crate) fn plain(
        data: InputFile,
        shape: Vec<u64>,
        is_column_major: bool,
        element: Element,
    ) -> Self {
        let fields = vec![Field { heading: String::new(), offset: 0, element }];
        Self { data, shape, is_column_major, item_bytes: element.bytes(), fields }
    }

    /// The axes that are not of length 1.
    fn axes(&self) -> Vec<u64> {
        self.shape.iter().copied().filter(|&len| len != 1).collect()
    }

    /// The length of its longest axis, or 0 if it is empty.
    pub(super) fn len(&self) -> u64 {
        if self.shape.contains(&0) { 0 } else { self.shape.iter().copied().max().unwrap_or(1) }
    }

    pub(super) fn is_vector(&self) -> bool {
        self.axes().len() == 1 && self.fields.len() == 1
    }

    /// Its value, if it has only one, or the same a few times over.
    pub(super) fn scalar(&self) -> Option<f64> {
        let [field] = &self.fields[..] else { return None };
        let is_small = self.axes().len() <= 1 && self.len() <= MAX_CHANNELS as u64;
        let count = if is_small && self.item_bytes == field.element.bytes() {
            self.len() as usize
        } else {
            0
        };
        let values =
            field.element.decode_all(&self.data.clone().bytes_at(0, count * self.item_bytes).ok()?);
        values.first().copied().filter(|first| values.iter().all(|value| value == first))
    }

    /// The array with time down its columns, and the heading of each.
    pub(super) fn as_matrix(
        &self,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Matrix, Vec<String>), ReadError> {
        let shown = self.shape.iter().map(u64::to_string).collect::<Vec<_>>().join(" by ");
        let unfit = || {
            ReadError::unsupported(format!(
                "an array of {shown} is not one recording; save samples by leads, or leads by samples"
            ))
        };
        let (samples, channels, is_interleaved) = match (&self.axes()[..], self.fields.len()) {
            _ if self.len() == 0 => return Err(ReadError::malformed("the array is empty")),
            ([] | [_], _) => (self.len(), 1, true),
            (&[rows, columns], 1) if rows / MIN_ASPECT >= columns => {
                (rows, columns, !self.is_column_major)
            }
            (&[rows, columns], 1) if columns / MIN_ASPECT >= rows => {
                (columns, rows, self.is_column_major)
            }
            _ => return Err(unfit()),
        };
        if channels.max(self.fields.len() as u64) > MAX_CHANNELS as u64 {
            let reason =
                format!("an array of {shown} is over the limit of {MAX_CHANNELS} channels");
            return Err(ReadError::limit(reason));
        }
        let frame_bytes = channels as usize * self.item_bytes;
        let held = samples.min(self.data.len() / frame_bytes as u64);
        if held < samples {
            if !is_interleaved {
                return Err(ReadError::malformed("the file ends inside its array"));
            }
            warnings.push(Warning::length("the file", samples, held));
        }
        let column = |channel: usize, field: &Field| match is_interleaved {
            true => Column::new(0, channel * self.item_bytes + field.offset, field.element),
            false => Column::new(
                (channel * self.item_bytes) as u64 * samples,
                field.offset,
                field.element,
            ),
        };
        let all = (0..channels as usize)
            .flat_map(|channel| self.fields.iter().map(move |field| (channel, field)));
        let (columns, headings) =
            all.map(|(channel, field)| (column(channel, field), field.heading.clone())).unzip();
        let stride = if is_interleaved { frame_bytes } else { self.item_bytes };
        Ok((Matrix { data: self.data.clone(), sample_count: held, stride, columns }, headings))
    }
}
