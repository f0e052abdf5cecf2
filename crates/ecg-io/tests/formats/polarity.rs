//! A lead that is stored upside down keeps its sign, whatever scale the user gives.

use ecg_io::{ReadSettings, Unit, WarningKind};

use crate::encode::Files;
use crate::encode::binary::{EdfSignal, edf, pack};
use crate::warning_kinds;

/// Each form stores 48 counts for -240 µV.
fn upside_down() -> Vec<(&'static str, Files, Unit)> {
    let counts = [48; 250];
    let record = |header: &str| Files::of("r.hea", header).and("r.dat", pack(16, &[counts]));
    let with_ranges = |sample_bytes, ranges: [i32; 4]| {
        let mut bytes = edf(sample_bytes, &[EdfSignal::lead("V5", &counts)], &[]);
        bytes.splice(360..392, ranges.iter().flat_map(|end| format!("{end:<8}").into_bytes()));
        Files::of("r.edf", bytes)
    };
    let line = |gain: i32| format!("r.dat 16 {gain} 16 0 0 0 0 V5\n");
    let segments = record("r/2 1 250\nl 0\na 250\n")
        .and("l.hea", "l 1 250 0\n~ 0 -200 16 0 0 0 0 V5\n")
        .and("a.hea", format!("a 1 250\n{}", line(-200)));
    let text = "fs=250\nGain: -200 adu/mV\nV5\n".to_owned() + &"48\n".repeat(250);
    vec![
        ("WFDB", record(&format!("r 1 250\n{}", line(-200))), Unit::Millivolt),
        ("segments", segments, Unit::Millivolt),
        ("EDF", with_ranges(2, [5000, -5000, -1000, 1000]), Unit::Microvolt),
        ("EDF, digital range", with_ranges(2, [-5000, 5000, 1000, -1000]), Unit::Microvolt),
        ("BDF", with_ranges(3, [5000, -5000, -1000, 1000]), Unit::Microvolt),
        ("text", Files::of("r.txt", text), Unit::Microvolt),
    ]
}

#[test]
fn the_polarity_stays_the_files() {
    for (form, files, unit) in upside_down() {
        let plain = ReadSettings::default();
        let cases = [
            (plain.clone(), -240.0, &[][..]),
            (plain.clone().with_unit(unit), -240.0, &[]),
            (plain.clone().with_gain_per_mv(200.0), -240.0, &[WarningKind::Polarity]),
            (plain.with_gain_per_mv(400.0), -120.0, &[WarningKind::Polarity, WarningKind::Scale]),
        ];
        for (settings, expected_uv, warnings) in cases {
            let recording = files.read_with(&settings).unwrap();
            assert_eq!(warning_kinds(&recording), warnings, "{form}, {settings:?}");
            assert_eq!(recording.signal.into_leads(), [[expected_uv; 250]], "{form}, {settings:?}");
        }
    }
}
