use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{WriteError, partial};

const BUFFER_BYTES: usize = 64 << 10;

/// A buffered file that takes its name only when it is complete.
///
/// It is written under a temporary name in the same folder. Dropped without
/// [`commit`](Self::commit), it vanishes, and an earlier file of that name stays as it was. The
/// temporary files of a program that was killed are removed by the next that writes there.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("result.txt");
/// let mut file = ecg_io::OutputFile::create(&path)?;
/// writeln!(file, "done")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read_to_string(&path)?, "done\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    file: BufWriter<File>,
    temporary: TempPath,
}

impl OutputFile {
    /// Begins a file in a folder that exists. It gets the permissions of any new file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|existing| !existing.is_file()) {
            return Err(WriteError::new(path, "this exists, and is not a regular file"));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let (file, temporary) = partial::create(folder.unwrap_or(Path::new(".")))
            .map_err(|error| WriteError::new(path, error))?;
        Ok(Self {
            path: path.to_owned(),
            file: BufWriter::with_capacity(BUFFER_BYTES, file),
            temporary,
        })
    }

    /// Writes a whole file in one call.
    pub fn save(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), WriteError> {
        let mut file = Self::create(path)?;
        file.append(bytes.as_ref())?;
        file.commit()
    }

    /// The name that the file will have.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Waits until what has been written is on the disk, so that a [`commit`](Self::commit) leaves
    /// a whole file even if the power fails.
    pub fn sync(&mut self) -> Result<(), WriteError> {
        let synced = self.file.flush().and_then(|()| self.file.get_ref().sync_all());
        synced.map_err(|error| WriteError::new(&self.path, error))
    }

    /// Completes the file, and puts it in the place of any earlier one.
    pub fn commit(self) -> Result<(), WriteError> {
        Self::commit_all([self])
    }

    /// Completes files that belong together. None is renamed unless all could be written.
    pub fn commit_all(files: impl IntoIterator<Item = Self>) -> Result<(), WriteError> {
        let flushed = |mut output: Self| match output.file.flush() {
            Ok(()) => Ok(output),
            Err(error) => Err(WriteError::new(&output.path, error)),
        };
        let outputs = files.into_iter().map(flushed).collect::<Result<Vec<_>, _>>()?;
        // Each file stays open, and so locked, until it has its name.
        for Self { path, file: _locked, temporary } in outputs {
            temporary.persist(&path).map_err(|failure| WriteError::new(&path, failure.error))?;
        }
        Ok(())
    }

    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.file.write_all(bytes).map_err(|error| WriteError::new(&self.path, error))
    }

    /// What has been written so far, to be read. Nothing can be appended afterwards.
    pub(super) fn rewound(&mut self) -> io::Result<&File> {
        self.file.rewind()?;
        Ok(self.file.get_ref())
    }
}

impl Write for OutputFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
