//! Files that NumPy, SciPy, pandas, pydicom and pyEDFlib wrote: see `testdata/formats/make.py`.

use std::path::PathBuf;

use ecg_io::{Annotations, Beat, Block, ReadErrorKind, ReadSettings, Reader, SampleRate, Unit};

use crate::encode::Files;
use crate::lead_names;

/// Each file, whether it states its rate and unit, and whether it names its leads.
pub(crate) const RECORDINGS: [(&str, bool, bool); 22] = [
    ("float64.npy", false, false),
    ("fortran-float32.npy", false, false),
    ("leads-by-samples-int16.npy", false, false),
    ("half.npy", false, false),
    ("records.npy", true, true),
    ("plain.npz", true, true),
    ("compressed.npz", true, false),
    ("v4.mat", true, true),
    ("v5.mat", true, true),
    ("v7-struct.mat", true, true),
    ("table.csv.gz", true, true),
    ("table.csv.zip", true, true),
    ("record.zip", true, true),
    ("lead-rows.csv", false, true),
    ("lead-rows.txt.gz", false, false),
    ("seconds.xlsx", true, true),
    ("dates.xlsx", true, true),
    ("lead-rows.xlsx", false, true),
    ("12-lead-explicit.dcm", true, true),
    ("general-implicit.dcm", true, true),
    ("ambulatory-big-endian.dcm", true, true),
    ("annotated.edf", true, true),
];

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../testdata/formats", name].iter().collect()
}

pub(crate) fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

#[test]
fn each_gives_the_samples_of_the_simulated_record() {
    let mut source =
        Reader::open(path("../release-0.1.0/simulated.hea"), &ReadSettings::default()).unwrap();
    let mut expected = Block::default();
    source.read_range(0..2 * source.info().rate.hz() as u64, &mut expected).unwrap();
    let source = source.info();
    for (name, is_described, names_leads) in RECORDINGS {
        let flags =
            ReadSettings::default().with_rate_hz(source.rate.hz()).with_unit(Unit::Microvolt);
        let settings = if is_described { ReadSettings::default() } else { flags };
        let read = ecg_io::read(path(name), &settings).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!((read.info.rate, &read.warnings[..]), (source.rate, &[][..]), "{name}");
        assert_eq!((read.signal.lead_count(), read.signal.len()), (2, expected.len()), "{name}");
        let pairs = read.signal.leads().flatten().zip(expected.leads().flatten());
        assert!(pairs.into_iter().all(|(found, due)| (found - due.round()).abs() < 1e-3), "{name}");
        assert_eq!(lead_names(&read) == ["V5", "II"], names_leads, "{name}");
    }
}

#[test]
fn pyedflibs_annotations_are_read() {
    let annotations = Annotations::read(path("annotated.edf")).unwrap();
    let notes = annotations.notes(SampleRate::ANALYSIS);
    let notes: Vec<_> =
        notes.iter().map(|note| (note.time_s, note.duration_s, &*note.text)).collect();
    assert_eq!(notes, [(0.5, Some(1.25), "Übelkeit")]);
    assert_eq!(annotations.beats(SampleRate::ANALYSIS), [0.25, 1.125].map(Beat::normal));
}

#[test]
fn a_pickle_is_refused() {
    Files::of("r.npy", bytes("pickled.npy")).assert_refused(ReadErrorKind::Unsupported, "pickled");
}
