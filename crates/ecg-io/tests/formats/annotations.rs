use ecg_io::{
    Annotation, AnnotationBuilder, Annotations, Beat, Event, EventKind, SampleRate, Spelling,
};
use proptest::prelude::*;

use crate::encode::Files;
use crate::encode::binary::ishne;
use crate::seeded;

/// From sample 100: a normal beat, a time-out, and a ventricular beat.
pub(crate) fn ishne_annotations() -> Vec<u8> {
    let header = ishne(&[vec![], vec![]]);
    [b"ANN  1.0", &header[8..], b"\x64\0\0\0N\0\x32\0!\0\xff\xffV\0\x01\0"].concat()
}

#[test]
fn ishne_intervals_add_up() {
    let annotations = Annotations::from_bytes(&ishne_annotations()).unwrap();
    let labels: Vec<_> = annotations.labels().iter().map(|l| (l.sample, l.symbol())).collect();
    assert_eq!(labels, [(150, Some('N')), (65_686, Some('V'))]);
    assert_eq!(annotations.resolution(), Some(SampleRate::ANALYSIS));
}

#[test]
fn an_annotation_file_is_told_from_a_recording() {
    let beats = (1..3000).map(|beat| Annotation::new(100 * beat, 1));
    let with_texts = beats.clone().map(|label| label.with_aux("a long remark ".repeat(15)));
    for labels in [beats.collect(), with_texts.collect()] {
        let bytes = Annotations::new(labels, None).to_bytes().unwrap();
        let error = Files::of("nsr001.ecg", bytes).read().unwrap_err();
        assert!(error.to_string().ends_with("holds annotations and no signal"), "{error}");
    }
    let samples = crate::encode::binary::pack(16, &[[7, 9, 300, 0]]);
    assert!(!Files::of("r.dat", samples).read().unwrap_err().to_string().contains("annotation"));
}

#[test]
fn a_shutdown_is_two_adjacent_noise_labels_and_adds_no_event() {
    let rate = SampleRate::ANALYSIS;
    let event = Event::new(0, EventKind::Unreadable, 10.0, 20.0);
    let mut builder = AnnotationBuilder::new(rate, Spelling::European);
    builder
        .shutdown(10.0..20.0)
        .event(event)
        .beat(Beat::normal(10.0), &[])
        .beat(Beat::normal(20.0), &[]);
    let annotations =
        Annotations::from_bytes(&builder.build().unwrap().to_bytes().unwrap()).unwrap();
    let labels = annotations.labels();
    assert_eq!(labels.iter().filter_map(Annotation::symbol).collect::<String>(), "N\"~~N\"");
    assert_eq!(
        [2, 3].map(|at| (labels[at].sample, labels[at].subtype & 0x30)),
        [(2500, 0x30), (5000, 0)]
    );
    assert_eq!(annotations.events(rate, 60.0), [event]);
}

fn any_label() -> impl Strategy<Value = Annotation> {
    let sample = prop_oneof![0..3000_u64, 0..1_u64 << 34];
    (sample, 1..=58_u8, any::<(i8, u8, i8, Vec<u8>)>()).prop_map(|(sample, code, rest)| {
        let mut label = Annotation::new(sample, code);
        (label.subtype, label.chan, label.num, label.aux) = rest;
        label
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn written_labels_read_back(
        labels in prop::collection::vec(any_label(), 0..20),
        hz in prop::option::of(50.0..10_000.0),
    ) {
        let annotations = Annotations::new(labels, hz.map(SampleRate::from_hz).transpose()?);
        prop_assert_eq!(Annotations::from_bytes(&annotations.to_bytes()?)?, annotations);
    }
}
