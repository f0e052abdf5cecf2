//! Which file of an archive is the recording.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::Archive;
use crate::file::has_extension;
use crate::folder::Folder;
use crate::names::is_recording;
use crate::source::Container;
use crate::wfdb::WfdbRecord;
use crate::{ReadError, entry};

/// The name of the file to read, and what is left of `wanted` to choose within that file.
pub(crate) fn choose_recording<'a>(
    archive: &'a Arc<Archive>,
    wanted: Option<&'a str>,
) -> Result<(&'a str, Option<&'a str>), ReadError> {
    // The second is where macOS keeps the attributes of each file.
    let all: Vec<_> =
        archive.names().filter(|name| !name.is_empty() && !name.starts_with("__MACOSX/")).collect();
    if let Some(wanted) = wanted {
        let splits =
            wanted.match_indices('/').map(|(at, _)| (&wanted[..at], Some(&wanted[at + 1..])));
        for (name, rest) in [(wanted, None)].into_iter().chain(splits) {
            if let Some(at) = entry::find(&all, name) {
                return Ok((all[at], rest));
            }
        }
    }
    let mut names = all.clone();
    names.retain(|name| is_recording(name.as_ref(), || archive.head(name)));
    let (folder, mut parts) = (Folder::Zip(archive.clone()), HashSet::new());
    for name in names.iter().filter(|name| has_extension(Path::new(name), "hea")) {
        if let Ok(record) = WfdbRecord::open(&folder, &archive.path_of(name)) {
            parts.extend(record.catalog().files.iter().skip(1).cloned());
        }
    }
    names.retain(|name| !parts.contains(&archive.path_of(name)));
    let names = if names.is_empty() { all } else { names };
    match names[..] {
        [] => Err(ReadError::malformed("the archive is empty")),
        [only] => Ok((only, wanted)),
        _ => Ok((names[entry::choose(&names, wanted, "files that may be recordings")?], None)),
    }
}
