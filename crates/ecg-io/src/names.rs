//! What the files of recordings are called.

use std::path::{Path, PathBuf};

use crate::edf::EdfFile;
use crate::file::{InputFile, has_extension};
use crate::ishne::SIGNAL_MAGIC;

/// Enough of a file for its signature, and for the class of a DICOM object.
pub(crate) const HEAD_BYTES: usize = 1024;
/// Each extension, and whether this build reads such files.
#[rustfmt::skip]
const EXTENSIONS: &[(&str, bool)] = &[
    ("hea", true), ("edf", true), ("bdf", true), ("csv", true), ("tsv", true), ("txt", true),
    ("zip", cfg!(feature = "zip")), ("mat", cfg!(feature = "matlab")),
    ("npy", cfg!(feature = "numpy")), ("npz", cfg!(feature = "numpy")),
    ("xlsx", cfg!(feature = "excel")), ("xlsm", cfg!(feature = "excel")),
];
/// Text that comes with recordings.
const DOCUMENTS: [&str; 6] = ["readme", "license", "licence", "sha256sums", "md5sums", "records"];
/// How the UIDs of the 12-lead, general and ambulatory ECG begin (DICOM PS3.4, table B.5-1).
const DICOM_ECG_CLASSES: &[u8] = b"1.2.840.10008.5.1.4.1.1.9.1.";

/// The path of a recording without its extension, or without both of a packed file's.
///
/// ```
/// assert_eq!(ecg_io::without_extension("study/r1.5.csv.gz").to_str(), Some("study/r1.5"));
/// assert_eq!(ecg_io::without_extension("holter.2024.zip").to_str(), Some("holter.2024"));
/// ```
pub fn without_extension(path: impl AsRef<Path>) -> PathBuf {
    let (path, inner) = (path.as_ref(), path.as_ref().with_extension(""));
    let mut formats =
        ["dcm", "ecg", "rec"].into_iter().chain(EXTENSIONS.iter().map(|known| known.0));
    let is_packed = has_extension(path, "gz") || has_extension(path, "zip");
    let has_two = is_packed && formats.any(|known| has_extension(&inner, known));
    if has_two { inner.with_extension("") } else { inner }
}

/// Whether a file that lies in a folder should be taken for a recording: it has the extension of a
/// format that is read, or begins as EDF, BDF, ISHNE or a DICOM ECG does. Hidden files, lock files
/// and documents such as `README.txt` are not. The file may still be refused when it is opened.
pub fn may_hold_recording(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let head = || InputFile::open(path).and_then(|mut file| file.bytes_at(0, HEAD_BYTES));
    path.is_file() && is_recording(path, || head().unwrap_or_default())
}

pub(crate) fn is_recording(path: &Path, head: impl FnOnce() -> Vec<u8>) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    // Excel keeps a file `~$NAME` beside an open workbook.
    if name.starts_with('.') || name.starts_with("~$") {
        return false;
    }
    let unpacked = name.strip_suffix(".gz").filter(|_| cfg!(feature = "gzip"));
    let (stem, extension) = unpacked.unwrap_or(&name).rsplit_once('.').unwrap_or((&name, ""));
    let is_document = extension == "txt" && DOCUMENTS.contains(&stem);
    let is_named = match (unpacked, extension) {
        (Some(_), "hea") => false,
        (Some(_), "ecg" | "rec") => true,
        (Some(_), "dcm") => cfg!(feature = "dicom"),
        _ => EXTENSIONS.contains(&(extension, true)) && !is_document,
    };
    is_named || stem != "dicomdir" && has_signature(&head())
}

fn has_signature(head: &[u8]) -> bool {
    let is_ecg_object =
        || is_dicom(head) && memchr::memmem::find(head, DICOM_ECG_CLASSES).is_some();
    EdfFile::recognises(head)
        || head.starts_with(SIGNAL_MAGIC)
        || cfg!(feature = "dicom") && is_ecg_object()
}

pub(crate) fn is_dicom(head: &[u8]) -> bool {
    head.get(128..132) == Some(b"DICM")
}
