//! The encoding of data sets (DICOM PS3.5, section 7), and of files (PS3.10).

use std::ops::Range;

use super::tags;
use crate::ReadError;
use crate::encoding::decode_label;
use crate::error::quoted;
use crate::file::InputFile;
use crate::limits::MAX_ENTRIES;
use crate::packed::{Allowance, Wrapper, inflate};

/// The preamble and `DICM`.
const PREFIX_BYTES: u64 = 132;
const UNDEFINED_LENGTH: u32 = u32::MAX;
/// Far deeper than any object of the standard.
const MAX_DEPTH: usize = 32;
/// The longest value that is read as text or as a number: a long string in UTF-8.
const MAX_VALUE_BYTES: u64 = 256;
/// The value representations whose length takes two bytes.
const SHORT_FORMS: &str = "AE AS AT CS DA DS DT FL FD IS LO LT PN SH SL SS ST TM UI UL US";

/// The attributes of the waveforms, and the time of acquisition.
#[derive(Debug, Default)]
pub(super) struct DataSet(Vec<Attribute>);

#[derive(Debug)]
struct Attribute {
    tag: u32,
    place: Range<u64>,
    /// The value, if it is short.
    bytes: Vec<u8>,
    items: Vec<DataSet>,
}

#[derive(Debug, Clone, Copy)]
struct Syntax {
    is_explicit: bool,
    is_big_endian: bool,
}

impl Syntax {
    const IMPLICIT: Self = Self { is_explicit: false, is_big_endian: false };
    const EXPLICIT: Self = Self { is_explicit: true, is_big_endian: false };
}

/// The data set of a file, the bytes that its places refer to, and whether those are big-endian.
pub(super) fn read(
    file: InputFile,
    allowance: &Allowance,
) -> Result<(DataSet, InputFile, bool), ReadError> {
    let mut parser = Parser { file, offset: PREFIX_BYTES, kept: 0 };
    let mut meta = DataSet::default();
    while parser.file.bytes_at(parser.offset, 2)? == [2, 0] {
        parser.attribute(Syntax::EXPLICIT, Some(&mut meta), 0)?;
    }
    let syntax = match meta.text(tags::TRANSFER_SYNTAX).as_str() {
        "1.2.840.10008.1.2" => Syntax::IMPLICIT,
        "1.2.840.10008.1.2.1" => Syntax::EXPLICIT,
        "1.2.840.10008.1.2.2" => Syntax { is_big_endian: true, ..Syntax::EXPLICIT },
        "1.2.840.10008.1.2.1.99" => {
            let packed = parser.file.part(parser.offset, u64::MAX);
            (parser.file, parser.offset) = (inflate(packed, Wrapper::None, allowance)?.0, 0);
            Syntax::EXPLICIT
        }
        other => {
            return Err(ReadError::unsupported(format!(
                "the DICOM transfer syntax {} is not one of waveforms; this may be an image",
                quoted(other)
            )));
        }
    };
    let mut all = DataSet::default();
    while parser.offset < parser.file.len() && all.find(tags::WAVEFORMS).is_none() {
        parser.attribute(syntax, Some(&mut all), 0)?;
    }
    Ok((all, parser.file, syntax.is_big_endian))
}

impl DataSet {
    fn find(&self, tag: u32) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.tag == tag)
    }

    pub(super) fn place(&self, tag: u32) -> Option<Range<u64>> {
        self.find(tag).map(|attribute| attribute.place.clone())
    }

    pub(super) fn bytes(&self, tag: u32) -> &[u8] {
        self.find(tag).map_or(&[], |attribute| &attribute.bytes)
    }

    pub(super) fn items(&self, tag: u32) -> &[Self] {
        self.find(tag).map_or(&[], |attribute| &attribute.items)
    }

    /// Empty if the attribute is absent.
    pub(super) fn text(&self, tag: u32) -> String {
        decode_label(self.bytes(tag)).trim_matches(['\0', ' ']).to_owned()
    }

    /// A number that is written as text. Some writers use their country's decimal comma.
    pub(super) fn decimal(&self, tag: u32) -> Result<Option<f64>, ReadError> {
        let text = self.text(tag);
        match text.replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Some(number)),
            _ if text.is_empty() => Ok(None),
            _ => Err(ReadError::malformed(format!(
                "DICOM attribute ({:04X},{:04X}) is {}, not a number",
                tag >> 16,
                tag & 0xffff,
                quoted(&text)
            ))),
        }
    }
}

struct Parser {
    file: InputFile,
    offset: u64,
    kept: usize,
}

impl Parser {
    /// The next tag and length, and whether the type is stated as unknown.
    fn header(&mut self, syntax: Syntax) -> Result<(u32, u32, bool), ReadError> {
        let bytes = self.file.bytes_at(self.offset, 12)?;
        let number = |at: Range<usize>| {
            let field = bytes.get(at).ok_or_else(damaged)?.iter();
            let add = |sum: u32, &byte: &u8| sum << 8 | u32::from(byte);
            Ok::<_, ReadError>(if syntax.is_big_endian {
                field.fold(0, add)
            } else {
                field.rev().fold(0, add)
            })
        };
        let tag = number(0..2)? << 16 | number(2..4)?;
        let form = bytes.get(4..6).filter(|_| syntax.is_explicit && tag >> 16 != tags::ITEM >> 16);
        let len_at = match form {
            None => 4..8,
            Some(form) if SHORT_FORMS.split(' ').any(|short| short.as_bytes() == form) => 6..8,
            Some(_) => 8..12,
        };
        self.offset += len_at.end as u64;
        Ok((tag, number(len_at)?, form == Some(b"UN")))
    }

    /// Reads the next attribute into `set`, if it is wanted. Gives `false` at the end of an item.
    fn attribute(
        &mut self,
        syntax: Syntax,
        set: Option<&mut DataSet>,
        depth: usize,
    ) -> Result<bool, ReadError> {
        let (tag, len, is_unknown) = self.header(syntax)?;
        if tag == tags::ITEM_END {
            return Ok(false);
        }
        let is_wanted = depth > 0
            || [tags::TRANSFER_SYNTAX, tags::ACQUISITION_DATE_TIME, tags::WAVEFORMS].contains(&tag);
        let set = set.filter(|_| is_wanted);
        let place = self.offset..self.offset + u64::from(len);
        let (mut bytes, mut items) = (Vec::new(), Vec::new());
        let is_entered = set.is_some() && tags::SEQUENCES.contains(&tag);
        if is_entered || len == UNDEFINED_LENGTH {
            let syntax = if is_unknown { Syntax::IMPLICIT } else { syntax };
            self.sequence(syntax, len, is_entered.then_some(&mut items), depth + 1)?;
        } else {
            if set.is_some() && u64::from(len) <= MAX_VALUE_BYTES {
                bytes = self.file.bytes_at(self.offset, len as usize)?;
            }
            self.offset = place.end;
        }
        if self.offset > self.file.len() {
            return Err(damaged());
        }
        if let Some(set) = set {
            self.count()?;
            set.0.push(Attribute { tag, place, bytes, items });
        }
        Ok(true)
    }

    fn sequence(
        &mut self,
        syntax: Syntax,
        len: u32,
        mut items: Option<&mut Vec<DataSet>>,
        depth: usize,
    ) -> Result<(), ReadError> {
        let end = self.end_after(len);
        while self.offset < end {
            let item_end = match self.header(syntax)? {
                (tags::SEQUENCE_END, ..) => break,
                (tags::ITEM, len, _) if depth <= MAX_DEPTH => self.end_after(len),
                _ => return Err(damaged()),
            };
            if items.is_none() && item_end < u64::MAX {
                self.offset = item_end;
            }
            let mut item = items.as_ref().map(|_| DataSet::default());
            while self.offset < item_end && self.attribute(syntax, item.as_mut(), depth)? {}
            if let Some((items, item)) = items.as_mut().zip(item) {
                self.count()?;
                items.push(item);
            }
        }
        Ok(())
    }

    fn end_after(&self, len: u32) -> u64 {
        if len == UNDEFINED_LENGTH { u64::MAX } else { self.offset + u64::from(len) }
    }

    fn count(&mut self) -> Result<(), ReadError> {
        self.kept += 1;
        if self.kept > MAX_ENTRIES {
            return Err(ReadError::limit(format!(
                "the waveforms have over the limit of {MAX_ENTRIES} attributes"
            )));
        }
        Ok(())
    }
}

fn damaged() -> ReadError {
    ReadError::malformed("the DICOM file is damaged or cut short")
}
