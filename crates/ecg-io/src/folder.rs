use std::path::Path;
#[cfg(feature = "zip")]
use std::sync::Arc;

use crate::ReadError;
use crate::file::InputFile;
#[cfg(feature = "zip")]
use crate::packed::Archive;

/// Where the files of a WFDB record are.
#[derive(Debug, Clone)]
pub(crate) enum Folder {
    Disk,
    #[cfg(feature = "zip")]
    Zip(Arc<Archive>),
}

impl Folder {
    pub(crate) fn open(&self, path: &Path) -> Result<InputFile, ReadError> {
        match self {
            Self::Disk => InputFile::open(path),
            #[cfg(feature = "zip")]
            Self::Zip(archive) => archive.open_path(path),
        }
    }
}
