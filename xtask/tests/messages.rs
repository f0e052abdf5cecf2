//! Users of a library have no command line, so its messages name settings and never flags.

use std::fs;
use std::path::{Path, PathBuf};

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| rust_files(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some_and(|ending| ending == "rs") => vec![path.to_owned()],
        Err(_) => Vec::new(),
    }
}

fn crates() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("crates")
}

/// Each source file of a library, without its comment lines, and with continued strings joined.
fn library_code() -> Vec<(PathBuf, String)> {
    let folders = fs::read_dir(crates()).unwrap().map(|entry| entry.unwrap().path());
    let sources = folders.filter(|folder| !folder.ends_with("cli")).map(|path| path.join("src"));
    let code = |path: PathBuf| {
        let text = fs::read_to_string(&path).unwrap();
        let lines = text.lines().map(str::trim_start).filter(|line| !line.starts_with("//"));
        (path, lines.collect::<Vec<_>>().join("\n").replace("\\\n", ""))
    };
    sources.flat_map(|source| rust_files(&source)).map(code).collect()
}

/// Outside strings and comments, Rust code has no use for two hyphens before a letter.
fn names_flag(line: &str) -> bool {
    line.match_indices("--").any(|(at, _)| {
        line[at + 2..].starts_with(char::is_lowercase)
            && (at == 0 || line[..at].ends_with([' ', '"', '`', '(']))
    })
}

#[test]
fn no_library_names_a_flag() {
    assert!(names_flag(r#"format!("{fault}; give --rate in Hz")"#));
    let code = library_code();
    assert!(code.len() > 100);
    for (path, code) in code {
        assert_eq!(code.lines().find(|line| names_flag(line)), None, "{}", path.display());
    }
}

#[test]
fn the_command_line_has_a_flag_for_each_setting_that_a_message_names() {
    let flags = fs::read_to_string(crates().join("cli/src/flag_names.rs")).unwrap();
    let mut count = 0;
    for (path, code) in library_code() {
        for (at, _) in code.match_indices("` setting") {
            let (before, name) = code[..at].rsplit_once('`').unwrap();
            let has_flag =
                before.ends_with("the ") && flags.contains(&format!("(\"{name}\", \"--"));
            assert!(has_flag, "{}: `{name}` would not be printed as a flag", path.display());
            count += 1;
        }
    }
    assert!(count > 0);
}
