//! Headings, cells and refusals of text files.

use ecg_io::{ReadErrorKind, ReadSettings, Recording, Unit, WarningKind};

use crate::encode::Files;
use crate::{lead_names, missing, shown, warning_kinds};

fn read(text: &str) -> Recording {
    Files::of("r.csv", text).read().unwrap_or_else(|error| panic!("{text:.200}: {error}"))
}

fn read_with_flags(text: &str) -> Recording {
    let settings = ReadSettings::default().with_rate_hz(250.0).with_unit(Unit::Microvolt);
    Files::of("r.csv", text).read_with(&settings).unwrap_or_else(|error| panic!("{text}: {error}"))
}

#[test]
fn a_watch_export_is_read_in_any_language() {
    let english = "Name,Surname\nDate of Birth,\"2 Aug 1951\"\nSymptoms,\nSoftware Version,1.90\n\
        Device,\"Watch5,1\"\nSample Rate,512.5 hertz\n\n\nLead,Lead I\nUnit,µV\n\n27.5\n-0.25\n3\n4.0625\n";
    let german = "Name,Surname\nSoftwareversion,1.90\nMessrate,\"512,5 Hertz\"\n\n\
        Ableitung,Lead I\nEinheit,µV\n\n27,5\n-0,25\n3\n4,0625\n";
    for text in [english, german] {
        let recording = read(text);
        assert_eq!(shown(&recording), "[[27.5, -0.25, 3.0, 4.0625]]");
        assert_eq!((recording.info.rate.hz(), lead_names(&recording)), (512.5, vec!["Lead I"]));
        assert_eq!(recording.warnings, []);
    }
}

#[test]
fn the_sensor_list_of_opensignals_picks_the_lead() {
    let text = "# OpenSignals Text File Format\n# {\"a\": {\"sensor\": [\"RAW\", \"ECG\"], \"column\": \
        [\"nSeq\", \"DI\", \"CH1\", \"CH2\"], \"sampling rate\": 100}}\n# EndOfHeader\n\
        0\t0\t3\t512\t\n1\t0\t3\t508\t\n";
    let settings = ReadSettings::default().with_gain_per_mv(500.0);
    let recording = Files::of("r.txt", text).read_with(&settings).unwrap();
    assert_eq!((&*shown(&recording), lead_names(&recording)), ("[[1024.0, 1016.0]]", vec!["CH2"]));
    assert_eq!(recording.info.rate.hz(), 100.0);
}

#[test]
fn laboratory_exports_give_their_ecg_alone() {
    let cases = [
        (
            "Interval=\t0.004 s\nChannelTitle=\tECG\tPulse\nRange=\t2.000 mV\t10.000 V\nUnitName=\tmV\tV\n",
            "T\tX\t3",
        ),
        (
            "a.acq\n4 msec/sample\n2 channels\nECG\nmV\nRESP\nVolts\nsec\tCH1\tCH2\t\n\t300\t300\t\n",
            "T\tX\t3\t",
        ),
        ("Interval=\t0.004 s\nChannelTitle=\tECG\tPulse\nRange=\t2.000 mV\t10.000 V\n", "T\tX\t3"),
        ("ChannelTitle=\tPulse\tECG\nRange=\t10,000 V\t2,000 mV\nUnitName=\tmmHg\t*\n", "T\t3\tX"),
        ("ChannelTitle=\tECG\nUnitName=\tmV\nRange=\t10.000 V\n", "T\tX"),
        ("time ECG unit\n", "T X mV"),
        ("'sample interval','ECG'\n'0.004 sec','mV'\n", "N,X"),
        ("Device,SampleRate,Unit\nA1,250,mV\n\nECG\n", "X"),
        ("Symptoms,\nSample Rate,250 hertz\n,\nLead,ECG\nUnit,mV\n,\n", "X,"),
        ("time,ECG,unit\n", "T,X,mV"),
        ("time,ECG (mV),hr,rr,marker\n", "T,X"),
        ("\"time\" \"ECG_mV\"\n", "\"R\" T X"),
    ];
    for (top, pattern) in cases {
        let row = |n: u16| {
            let row = pattern.replace('T', &(f64::from(n) / 250.0).to_string());
            let row = row.replace('N', &n.to_string()).replace('R', &(n + 1).to_string());
            row.replace('X', ["0.5", "-0.25"][usize::from(n % 2)]) + "\n"
        };
        let recording = read(&(top.to_owned() + &(0..300).map(row).collect::<String>()));
        assert_eq!(
            (recording.info.rate.hz(), lead_names(&recording)),
            (250.0, vec!["ECG"]),
            "{top}"
        );
        assert_eq!(recording.signal.into_leads(), [[500.0, -250.0].repeat(150)], "{top}");
    }
}

#[test]
fn bare_numbers_need_only_flags() {
    for text in [
        "512,498\n510,501\n",
        "512 498\n510 501",
        "Name;Surname\n512;498\n510;501\n",
        "Surname,1951-08-02\n512,498\n510,501",
        "0,1\n512,498\n510,501\n9,9",
    ] {
        let recording = read_with_flags(text);
        assert_eq!(
            recording.signal.slice(0..2).into_leads(),
            [[512.0, 510.0], [498.0, 501.0]],
            "{text}"
        );
        assert_eq!(lead_names(&recording), ["signal 0", "signal 1"]);
    }
}

#[test]
fn what_the_file_leaves_open_is_asked_for() {
    let cases = [
        ("time,ecg\n0,1\n0.004,2\n", ReadErrorKind::NeedsScale, "`unit`"),
        ("time,ecg (0.01 mV)\n0,1\n0.004,2\n", ReadErrorKind::NeedsScale, "`gain_per_mv`"),
        ("1\n5\n2\n", ReadErrorKind::NeedsScale, "`rate_hz`"),
        ("ecg (mV)\n1\n2\n", ReadErrorKind::NeedsRate, "`rate_hz`"),
        ("time,ecg (mV)\n0,1\n1,2\n2,1\n", ReadErrorKind::NeedsRate, "numbered"),
        ("time,ecg (mV)\n0.008,1\n0.004,2\n0,1\n", ReadErrorKind::NeedsRate, "do not rise"),
        (
            "fs=500\ntime_s,ecg_mv\n0,1\n0.004,2\n0.008,2\n0.012,2\n",
            ReadErrorKind::NeedsRate,
            "500",
        ),
        ("time,left,right\n0,1,2\n0.004,2,3\n", ReadErrorKind::NeedsLeads, "`leads`"),
        (
            &("ecg_uv\n".to_owned() + &"5\n5\n5\n5\n(85)\n".repeat(9)),
            ReadErrorKind::Unsupported,
            "(85)",
        ),
        ("time,ecg\n", ReadErrorKind::Malformed, "no rows"),
        (
            &("lead,value\n".to_owned() + &"I,1\nII,2\n".repeat(9)),
            ReadErrorKind::Unsupported,
            "a column",
        ),
        (&("1.5,".repeat(1100) + "\n").repeat(300), ReadErrorKind::Limit, "row of its own"),
        (&format!("{:?}", [[1.5; 300]; 2]), ReadErrorKind::Unsupported, "brackets"),
        (&"1".repeat(300_000), ReadErrorKind::Limit, "row of its own"),
        (&("1,".repeat(300) + "2\n" + &"1,".repeat(400)), ReadErrorKind::Malformed, "301 cells"),
    ];
    for (text, kind, words) in cases {
        let error = Files::of("r.csv", text).read().unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{text:.60}: {error}");
    }
}

#[test]
fn cells_without_a_value_are_missing_samples() {
    let recording = read_with_flags("I,II\n1,\nNaN,2\n#N/A,n/a\n-inf,null\n3,4\n");
    assert_eq!(shown(&recording), "[[1.0, NaN, NaN, NaN, 3.0], [NaN, 2.0, NaN, NaN, 4.0]]");
    assert_eq!(recording.warnings, []);
    assert_eq!(missing(&read_with_flags("ecg\nnan\n1\n\"\"\n2\n")), [0, 2]);
}

#[test]
fn a_faulty_row_is_missing_and_named() {
    for faulty in ["oops,2", "1,2,3", "1"] {
        let rows = "5,-6\n".repeat(9);
        let recording = read_with_flags(&format!("I,II\n{rows}{faulty}\n{rows}"));
        assert_eq!((recording.signal.len(), missing(&recording)), (19, vec![9]), "{faulty}");
        assert!(recording.warnings[0].to_string().starts_with("line 11:"));
    }
}

#[test]
fn repeated_headings_and_totals_are_no_samples() {
    let rows = "5,-6\n".repeat(9);
    let recording = read_with_flags(&format!("I,II\n{rows}I,II\n{rows}Total,-108\n(18 rows)\n"));
    assert_eq!(recording.signal.clone().into_leads(), [[5.0; 18], [-6.0; 18]]);
    assert_eq!(warning_kinds(&recording), [WarningKind::Content; 2]);
}

#[test]
fn without_times_only_a_run_of_empty_rows_is_a_gap() {
    let recording = read_with_flags("I,II\n1,-2\n,\n3,4\n,\n,\n,\n,\n5,6\n,\n,\n,\n,\n");
    assert_eq!((recording.signal.len(), missing(&recording)), (7, vec![2, 3, 4, 5]));
}

#[test]
fn a_lead_is_chosen_by_its_name_or_whole_heading() {
    let files = Files::of("r.csv", "time,a_uv,b_uv\n0,1,2\n0.004,3,4\n");
    for name in ["b", "B_uV"] {
        let recording = files.read_with(&ReadSettings::default().with_leads([name])).unwrap();
        assert_eq!((&*shown(&recording), recording.info.leads[0].index), ("[[2.0, 4.0]]", 1));
    }
}

#[test]
fn a_later_block_of_labchart_in_other_units_is_refused() {
    let block = |range: &str| {
        format!("Interval=\t0.004 s\nChannelTitle=\tECG\nRange=\t{range}\n") + &"0.5\n".repeat(300)
    };
    assert_eq!(read(&(block("2.000 mV") + &block("5.000 mV"))).signal.lead(0).unwrap()[0], 500.0);
    let error = Files::of("r.txt", block("2.000 mV") + &block("500.0 µV")).read().unwrap_err();
    assert_eq!((error.kind(), error.line()), (ReadErrorKind::Unsupported, Some(306)));
}

#[test]
fn each_cell_is_read_in_its_own_unit() {
    let cells = ["950 uV", "1.25 mV", "-2e-3 V", "0", "NaN", "7\u{a0}µV"];
    let row = |n: usize| {
        let time =
            if n < 250 { format!("{} ms", 4 * n) } else { format!("{} s", n as f64 / 250.0) };
        format!("{time},{},61 bpm\n", cells[n % 6])
    };
    let recording =
        read(&("time,ECG (mV),HR\n".to_owned() + &(0..600).map(row).collect::<String>()));
    assert_eq!((recording.info.rate.hz(), recording.signal.len()), (250.0, 600));
    let last = &recording.signal.lead(0).unwrap()[594..];
    assert_eq!(format!("{last:?}"), "[950.0, 1250.0, -2000.0, 0.0, NaN, 7.0]");
    assert_eq!(recording.warnings, []);
}

#[test]
fn a_note_with_a_unit_names_no_lead() {
    let rows = (1..300).map(|n| format!("{} ms,{} mV\n", 4 * n, n % 7));
    let recording = read(&("time,ECG\nStart,0.0 mV\n".to_owned() + &rows.collect::<String>()));
    assert_eq!(lead_names(&recording), ["ECG"]);
}

#[test]
fn a_row_of_one_lead_keeps_its_decimal_commas_and_empty_cells() {
    let recording = read_with_flags(&"1,5;;-2,25;".repeat(30_000));
    assert_eq!(recording.signal.len(), 90_000);
    assert_eq!(
        format!("{:?}", recording.signal.slice(89_997..90_000).into_leads()),
        "[[1.5, NaN, -2.25]]"
    );
}
