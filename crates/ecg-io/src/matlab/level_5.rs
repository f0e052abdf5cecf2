//! Level 5: tagged elements, of which a matrix holds further ones.

use std::ops::Range;

use super::{LONG_TEXT, NOT_REAL, chars, damaged, text_rows};
use crate::ReadError;
use crate::encoding::decode_label;
use crate::file::InputFile;
use crate::limits::MAX_LINE_BYTES;
use crate::matrix::{Element, Kind};
use crate::packed::{Allowance, Wrapper, inflate};
use crate::variables::{Array, MAX_TEXT_BYTES, Value, Variables};

pub(super) const HEADER_BYTES: usize = 128;
/// Structs and cells that lie deeper are passed over.
const MAX_DEPTH: usize = 8;
const MAX_AXES: usize = 32;
const OBJECT: &str = "a table or another object; save it as a matrix, as table2array gives it";

/// The types of elements, numbers aside.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF_8: u32 = 16;

/// The classes of matrices.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const CHAR: u32 = 4;
const SPARSE: u32 = 5;
const NUMERIC: Range<u32> = 6..16;
/// It has no dimensions before its name.
const OPAQUE: u32 = 17;
const COMPLEX_OR_LOGICAL: u32 = 0x0a00;

/// `None` unless this is the header of level 5. Version 7.3 has the same, with another number.
pub(super) fn is_big_endian(head: &[u8]) -> Option<bool> {
    match head.get(HEADER_BYTES - 4..HEADER_BYTES).filter(|_| head.starts_with(b"MATLAB "))? {
        b"\0\x01IM" => Some(false),
        b"\x01\0MI" => Some(true),
        _ => None,
    }
}

pub(super) fn read(
    file: &mut InputFile,
    is_big_endian: bool,
    allowance: &Allowance,
    variables: &mut Variables,
) -> Result<(), ReadError> {
    let mut rest = HEADER_BYTES as u64..file.len();
    while !rest.is_empty() {
        let (mut kind, mut content) =
            Elements { file, is_big_endian, variables }.take(&mut rest)?;
        let mut inflated;
        let mut elements = Elements { file, is_big_endian, variables };
        if kind == COMPRESSED {
            let packed = elements.file.part(content.start, content.end - content.start);
            (inflated, _) = inflate(packed, Wrapper::Zlib, allowance)?;
            let mut all = 0..inflated.len();
            elements.file = &mut inflated;
            (kind, content) = elements.take(&mut all)?;
        }
        if kind != MATRIX {
            return Err(damaged());
        }
        elements.add(content, None, 0)?;
    }
    Ok(())
}

struct Elements<'a> {
    file: &'a mut InputFile,
    is_big_endian: bool,
    variables: &'a mut Variables,
}

impl Elements<'_> {
    /// Takes the first element of `rest`, and gives its type and where its content lies.
    fn take(&mut self, rest: &mut Range<u64>) -> Result<(u32, Range<u64>), ReadError> {
        let number = if self.is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let tag = self.file.bytes_at(rest.start, 8)?;
        let &[kind, len] = tag.as_chunks().0 else { return Err(damaged()) };
        // Up to four bytes may stand in the tag itself.
        let (kind, skipped, len) = match (number(kind), u64::from(number(len))) {
            (kind @ ..=0xffff, len) => (kind, 8, len),
            (both, _) => (both & 0xffff, 4, u64::from(both >> 16)),
        };
        let content = rest.start + skipped..rest.start + skipped + len;
        rest.start +=
            if kind == COMPRESSED { skipped + len } else { (skipped + len).next_multiple_of(8) };
        if content.end > rest.end { Err(damaged()) } else { Ok((kind, content)) }
    }

    fn take_bytes(&mut self, rest: &mut Range<u64>) -> Result<(u32, Vec<u8>), ReadError> {
        let (kind, Range { start, end }) = self.take(rest)?;
        if end - start > MAX_LINE_BYTES as u64 {
            return Err(ReadError::limit(format!(
                "the names in a struct are over the limit of {MAX_LINE_BYTES} bytes"
            )));
        }
        Ok((kind, self.file.bytes_at(start, (end - start) as usize)?))
    }

    fn take_numbers(&mut self, rest: &mut Range<u64>) -> Result<Vec<u64>, ReadError> {
        let (kind, bytes) = self.take_bytes(rest)?;
        Ok(self.element(kind)?.decode_all(&bytes).into_iter().map(|value| value as u64).collect())
    }

    fn element(&self, kind: u32) -> Result<Element, ReadError> {
        let (kind, bytes) = match kind {
            1 => (Kind::Signed, 1),
            2 => (Kind::Unsigned, 1),
            3 => (Kind::Signed, 2),
            4 | 17 => (Kind::Unsigned, 2),
            5 => (Kind::Signed, 4),
            6 | 18 => (Kind::Unsigned, 4),
            7 => (Kind::Float, 4),
            9 => (Kind::Float, 8),
            12 => (Kind::Signed, 8),
            13 => (Kind::Unsigned, 8),
            _ => return Err(damaged()),
        };
        Element::new(kind, bytes, self.is_big_endian).ok_or_else(damaged)
    }

    /// Adds the matrix in `rest` under `name`, or else under its own.
    fn add(
        &mut self,
        rest: Range<u64>,
        name: Option<String>,
        depth: usize,
    ) -> Result<(), ReadError> {
        match self.matrix(rest, name, depth)? {
            // What has no name is MATLAB's own store of objects.
            (name, Some(value)) if !name.is_empty() => self.variables.push(name, value),
            (name, _) => self.variables.count(&name, &Value::Texts(Vec::new())),
        }
    }

    /// The name and value of a matrix. The parts of a struct or cell are added as variables.
    fn matrix(
        &mut self,
        mut rest: Range<u64>,
        name: Option<String>,
        depth: usize,
    ) -> Result<(String, Option<Value>), ReadError> {
        if rest.is_empty() || depth > MAX_DEPTH {
            return Ok((String::new(), None));
        }
        let flags = *self.take_numbers(&mut rest)?.first().ok_or_else(damaged)? as u32;
        let class = flags & 0xff;
        let shape = if class == OPAQUE { Vec::new() } else { self.take_numbers(&mut rest)? };
        let own_name = decode_label(&self.take_bytes(&mut rest)?.1);
        let name = name.unwrap_or(own_name);
        let count = shape.iter().fold(1_u64, |count, &len| count.saturating_mul(len));
        let value = match class {
            _ if shape.len() > MAX_AXES => return Err(damaged()),
            _ if count == 0 || name.is_empty() => None,
            CELL => self.cells(rest, &name, depth)?,
            STRUCT => self.add_fields(rest, &name, count, depth).map(|()| None)?,
            CHAR => Some(self.text(rest, shape.first().copied().unwrap_or(1))?),
            _ if class == SPARSE || flags & COMPLEX_OR_LOGICAL != 0 => {
                Some(Value::Unread(NOT_REAL))
            }
            _ if NUMERIC.contains(&class) => {
                // Whole numbers are stored in a smaller type than that of their class.
                let (kind, Range { start, end }) = self.take(&mut rest)?;
                let element = self.element(kind)?;
                if count.saturating_mul(element.bytes() as u64) != end - start {
                    return Err(damaged());
                }
                Some(Value::Numbers(Array::plain(
                    self.file.part(start, end - start),
                    shape,
                    true,
                    element,
                )))
            }
            _ => Some(Value::Unread(OBJECT)),
        };
        Ok((name, value))
    }

    fn text(&mut self, mut rest: Range<u64>, rows: u64) -> Result<Value, ReadError> {
        if rest.end.saturating_sub(rest.start) > MAX_TEXT_BYTES {
            return Ok(Value::Unread(LONG_TEXT));
        }
        let chars = match self.take_bytes(&mut rest)? {
            (UTF_8, bytes) => decode_label(&bytes).chars().collect(),
            (kind, bytes) => chars(self.element(kind)?.decode_all(&bytes)),
        };
        Ok(text_rows(&chars, rows))
    }

    /// The texts of a cell array. Its other cells are added as `name{1}` and so on.
    fn cells(
        &mut self,
        mut rest: Range<u64>,
        name: &str,
        depth: usize,
    ) -> Result<Option<Value>, ReadError> {
        let mut texts = Vec::new();
        while !rest.is_empty() {
            let (_, content) = self.take(&mut rest)?;
            let name = format!("{name}{{{}}}", texts.len() + 1);
            let value = self.matrix(content, Some(name.clone()), depth + 1)?.1;
            let value = value.unwrap_or(Value::Texts(Vec::new()));
            if let Value::Texts(rows) = &value {
                self.variables.count(&name, &value)?;
                texts.push(rows.concat());
            } else {
                self.variables.push(name, value)?;
                texts.push(String::new());
            }
        }
        Ok(Some(Value::Texts(texts)))
    }

    /// Adds each field as `name.field`, or in an array of structs as `name(1).field`.
    fn add_fields(
        &mut self,
        mut rest: Range<u64>,
        name: &str,
        count: u64,
        depth: usize,
    ) -> Result<(), ReadError> {
        let width = self.take_numbers(&mut rest)?.first().map_or(1, |&width| width.max(1) as usize);
        let (_, names) = self.take_bytes(&mut rest)?;
        for number in (1..=count).take_while(|_| !names.is_empty()) {
            for field in names.chunks(width) {
                let field = decode_label(field.split(|&byte| byte == 0).next().unwrap_or_default());
                let name = if count == 1 {
                    format!("{name}.{field}")
                } else {
                    format!("{name}({number}).{field}")
                };
                let (_, content) = self.take(&mut rest)?;
                self.add(content, Some(name), depth + 1)?;
            }
        }
        Ok(())
    }
}
