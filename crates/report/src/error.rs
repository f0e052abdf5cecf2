use std::io;

/// Why a page could not be written or served.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The analysis has no [`review`](stwatch::Analysis::review).
    #[error("a review page needs an analysis made with `Analyzer::with_review`")]
    NoReview,
    /// Annotations were to be read from beside a recording that was not analysed from a file.
    #[error("annotations can be read only for a recording that was analysed from a file")]
    NoFile,
    /// The signal or the annotations could not be read or used.
    #[error(transparent)]
    Input(#[from] stwatch::Error),
    /// A server could not listen for requests.
    #[error("cannot listen on port {port}")]
    #[non_exhaustive]
    Listen {
        /// The port, or 0 for any.
        port: u16,
        /// The system's reason.
        source: io::Error,
    },
    /// The output refused the page.
    #[error(transparent)]
    Write(#[from] io::Error),
}

impl From<stwatch::io::Error> for Error {
    fn from(error: stwatch::io::Error) -> Self {
        Self::Input(error.into())
    }
}
