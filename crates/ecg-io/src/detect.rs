//! Recognising a file's format by its content.

use std::path::Path;

use crate::ReadErrorKind::{Limit, Malformed};
use crate::edf::EdfFile;
use crate::file::{InputFile, has_extension};
use crate::folder::Folder;
use crate::ishne::{self, IshneFile};
use crate::source::Container;
use crate::text::TextFile;
#[cfg(any(feature = "numpy", feature = "excel"))]
use crate::unpack::Bundle;
use crate::unpack::{Unpacked, unpack};
use crate::wfdb::{self, WfdbRecord};
use crate::{Annotation, Annotations, Format, ReadError, ReadSettings, names};

/// Enough of a file to tell its format.
const HEAD_BYTES: usize = 4096;
/// The labels of several days. No larger file is tried as annotations.
const MAX_TRIED_BYTES: usize = 4 << 20;

/// Formats that people may bring, by their first bytes, and what to do with them. Those that a
/// feature adds are looked for first.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "a zip archive or a workbook, which needs the \"zip\" feature of ecg-io"),
    (b"\x1f\x8b\x08", "compressed with gzip, which needs the \"gzip\" feature of ecg-io"),
    (b"\x93NUMPY", "a NumPy array, which needs the \"numpy\" feature of ecg-io"),
    (b"MATLAB 7.3", "a MATLAB file of version 7.3; save it again with save(name, '-v7')"),
    (b"MATLAB ", "a MATLAB file, which needs the \"matlab\" feature of ecg-io"),
    (b"\x89HDF", "HDF5; export the samples as EDF or CSV"),
    (b"\xd0\xcf\x11\xe0", "an old Excel workbook or one with a password; save it as plain .xlsx"),
    (b"\x80\x04\x95", PICKLE),
    (b"\x80\x05\x95", PICKLE),
    (b"\xfd7zXZ", OTHER_PACKING),
    (b"7z\xbc\xaf", OTHER_PACKING),
    (b"BZh9", OTHER_PACKING),
    (b"\x28\xb5\x2f\xfd", OTHER_PACKING),
    (b"%PDF", "a PDF document; export the samples as EDF or CSV"),
    (b"<?xml", "XML; export the samples as EDF or CSV"),
    (b"{\"", "JSON; export the samples as EDF or CSV"),
    (b"[{", "JSON; export the samples as EDF or CSV"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file that it stands for"),
    (ishne::ANNOTATION_MAGIC, "an ISHNE annotation file; name the recording instead"),
];
const PICKLE: &str = "a Python pickle, which is never read; save the samples with numpy.save";
const OTHER_PACKING: &str = "packed by neither gzip nor zip; unpack it first";

type Found = Result<Box<dyn Container>, ReadError>;

pub(crate) fn open(path: &Path, settings: &ReadSettings) -> Found {
    let header = wfdb::header_path(path);
    if !path.is_file() && header.is_file() {
        return Ok(Box::new(WfdbRecord::open(&Folder::Disk, &header)?));
    }
    let mut file = InputFile::open(path)?;
    // Raw samples may begin with any bytes.
    if !has_extension(path, "hea")
        && !has_own_header(&file.bytes_at(0, HEAD_BYTES)?)
        && let Some(record) = record_of_signal_file(path)
    {
        return Ok(Box::new(record));
    }
    let unpacked = unpack(file, settings.entry.as_deref())?;
    let path = unpacked.file.path().to_owned();
    let settings = ReadSettings { entry: unpacked.entry.clone(), ..settings.clone() };
    open_unpacked(unpacked, &settings).map_err(|error| error.in_file(&path))
}

fn has_own_header(head: &[u8]) -> bool {
    EdfFile::recognises(head) || head.starts_with(ishne::SIGNAL_MAGIC)
}

/// The WFDB record of the same name, if its header says that `path` holds its signals.
fn record_of_signal_file(path: &Path) -> Option<WfdbRecord> {
    let record = WfdbRecord::open(&Folder::Disk, &path.with_extension("hea")).ok()?;
    record.catalog().files[1..].iter().any(|file| file == path).then_some(record)
}

fn open_unpacked(unpacked: Unpacked, settings: &ReadSettings) -> Found {
    let mut file = unpacked.file.clone();
    let head = file.bytes_at(0, HEAD_BYTES)?;
    if head.is_empty() {
        return Err(ReadError::malformed("the file is empty"));
    }
    #[cfg(feature = "dicom")]
    if names::is_dicom(&head) {
        return Ok(Box::new(crate::dicom::open(file, &unpacked.allowance, settings)?));
    }
    if EdfFile::recognises(&head) {
        return Ok(Box::new(EdfFile::open(file)?));
    }
    if head.starts_with(ishne::SIGNAL_MAGIC) {
        return Ok(Box::new(IshneFile::open(file)?));
    }
    if has_extension(file.path(), "hea") || wfdb::looks_like_header(&head) {
        let packed_alone =
            "this is a WFDB header on its own; unpack the record, or zip its files together";
        let folder = unpacked.folder.ok_or_else(|| ReadError::unsupported(packed_alone))?;
        return Ok(Box::new(WfdbRecord::open(&folder, file.path())?));
    }
    #[cfg(any(feature = "numpy", feature = "excel"))]
    if let Some((bundle, archive)) = unpacked.bundle {
        return match bundle {
            #[cfg(feature = "numpy")]
            Bundle::Arrays => {
                Ok(Box::new(crate::numpy::open_archive(&archive, file.path(), settings)?))
            }
            #[cfg(feature = "excel")]
            Bundle::Workbook => Ok(Box::new(crate::excel::open(&archive, file.path(), settings)?)),
        };
    }
    #[cfg(feature = "numpy")]
    if head.starts_with(crate::numpy::MAGIC) {
        return Ok(Box::new(crate::numpy::open_array(file, settings)?));
    }
    #[cfg(feature = "matlab")]
    if crate::matlab::recognises(&head) {
        return Ok(Box::new(crate::matlab::open(file, &unpacked.allowance, settings)?));
    }
    match foreign(&head) {
        Some(what) => Err(ReadError::unsupported(format!("this is {what}"))),
        None => open_text(file, &head, settings),
    }
}

fn foreign(head: &[u8]) -> Option<&'static str> {
    let by_start = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, what)| *what);
    let is_tar = head.get(257..262) == Some(b"ustar");
    by_start
        .or(is_tar.then_some("a tar archive; unpack it first"))
        .or(names::is_dicom(head).then_some("DICOM, which needs the \"dicom\" feature of ecg-io"))
}

fn open_text(mut file: InputFile, head: &[u8], settings: &ReadSettings) -> Found {
    let text =
        TextFile::recognises(head).then(|| TextFile::open(file.clone(), Format::Text, settings));
    let refusal = match text {
        Some(Ok(text)) => return Ok(Box::new(text)),
        Some(Err(error)) if !matches!(error.kind(), Malformed | Limit) => return Err(error),
        Some(Err(error)) => error,
        None => ReadError::unsupported(
            "this is in no format that is read; a WFDB record is named by its .hea file",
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
    file.bytes_at(file.len().saturating_sub(2), 2).is_ok_and(|end| end == [0, 0])
        && Annotations::from_file(file.clone(), MAX_TRIED_BYTES)
            .is_ok_and(|found| is_standard(found.labels()))
}
