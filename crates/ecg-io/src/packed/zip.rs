//! The files of a zip archive.

use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use rawzip::{CompressionMethod, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder, ZipLocator};

use super::allowance::Allowance;
use super::inflated::{Inflated, Wrapper, cut_short, damaged, inflate};
use crate::ReadError;
use crate::encoding::decode_label;
use crate::file::InputFile;
use crate::limits::{MAX_ENTRIES, MAX_STRING_BYTES};
use crate::names::HEAD_BYTES;

/// Room for the longest entry of the directory: a name, extra fields and a comment of 64 kB each.
const BUFFER_BYTES: usize = 256 << 10;

#[derive(Debug)]
pub(crate) struct Archive {
    file: InputFile,
    directory: ZipArchive<Shared>,
    members: BTreeMap<String, Member>,
    allowance: Allowance,
}

#[derive(Debug)]
struct Member {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    is_encrypted: bool,
    crc: u32,
    /// Opening checks all of a file, so it is done once.
    opened: OnceLock<InputFile>,
}

#[derive(Debug)]
struct Shared(Mutex<InputFile>);

impl ReaderAt for Shared {
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let read = file.bytes_at(offset, bytes.len()).map_err(io::Error::other)?;
        bytes[..read.len()].copy_from_slice(&read);
        Ok(read.len())
    }
}

impl Archive {
    pub(crate) fn read(file: InputFile, allowance: &Allowance) -> Result<Self, ReadError> {
        let (shared, mut buffer) = (Shared(Mutex::new(file.clone())), vec![0; BUFFER_BYTES]);
        let directory = ZipLocator::new().locate_in_reader(shared, &mut buffer, file.len());
        let directory = directory.map_err(|(_, error)| unreadable(error))?;
        let (mut members, mut count, mut name_bytes) = (BTreeMap::new(), 0, 0);
        let mut entries = directory.entries(&mut buffer);
        while let Some(entry) = entries.next_entry().map_err(unreadable)? {
            let name = decode_label(entry.file_path().as_bytes()).replace('\\', "/");
            (count, name_bytes) = (count + 1, name_bytes + name.len());
            if count > MAX_ENTRIES || name_bytes > MAX_STRING_BYTES {
                return Err(ReadError::limit(format!(
                    "the archive passes the limit of {MAX_ENTRIES} files, or of {MAX_STRING_BYTES} \
                     bytes for their names"
                )));
            }
            let member = Member {
                place: entry.wayfinder(),
                method: entry.compression_method(),
                is_encrypted: entry.flags().is_encrypted(),
                crc: entry.crc32(),
                opened: OnceLock::new(),
            };
            if !name.ends_with('/') && members.insert(plain_name(name.as_ref()), member).is_some() {
                return Err(ReadError::malformed(format!(
                    "the archive has two files \"{name:.200}\""
                )));
            }
        }
        Ok(Self { file, directory, members, allowance: allowance.clone() })
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.members.keys().map(String::as_str)
    }

    /// The path by which messages and WFDB headers name a file: as if the archive were a folder.
    pub(crate) fn path_of(&self, name: &str) -> PathBuf {
        self.file.path().join(name)
    }

    pub(crate) fn open_path(&self, path: &Path) -> Result<InputFile, ReadError> {
        self.open(&plain_name(path.strip_prefix(self.file.path()).unwrap_or(path)))
    }

    pub(crate) fn open(&self, name: &str) -> Result<InputFile, ReadError> {
        let path = self.path_of(name);
        let absent = io::Error::new(io::ErrorKind::NotFound, "the archive has no such file");
        let member = self.members.get(name).ok_or_else(|| ReadError::io(&path, &absent))?;
        if let Some(file) = member.opened.get() {
            return Ok(file.clone());
        }
        let file = self.unpack(member).map_err(|error| error.in_file(&path))?;
        Ok(member.opened.get_or_init(|| file.named(path)).clone())
    }

    /// The first bytes of a file, as far as they can be read.
    pub(super) fn head(&self, name: &str) -> Vec<u8> {
        let packed = self.members.get(name).and_then(|m| Some((m.method, self.packed(m).ok()?)));
        match packed {
            Some((CompressionMethod::DEFLATE, packed)) => {
                Inflated::head(packed.part(0, 2 * HEAD_BYTES as u64))
            }
            Some((_, mut stored)) => stored.bytes_at(0, HEAD_BYTES).unwrap_or_default(),
            None => Vec::new(),
        }
    }

    fn packed(&self, member: &Member) -> Result<InputFile, ReadError> {
        let (start, end) =
            self.directory.get_entry(member.place).map_err(unreadable)?.compressed_data_range();
        if end > self.file.len() {
            Err(cut_short())
        } else {
            Ok(self.file.part(start, end - start))
        }
    }

    fn unpack(&self, member: &Member) -> Result<InputFile, ReadError> {
        let (mut packed, stated_len) =
            (self.packed(member)?, member.place.uncompressed_size_hint());
        self.allowance.check(packed.len(), stated_len)?;
        let (file, crc) = match member.method {
            _ if member.is_encrypted => {
                return Err(ReadError::unsupported(
                    "this has a password; unpack the archive first",
                ));
            }
            CompressionMethod::DEFLATE => inflate(packed, Wrapper::None, &self.allowance)?,
            CompressionMethod::STORE => {
                self.allowance.spend(packed.len(), packed.len())?;
                let mut hasher = crc32fast::Hasher::new();
                for offset in (0..packed.len()).step_by(BUFFER_BYTES) {
                    hasher.update(&packed.bytes_at(offset, BUFFER_BYTES)?);
                }
                (packed, hasher.finalize())
            }
            method => {
                return Err(ReadError::unsupported(format!(
                    "this is compressed by method {method}, which is not read; unpack the archive first"
                )));
            }
        };
        if (file.len(), crc) == (stated_len, member.crc) { Ok(file) } else { Err(damaged()) }
    }
}

/// A name without a root and without `.` and `..`, so that its path lies below the archive's.
fn plain_name(path: &Path) -> String {
    let parts = path.components().filter(|part| matches!(part, Component::Normal(_)));
    parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}

fn unreadable(error: rawzip::Error) -> ReadError {
    ReadError::malformed(format!("the zip archive is damaged or cut short: {error}"))
}
