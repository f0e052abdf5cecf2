use ecg_io::{ReadErrorKind, ReadSettings, Unit, WarningKind};

use crate::encode::Files;
use crate::encode::binary::{EdfSignal, edf, ishne};
use crate::{counts, lead_names, microvolts, missing, warning_kinds};

fn file(signals: &[EdfSignal], onsets_s: &[f64]) -> Files {
    Files::of("no extension", edf(2, signals, onsets_s))
}

#[test]
fn leads_are_chosen_by_label_and_unit() {
    let [lead, _] = &counts(250);
    let signals = [
        EdfSignal::lead("EEG C3-M2", lead),
        EdfSignal { unit: "", ..EdfSignal::lead("", lead) },
        EdfSignal { unit: "µV", ..EdfSignal::lead("ECG dérivation", lead) },
        EdfSignal { unit: "Ohm", rate_hz: 1, ..EdfSignal::lead("ECG Impédance", lead) },
    ];
    let recording = file(&signals, &[]).read().unwrap();
    assert_eq!(lead_names(&recording), ["ECG dérivation"]);
    assert_eq!((recording.info.leads[0].index, recording.info.left_out.len()), (2, 3));
    assert_eq!(recording.info.start.unwrap().to_string(), "2021-05-16 08:08:48");

    let unsure = file(&[EdfSignal::lead("A1", lead), EdfSignal::lead("A2", lead)], &[]);
    assert_eq!(unsure.read().unwrap_err().kind(), ReadErrorKind::NeedsLeads);
    let unscaled = file(&signals[1..2], &[]);
    assert_eq!(unscaled.read().unwrap_err().kind(), ReadErrorKind::NeedsScale);
    assert!(unscaled.read_with(&ReadSettings::default().with_unit(Unit::Microvolt)).is_ok());
}

#[test]
fn discontinuous_records_leave_gaps() {
    let recording =
        file(&[EdfSignal::lead("ECG", &counts(750)[0])], &[0.5, 1.5, 4.0]).read().unwrap();
    assert_eq!((recording.signal.len(), missing(&recording)), (1125, (500..875).collect()));
    assert_eq!(warning_kinds(&recording), [WarningKind::Gap]);
}

#[test]
fn a_slower_lead_is_interpolated() {
    let ramp: Vec<_> = (0..250).collect();
    let slow = EdfSignal { rate_hz: 125, ..EdfSignal::lead("V2", &ramp) };
    let recording = file(&[EdfSignal::lead("V1", &ramp), slow], &[]).read().unwrap();
    assert_eq!(recording.signal.lead(1).unwrap()[..4], [0.0, 2.5, 5.0, 7.5]);
    assert_eq!(warning_kinds(&recording), [WarningKind::Rate]);
}

#[test]
fn the_record_count_need_not_be_right() {
    for (stated, warnings) in [(b"-1", &[][..]), (b"99", &[WarningKind::Length])] {
        let mut files = file(&[EdfSignal::lead("ECG", &counts(750)[0])], &[]);
        files.0[0].1[236..238].copy_from_slice(stated);
        files.0[0].1.pop();
        let recording = files.read().unwrap();
        assert_eq!((recording.signal.len(), &*warning_kinds(&recording)), (500, warnings));
    }
}

#[test]
fn a_file_may_have_512_channels() {
    let [lead, _] = &counts(250);
    let mut signals = vec![EdfSignal::lead("EEG", lead); 496];
    signals.extend([EdfSignal::lead("ECG", lead); 16]);
    assert_eq!(file(&signals, &[]).read().unwrap().signal.lead_count(), 16);
}

#[test]
fn ishne_is_read_despite_a_wrong_count_and_checksum() {
    let mut bytes = ishne(&counts(250));
    bytes[16] = 1;
    let recording = Files::of("r.ecg", bytes).read().unwrap();
    assert_eq!(lead_names(&recording), ["V4", "III"]);
    assert_eq!(warning_kinds(&recording), [WarningKind::Length, WarningKind::Checksum]);
    assert_eq!(recording.signal.into_leads(), microvolts(&counts(250)));
}

#[test]
fn a_line_end_in_the_patient_field_does_not_make_edf_text() {
    let mut files = file(&[EdfSignal::lead("ECG", &counts(250)[0])], &[]);
    files.0[0].1[20] = b'\n';
    assert_eq!(files.read().unwrap().signal.into_leads(), microvolts(&counts(250)[..1]));
}
