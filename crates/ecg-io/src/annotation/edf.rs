//! What the free text of EDF+ annotations means as WFDB labels.

use ecg_core::{Episode, EpisodeKind, SampleRate};

use super::mark_text::MarkText;
use super::{Annotation, AnnotationBuilder, Annotations, Spelling, code, code_of};
use crate::ReadError;
use crate::edf::{EdfAnnotation, read_annotations};
use crate::file::InputFile;

/// EDF+ times are decimals of any length. Labels keep them to the microsecond.
const TICKS_HZ: f64 = 1e6;
/// What lasts longer is no beat, as the sleep stage `R` is not.
const MAX_BEAT_S: f64 = 1.0;
/// A beat's letter with no other this near (20 a minute) may mean something else, and stays a note.
const MAX_RR_S: f64 = 3.0;

/// Beats in words, in lower case and without a last "beat". Most are WFDB's own descriptions.
#[rustfmt::skip]
const BEAT_NAMES: &[(char, &[&str])] = &[
    ('N', &["beat", "heartbeat", "normal beat", "qrs", "r peak", "rpeak", "r wave", "sinus"]),
    ('L', &["left bundle branch block"]),
    ('R', &["right bundle branch block"]),
    ('A', &["apc", "pac", "atrial premature", "atrial premature contraction"]),
    ('a', &["aberrated atrial premature"]),
    ('J', &["nodal (junctional) premature"]),
    ('S', &["sveb", "sves", "supraventricular premature", "premature or ectopic supraventricular"]),
    ('j', &["nodal (junctional) escape"]),
    ('V', &["pvc", "veb", "ves", "premature ventricular contraction"]),
    ('E', &["ventricular escape"]),
    ('F', &["fusion of ventricular and normal"]),
    ('/', &["paced"]),
    ('f', &["fusion of paced and normal"]),
    ('Q', &["unclassifiable"]),
];
/// How the text of an ST episode begins, in lower case.
#[rustfmt::skip]
const EPISODE_NAMES: &[(EpisodeKind, &[&str])] = &[
    (EpisodeKind::Ischemic, &["ischemi", "ischaemi"]),
    (EpisodeKind::RateRelated, &["rate related st"]),
    (EpisodeKind::Unclassified, &["st episode", "st change", "st deviation", "st depression",
        "st elevation", "st segment depression", "st segment elevation"]),
];
/// The words of the ST databases' marks of code 18.
#[rustfmt::skip]
const ST_MARK_WORDS: &[&str] =
    &["ST", "AST", "st", "ast", "rtst", "artst", "sst", "sccst", "noi", "urd", "GRST", "LRST"];

pub(super) fn parse(file: &mut InputFile) -> Result<Annotations, ReadError> {
    let rate = SampleRate::from_hz(TICKS_HZ)?;
    let found = read_annotations(file)?;
    let mut builder = AnnotationBuilder::new(rate, Spelling::European);
    for episode in merged(found.iter().filter_map(episode).collect()) {
        builder.episode(episode);
    }
    let mut labels = builder.build()?.labels;
    let (mut beats_s, mut notes) = (Vec::new(), Vec::new());
    for annotation in found {
        let label = label(&annotation, rate);
        let is_beat = label.beat_class().is_some();
        beats_s.extend(is_beat.then_some(annotation.note.time_s));
        labels.extend((annotation.note.time_s >= 0.0).then_some(label));
        notes.push((annotation.note, is_beat));
    }
    labels.sort_by_key(|label| label.sample);
    let is_in_run = |time_s: f64| {
        let first = beats_s.partition_point(|&other_s| other_s < time_s - MAX_RR_S);
        beats_s.get(first + 1).is_some_and(|&other_s| other_s <= time_s + MAX_RR_S)
    };
    notes.retain(|(note, is_beat)| !(*is_beat && is_in_run(note.time_s)));
    let edf_notes = Some(notes.into_iter().map(|(note, _)| note).collect());
    Ok(Annotations { labels, resolution: Some(rate), edf_notes })
}

fn plain_words(annotation: &EdfAnnotation) -> String {
    annotation.words().to_lowercase().replace(['-', '_'], " ")
}

fn label(annotation: &EdfAnnotation, rate: SampleRate) -> Annotation {
    let sample = rate.sample_at(annotation.note.time_s);
    if let Some(code) = beat_code(annotation) {
        return Annotation::new(sample, code);
    }
    let words = annotation.words();
    let fitting = (0..=usize::from(u8::MAX)).rev().find_map(|end| words.get(..end));
    let comment = Annotation::new(sample, code::NOTE).with_aux(fitting.unwrap_or_default());
    let mark = MarkText::parse(&comment);
    let is_st_mark = mark.lead.is_some() && ST_MARK_WORDS.contains(&mark.word);
    // `ST1` and `ST 1 mm` are prose: the mark of an episode has a bracket or begins with an A.
    let is_prose = matches!(mark.word, "ST" | "st") && !mark.opens && !mark.closes;
    if is_st_mark && !is_prose { Annotation { code: code::ST_CHANGE, ..comment } } else { comment }
}

fn beat_code(annotation: &EdfAnnotation) -> Option<u8> {
    let by_name = || {
        let words = plain_words(annotation);
        let forms = [words.as_str(), words.trim_end_matches(" beat")];
        let named = BEAT_NAMES.iter().find(|(_, names)| forms.iter().any(|f| names.contains(f)));
        named.map(|&(symbol, _)| symbol)
    };
    let code = code_of(annotation.words().parse().ok().or_else(by_name)?)?;
    let is_brief = annotation.note.duration_s.is_none_or(|duration_s| duration_s <= MAX_BEAT_S);
    (is_brief && Annotation::new(0, code).beat_class().is_some()).then_some(code)
}

fn episode(annotation: &EdfAnnotation) -> Option<Episode> {
    let end_s = annotation.note.time_s + annotation.note.duration_s?;
    let words = plain_words(annotation);
    let begins_it = |name: &&str| words.starts_with(name);
    let &(kind, _) = EPISODE_NAMES.iter().find(|(_, names)| names.iter().any(begins_it))?;
    let mut episode = Episode::new(annotation.note.time_s.max(0.0), end_s).with_kind(kind);
    episode.lead = annotation.signal.filter(|&signal| signal <= u8::MAX.into());
    (end_s > 0.0).then_some(episode)
}

/// Joins the episodes of one lead that overlap, since marks of start and end cannot nest.
fn merged(mut episodes: Vec<Episode>) -> Vec<Episode> {
    episodes.sort_by(|a, b| a.lead.cmp(&b.lead).then(a.start_s.total_cmp(&b.start_s)));
    episodes.dedup_by(|later, kept| {
        let overlaps = later.lead == kept.lead && later.start_s < kept.end_s;
        if overlaps {
            kept.end_s = kept.end_s.max(later.end_s);
        }
        overlaps
    });
    episodes
}
