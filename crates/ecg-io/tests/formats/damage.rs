//! Damaged input gives a value or an error: no panic, no hang and no large allocation.

use std::sync::LazyLock;

use ecg_io::{Annotation, Annotations, Block, ReadSettings, Reader, RowParser, SampleRate, Unit};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::encode::excel::{sheet, workbook};
use crate::encode::packed::zip;
use crate::encode::{Files, every_form};
use crate::{counts, real_tools, seeded};

/// Text that is likely to upset a field.
#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "0", "-1", "99999999", "18446744073709551615", "9223372036854775807", "1e308", "1e-308", "nan",
    "\n", "\"", ",", ";", ":", " ", "x65536", "/", "(", "~", "µ", "\u{ffff}", "\0\0\0\0",
];

static FORMS: LazyLock<Vec<(String, Files)>> = LazyLock::new(|| {
    let real = real_tools::RECORDINGS
        .map(|(name, ..)| (name.to_owned(), Files::of(name, real_tools::bytes(name))));
    every_form(&counts(500)).chain(real).collect()
});

#[derive(Debug, Clone)]
enum Edit {
    Cut,
    Set(u8),
    Insert(&'static str),
    Overwrite(&'static str),
    Remove(usize),
}

/// Edits, each with its place and the length of the start of the file that the place lies in.
fn edits() -> impl Strategy<Value = Vec<(Edit, Index, usize)>> {
    let edit = prop_oneof![
        1 => Just(Edit::Cut),
        3 => any::<u8>().prop_map(Edit::Set),
        2 => select(TOKENS).prop_map(Edit::Insert),
        2 => select(TOKENS).prop_map(Edit::Overwrite),
        1 => (1..20_usize).prop_map(Edit::Remove),
    ];
    prop::collection::vec((edit, any::<Index>(), select(&[64, 300, 1024, usize::MAX][..])), 1..5)
}

fn damage(bytes: &mut Vec<u8>, edits: &[(Edit, Index, usize)]) {
    for (edit, place, reach) in edits {
        let at = place.index(bytes.len().min(*reach) + 1);
        let (removed, added) = match edit {
            Edit::Cut => (bytes.len(), &[][..]),
            Edit::Set(byte) => (1, std::slice::from_ref(byte)),
            Edit::Insert(text) => (0, text.as_bytes()),
            Edit::Overwrite(text) => (text.len(), text.as_bytes()),
            Edit::Remove(count) => (*count, &[][..]),
        };
        bytes.splice(at..bytes.len().min(at + removed), added.iter().copied());
    }
}

/// The most memory that this process has held, where the system tells.
fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(1024 * kilobytes.parse::<u64>().ok()?)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn damaged_recordings_are_read_or_refused(
        form in 0..FORMS.len(),
        file in any::<Index>(),
        edits in edits(),
        with_flags in any::<bool>(),
    ) {
        let mut files = FORMS[form].1.clone();
        damage(&mut file.get_mut(&mut files.0).1, &edits);
        let folder = tempfile::tempdir()?;
        let path = files.save(folder.path())?;
        let flags = ReadSettings::default().with_rate_hz(250.0).with_gain_per_mv(200.0).with_leads([0]);
        let settings = if with_flags { flags } else { ReadSettings::default() };
        match Reader::open(&path, &settings) {
            Err(error) => prop_assert!(error.path().is_some(), "{error}"),
            Ok(mut reader) => {
                // A damaged length may state a long gap, so only the two ends are read.
                let (len, mut block) = (reader.info().sample_count.unwrap(), Block::default());
                for start in [0, len.saturating_sub(1000)] {
                    if reader.read_range(start..start + 1000, &mut block).is_ok() {
                        prop_assert_eq!(block.len() as u64, len.min(1000));
                    }
                }
            }
        }
        prop_assert!(peak_bytes().is_none_or(|bytes| bytes < 512 << 20));
    }

    #[test]
    fn damaged_annotations_are_read_or_refused(edits in edits(), kind in 0..3) {
        let texts = ["(ST0-", "AST0-120", "ST0-)", "(rtst1+50", "GRST0", "(T0+", "(urd0", "-3 5"];
        let label = |at: u64| Annotation::new(700 * at, [1, 18, 19, 14, 39][at as usize % 5]).with_aux(texts[at as usize % 8]);
        let mut bytes = Annotations::new((0..40).map(label).collect(), Some(SampleRate::ANALYSIS)).to_bytes()?;
        if kind > 0 {
            bytes = if kind == 1 { crate::annotations::ishne_annotations() } else { real_tools::bytes("annotated.edf") };
        }
        damage(&mut bytes, &edits);
        if let Ok(annotations) = Annotations::from_bytes(&bytes) {
            let count = annotations.labels().len();
            prop_assert!(count <= bytes.len() / 2);
            prop_assert!(annotations.beats(SampleRate::ANALYSIS).len() <= count);
            prop_assert!(annotations.episodes(SampleRate::ANALYSIS, 600.0).len() <= count);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The archive is whole, so that its checksums do not hide the damage.
    #[test]
    fn damaged_parts_of_a_workbook_are_read_or_refused(part in any::<Index>(), edits in edits()) {
        let mut parts = workbook(&[("a", sheet("time_s,V5 (uV)\n0,5\n0.004,7\n0.008,6\n"))]);
        damage(&mut part.get_mut(&mut parts.0).1, &edits);
        match Files::of("r.xlsx", zip(&parts, false)).read() {
            Ok(recording) => prop_assert_eq!(recording.info.sample_count, Some(recording.signal.len() as u64)),
            Err(error) => prop_assert!(error.path().is_some(), "{error}"),
        }
    }

    #[test]
    fn damaged_rows_are_read_or_refused(form in any::<Index>(), edits in edits()) {
        let texts: Vec<_> = FORMS.iter().filter(|(name, _)| name.starts_with("text")).collect();
        let mut bytes = form.get(&texts).1.0[0].1.clone();
        damage(&mut bytes, &edits);
        let mut rows = RowParser::new(&ReadSettings::default().with_unit(Unit::Microvolt))?;
        let mut block = Block::default();
        if rows.push(&bytes, &mut block).and_then(|()| rows.finish(&mut block)).is_ok() {
            prop_assert!(block.leads().flatten().all(|uv| !uv.is_infinite()));
        }
    }
}
