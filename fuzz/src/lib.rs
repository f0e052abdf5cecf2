//! What the fuzz targets share.

/// The writers of the readers' own tests.
#[path = "../../crates/ecg-io/tests/formats/encode/mod.rs"]
mod encode;
mod seeds;

use ecg_io::{Annotations, Block, ReadSettings, Reader, SampleRate};
use encode::{Files, packed};
pub use seeds::write_seeds;

/// In an input of several files, this stands before each name. A line end follows the name.
const FILE_MARK: &[u8] = b"\n=file=";
const READ_SAMPLES: u64 = 1000;

/// Reads an input as one file.
pub fn read_file(bytes: &[u8]) {
    read(&Files::of("r", bytes));
}

/// Reads an input as several files, of which the first is a WFDB header.
pub fn read_record(bytes: &[u8]) {
    read(&split(bytes));
}

/// Reads an input as the files of an archive whose checksums are right.
pub fn read_zipped(bytes: &[u8]) {
    read_file(&packed::zip(&split(bytes), false));
}

/// Asks annotations for all that they can mean.
pub fn interpret_annotations(bytes: &[u8]) {
    let Ok(found) = Annotations::from_bytes(bytes) else { return };
    let (rate, count) = (SampleRate::ANALYSIS, found.labels().len());
    assert!(found.st_beats(rate).len().max(found.wave_limits(rate).len()) <= count);
    assert!(found.episodes(rate, 600.0).iter().all(|episode| episode.start_s <= episode.end_s));
    assert!(found.events(rate, 600.0).iter().all(|event| event.start_s <= event.end_s));
    assert!(found.notes(rate).iter().all(|note| note.time_s.is_finite()));
}

/// Reads both ends, as the file describes itself and as settings do.
fn read(files: &Files) {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let Ok(path) = files.save(folder.path()) else { return };
    let given = ReadSettings::default().with_rate_hz(250.0).with_gain_per_mv(200.0).with_leads([0]);
    for settings in [ReadSettings::default(), given] {
        let mut reader = match Reader::open(&path, &settings) {
            Ok(reader) => reader,
            Err(error) => {
                assert!(error.path().is_some(), "{error}");
                continue;
            }
        };
        let (len, mut block) = (reader.info().sample_count.expect("a length"), Block::default());
        for start in [len.saturating_sub(READ_SAMPLES), 0] {
            if reader.read_range(start..start + READ_SAMPLES, &mut block).is_ok() {
                assert_eq!(block.len() as u64, len.min(READ_SAMPLES));
            }
        }
    }
}

fn join(files: &Files) -> Vec<u8> {
    files
        .0
        .iter()
        .flat_map(|(name, bytes)| [FILE_MARK, name.as_bytes(), b"\n", bytes].concat())
        .collect()
}

/// Names are made harmless: they cannot lead out of a folder.
fn split(mut bytes: &[u8]) -> Files {
    let mut files = Vec::new();
    while let Some(at) = bytes.windows(FILE_MARK.len()).rposition(|window| window == FILE_MARK) {
        let mut parts = bytes[at + FILE_MARK.len()..].splitn(2, |&byte| byte == b'\n');
        let name = String::from_utf8_lossy(parts.next().unwrap_or_default()).replace("..", "_");
        files.insert(
            0,
            (name.trim_start_matches('/').into(), parts.next().unwrap_or_default().into()),
        );
        bytes = &bytes[..at];
    }
    if files.is_empty() { Files::of("r.hea", bytes) } else { Files(files) }
}
