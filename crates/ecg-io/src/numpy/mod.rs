//! NumPy's `.npy` format in versions 1 to 3, and `.npz` archives of it (`numpy.lib.format`).

mod dtype;
mod literal;

use std::path::Path;

use self::dtype::{Dtype, OTHER, record_fields};
use self::literal::Literal;
use crate::encoding::decode_label;
use crate::file::InputFile;
use crate::limits::MAX_LINE_BYTES;
use crate::matrix::MatrixFile;
use crate::packed::Archive;
use crate::variables::{Array, MAX_TEXT_BYTES, Value, Variables};
use crate::{Format, ReadError, ReadSettings};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
const EXTENSION: &str = ".npy";
/// NumPy's own limit.
const MAX_AXES: usize = 64;

pub(crate) fn is_archive(archive: &Archive) -> bool {
    archive.names().next().is_some() && archive.names().all(|name| name.ends_with(EXTENSION))
}

pub(crate) fn open_array(
    file: InputFile,
    settings: &ReadSettings,
) -> Result<MatrixFile, ReadError> {
    let mut variables = Variables::default();
    variables.push(String::new(), read(file.clone())?)?;
    variables.open(Format::Numpy, file.path(), settings)
}

pub(crate) fn open_archive(
    archive: &Archive,
    path: &Path,
    settings: &ReadSettings,
) -> Result<MatrixFile, ReadError> {
    let mut variables = Variables::default();
    for name in archive.names() {
        let value =
            read(archive.open(name)?).map_err(|error| error.in_file(&archive.path_of(name)))?;
        variables.push(name.trim_end_matches(EXTENSION).to_owned(), value)?;
    }
    variables.open(Format::Numpy, path, settings)
}

fn read(mut file: InputFile) -> Result<Value, ReadError> {
    let damaged = || ReadError::malformed("the NumPy header is damaged or cut short");
    let (start, len) = match *file.bytes_at(0, 12)?.strip_prefix(MAGIC).ok_or_else(damaged)? {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
        [2 | 3, _, a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        [version @ 4..=u8::MAX, ..] => {
            return Err(ReadError::unsupported(format!(
                "version {version} of NumPy's format is not read"
            )));
        }
        _ => return Err(damaged()),
    };
    if len > MAX_LINE_BYTES {
        return Err(ReadError::limit(format!(
            "the NumPy header is over the limit of {MAX_LINE_BYTES} bytes"
        )));
    }
    let text = decode_label(&file.bytes_at(start, len)?);
    let header = Literal::parse(&text).ok_or_else(damaged)?;
    let shape = header
        .get("shape")
        .and_then(Literal::shape)
        .filter(|shape| shape.len() <= MAX_AXES)
        .ok_or_else(damaged)?;
    let is_column_major = match header.get("fortran_order") {
        Some(Literal::Word("True")) => true,
        Some(Literal::Word("False")) => false,
        _ => return Err(damaged()),
    };
    let mut data = file.part(start + len as u64, u64::MAX);
    let layout = match header.get("descr").ok_or_else(damaged)? {
        Literal::Text(text) => match Dtype::parse(text) {
            Ok(dtype) if dtype.is_text() && data.len() <= MAX_TEXT_BYTES => {
                let bytes = data.bytes_at(0, MAX_TEXT_BYTES as usize)?;
                return Ok(Value::Texts(
                    bytes.chunks_exact(dtype.bytes).map(|item| dtype.text(item)).collect(),
                ));
            }
            parsed => {
                parsed.and_then(|dtype| Ok((vec![dtype.field("", 0).ok_or(OTHER)?], dtype.bytes)))
            }
        },
        Literal::Items(list) => record_fields(list),
        Literal::Word(_) => return Err(damaged()),
    };
    let (fields, item_bytes) = match layout {
        Ok(layout) => layout,
        Err(what) => return Ok(Value::Unread(what)),
    };
    // Arrays that were saved one after another into one file would else be lost without a word.
    if shape.iter().fold(item_bytes as u64, |bytes, &len| bytes.saturating_mul(len)) < data.len() {
        return Err(ReadError::malformed(
            "more data follow the array; save each array in a file of its own",
        ));
    }
    Ok(Value::Numbers(Array { data, shape, is_column_major, item_bytes, fields }))
}
