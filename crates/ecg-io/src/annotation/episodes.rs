use std::collections::BTreeMap;

use ecg_core::{Episode, EpisodeKind, EpisodeMark, MarkRole, SampleRate};

use super::mark_text::{KIND_SUBTYPES, MarkText};
use super::{Annotation, Annotations, code};

type Stems = [(&'static str, EpisodeKind)];

const EUROPEAN: &Stems = &[("ST", EpisodeKind::Unclassified)];
const LONG_TERM: &Stems = &[("st", EpisodeKind::Ischemic), ("rtst", EpisodeKind::RateRelated)];
const T_WAVE: &Stems = &[("T", EpisodeKind::Unclassified)];

impl Annotations {
    /// The marks of ST episodes in file order, in either [`Spelling`](crate::Spelling).
    ///
    /// In a file with marks in the European spelling, lower-case ones are not episodes.
    pub fn episode_marks(&self, rate: SampleRate) -> Vec<EpisodeMark> {
        let european = self.marks(rate, code::ST_CHANGE, EUROPEAN);
        if european.is_empty() { self.marks(rate, code::ST_CHANGE, LONG_TERM) } else { european }
    }

    /// The marks of the European ST-T Database's T-wave episodes in file order, without those of
    /// the extreme changes (`(T0++`) that nest inside them.
    pub fn t_wave_marks(&self, rate: SampleRate) -> Vec<EpisodeMark> {
        self.marks(rate, code::T_CHANGE, T_WAVE)
    }

    /// The ST episodes of each lead, in order of their start.
    ///
    /// One with no start mark was under way at 0 s, and one with no end mark lasts until
    /// `duration_s`. Of several extrema the largest is kept.
    pub fn episodes(&self, rate: SampleRate, duration_s: f64) -> Vec<Episode> {
        pair(&self.episode_marks(rate), duration_s)
    }

    /// The T-wave episodes of each lead, paired as [`episodes`](Self::episodes) are.
    pub fn t_wave_episodes(&self, rate: SampleRate, duration_s: f64) -> Vec<Episode> {
        pair(&self.t_wave_marks(rate), duration_s)
    }

    pub(super) fn marks(&self, rate: SampleRate, code: u8, stems: &Stems) -> Vec<EpisodeMark> {
        let mark = |(time_s, label): (f64, &Annotation)| {
            let text = MarkText::parse(label);
            let (role, kind) =
                stems.iter().find_map(|&(stem, kind)| Some((text.role(stem)?, kind)))?;
            let kept = KIND_SUBTYPES.iter().find(|&&(_, subtype)| subtype == label.subtype);
            let mut mark = EpisodeMark::new(time_s, role, text.lead);
            mark.kind = kept.map_or(kind, |&(kind, _)| kind);
            mark.deviation_uv = text.deviation_uv;
            (code != code::T_CHANGE || !text.nested || role == MarkRole::Peak).then_some(mark)
        };
        self.timed(rate).filter(|(_, label)| label.code == code).filter_map(mark).collect()
    }
}

pub(super) fn pair(marks: &[EpisodeMark], duration_s: f64) -> Vec<Episode> {
    let mut episodes = Vec::new();
    // Each lead that has had a mark, with its open episode.
    let mut leads: BTreeMap<Option<usize>, Option<Episode>> = BTreeMap::new();
    for mark in marks {
        let begin = |start_s| {
            let mut episode =
                Episode::new(start_s, duration_s.max(mark.time_s)).with_kind(mark.kind);
            episode.lead = mark.lead;
            episode
        };
        let under_way = || (mark.role != MarkRole::Start).then(|| begin(0.0));
        let open = leads.entry(mark.lead).or_insert_with(under_way);
        match (mark.role, open.as_mut()) {
            (MarkRole::Start, None) => *open = Some(begin(mark.time_s)),
            (MarkRole::Peak, Some(episode)) => {
                if mark.deviation_uv.map(f32::abs) >= episode.peak_uv.map(f32::abs) {
                    (episode.peak_s, episode.peak_uv) = (Some(mark.time_s), mark.deviation_uv);
                }
                episode.end_s = episode.end_s.max(mark.time_s);
            }
            (MarkRole::End, Some(episode)) => {
                episode.end_s = mark.time_s.max(episode.start_s);
                episodes.extend(open.take());
            }
            _ => {}
        }
    }
    episodes.extend(leads.into_values().flatten());
    episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s).then(a.lead.cmp(&b.lead)));
    episodes
}
