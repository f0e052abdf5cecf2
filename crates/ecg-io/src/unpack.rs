//! Getting through gzip and zip to the file that holds the recording.

#[cfg(feature = "zip")]
use std::sync::Arc;

use crate::ReadError;
use crate::file::InputFile;
use crate::folder::Folder;
#[cfg(feature = "gzip")]
use crate::limits::MAX_ARCHIVE_DEPTH;
#[cfg(feature = "gzip")]
use crate::packed::{Allowance, GZIP_MAGIC, gunzip};
#[cfg(feature = "zip")]
use crate::packed::{Archive, choose_recording};

pub(crate) struct Unpacked {
    pub(crate) file: InputFile,
    /// Where the file's neighbours are, unless it was compressed on its own.
    pub(crate) folder: Option<Folder>,
    /// What is left of the `entry` that was asked for.
    pub(crate) entry: Option<String>,
    #[cfg(feature = "gzip")]
    pub(crate) allowance: Allowance,
    /// The file as an archive, if that is a format of its own.
    #[cfg(any(feature = "numpy", feature = "excel"))]
    pub(crate) bundle: Option<(Bundle, Archive)>,
}

#[cfg(any(feature = "numpy", feature = "excel"))]
pub(crate) enum Bundle {
    #[cfg(feature = "numpy")]
    Arrays,
    #[cfg(feature = "excel")]
    Workbook,
}

pub(crate) fn unpack(file: InputFile, entry: Option<&str>) -> Result<Unpacked, ReadError> {
    let outermost = Unpacked {
        #[cfg(feature = "gzip")]
        allowance: Allowance::new(file.len()),
        #[cfg(any(feature = "numpy", feature = "excel"))]
        bundle: None,
        file,
        folder: Some(Folder::Disk),
        entry: entry.map(str::to_owned),
    };
    outermost.innermost()
}

impl Unpacked {
    #[cfg(not(feature = "gzip"))]
    fn innermost(self) -> Result<Self, ReadError> {
        Ok(self)
    }

    #[cfg(feature = "gzip")]
    fn innermost(mut self) -> Result<Self, ReadError> {
        for _ in 0..=MAX_ARCHIVE_DEPTH {
            let path = self.file.path().to_owned();
            if !self.enter().map_err(|error| error.in_file(&path))? {
                return Ok(self);
            }
        }
        Err(ReadError::limit(format!("this is packed more than {MAX_ARCHIVE_DEPTH} times over")))
    }

    /// Takes off one layer, if there is one.
    #[cfg(feature = "gzip")]
    fn enter(&mut self) -> Result<bool, ReadError> {
        let head = self.file.bytes_at(0, 4)?;
        #[cfg(feature = "zip")]
        if [b"PK\x03\x04", b"PK\x05\x06"].iter().any(|magic| head == *magic) {
            return self.enter_archive();
        }
        if head.starts_with(GZIP_MAGIC) {
            (self.file, self.folder) = (gunzip(self.file.clone(), &self.allowance)?, None);
        }
        Ok(head.starts_with(GZIP_MAGIC))
    }

    #[cfg(feature = "zip")]
    fn enter_archive(&mut self) -> Result<bool, ReadError> {
        let archive = Archive::read(self.file.clone(), &self.allowance)?;
        #[cfg(feature = "numpy")]
        if crate::numpy::is_archive(&archive) {
            self.bundle = Some((Bundle::Arrays, archive));
            return Ok(false);
        }
        #[cfg(feature = "excel")]
        if archive.names().any(|name| name == crate::excel::WORKBOOK) {
            self.bundle = Some((Bundle::Workbook, archive));
            return Ok(false);
        }
        if archive.names().any(|name| ["[Content_Types].xml", "mimetype"].contains(&name)) {
            let reason =
                "this is an office document of a kind that is not read; save its table as CSV";
            return Err(ReadError::unsupported(reason));
        }
        let archive = Arc::new(archive);
        let (name, entry) = choose_recording(&archive, self.entry.as_deref())?;
        (self.file, self.entry) = (archive.open(name)?, entry.map(str::to_owned));
        self.folder = Some(Folder::Zip(archive));
        Ok(true)
    }
}
