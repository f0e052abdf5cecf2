use ecg_io::ReadError;

/// Why an analysis failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read.
    #[error(transparent)]
    Read(#[from] ReadError),
    /// A stage refused a setting or its input.
    #[error(transparent)]
    Stage(#[from] ecg_core::Error),
}
