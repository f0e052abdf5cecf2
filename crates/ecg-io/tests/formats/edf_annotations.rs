//! The annotations and the exact start of EDF+ files.

use ecg_io::{Annotation, Annotations, Beat, BeatClass, EpisodeKind, ReadErrorKind, SampleRate};

use crate::counts;
use crate::encode::Files;
use crate::encode::binary::{EdfSignal, edf};

const RATE: SampleRate = SampleRate::ANALYSIS;
const LIST_SAMPLES: usize = 200;

/// A file of one record for each of `lists`, in which `|` ends a text, `^` begins a duration and
/// `;` ends a list. It has the lead V5 if `has_lead`.
pub(crate) fn annotated(sample_bytes: usize, has_lead: bool, lists: &[&str]) -> Vec<u8> {
    let packed = |list: &&str| {
        let mut bytes =
            list.replace('|', "\x14").replace('^', "\x15").replace(';', "\0").into_bytes();
        bytes.resize(LIST_SAMPLES * sample_bytes, 0);
        let count = |sample: &[u8]| sample.iter().rfold(0, |sum, &byte| sum << 8 | i32::from(byte));
        bytes.chunks(sample_bytes).map(count).collect::<Vec<_>>()
    };
    let texts: Vec<_> = lists.iter().flat_map(packed).collect();
    let label = if sample_bytes == 2 { "EDF Annotations" } else { "BDF Annotations" };
    let [lead, _] = &counts(250 * lists.len());
    let signals = [
        EdfSignal::lead("V5", lead),
        EdfSignal { label, unit: "", rate_hz: LIST_SAMPLES, counts: &texts },
    ];
    let mut bytes = edf(sample_bytes, &signals[usize::from(!has_lead)..], &[]);
    bytes[192..197].copy_from_slice(b"EDF+C");
    bytes[244] = if has_lead { b'1' } else { b'0' };
    bytes
}

fn notes(annotations: &Annotations) -> Vec<String> {
    let notes = annotations.notes(RATE).into_iter();
    notes.map(|note| format!("{} {:?} {}", note.time_s, note.duration_s, note.text)).collect()
}

#[test]
fn notes_count_from_the_first_sample() {
    let lists =
        ["+0.25||;+90.25^30|Brustschmerz, Übelkeit|R|;", "+1.25||Lights off|;-1.75^0|Hook-up|;"];
    let expected = [
        "-2 None Hook-up",
        "1 None Lights off",
        "90 Some(30.0) Brustschmerz, Übelkeit",
        "90 Some(30.0) R",
    ];
    for (sample_bytes, has_lead) in [(2, true), (3, true), (2, false)] {
        let bytes = annotated(sample_bytes, has_lead, &lists);
        let folder = tempfile::tempdir().unwrap();
        let path = Files::of("r", bytes.clone()).save(folder.path()).unwrap();
        let annotations = Annotations::read(path).unwrap();
        assert_eq!(notes(&annotations), expected);
        assert_eq!(annotations.beats(RATE), []);
        assert_eq!(Annotations::from_bytes(&bytes), Ok(annotations));
    }
}

#[test]
fn the_start_keeps_its_fraction_of_a_second() {
    for (onset, start) in
        [("+0.25", "2021-05-16 08:08:48.250"), ("+1382400.5", "2021-06-01 08:08:48.500")]
    {
        let recording = Files::of("r.edf", annotated(2, true, &[&format!("{onset}||")])).read();
        assert_eq!(recording.unwrap().info.start.unwrap().to_string(), start);
    }
}

#[test]
fn beats_are_named_by_letters_or_words_and_a_run_of_them_gives_no_notes() {
    let list = "+0||;+0.5|N|;+1.25|R-peak@@V5|;+2^0.1|Premature ventricular contraction|;\
        +3|Paced beat|;+4|Normal|;+60|A|;";
    let annotations = Annotations::from_bytes(&annotated(2, true, &[list])).unwrap();
    let classes = [BeatClass::Ventricular, BeatClass::Paced, BeatClass::Supraventricular];
    let others =
        [2.0, 3.0, 60.0].into_iter().zip(classes).map(|(at_s, class)| Beat::new(at_s, class));
    let expected: Vec<_> = [0.5, 1.25].map(Beat::normal).into_iter().chain(others).collect();
    assert_eq!(annotations.beats(RATE), expected);
    assert_eq!(notes(&annotations), ["4 None Normal", "60 None A"]);
}

#[test]
fn episodes_are_marks_or_texts_with_a_duration() {
    let list = "+0||;+10|(ST1-|;+20|AST1-150|;+30|ST1-)|;+100^50|Ischaemia@@V5|;\
        +200^50|ST depression V5|;+220^60|ST-elevation II|;+300^50|No ST depression|;\
        +400|ST depression|;+500|ST1|;";
    let annotations = Annotations::from_bytes(&annotated(2, true, &[list])).unwrap();
    let episodes = annotations.episodes(RATE, 600.0).into_iter();
    assert_eq!(
        episodes.map(|e| (e.lead, e.start_s, e.end_s, e.kind, e.peak_uv)).collect::<Vec<_>>(),
        [
            (Some(1), 10.0, 30.0, EpisodeKind::Unclassified, Some(-150.0)),
            (Some(0), 100.0, 150.0, EpisodeKind::Ischemic, None),
            (None, 200.0, 280.0, EpisodeKind::Unclassified, None),
        ]
    );
}

#[test]
fn a_file_without_annotations_or_their_times_is_refused() {
    let plain = edf(2, &[EdfSignal::lead("V5", &counts(250)[0])], &[]);
    for (bytes, words) in
        [(plain, "no channel"), (annotated(2, true, &["+0||;soon|pain|"]), "record 1")]
    {
        let error = Annotations::from_bytes(&bytes).unwrap_err();
        assert!(
            error.kind() == ReadErrorKind::Malformed && error.to_string().contains(words),
            "{error}"
        );
    }
}

#[test]
fn wfdb_comments_are_notes() {
    let labels = vec![
        Annotation::new(0, 22).with_aux("## annotation type definitions"),
        Annotation::new(250, 1).with_aux("10 20"),
        Annotation::new(500, 22).with_aux(*b"d\xe9but\0"),
        Annotation::new(750, 22),
    ];
    assert_eq!(notes(&Annotations::new(labels, None)), ["2 None début"]);
}
