//! The largest inputs that are read. Past one of these a file is refused at once.
//!
//! A later release may widen them.

/// The longest recording, gaps included.
pub const MAX_DAYS: u32 = 60;
/// The most leads that are read together.
pub const MAX_LEADS: usize = 16;
/// The most signals or columns in a file, chosen or not.
pub const MAX_CHANNELS: usize = 1024;
/// The most rows of a table that has a row for each channel.
pub const MAX_LEAD_ROWS: usize = 256;
/// The lowest sampling rate of a lead.
pub const MIN_RATE_HZ: f64 = 50.0;
/// The highest sampling rate of a lead.
pub const MAX_RATE_HZ: f64 = 10_000.0;
/// The longest line of a WFDB header, or of a table that has a row for each sample.
pub const MAX_LINE_BYTES: usize = 64 << 10;
/// The largest WFDB header, and the most text ahead of the first sample of a text file.
pub const MAX_HEADER_BYTES: usize = 4 << 20;
/// The most samples in one WFDB frame, over all signals of a file.
pub const MAX_FRAME_SAMPLES: usize = 1 << 16;
/// The most segments of a WFDB record, nested ones included.
pub const MAX_SEGMENTS: usize = 100_000;
/// The most signals that the segments of a WFDB record describe, each segment counting anew.
pub const MAX_SEGMENT_SIGNALS: usize = 1_000_000;
/// The most levels of WFDB headers that name further headers.
pub const MAX_SEGMENT_DEPTH: usize = 8;
/// The most gaps in a text file or a discontinuous EDF+ file.
pub const MAX_GAPS: usize = 250_000;
/// The most samples, over all leads, that [`read`](crate::read) puts in memory at once.
pub const MAX_WHOLE_SAMPLES: u64 = 1 << 29;
/// The largest annotation file.
pub const MAX_ANNOTATION_BYTES: usize = 256 << 20;
/// The largest MIT or ISHNE annotation file that is unpacked from gzip or zip.
pub const MAX_PACKED_ANNOTATION_BYTES: usize = 8 << 20;
/// The most annotations in an EDF+ file: about three weeks of beats.
pub const MAX_EDF_ANNOTATIONS: usize = 2_000_000;
/// The most that is unpacked from one file.
pub const MAX_UNPACKED_BYTES: u64 = 32 << 30;
/// How many times its packed size a file may unpack to, beyond [`FREE_UNPACKED_BYTES`].
pub const MAX_EXPANSION: u64 = 100;
/// What may be unpacked however well it is compressed, as a flat line is.
pub const FREE_UNPACKED_BYTES: u64 = 256 << 20;
/// The most archives or gzip files that lie within one another.
pub const MAX_ARCHIVE_DEPTH: usize = 3;
/// The most files in a zip archive, variables and cells in a MATLAB file, or sheets and styles in
/// a workbook; also the most elements that describe the waveforms of a DICOM file.
pub const MAX_ENTRIES: usize = 100_000;
/// The most distinct text in a workbook, or in the names of an archive's files, or in the strings
/// of a NumPy or MATLAB file. It is held in memory.
pub const MAX_STRING_BYTES: usize = 64 << 20;
/// The largest sheet of a workbook, as the text that is kept in a temporary file.
pub const MAX_SHEET_BYTES: u64 = 512 << 20;
