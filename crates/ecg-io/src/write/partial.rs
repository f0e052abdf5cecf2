//! The temporary files of unfinished outputs. Each is locked while it is written, and the system
//! releases the lock when its program ends. One that can be locked was left by a killed run.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use fs4::{FileExt, TryLockError};
use tempfile::TempPath;

/// Tells our files from those of other programs, which are never removed.
const PREFIX: &str = ".stwatch-";
const SUFFIX: &str = ".part";

/// Listing a folder for each of a study's thousands of files would take quadratic time.
static LAST_CLEARED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Makes a locked file in `folder`, and clears away those that killed runs have left there.
pub(super) fn create(folder: &Path) -> io::Result<(File, TempPath)> {
    let last = LAST_CLEARED.lock().unwrap_or_else(PoisonError::into_inner).replace(folder.into());
    if last.as_deref() != Some(folder) {
        clear_abandoned(folder);
    }
    let made =
        tempfile::Builder::new().prefix(PREFIX).suffix(SUFFIX).make_in(folder, create_locked);
    Ok(made?.into_parts())
}

fn create_locked(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    // Another run may clear the file away before it is locked. Another name is then tried.
    match FileExt::try_lock(&file) {
        Err(TryLockError::WouldBlock) => Err(ErrorKind::AlreadyExists.into()),
        _ if !path.exists() => Err(ErrorKind::AlreadyExists.into()),
        // Where files cannot be locked, none is cleared away either.
        _ => Ok(file),
    }
}

fn clear_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_ours = |name: &str| name.starts_with(PREFIX) && name.ends_with(SUFFIX);
        if entry.file_name().to_str().is_some_and(is_ours)
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::options().write(true).open(entry.path())
            && FileExt::try_lock(&file).is_ok()
        {
            // What cannot be removed does no harm.
            let _ = fs::remove_file(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_files_that_nobody_writes_are_cleared() {
        let folder = tempfile::tempdir().unwrap();
        let (_in_use, live) = create(folder.path()).unwrap();
        let abandoned = create(folder.path()).unwrap().1;
        let others = [".backup.part", "film.part"].map(|name| folder.path().join(name));
        others.iter().for_each(|path| fs::write(path, "kept").unwrap());
        clear_abandoned(folder.path());
        assert!(!abandoned.exists() && live.exists() && others.iter().all(|path| path.exists()));
    }
}
