use ecg_io::{Block, OutputFile, ReadSettings, RecordInfo, SampleRate, SignalWriter, read};
use proptest::prelude::*;

use crate::encode::binary::wfdb;
use crate::{counts, lead_names, seeded};

fn any_block() -> impl Strategy<Value = Block> {
    let sample = |limit: f32| prop_oneof![9 => -limit..limit, 1 => Just(f32::NAN)];
    (1..=3_usize, 20..300_usize, prop::sample::select(&[4e3_f32, 3e5][..])).prop_flat_map(
        move |(leads, len, limit)| {
            let leads = prop::collection::vec(prop::collection::vec(sample(limit), len), leads);
            leads.prop_map(|leads| Block::from_leads(leads).unwrap())
        },
    )
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn written_signals_read_back(
        block in any_block(),
        hz in prop::sample::select(&[50.0, 128.0, 250.0, 360.0, 499.31, 1000.0, 10_000.0][..]),
        (name, tolerance_uv) in prop::sample::select(&[("r.csv", 1e-3_f32), ("r.hea", 0.0625)][..]),
        size in 1..100_usize,
    ) {
        let names = &["V5", "ECG (chest)", "Lead \"I\", left"][..block.lead_count()];
        let folder = tempfile::tempdir()?;
        let path = folder.path().join(name);
        let info = RecordInfo::new(SampleRate::from_hz(hz)?, names.iter().copied());
        let mut writer = SignalWriter::create(&path, &info)?;
        block.chunks(size).try_for_each(|chunk| writer.write(&chunk))?;
        writer.finish()?;
        let back = read(&path, &ReadSettings::default())?;
        prop_assert_eq!(lead_names(&back), names);
        prop_assert_eq!(&back.warnings, &[]);
        prop_assert_eq!(back.signal.len(), block.len());
        // Times are written to the microsecond.
        prop_assert!((back.info.duration_s().unwrap() - block.len() as f64 / hz).abs() < 3e-6);
        for (found, written) in back.signal.leads().flatten().zip(block.leads().flatten()) {
            let is_near = (found - written).abs() <= tolerance_uv;
            prop_assert!(is_near || found.is_nan() && written.is_nan(), "{found} for {written}");
        }
    }
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let mut files = wfdb(16, &counts(10));
    files.0[0].0 = "other.hea".into();
    let path = files.save(folder.path()).unwrap();
    let info = read(&path, &ReadSettings::default()).unwrap().info;
    // The second would replace the signal file.
    for name in ["./other.hea", "r.hea"] {
        let error = SignalWriter::create(folder.path().join(name), &info).unwrap_err();
        assert!(error.to_string().contains("is an input"), "{error}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn an_unfinished_file_leaves_the_earlier_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("r.csv");
    OutputFile::save(&path, "earlier").unwrap();
    let mut writer =
        SignalWriter::create(&path, &RecordInfo::new(SampleRate::ANALYSIS, ["V5"])).unwrap();
    writer.write(&Block::from_lead(vec![1.0; 20_000])).unwrap();
    drop(writer);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "earlier");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_label_stays_text_in_csv() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("r.csv");
    let info = RecordInfo::new(SampleRate::ANALYSIS, ["=1+1\n\x1b"]);
    SignalWriter::create(&path, &info).unwrap().finish().unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "time_s,'=1+1\\n\\u{1b} (uV)\n");
}

#[test]
fn a_signal_file_that_was_not_named_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("r.dat"), "another program's").unwrap();
    let info = RecordInfo::new(SampleRate::ANALYSIS, ["V5"]);
    let error = SignalWriter::create(folder.path().join("r.hea"), &info).unwrap_err();
    assert!(error.path().ends_with("r.dat"), "{error}");
}

#[test]
fn a_record_gets_a_name_that_wfdb_can_open() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str| {
        let info = RecordInfo::new(SampleRate::ANALYSIS, ["V5"]);
        let mut writer = SignalWriter::create(folder.path().join(name), &info)?;
        let told: Vec<_> = writer.warnings().iter().map(ToString::to_string).collect();
        writer.write(&Block::from_lead([5.0]))?;
        writer.finish().map(|_| told.concat())
    };
    for (file, record) in [("holter.2024.hea", "holter_2024"), ("müller.hea", "mufcller")] {
        for _ in 0..2 {
            assert!(write(file).unwrap().ends_with(&format!("{record}.hea")));
        }
        let header = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(header.starts_with(&format!("{record} 1 250 1\n{record}.dat ")), "{header}");
        assert_eq!(
            read(folder.path().join(file), &ReadSettings::default()).unwrap().signal.len(),
            1
        );
    }
    assert_eq!(write("a_b-1.hea"), Ok(String::new()));
    assert!(write("a.b-1.hea").unwrap_err().path().ends_with("a_b-1.dat"));
    assert!(write("a b.hea").is_err());
}
