//! A long table reads the same on any number of threads.

use std::fmt::Write;

use ecg_core::Block;
use ecg_io::{ReadSettings, Reader};

const ROWS: usize = 200_000;

/// It spans many chunks, and has a gap, notes and faulty cells far into it. `odd` replaces one row.
fn table(odd: Option<(usize, &str)>) -> String {
    let mut text = "time_s,I (uV),II (uV)\n".to_owned();
    for row in 0..ROWS {
        let time_s = (row + if row < 90_000 { 0 } else { 500 }) as f64 / 250.0;
        match row {
            _ if odd.is_some_and(|odd| odd.0 == row) => writeln!(text, "{}", odd.unwrap().1),
            70_001 | 150_000 => writeln!(text, "{time_s:.3},oops,1"),
            120_000 => writeln!(text, "lead off\n{time_s:.3},1,\"2\""),
            _ => writeln!(text, "{time_s:.3},{},-{}.5", row % 977, row % 13),
        }
        .unwrap();
    }
    text
}

/// All that a user can see: the samples in order and after two seeks, and the warnings or the error.
fn read(text: &str, threads: usize) -> Result<(String, Vec<String>), String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.csv");
    std::fs::write(&path, text).unwrap();
    let reader = Reader::open(&path, &ReadSettings::default().with_threads(threads));
    let mut reader =
        reader.map_err(|error| error.to_string().replace(path.to_str().unwrap(), ""))?;
    let (whole, mut part) = (reader.read_whole().unwrap(), Block::default());
    assert_eq!(whole.len(), ROWS + 500);
    assert_eq!(whole.lead(1).unwrap()[ROWS + 499], -(((ROWS - 1) % 13) as f32 + 0.5));
    for start in [160_000, 100, 95_000] {
        reader.read_range(start as u64..start as u64 + 40_000, &mut part).unwrap();
        assert!(part == whole.slice(start..start + 40_000));
    }
    Ok((format!("{whole:?}"), reader.warnings().iter().map(ToString::to_string).collect()))
}

#[test]
fn samples_and_warnings_do_not_depend_on_the_threads() {
    let text = table(None);
    let alone = read(&text, 1).unwrap();
    assert!(
        alone.1.iter().any(|own| own.contains("line 70003 and 1 more: a cell")),
        "{:?}",
        alone.1
    );
    assert!(alone.1.iter().any(|own| own.contains("line 120002: text between")), "{:?}", alone.1);
    assert!([2, 5].into_iter().all(|threads| read(&text, threads).unwrap() == alone));
}

#[test]
fn a_refusal_names_the_same_line_on_any_number_of_threads() {
    for len in [70_000, 300_000] {
        let text = table(Some((180_000, &"1".repeat(len))));
        for threads in [1, 4] {
            let error = read(&text, threads).unwrap_err();
            assert!(error.starts_with(":180003: the line is over the limit"), "{error}");
        }
    }
}

#[test]
fn only_the_faults_of_rows_that_were_read_are_told() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long.csv");
    std::fs::write(&path, table(None)).unwrap();
    for threads in [1, 4] {
        let mut reader =
            Reader::open(&path, &ReadSettings::default().with_threads(threads)).unwrap();
        for range in [0..70_000, 140_000..u64::MAX] {
            reader.read_range(range, &mut Block::default()).unwrap();
        }
        let last = reader.warnings().last().unwrap().to_string();
        assert!(last.starts_with("line 150003: a cell"), "{last}");
    }
}
