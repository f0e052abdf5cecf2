//! Serves review pages to a browser on the same computer.

mod access;
mod disclosure;
mod recording;
mod reply;
mod routes;
mod study;
mod transport;

use std::fmt;
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stwatch::Batch;

use crate::Error;
use access::Access;
use study::Study;

/// Serves the review pages of a [`Batch`]'s recordings, with all of their ECG.
///
/// Each edit is saved at once to the recording's [edits file](stwatch::BatchItem::edits_path), from
/// which a later server resumes. The page and the batch's files then get the new results.
///
/// It listens on the loopback interface only, and answers only requests for its own
/// [address](Self::address), which holds a random token. It serves no file from the disk.
///
/// ```no_run
/// use st_report::Server;
/// use stwatch::{Analyzer, Batch};
///
/// let batch = Batch::new(&Analyzer::default().with_review(), "out");
/// let server = Server::bind(&batch, &["holter.edf"], 0)?;
/// println!("{}", server.address());
/// server.run()?;
/// # Ok::<(), st_report::Error>(())
/// ```
pub struct Server {
    listener: TcpListener,
    access: Access,
    study: Study,
}

impl Server {
    /// Takes a port, or any free one for 0. The batch's analyzer must be
    /// [`with_review`](stwatch::Analyzer::with_review).
    pub fn bind(batch: &Batch, inputs: &[impl AsRef<Path>], port: u16) -> Result<Self, Error> {
        batch.check_folder()?;
        let refused = |source| Error::Listen { port, source };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(refused)?;
        let access = listener.local_addr().and_then(Access::new).map_err(refused)?;
        Ok(Self { listener, access, study: Study::new(batch, inputs) })
    }

    /// Begins at the list of recordings even if there is only one.
    #[must_use]
    pub fn with_index(mut self) -> Self {
        self.study.has_index = true;
        self
    }

    /// Shows the annotations with this extension that lie beside each recording, as [`Labels`](crate::Labels).
    #[must_use]
    pub fn with_labels(mut self, extension: &str) -> Self {
        self.study.compare = Some(extension.to_owned());
        self
    }

    /// Keeps the edits of the first recording in this file.
    #[must_use]
    pub fn with_edits_file(mut self, path: impl Into<PathBuf>) -> Self {
        if let Some(first) = self.study.recordings.first_mut() {
            first.edits_path = path.into();
        }
        self
    }

    /// The address to open. Whoever has it on this computer can read the recordings and edit them.
    pub fn address(&self) -> String {
        self.access.address()
    }

    /// Analyses a lone recording and writes its files now, so that a fault shows before a browser
    /// is opened. With a list of recordings it does nothing, as that shows the faults.
    pub fn prepare(&self) -> Result<(), Error> {
        if !self.study.has_index {
            self.study.open(0)?;
            self.study.write_results(0)?;
        }
        Ok(())
    }

    /// Answers requests until the process ends. Meanwhile it analyses each recording whose files
    /// are not up to date.
    pub fn run(self) -> Result<(), Error> {
        let Self { listener, access, study } = self;
        let (port, study) = (access.port(), Arc::new(study));
        let worker = Arc::clone(&study);
        std::thread::spawn(move || worker.write_all_results());
        transport::serve(listener, access, study).map_err(|source| Error::Listen { port, source })
    }
}

/// Without the token.
impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("port", &self.access.port()).finish_non_exhaustive()
    }
}
