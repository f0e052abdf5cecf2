//! Compressed data, read in place as if it were a file.

mod allowance;
mod gzip;
mod inflated;
#[cfg(feature = "zip")]
mod zip;
#[cfg(feature = "zip")]
mod zipped_recording;

pub(crate) use allowance::Allowance;
pub(crate) use gzip::{GZIP_MAGIC, gunzip};
pub(crate) use inflated::Inflated;
#[cfg(any(feature = "matlab", feature = "dicom"))]
pub(crate) use inflated::{Wrapper, inflate};
#[cfg(feature = "zip")]
pub(crate) use zip::Archive;
#[cfg(feature = "zip")]
pub(crate) use zipped_recording::choose_recording;
