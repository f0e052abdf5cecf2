use ecg_io::{ReadErrorKind, ReadSettings, WarningKind, read};
use proptest::prelude::*;

use crate::encode::Files;
use crate::encode::binary::{WFDB_FORMATS, flac, pack, wfdb};
use crate::{counts, lead_names, microvolts, seeded, shown, warning_kinds};

/// A format, and one to three leads of any valid samples.
fn any_record() -> impl Strategy<Value = (u16, Vec<Vec<i32>>)> {
    (prop::sample::select(&WFDB_FORMATS[..]), 1..=3_usize, 1..400_usize).prop_flat_map(
        |((format, bits), leads, len)| {
            let largest = i32::MAX >> (32 - bits);
            let lead = prop::collection::vec(-largest..=largest, len);
            (Just(format), prop::collection::vec(lead, leads))
        },
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_format_holds_its_whole_range((format, leads) in any_record()) {
        let folder = tempfile::tempdir()?;
        let path = wfdb(format, &leads).save(folder.path())?;
        let recording = read(&path, &ReadSettings::default())?;
        prop_assert_eq!(&recording.warnings, &[]);
        prop_assert_eq!(recording.signal.into_leads(), microvolts(&leads));
        prop_assert!(ecg_io::wfdb_checksums(&path)?.iter().all(|sum| sum.matches()));

        // The crate knows no FLAC, and mixes up the signals of format 8.
        if format < 500 && (format != 8 || leads.len() == 1) {
            let frames = ::wfdb::Record::open(&path)?.multi_signal_reader()?.read_frames(leads[0].len())?;
            let column = |lead| frames.iter().map(|frame: &Vec<i32>| frame[lead]).collect();
            prop_assert_eq!((0..leads.len()).map(column).collect::<Vec<Vec<_>>>(), leads);
        }
    }
}

#[test]
fn format_212_gives_microvolts_and_missing_samples() {
    let header = "r 2 250 2\nr.dat 212 200 12 0 0 0 0 V4\nr.dat 212 100(1)/mV 12 0 0 0 0 MLIII\n";
    let files = Files::of("r.hea", header).and("r.dat", [0x02, 0xf1, 0xff, 0x00, 0x08, 0x03]);
    assert_eq!(shown(&files.read().unwrap()), "[[1290.0, NaN], [-20.0, 20.0]]");
}

#[test]
fn a_short_file_is_read_as_far_as_it_is_whole() {
    for (format, whole) in [(16, 499), (212, 499), (516, 384)] {
        let mut files = wfdb(format, &counts(500));
        files.0[1].1.pop();
        let recording = files.read().unwrap();
        assert_eq!(recording.signal.clone().into_leads(), microvolts(&counts(whole)));
        let expected = format!("the header states 500 samples, but \"r.dat\" holds {whole}");
        assert_eq!(recording.warnings[0].to_string(), expected);
    }
}

#[test]
fn a_changed_sample_fails_the_checksum() {
    let mut files = wfdb(16, &counts(500));
    files.0[1].1[40] ^= 1;
    assert_eq!(warning_kinds(&files.read().unwrap()), [WarningKind::Checksum]);
}

#[test]
fn odd_headers_are_read() {
    let header = b"# caf\xe9\r\nr-1 2 250/1(0) 0 25:99 0/0/0\r\n\r\nr.dat 16 1/\xb5V 16 0 0 0 0 D\xe9rivation 1\r\n\
        r.dat 16 10/mmHg 16 0 0 0 0 ABP";
    let recording = Files::of("r.hea", header).and("r.dat", pack(16, &[[7], [9]])).read().unwrap();
    assert_eq!((&*shown(&recording), lead_names(&recording)), ("[[7.0]]", vec!["Dérivation 1"]));
    assert_eq!(recording.info.left_out[0].name, "ABP");
}

#[test]
fn gaps_and_absent_leads_are_missing_samples() {
    let files = Files::of("r.hea", "r/4 2 250 4\nl 0\na 1\n~ 2\nb 1\n")
        .and("l.hea", "l 2 250 0\n~ 0 200 12 0 0 0 0 II\n~ 0 200 12 0 0 0 0 V\n")
        .and("a.hea", "a 1 250 1\nr.dat 16 200 12 0 0 0 0 V\n")
        .and("b.hea", "b 1 250 1\nr.dat 16 100 12 0 0 0 0 II\n")
        .and("r.dat", [1, 0]);
    let recording = files.read().unwrap();
    assert_eq!(shown(&recording), "[[NaN, NaN, NaN, 10.0], [5.0, NaN, NaN, NaN]]");
    assert_eq!(warning_kinds(&recording), [WarningKind::Gap]);
}

#[test]
fn what_passes_a_limit_is_refused() {
    let headers = [
        "r 2000 250".to_owned(),
        "r/200000 1 250".to_owned(),
        "r 1 20000\nr.dat 16".to_owned(),
        "r 1 250\nr.dat 16x70000".to_owned(),
        "r/2 1 250\na 1\n~ 99999999999".to_owned(),
        // Within 60 days, but too much for memory.
        "r/2 1 250\na 1\n~ 999999999".to_owned(),
        "r 17 250\n".to_owned() + &"r.dat 16\n".repeat(17),
        "r 1 250\nr.dat 16 200 12 0 0 0 0 ".to_owned() + &"V".repeat(70_000),
        // Four levels of 100 segments each.
        "r/100 1 250\n".to_owned() + &"b 1000000\n".repeat(100),
    ];
    let nested = |name: &str| "x/100 1 250\n".to_owned() + &format!("{name} 1\n").repeat(100);
    for header in headers {
        let files =
            Files::of("r.hea", &*header).and("r.dat", [0; 34]).and("a.hea", "a 1 250\nr.dat 16");
        let files =
            files.and("b.hea", nested("c")).and("c.hea", nested("d")).and("d.hea", nested("a"));
        assert_eq!(files.read().unwrap_err().kind(), ReadErrorKind::Limit, "{header:.40}");
    }
}

#[test]
fn a_record_cannot_contain_itself() {
    let files = Files::of("r.hea", "r/1 1 250\na 9").and("a.hea", "a/1 1 250\nr 9");
    assert!(files.read().unwrap_err().to_string().contains("contains itself"));
}

#[test]
fn signal_files_lie_in_the_folder_or_below() {
    let folder = tempfile::tempdir().unwrap();
    let (inner, outside) = (folder.path().join("in"), folder.path().join("secret"));
    std::fs::create_dir_all(inner.join("below")).unwrap();
    for file in [&outside, &inner.join("below/r.dat")] {
        std::fs::write(file, [1, 0]).unwrap();
    }
    let kind = |name: &str| {
        let path = Files::of("r.hea", format!("r 1 250\n{name} 16 200")).save(&inner).unwrap();
        read(path, &ReadSettings::default()).err().map(|error| error.kind())
    };
    assert_eq!(kind("below/r.dat"), None);
    for name in
        ["../secret", "below/../../secret", "..\\secret", outside.to_str().unwrap(), "C:secret"]
    {
        assert_eq!(kind(name), Some(ReadErrorKind::UnsafePath), "{name}");
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, inner.join("link.dat")).unwrap();
        assert_eq!(kind("link.dat"), Some(ReadErrorKind::UnsafePath));
    }
}

#[test]
fn counts_may_lie_far_from_the_baseline() {
    let files = Files::of("r.hea", "r 1 250.0 2.0\nr.dat 32 2e9(-2000000000.0)/mV")
        .and("r.dat", pack(32, &[[-2_000_000_000, 2_000_000_000]]));
    assert_eq!(shown(&files.read().unwrap()), "[[0.0, 2000.0]]");
}

#[test]
fn a_file_far_longer_than_its_header_says_is_told() {
    let files = Files::of("r.hea", "r 1 250 2000\nr.dat 16 200");
    let recording = files.and("r.dat", pack(16, &counts(2000))).read().unwrap();
    assert!(recording.warnings[0].to_string().ends_with("2000 samples, but \"r.dat\" holds 4000"));
}

#[test]
fn a_matlab_file_that_was_saved_in_another_form_is_refused() {
    let level_4 = |kind: u32| [kind, 1, 4, 0, 4].map(u32::to_le_bytes).concat();
    let level_5 =
        |kind: u8| [format!("{:128}", "MATLAB 5.0 MAT-file").into_bytes(), vec![kind]].concat();
    let cases = [
        (level_4(30), 24, true),
        (level_4(0), 24, false),
        (level_5(14), 192, true),
        (level_5(14), 24, false),
        (level_5(15), 192, false),
    ];
    for (mut bytes, offset, is_read) in cases {
        bytes.resize(200, 1);
        let files = Files::of("r.hea", format!("r 1 250 4\nr.mat 16+{offset} 200"));
        assert_eq!(files.and("r.mat", bytes).read().is_ok(), is_read, "{offset}");
    }
}

#[test]
fn the_other_voltages_of_a_sleep_study_are_no_leads() {
    let leads = |names: &[&str]| {
        let lines = names.iter().map(|name| format!("r.dat 16 1/uV 16 0 0 0 0 {name}\n"));
        let header = format!("r {} 250\n{}", names.len(), lines.collect::<String>());
        lead_names(&Files::of("r.hea", header).and("r.dat", [0; 8]).read().unwrap()).join(" ")
    };
    assert_eq!(leads(&["F3-M2", "CHEST", "ECG"]), "ECG");
    assert_eq!(leads(&["Nehb", "ECG"]), "Nehb ECG");
}

/// wfdb-python 4.3.1 also gives sample 32 first.
#[test]
fn skew_counts_frames_as_in_wfdbs_programs_and_is_told() {
    let header = "r 1 125 100\nr.dat 16x4:8 1/uV 16 0 0 0 0 V5\n";
    let recording = Files::of("r.hea", header)
        .and("r.dat", pack(16, &[Vec::from_iter(0..400)]))
        .read()
        .unwrap();
    assert_eq!(recording.signal.lead(0).unwrap()[..2], [32.0, 33.0]);
    assert!(recording.warnings[0].to_string().contains("8 frames"));
}

#[test]
fn flac_with_escaped_partitions_is_unsupported_and_not_damaged() {
    let lead = &counts(500)[..1];
    for escaped_blocks in [0..1, 1..2, 2..3, 0..3] {
        let mut files = wfdb(516, lead);
        files.0[1].1 = flac(2, &[&lead[0]], escaped_blocks.clone());
        let error = files.read().unwrap_err();
        assert_eq!(error.kind(), ReadErrorKind::Unsupported, "{escaped_blocks:?}: {error}");
    }
}

#[test]
fn what_a_record_does_not_hold_is_missing_in_a_used_block_too() {
    let folder = tempfile::tempdir().unwrap();
    let samples = Vec::from_iter((1..=8_i16).flat_map(i16::to_le_bytes));
    let files: [(&str, &[u8]); 6] = [
        ("r.dat", &samples),
        (
            "skewed.hea",
            b"skewed 2 250 4\nr.dat 16 1000 12 0 0 0 0 I\nr.dat 16:2 1000 12 0 0 0 0 II\n",
        ),
        ("joined.hea", b"joined/3 2 250 4\nlayout 0\npart 2\n~ 2\n"),
        ("one-lead.hea", b"one-lead/2 2 250 2\nlayout 0\npart 2\n"),
        ("layout.hea", b"layout 2 250 0\n~ 0 1000 12 0 0 0 0 I\n~ 0 1000 12 0 0 0 0 II\n"),
        ("part.hea", b"part 1 250 2\nr.dat 16 1000 12 0 0 0 0 II\n"),
    ];
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    for (name, expected) in [
        ("skewed", "[[1.0, 3.0, 5.0, 7.0], [6.0, 8.0, NaN, NaN]]"),
        ("joined", "[[NaN, NaN, NaN, NaN], [1.0, 2.0, NaN, NaN]]"),
        ("one-lead", "[[NaN, NaN], [1.0, 2.0]]"),
    ] {
        let mut block = ecg_core::Block::from_leads(vec![vec![99.0; 9]; 2]).unwrap();
        let mut reader =
            ecg_io::Reader::open(folder.path().join(name), &ReadSettings::default()).unwrap();
        reader.read(&mut block).unwrap();
        assert_eq!(format!("{:?}", block.into_leads()), expected, "{name}");
    }
}

#[test]
fn some_leads_of_many_are_read_from_any_sample_on() {
    let folder = tempfile::tempdir().unwrap();
    let count = |frame: i16, place: i16| (frame - 4000) * 7 + place;
    let counts = (0..8000).flat_map(|frame| (0..7).map(move |place| count(frame, place)));
    let bytes = [9; 6].into_iter().chain(counts.flat_map(i16::to_le_bytes));
    let lines = "r.dat 16+6 1000 16 0 0 0 0 ECG\n".repeat(7);
    std::fs::write(folder.path().join("r.dat"), Vec::from_iter(bytes)).unwrap();
    std::fs::write(folder.path().join("r.hea"), format!("r 7 250 8000\n{lines}")).unwrap();
    let settings = ReadSettings::default().with_leads([6, 0, 3, 4]);
    let mut reader = ecg_io::Reader::open(folder.path().join("r"), &settings).unwrap();
    let mut block = ecg_core::Block::default();
    reader.read_range(77..9000, &mut block).unwrap();
    let lead = |place| Vec::from_iter((77..8000).map(|frame| f32::from(count(frame, place))));
    assert!(block.into_leads() == [6, 0, 3, 4].map(lead));
}
