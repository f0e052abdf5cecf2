//! Tables that are easily read wrongly.

use ecg_io::{ReadErrorKind, ReadSettings, Recording, Unit, WarningKind};

use crate::encode::Files;
use crate::{lead_names, missing, warning_kinds};

const ROWS: usize = 300;

fn sample_uv(row: usize) -> i32 {
    [45, -120, 7][row % 3]
}

/// Rows at 250 Hz after a pattern: `T` is the time, `N` the row's number and `X` the sample.
fn rows(pattern: &str) -> Vec<String> {
    let row = |n: usize| {
        let row = pattern.replace('T', &(n as f64 / 250.0).to_string());
        row.replace('N', &(n % 64).to_string()).replace('X', &sample_uv(n).to_string()) + "\n"
    };
    (0..ROWS).map(row).collect()
}

fn file(top: &str, rows: &[String]) -> Files {
    Files::of("r.csv", top.to_owned() + &rows.concat())
}

fn flags() -> ReadSettings {
    ReadSettings::default().with_rate_hz(250.0).with_unit(Unit::Microvolt)
}

#[track_caller]
fn assert_whole(recording: &Recording, top: &str) {
    let expected: Vec<_> = (0..ROWS).map(|row| sample_uv(row) as f32).collect();
    assert_eq!(recording.info.rate.hz(), 250.0, "{top}");
    assert!(recording.signal.leads().all(|lead| lead == expected), "{top}");
}

#[test]
fn what_stands_above_the_table_is_understood() {
    let cases = [
        ("; recorder 5\n; fs=250\n; unit=uV\n", "X X", "signal 0,signal 1"),
        ("Age,63\n250,2\n\ntime_s,I (uV)\n", "T,X", "I"),
        ("time s V4 uV MLIII uV\n", "T X X", "V4,MLIII"),
        ("250 Hz\necg_uv,\n", "X,", "ecg"),
        ("ECG sample rate: 250\nAccelerometer sample rate: 50\nECG (uV)\n", "X", "ECG"),
        ("# unit: uV\nV1,V2\n", "T,X", "V2"),
        ("time_s,ECG (uV),check\n", "T,X,kX", "ECG"),
        ("fs=250\nSample Index,ECG (uV)\n", "N,X", "ECG"),
    ];
    for (top, pattern, names) in cases {
        let read = file(top, &rows(pattern)).read();
        let recording = read.unwrap_or_else(|error| panic!("{top}: {error}"));
        assert_whole(&recording, top);
        assert_eq!(lead_names(&recording).join(","), names, "{top}");
        assert!(recording.warnings.is_empty() && recording.info.left_out.is_empty(), "{top}");
    }
    assert_whole(&file("0\n", &rows("X.0")).read_with(&flags()).unwrap(), "pandas");
}

#[test]
fn a_title_gives_no_lead_the_name_of_the_patient() {
    for (top, pattern) in [
        ("Roe\n", "X"),
        ("ECG of Jane Roe\n", "X"),
        ("# Jane Roe\n", "T X"),
        ("ECG export\nRoe 1234\n", "X"),
    ] {
        let recording = file(top, &rows(pattern)).read_with(&flags()).unwrap();
        assert_whole(&recording, top);
        assert!(!format!("{:?}{:?}", recording.info, recording.warnings).contains("Roe"), "{top}");
    }
    assert!(file("chest\n", &rows("X")).read_with(&flags().with_leads(["chest"])).is_ok());
}

#[test]
fn a_faulty_first_row_is_not_taken_for_the_heading() {
    for (top, pattern) in [("time_s,ecg_uv\n", "T,X"), ("ecg_uv\n", "X"), ("I_uv,II_uv\n", "X,X")] {
        let mut rows = rows(pattern);
        rows[0] = rows[0].replacen("45", "about 45", 1);
        let settings = ReadSettings::default().with_rate_hz(250.0);
        let recording = file(top, &rows).read_with(&settings).unwrap();
        assert_eq!((recording.signal.len(), missing(&recording)), (ROWS, vec![0]), "{top}");
        assert!(recording.warnings[0].to_string().starts_with("line 2:"));
    }
}

#[test]
fn notes_and_totals_are_passed_over_with_a_warning() {
    let cases = [
        ("time_s,ecg\n", "T,X", 100, "Event,2\n"),
        ("time_s,ecg\n", "T,X", ROWS, ",-6800\n"),
        ("time_s,ecg\n", "T,X", 2, "time_s,ecg\n"),
        ("time_s,ecg\n", "T,X", 3, "Event,start\n"),
        ("ecg\n", "X", 100, "ecg\n"),
        ("I,II\n", "X,X", 100, ",\n"),
    ];
    for (top, pattern, at, line) in cases {
        let mut rows = rows(pattern);
        rows.insert(at, line.to_owned());
        let recording = file(top, &rows).read_with(&flags()).unwrap();
        assert_whole(&recording, line);
        assert_eq!(warning_kinds(&recording), [WarningKind::Content], "{line}");
    }
}

#[test]
fn rows_out_of_order_are_told() {
    let mut rows = rows("T,X");
    rows[100..160].rotate_left(30);
    let recording = file("time_s,ecg_uv\n", &rows).read().unwrap();
    assert!(recording.warnings[0].to_string().contains("out of order"));
}

#[test]
fn a_gain_that_is_not_applied_is_told() {
    let files = file("Unit: uV\nResolution: 5\ntime_s,ecg\n", &rows("T,X"));
    assert_eq!(warning_kinds(&files.read().unwrap()), [WarningKind::Scale]);
}

#[test]
fn what_could_be_read_in_two_ways_is_refused() {
    let cases = [
        ("time_s,type,value_uv\n", "T,ECG,X\nT,RESP,X", ReadErrorKind::Unsupported),
        ("time,ecg_uv\n", "0,0N,X,5", ReadErrorKind::Unsupported),
        ("Sample rate: 1000 Hz, resampled to 250 Hz\necg_uv\n", "X", ReadErrorKind::NeedsRate),
        ("I: 200 adu/mV\nII: 400 adu/mV\ntime,I,II\n", "T,X,X", ReadErrorKind::NeedsScale),
        ("# I in mV\n# II in uV\ntime,I,II\n", "T,X,X", ReadErrorKind::NeedsScale),
    ];
    for (top, pattern, kind) in cases {
        let refusal = file(top, &rows(pattern)).read().err().map(|error| error.kind());
        assert_eq!(refusal, Some(kind), "{top}");
    }
}

#[test]
fn lone_nans_above_the_first_numbers_keep_their_time() {
    for (top, pattern) in [("", "X,X"), ("V5,II\n", "X,X"), ("", "X.5 X.5"), ("ECG\n", "X")] {
        for lost in [1, 5000] {
            let top = top.to_owned() + &"NaN\n".repeat(lost);
            let recording = file(&top, &rows(pattern)).read_with(&flags()).unwrap();
            let leads = recording.signal.into_leads();
            assert_eq!(leads.len(), pattern.matches('X').count(), "{pattern}");
            assert_eq!((leads[0].len(), leads[0][lost].trunc()), (lost + ROWS, 45.0), "{pattern}");
        }
    }
}

#[test]
fn numbers_in_a_column_that_began_empty_are_not_dropped_in_silence() {
    let late = rows("X,").concat().repeat(40) + "1,2\n";
    let recording = file(&late, &[]).read_with(&flags()).unwrap();
    assert_eq!(warning_kinds(&recording), [WarningKind::Content]);
    assert!(recording.warnings[0].to_string().starts_with("line 12001: a column"));
}

#[test]
fn a_voltage_that_rests_on_one_digit_has_a_decimal_comma() {
    let rows: Vec<_> = (0..ROWS).map(|row| format!("1,{}\n", 6400 + row * 37 % 101)).collect();
    let first_row = |top| {
        let signal = file(top, &rows).read_with(&flags()).unwrap().signal;
        signal.leads().map(|lead| lead[0]).collect::<Vec<_>>()
    };
    assert_eq!(first_row(""), [1.64]);
    assert_eq!(first_row("ch1,ch2\n"), [1.0, 6400.0]);
}

#[test]
fn an_unknown_channel_beside_the_ecg_is_a_lead_only_in_the_same_unit() {
    for (other, names) in [("left (uV)", "ECG,left"), ("AUX (V)", "ECG"), ("TTL (uV)", "ECG")] {
        let recording = file(&format!("time_s,ECG (uV),{other}\n"), &rows("T,X,X")).read().unwrap();
        assert_eq!(lead_names(&recording).join(","), names);
    }
}

#[test]
fn the_decimal_mark_of_the_times_tells_thousands_in_a_lead() {
    for (decimal, cell, expected_uv) in [
        (".", "3,755", 3755.0),
        (",", "3.755", 3755.0),
        (".", "3.755", 3.755),
        (",", "3,755", 3.755),
    ] {
        let rows: Vec<_> = rows("T;@").iter().map(|row| row.replace('.', decimal)).collect();
        let recording =
            file(&format!("time_s;ECG (uV)\n{}", rows.concat().replace('@', cell)), &[]);
        assert_eq!(recording.read().unwrap().signal.into_leads(), [[expected_uv; ROWS]], "{cell}");
    }
}
