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
/// The most annotations in an EDF+ file: about three weeks of beats.
pub const MAX_EDF_ANNOTATIONS: usize = 2_000_000;
