//! Recognising a file's format.

use std::path::Path;

use crate::ReadError;
use crate::source::Container;
use crate::wfdb::{self, WfdbRecord};

pub(crate) fn open(path: &Path) -> Result<Box<dyn Container>, ReadError> {
    Ok(Box::new(WfdbRecord::open(&wfdb::header_path(path))?))
}
