//! Recognising a file's format by its content.

use std::path::Path;

use crate::ReadErrorKind::{Limit, Malformed};
use crate::edf::EdfFile;
use crate::file::{InputFile, has_extension};
use crate::ishne::{self, IshneFile};
use crate::source::Container;
use crate::text::TextFile;
use crate::wfdb::{self, WfdbRecord};
use crate::{Annotation, Annotations, ReadError, ReadSettings};

/// Enough of a file to tell its format.
const HEAD_BYTES: usize = 4096;

/// The labels of several days. No larger file is tried as annotations.
const MAX_TRIED_BYTES: u64 = 4 << 20;

/// Formats that people may bring, by their first bytes, and what to do with them.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a ZIP archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
    (b"\x1f\x8b\x08", "compressed with gzip; unpack it first"),
    (b"%PDF", "a PDF document; export the samples as EDF or CSV"),
    (b"<?xml", "XML; export the samples as EDF or CSV"),
    (b"{\"", "JSON; export the samples as EDF or CSV"),
    (b"[{", "JSON; export the samples as EDF or CSV"),
    (b"MATLAB ", "a MATLAB file; export the samples as CSV"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file that it stands for"),
    (ishne::ANNOTATION_MAGIC, "an ISHNE annotation file; name the recording instead"),
];

pub(crate) fn open(path: &Path, settings: &ReadSettings) -> Result<Box<dyn Container>, ReadError> {
    let header = wfdb::header_path(path);
    if !path.is_file() && header.is_file() {
        return Ok(Box::new(WfdbRecord::open(&header)?));
    }
    let mut file = InputFile::open(path)?;
    let head = file.bytes_at(0, HEAD_BYTES)?;
    if head.is_empty() {
        return Err(ReadError::malformed("the file is empty"));
    }
    if EdfFile::recognises(&head) {
        return Ok(Box::new(EdfFile::open(file)?));
    }
    if head.starts_with(ishne::SIGNAL_MAGIC) {
        return Ok(Box::new(IshneFile::open(file)?));
    }
    if has_extension(path, "hea") || wfdb::looks_like_header(&head) {
        return Ok(Box::new(WfdbRecord::open(path)?));
    }
    if let Some(record) = record_of_signal_file(path) {
        return Ok(Box::new(record));
    }
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(ReadError::unsupported(format!("this is {what}")));
    }
    let refusal = match TextFile::recognises(&head).then(|| TextFile::open(file.clone(), settings))
    {
        Some(Ok(text)) => return Ok(Box::new(text)),
        Some(Err(error)) if !matches!(error.kind(), Malformed | Limit) => return Err(error),
        Some(Err(error)) => error,
        None => ReadError::unsupported(
            "this is not EDF, BDF, ISHNE or text; a WFDB record is named by its .hea file",
        ),
    };
    if holds_annotations(&mut file) {
        let reason = "this is a WFDB annotation file: it holds annotations and no signal";
        return Err(ReadError::unsupported(reason));
    }
    Err(refusal)
}

/// The format has no mark at its start. It ends with two zeros, and the standard has few codes.
fn holds_annotations(file: &mut InputFile) -> bool {
    let is_standard = |labels: &[Annotation]| {
        10 * labels.iter().filter(|label| label.symbol().is_some()).count() > 9 * labels.len()
    };
    file.len() <= MAX_TRIED_BYTES
        && file.bytes_at(file.len().saturating_sub(2), 2).is_ok_and(|end| end == [0, 0])
        && Annotations::from_file(file.clone()).is_ok_and(|found| is_standard(found.labels()))
}

/// The WFDB record of the same name, if its header says that `path` holds its signals.
fn record_of_signal_file(path: &Path) -> Option<WfdbRecord> {
    let record = WfdbRecord::open(&path.with_extension("hea")).ok()?;
    record.catalog().files.iter().any(|file| file == path).then_some(record)
}
