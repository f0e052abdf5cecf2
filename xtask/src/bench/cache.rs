//! Keeping the disk out of the times.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use anyhow::{Context, Result};

/// Reads files through and gives their bytes. A virtual machine may have dropped them from the
/// page cache since the last round, even with memory to spare.
pub fn warm(files: &[impl AsRef<Path>]) -> Result<u64> {
    let read = |path: &Path| {
        io::copy(&mut BufReader::with_capacity(1 << 20, File::open(path)?), &mut io::sink())
    };
    let paths = files.iter().map(AsRef::as_ref);
    paths.map(|path| read(path).with_context(|| path.display().to_string())).sum()
}
