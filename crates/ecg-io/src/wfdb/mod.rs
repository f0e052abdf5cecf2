//! PhysioNet's WFDB records, as the manual pages header(5) and signal(5) define them.

mod codec;
mod header;
mod record;
mod segment;
mod signal_file;
mod signal_line;

pub use header::WfdbHeader;
pub(crate) use header::header_path;
pub(crate) use record::WfdbRecord;
