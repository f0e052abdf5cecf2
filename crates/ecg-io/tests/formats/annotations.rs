use ecg_io::{Annotation, Annotations, SampleRate};
use proptest::prelude::*;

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
