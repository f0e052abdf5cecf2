//! From folders and lists to recordings.

use std::fs;
use std::path::{Path, PathBuf};

use ecg_io::{ReadSettings, Reader, may_hold_recording};

use super::record_file;
use crate::files::names::has_header;
use crate::files::text::{peek, read_text};
use crate::output::Guard;
use crate::{Batch, Error};

/// PhysioNet's lists name folders with lists of their own, two deep at most.
const MAX_LIST_DEPTH: usize = 4;

/// The recordings that a path stands for.
///
/// - A file called `RECORDS`, or `RECORDS` and a suffix such as `-STT` or `.txt`, lists one path a
///   line, relative to its folder.
/// - A folder holds the files that [may hold a recording](may_hold_recording), in order of name.
///   Subfolders, the parts of a WFDB record, and the results of an analysis are left out.
/// - Any other path is one recording.
///
/// A list or folder without recordings is refused.
pub fn find_recordings(path: impl AsRef<Path>) -> Result<Vec<PathBuf>, Error> {
    let path = path.as_ref();
    let found = if is_list(path) {
        listed(path, &mut Vec::new())?
    } else if is_folder(path) {
        in_folder(path)?
    } else {
        vec![path.to_owned()]
    };
    if found.is_empty() { Err(Error::file(path, "no recording was found here")) } else { Ok(found) }
}

/// Every file that is read for an input. Only WFDB records have several, and they open quickly.
pub(super) fn files_of(input: &Path) -> Vec<PathBuf> {
    let header = record_file(input, "hea");
    // With these, a record opens whatever its leads, scale and rate.
    let any = ReadSettings::default().with_leads([0]).with_gain_per_mv(1.0).with_rate_hz(250.0);
    let files = |path: &Path| {
        let reader = header.is_file().then(|| Reader::open(path, &any).ok()).flatten();
        reader.map(|reader| reader.info().files.clone())
    };
    let is_input = |file: &PathBuf| {
        file.file_name().zip(input.file_name()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    let files = match files(&header) {
        record if input == header || !input.is_file() => record,
        // A table that only shares a record's name would be read through if it were opened.
        Some(record) if !record.iter().any(is_input) => Some(vec![input.to_owned()]),
        _ => files(input),
    };
    files.unwrap_or_else(|| vec![input.to_owned(), header])
}

/// A record may have a folder of the same name beside it.
fn is_folder(path: &Path) -> bool {
    let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    path.is_dir() && (ends_as_folder || !has_header(path))
}

fn is_list(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let named = stem
        .strip_prefix("RECORDS")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with(['-', '_']));
    named && path.is_file() && path.extension().is_none_or(|extension| extension == "txt")
}

fn listed(list: &Path, open: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>, Error> {
    let itself = list.canonicalize().map_err(|error| Error::file(list, error))?;
    if open.contains(&itself) || open.len() >= MAX_LIST_DEPTH {
        return Err(Error::file(
            list,
            format!("lists name themselves, or nest over {MAX_LIST_DEPTH} deep"),
        ));
    }
    open.push(itself);
    let mut found = Vec::new();
    for line in read_text(list)?.lines().map(str::trim) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let path = list.with_file_name(line);
        if !is_folder(&path) {
            found.push(path);
        } else if path.join("RECORDS").is_file() {
            found.extend(listed(&path.join("RECORDS"), open)?);
        } else {
            found.extend(in_folder(&path)?);
        }
    }
    open.pop();
    Ok(found)
}

fn in_folder(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut found: Vec<PathBuf> = entries.map_err(|error| Error::file(folder, error))?;
    found.retain(|path| is_recording(path));
    found.sort();
    let headers = found.iter().filter(|path| path.extension().is_some_and(|e| e == "hea"));
    let parts =
        Guard::new(headers.flat_map(|path| files_of(path).into_iter().filter(move |f| f != path)));
    found.retain(|path| !parts.holds(path));
    Ok(found)
}

fn is_recording(path: &Path) -> bool {
    may_hold_recording(path) && !is_list(path) && !is_result(path)
}

/// A table of ours: `NAME.anything.csv` beside `NAME.summary.json`, or that of a whole batch.
fn is_result(path: &Path) -> bool {
    let inner = path.with_extension("");
    let is_table = path.extension().is_some_and(|e| e == "csv") && inner.extension().is_some();
    is_table && inner.with_extension(crate::output::SUMMARY_SUFFIX).is_file()
        || path.ends_with(Batch::TABLE_NAME) && peek(path).starts_with(&super::table::HEADING[..24])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_no_part_of_the_record_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let [header, samples, table] =
            ["r.hea", "r.dat", "r.csv"].map(|name| folder.path().join(name));
        std::fs::write(&header, "r 1 250 2\nr.dat 16\n").unwrap();
        std::fs::write(&samples, [0; 4]).unwrap();
        std::fs::write(&table, "").unwrap();
        for input in [&header, &samples, &folder.path().join("r")] {
            assert_eq!(files_of(input), [header.clone(), samples.clone()]);
        }
        assert_eq!(files_of(&table), [table]);
    }
}
