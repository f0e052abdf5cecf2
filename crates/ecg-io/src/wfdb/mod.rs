//! PhysioNet's WFDB records, as the manual pages header(5) and signal(5) define them.

mod checksum;
mod codec;
mod field;
#[cfg(feature = "flac")]
mod flac;
mod frames;
mod header;
mod layout;
mod matlab;
mod parts;
mod record;
mod segment;
mod signal_file;
mod signal_line;
mod source;

pub use checksum::{Checksum, wfdb_checksums};
pub use header::WfdbHeader;
pub(crate) use header::{header_path, looks_like_header};
pub(crate) use record::WfdbRecord;
