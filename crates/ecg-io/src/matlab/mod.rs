//! MATLAB's files of level 4, and of level 5, which versions 5 to 7 write (MathWorks, "MAT-File
//! Format"). Arrays stay in the file, compressed or not.

mod level_4;
mod level_5;

use crate::file::InputFile;
use crate::matrix::MatrixFile;
use crate::packed::Allowance;
use crate::variables::{Value, Variables};
use crate::{Format, ReadError, ReadSettings};

const NOT_REAL: &str = "complex, logical or sparse; save a full matrix of real numbers";
const LONG_TEXT: &str = "text; save the samples as a matrix of numbers";

pub(crate) fn recognises(head: &[u8]) -> bool {
    level_5::is_big_endian(head).is_some() || level_4::Header::parse(head).is_some()
}

pub(crate) fn open(
    mut file: InputFile,
    allowance: &Allowance,
    settings: &ReadSettings,
) -> Result<MatrixFile, ReadError> {
    let mut variables = Variables::default();
    match level_5::is_big_endian(&file.bytes_at(0, level_5::HEADER_BYTES)?) {
        Some(is_big_endian) => level_5::read(&mut file, is_big_endian, allowance, &mut variables)?,
        None => level_4::read(&mut file, &mut variables)?,
    }
    variables.open(Format::Matlab, file.path(), settings)
}

/// The rows of a matrix of characters, which is stored column by column.
fn text_rows(chars: &[char], rows: u64) -> Value {
    let rows = rows.clamp(1, chars.len().max(1) as u64) as usize;
    let row = |row| {
        String::from_iter(chars.iter().skip(row).step_by(rows)).trim_matches(['\0', ' ']).to_owned()
    };
    Value::Texts((0..rows).map(row).collect())
}

fn chars(codes: Vec<f64>) -> Vec<char> {
    codes
        .into_iter()
        .map(|code| char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn damaged() -> ReadError {
    ReadError::malformed("the MATLAB file is damaged or cut short")
}
