//! What the attributes of a DICOM waveform mean.

use ecg_io::ReadErrorKind::{NeedsEntry, NeedsScale, Unsupported};
use ecg_io::{ReadSettings, Recording};

use crate::encode::Files;
use crate::encode::dicom::Dicom;
use crate::{lead_names, shown};

const DICOM: Dicom = Dicom { is_explicit: true };

fn decimals(values: &[(u32, &str)]) -> Vec<u8> {
    values.iter().flat_map(|(tag, text)| DICOM.attribute(*tag, "DS", text.as_bytes())).collect()
}

fn group(label: &str, sensitivity: &str, of_channel: &[u8], of_group: &[u8]) -> Vec<u8> {
    DICOM.group(
        label,
        &[DICOM.channel("2:7", sensitivity, "uV", of_channel)],
        &[vec![10, -20, 99]],
        of_group,
    )
}

fn file(groups: &[Vec<u8>]) -> Files {
    Files::of("r", DICOM.file(groups, false))
}

fn read(of_channel: &[u8]) -> Recording {
    file(&[group("", "2.5", of_channel, &[])]).read().unwrap()
}

#[test]
fn a_sample_is_corrected_and_offset_unless_it_is_padding() {
    let scale = decimals(&[(0x003a_0212, "2"), (0x003a_0213, "-7")]);
    let recording =
        file(&[group("", "2.5", &scale, &DICOM.attribute(0x5400_100a, "OW", &[99, 0]))])
            .read()
            .unwrap();
    assert_eq!(
        (&*shown(&recording), lead_names(&recording)),
        ("[[43.0, -107.0, NaN]]", vec!["V5"])
    );
    assert_eq!(recording.info.start.unwrap().to_string(), "2021-05-16 08:08:48.250");
}

#[test]
fn the_sensitivity_gives_the_scale_and_the_polarity() {
    file(&[group("", "", &[], &[])]).assert_refused(NeedsScale, "V5");
    let with_gain = ReadSettings::default().with_gain_per_mv(1000.0);
    let inverted = file(&[group("", "-2.5", &[], &[])]).read_with(&with_gain).unwrap();
    assert_eq!(shown(&inverted), "[[-10.0, 20.0, -99.0]]");
}

#[test]
fn the_low_edge_of_the_band_is_the_high_pass_filter() {
    let filter = |low_hz, high_hz, more: &[u8]| {
        let attributes =
            [&decimals(&[(0x003a_0220, low_hz), (0x003a_0221, high_hz)]), more].concat();
        read(&attributes).info.leads[0]
            .high_pass
            .map(|filter| (filter.cutoff_hz, filter.is_first_order))
    };
    let analog = DICOM.sequence(0x003a_0323, &[decimals(&[(0x003a_0324, "12")])]);
    assert_eq!(filter("0.67", "40", &[]), Some((Some(0.67), true)));
    assert_eq!(filter("150", "0.5", &[]), Some((Some(0.5), true)));
    assert_eq!(
        filter("0.5", "", &DICOM.sequence(0x003a_0318, &[analog])),
        Some((Some(0.5), false))
    );
    assert_eq!(filter("on", "", &[]), Some((None, false)));
    assert_eq!(filter("0", "40", &[]), None);
}

#[test]
fn the_original_waveform_is_taken_and_several_are_named() {
    let median = group("MEDIAN", "1", &[], &DICOM.attribute(0x003a_0004, "CS", b"DERIVED"));
    let first_uv = |recording: Recording| recording.signal.lead(0).unwrap()[0];
    let files = file(&[median, group("RHYTHM", "2", &[], &[])]);
    assert_eq!(
        [files.read(), files.read_entry("median")].map(Result::unwrap).map(first_uv),
        [20.0, 10.0]
    );
    let files = file(&[group("", "1", &[], &[]), group("", "3", &[], &[])]);
    files.assert_refused(NeedsEntry, "\"1\", \"2\"");
    assert_eq!(first_uv(files.read_entry("2").unwrap()), 30.0);
    file(&[]).assert_refused(Unsupported, "no waveform");
}
