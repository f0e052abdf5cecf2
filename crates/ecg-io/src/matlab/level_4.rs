//! Level 4: each matrix has five numbers, a name and its values.

use super::{LONG_TEXT, NOT_REAL, chars, damaged, text_rows};
use crate::ReadError;
use crate::file::InputFile;
use crate::matrix::{Element, Kind};
use crate::variables::{Array, MAX_TEXT_BYTES, Value, Variables};

const FIXED_BYTES: usize = 20;
/// MATLAB's longest name, and its closing zero.
const MAX_NAME_BYTES: usize = 64;
/// By the tens of the type.
const PRECISIONS: [(Kind, usize); 6] = [
    (Kind::Float, 8),
    (Kind::Float, 4),
    (Kind::Signed, 4),
    (Kind::Signed, 2),
    (Kind::Unsigned, 2),
    (Kind::Unsigned, 1),
];

pub(super) struct Header {
    element: Element,
    /// The ones of the type: numbers (0), text (1) or a sparse matrix (2).
    class: u32,
    shape: [u64; 2],
    is_complex: bool,
    name: String,
}

impl Header {
    /// The format has no signature, so every field is checked.
    pub(super) fn parse(bytes: &[u8]) -> Option<Self> {
        let (fixed, rest) = bytes.split_first_chunk::<FIXED_BYTES>()?;
        let is_big_endian = fixed[..4] != [0; 4] && fixed[..2] == [0; 2];
        let number = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let [kind, rows, columns, imaginary, name_len] =
            std::array::from_fn(|at| number(fixed.as_chunks().0[at]));
        let kind = kind.checked_sub(if is_big_endian { 1000 } else { 0 })?;
        let &(precision, bytes) = PRECISIONS.get(kind as usize / 10)?;
        let name = rest.get(..name_len as usize)?.strip_suffix(b"\0")?;
        let is_name = name.first()?.is_ascii_alphabetic() && name.iter().all(u8::is_ascii_graphic);
        (is_name && name.len() < MAX_NAME_BYTES && kind % 10 <= 2 && imaginary <= 1).then_some(
            Self {
                element: Element::new(precision, bytes, is_big_endian)?,
                class: kind % 10,
                shape: [rows.into(), columns.into()],
                is_complex: imaginary == 1,
                name: String::from_utf8_lossy(name).into_owned(),
            },
        )
    }
}

pub(super) fn read(file: &mut InputFile, variables: &mut Variables) -> Result<(), ReadError> {
    let mut offset = 0;
    while offset < file.len() {
        let header = Header::parse(&file.bytes_at(offset, FIXED_BYTES + MAX_NAME_BYTES)?)
            .ok_or_else(damaged)?;
        let Header { element, class, shape: [rows, columns], is_complex, name } = header;
        let start = offset + (FIXED_BYTES + name.len() + 1) as u64;
        let len = (rows * columns).saturating_mul((element.bytes() as u64) << u8::from(is_complex));
        offset = start.checked_add(len).filter(|&end| end <= file.len()).ok_or_else(damaged)?;
        let value = match class {
            0 if !is_complex => Value::Numbers(Array::plain(
                file.part(start, len),
                vec![rows, columns],
                true,
                element,
            )),
            1 if len <= MAX_TEXT_BYTES => {
                text_rows(&chars(element.decode_all(&file.bytes_at(start, len as usize)?)), rows)
            }
            1 => Value::Unread(LONG_TEXT),
            _ => Value::Unread(NOT_REAL),
        };
        variables.push(name, value)?;
    }
    Ok(())
}
