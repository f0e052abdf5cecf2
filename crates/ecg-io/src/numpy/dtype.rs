//! The type of an array's items, such as `<f8`.

use super::literal::Literal;
use crate::encoding::decode_label;
use crate::limits::MAX_LINE_BYTES;
use crate::matrix::{Element, Kind};
use crate::variables::Field;

const PICKLED: &str =
    "an array of pickled Python objects, which are never read; save an array of numbers";
pub(super) const OTHER: &str = "an array of neither real numbers nor flat records of them";

#[derive(Debug, Clone, Copy)]
pub(super) struct Dtype<'a> {
    letter: char,
    pub(super) bytes: usize,
    is_big_endian: bool,
    /// The unit of a date or a duration.
    time_unit: &'a str,
}

impl<'a> Dtype<'a> {
    /// The error says what the array is instead.
    pub(super) fn parse(text: &'a str) -> Result<Self, &'static str> {
        let mut chars = text.trim_start_matches(['<', '>', '|', '=']).chars();
        let letter = chars.next().ok_or(OTHER)?;
        if letter == 'O' {
            return Err(PICKLED);
        }
        let (size, unit) = chars.as_str().split_once('[').unwrap_or((chars.as_str(), ""));
        let size = usize::from(size.parse::<u16>().map_err(|_| OTHER)?);
        let bytes = if letter == 'U' { 4 * size } else { size };
        Ok(Self {
            letter,
            bytes,
            is_big_endian: text.starts_with('>'),
            time_unit: unit.trim_end_matches(']'),
        })
    }

    /// The number that it is, `offset` bytes into an item.
    pub(super) fn field(self, name: &str, offset: usize) -> Option<Field> {
        let (kind, heading) = match self.letter {
            'i' => (Kind::Signed, name.to_owned()),
            'u' => (Kind::Unsigned, name.to_owned()),
            'f' => (Kind::Float, name.to_owned()),
            'M' | 'm' => (Kind::Signed, format!("time ({})", self.time_unit)),
            _ => return None,
        };
        Some(Field {
            heading,
            offset,
            element: Element::new(kind, self.bytes, self.is_big_endian)?,
        })
    }

    pub(super) fn is_text(self) -> bool {
        matches!(self.letter, 'U' | 'S') && self.bytes > 0
    }

    pub(super) fn text(self, item: &[u8]) -> String {
        let code = if self.is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let text = match self.letter {
            'U' => {
                item.as_chunks().0.iter().filter_map(|&unit| char::from_u32(code(unit))).collect()
            }
            _ => decode_label(item),
        };
        text.trim_matches(['\0', ' ']).to_owned()
    }
}

/// The numbers of a record, as pandas' `to_records` makes it, and the size of the whole.
pub(super) fn record_fields(list: &[Literal]) -> Result<(Vec<Field>, usize), &'static str> {
    let (mut fields, mut offset) = (Vec::new(), 0);
    for item in list {
        let Some([Literal::Text(name), Literal::Text(dtype)]) = item.items() else {
            return Err(OTHER);
        };
        let dtype = Dtype::parse(dtype)?;
        fields.extend(dtype.field(name, offset));
        offset += dtype.bytes;
    }
    if fields.is_empty() || offset > MAX_LINE_BYTES { Err(OTHER) } else { Ok((fields, offset)) }
}
