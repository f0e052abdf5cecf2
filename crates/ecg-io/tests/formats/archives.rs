//! gzip and zip.

use ecg_io::ReadErrorKind::{Io, Limit, Malformed, NeedsEntry, UnsafePath, Unsupported};
use ecg_io::{Annotations, ReadSettings, SampleRate};

use crate::edf_annotations::annotated;
use crate::encode::Files;
use crate::encode::binary::wfdb;
use crate::encode::packed::{gzip, zip};
use crate::{counts, real_tools, shown};

fn table(uv: i32) -> String {
    format!("time_s,V5 (uV)\n0,{uv}\n0.004,{uv}\n")
}

fn zipped(files: &Files) -> Files {
    Files::of("r.zip", zip(files, true))
}

#[test]
fn a_zip_of_several_lists_them_and_gives_the_one_that_is_named() {
    let files = zipped(&wfdb(16, &counts(10)).and("day 1/a.csv", table(1)).and("b.txt", table(2)));
    files.assert_refused(NeedsEntry, "3 files that may be recordings; choose one with the `entry` setting from: \"b.txt\", \"day 1/a.csv\", \"r.hea\"");
    assert_eq!(shown(&files.read_entry("Day 1/A.csv").unwrap()), "[[1.0, 1.0]]");
    assert_eq!(files.read_entry("r.hea").unwrap().signal.len(), 10);
    assert_eq!(files.read_entry("c.csv").unwrap_err().kind(), NeedsEntry);
    let nested = zipped(&Files::of("in.zip", files.0[0].1.clone()).and("c.csv", table(3)));
    assert_eq!(shown(&nested.read_entry("in.zip/b.txt").unwrap()), "[[2.0, 2.0]]");
}

#[test]
fn the_archive_is_the_file_of_the_recording_and_a_record_keeps_its_frames() {
    let record =
        Files::of("a.hea", "a 1 125\na.dat 16x2 200 16 0 0 0 0 V5\n").and("a.dat", [1; 40]);
    let folder = tempfile::tempdir().unwrap();
    for files in [zipped(&record), Files::of("r.csv.gz", gzip(table(1).as_bytes()))] {
        let path = files.save(folder.path()).unwrap();
        let info = ecg_io::read(&path, &ReadSettings::default()).unwrap().info;
        assert_eq!((&*info.name, &info.files[..]), ("r", &[path][..]));
        assert_eq!(
            info.frame_rate.map(SampleRate::hz),
            files.0[0].0.ends_with("zip").then_some(125.0)
        );
    }
}

#[test]
fn a_zipped_header_reaches_no_file_outside_the_archive() {
    let header = |name: &str| {
        zipped(&Files::of("a.hea", format!("a 1 250\n{name} 16 200\n"))).and("a.dat", [1; 40])
    };
    header("a.dat").assert_refused(Io, "r.zip/a.dat: the archive has no such file");
    header("../a.dat").assert_refused(UnsafePath, "outside");
}

#[test]
fn annotations_may_be_packed() {
    let folder = tempfile::tempdir().unwrap();
    let path =
        Files::of("r.edf.gz", gzip(&annotated(2, true, &["+0||;+1|pain|"]))).save(folder.path());
    assert_eq!(
        Annotations::read(path.unwrap()).unwrap().notes(SampleRate::ANALYSIS)[0].text,
        "pain"
    );
}

#[test]
fn a_changed_or_missing_byte_is_noticed() {
    let text = table(5);
    let files = Files::of("a.csv", &*text);
    for whole in [gzip(text.as_bytes()), zip(&files, true), zip(&files, false)] {
        let mut changed = whole.clone();
        changed[whole.windows(3).position(|bytes| bytes == b",5\n").unwrap() + 1] = b'6';
        Files::of("r", changed).assert_refused(Malformed, "damaged");
        Files::of("r", &whole[..whole.len() - 12]).assert_refused(Malformed, "cut short");
    }
    Files::of("r", [gzip(text.as_bytes()), b"more".to_vec()].concat())
        .assert_refused(Malformed, "damaged");
}

#[test]
fn what_cannot_be_unpacked_is_named() {
    let with = |offset: usize, byte: u8| {
        let mut bytes = zip(&Files::of("a.csv", table(5)), true);
        let directory = bytes.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        bytes[directory + offset] = byte;
        Files::of("r.zip", bytes)
    };
    with(8, 1).assert_refused(Unsupported, "password");
    with(10, 12).assert_refused(Unsupported, "method");
    with(27, 0xf0).assert_refused(Limit, "expands past");
    Files::of("r.hea.gz", gzip(&wfdb(16, &counts(10)).0[0].1))
        .assert_refused(Unsupported, "zip its files");
    Files::of("r.tgz", gzip(&[&[0; 257][..], b"ustar"].concat()))
        .assert_refused(Unsupported, "tar");
    zipped(&Files(Vec::new())).assert_refused(Malformed, "empty");
}

#[test]
fn what_expands_past_the_limits_is_refused() {
    Files::of("r.gz", real_tools::bytes("mebibyte-of-zeros.gz").repeat(2000))
        .assert_refused(Limit, "expands past");
    let folder = tempfile::tempdir().unwrap();
    let labels = Files::of("r.atr.gz", real_tools::bytes("mebibyte-of-zeros.gz").repeat(9));
    assert_eq!(Annotations::read(labels.save(folder.path()).unwrap()).unwrap_err().kind(), Limit);
    let wrapped =
        |times| Files::of("r", (0..times).fold(table(1).into_bytes(), |bytes, _| gzip(&bytes)));
    assert!(wrapped(3).read().is_ok());
    wrapped(4).assert_refused(Limit, "3 times");
}
