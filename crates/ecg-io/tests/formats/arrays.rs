//! Which variables of a NumPy or MATLAB file are the signal, its rate and its scale.

use ecg_io::ReadErrorKind::{Limit, Malformed, NeedsEntry, NeedsRate, NeedsScale, Unsupported};
use ecg_io::{ReadSettings, Unit, WarningKind};

use crate::encode::Files;
use crate::encode::arrays::{Mat, doubles, npy};
use crate::{lead_names, missing, warning_kinds};

const MAT: Mat = Mat { is_big_endian: false };
const LEN: usize = 300;

fn wave(scale: f64) -> Vec<f64> {
    (0..LEN).map(|at| scale * [45.0, -120.0, 7.0][at % 3]).collect()
}

fn vector(name: &str, scale: f64) -> Vec<u8> {
    MAT.numbers(name, [LEN, 1], &wave(scale))
}

fn scalar(name: &str, value: f64) -> Vec<u8> {
    MAT.numbers(name, [1, 1], &[value])
}

fn mat(variables: &[Vec<u8>]) -> Files {
    Files::of("r.mat", MAT.file(variables, true))
}

fn flags() -> ReadSettings {
    ReadSettings::default().with_rate_hz(250.0).with_unit(Unit::Microvolt)
}

#[test]
fn several_candidates_are_named_and_each_has_its_own_rate() {
    let files = mat(&[
        vector("raw_uv", 1.0),
        vector("ecg_uv", 2.0),
        scalar("fs", 100.0),
        scalar("fs_ecg", 500.0),
        scalar("resp_fs", 25.0),
    ]);
    files.assert_refused(NeedsEntry, "the `entry` setting from: \"raw_uv\", \"ecg_uv\"");
    let recording = files.read_entry("ecg_uv").unwrap();
    assert_eq!((recording.info.rate.hz(), recording.signal.lead(0).unwrap()[0]), (500.0, 90.0));
    assert_eq!(files.read_entry("other").unwrap_err().kind(), NeedsEntry);

    let channel =
        |name, hz| MAT.structure(name, &[("val_uv", vector("", 1.0)), ("fs", scalar("", hz))]);
    let files = mat(&[channel("a", 100.0), channel("b", 200.0), scalar("fs", 300.0)]);
    assert_eq!(files.read_entry("b.val_uv").unwrap().info.rate.hz(), 200.0);
}

#[test]
fn neither_rate_nor_scale_is_guessed() {
    mat(&[vector("ecg", 1.0)]).assert_refused(NeedsScale, "gives no rate either");
    for others in [
        vec![scalar("rate", 72.0)],
        vec![scalar("fs_resp", 250.0)],
        vec![scalar("fs", 250.0), scalar("srate", 500.0)],
    ] {
        mat(&[others, vec![vector("ecg_uv", 1.0)]].concat()).assert_refused(NeedsRate, "`rate_hz`");
    }
    let with_gain = mat(&[vector("ecg_mv", 1.0), scalar("fs", 250.0), scalar("gain", 200.0)]);
    assert_eq!(warning_kinds(&with_gain.read().unwrap()), [WarningKind::Scale]);
}

#[test]
fn biopacs_interval_gives_the_rate() {
    let files = mat(&[
        vector("data", 1.0),
        scalar("isi", 2.0),
        MAT.text("isi_units", "ms"),
        MAT.text("units", "mV"),
        MAT.text("labels", "ECG100C"),
    ]);
    let recording = files.read().unwrap();
    assert_eq!((recording.info.rate.hz(), lead_names(&recording)), (500.0, vec!["ECG100C"]));
}

#[test]
fn a_column_of_times_is_no_lead_and_shows_gaps() {
    let times_s = (0..LEN).map(|at| (at + 100 * usize::from(at >= 20)) as f64 / 250.0);
    let files = Files::of(
        "r.npy",
        npy("'<f8'", "False", "2, 300", &doubles(&times_s.chain(wave(1.0)).collect::<Vec<_>>())),
    );
    let recording = files.read_with(&ReadSettings::default().with_unit(Unit::Microvolt)).unwrap();
    assert_eq!((recording.info.rate.hz(), recording.signal.lead_count()), (250.0, 1));
    assert_eq!(missing(&recording), Vec::from_iter(20..120));
}

#[test]
fn an_array_that_is_not_one_recording_is_refused() {
    let array = |dtype, shape, len| Files::of("r.npy", npy(dtype, "False", shape, &vec![1; len]));
    array("'|i1'", "100, 187", 18_700).assert_refused(Unsupported, "100 by 187");
    array("'|i1'", "5, 500, 2", 5000).assert_refused(Unsupported, "5 by 500 by 2");
    array("'|i1'", "9000, 2000", 10).assert_refused(Limit, "channels");
    array("'|i1'", "0, 2", 0).assert_refused(Malformed, "empty");
    array("'|i1'", "100,", 300).assert_refused(Malformed, "more data follow");
    array("'|i1'", "2, 100", 150).assert_refused(Malformed, "ends inside");
    array("'<c16'", "100,", 1600).assert_refused(Unsupported, "real numbers");
    array("'|O'", "100,", 50).assert_refused(Unsupported, "pickled");
    array("[('a', '<f8'), ('b', '|O')]", "100,", 50).assert_refused(Unsupported, "pickled");
    let cut = array("'|i1'", "1, 100, 2", 151).read_with(&flags()).unwrap();
    assert_eq!((cut.signal.len(), warning_kinds(&cut)), (75, vec![WarningKind::Length]));
}

#[test]
fn what_matlab_saved_in_another_form_is_named() {
    let mut header = MAT.file(&[], false);
    header[7..10].copy_from_slice(b"7.3");
    header[125] = 2;
    Files::of("r.mat", header).assert_refused(Unsupported, "-v7");
    mat(&[MAT.matrix(17, "tt", [0, 0], &[]), scalar("fs", 250.0)])
        .assert_refused(Unsupported, "table2array");
    mat(&[MAT.matrix(0x806, "z", [LEN, 1], &[])]).assert_refused(Unsupported, "\"z\" is complex");
    mat(&[scalar("a", 1.0), scalar("b", 2.0)]).assert_refused(Malformed, "no array");
}
