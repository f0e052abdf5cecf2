//! What a recording and its files are called.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Whether the path names a WFDB record without its `.hea`.
pub(crate) fn has_header(path: &Path) -> bool {
    path.file_name().is_some_and(|name| {
        let mut name = name.to_owned();
        name.push(".hea");
        path.with_file_name(name).is_file()
    })
}

/// A path without its extension. A WFDB record such as `r1.5`, named without `.hea`, has none.
fn record_path(input: &Path) -> PathBuf {
    if has_header(input) && !input.is_file() {
        input.to_owned()
    } else {
        ecg_io::without_extension(input)
    }
}

/// The file with this extension beside a recording, such as its annotations.
pub(crate) fn record_file(input: &Path, extension: &str) -> PathBuf {
    let mut path = record_path(input).into_os_string();
    path.extend([".".as_ref(), extension.trim_start_matches('.').as_ref()]);
    path.into()
}

pub(crate) fn record_name(input: &Path) -> String {
    let name = record_path(input).file_name().map(|name| name.to_string_lossy().into_owned());
    name.unwrap_or_else(|| "recording".to_owned())
}

/// Names that differ even where file names ignore case. The first input of each stem keeps it.
pub(crate) fn distinct_names(inputs: &[&Path]) -> Vec<String> {
    let mut names: Vec<_> = inputs.iter().map(|input| record_name(input)).collect();
    let mut taken = HashSet::new();
    let repeats: Vec<_> =
        names.iter_mut().filter(|name| !taken.insert(name.to_lowercase())).collect();
    for name in repeats {
        let mut numbered = (2_u64..).map(|number| format!("{name}-{number}"));
        *name = numbered.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default();
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_stems_are_numbered_around_the_real_ones() {
        let inputs = ["a/x.edf", "b/X.csv", "x-2.hea", "c/x", "y.1.csv", "z.csv.gz"].map(Path::new);
        assert_eq!(distinct_names(&inputs), ["x", "X-3", "x-2", "x-4", "y.1", "z"]);
    }
}
