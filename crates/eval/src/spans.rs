//! Episodes as the standard sees them: built from marks, and matched by overlap or extremum.

use ecg_core::{Episode, EpisodeMark, Error, MarkRole, SampleRate};

use crate::time::{check_episode, ordered_samples};

/// An episode in samples.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub(crate) start: i64,
    pub(crate) end: i64,
    /// The last extremum of lead 0 and of lead 1, which are all that `epicmp` keeps.
    peaks: [Option<i64>; 2],
}

/// The samples that are scored.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Period {
    pub(crate) start: i64,
    pub(crate) end: i64,
}

/// A scored episode, cut to the period, and what the other side made of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) span: Span,
    pub(crate) overlap: i64,
    pub(crate) matched: bool,
}

/// The marks of episodes in time order. Episodes that only touch stay apart.
pub(crate) fn marks_of(
    episodes: &[Episode],
    lead: Option<usize>,
    duration_s: f64,
) -> Result<Vec<EpisodeMark>, Error> {
    episodes.iter().try_for_each(check_episode)?;
    let mut episodes = episodes.to_vec();
    episodes.retain(|episode| lead.is_none() || episode.lead == lead);
    episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s).then(a.end_s.total_cmp(&b.end_s)));
    let mut marks = Vec::new();
    for episode in episodes {
        // An episode of all leads has an extremum too, and the standard needs a lead for it.
        let mark = |time_s, role| EpisodeMark::new(time_s, role, episode.lead.or(Some(0)));
        let end_s = episode.end_s.min(duration_s.max(episode.start_s));
        let peak_s = episode.peak_s.filter(|peak_s| (episode.start_s..=end_s).contains(peak_s));
        marks.push(mark(episode.start_s, MarkRole::Start));
        marks.extend(peak_s.map(|peak_s| mark(peak_s, MarkRole::Peak)));
        marks.push(mark(end_s, MarkRole::End));
    }
    marks.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    Ok(marks)
}

/// The episodes of one lead, or of all leads merged, in time order and without overlap.
pub(crate) fn spans_of(
    marks: &[EpisodeMark],
    lead: Option<usize>,
    rate: SampleRate,
    period: Period,
) -> Result<Vec<Span>, Error> {
    let samples = ordered_samples("an episode mark", marks.iter().map(|mark| mark.time_s), rate)?;
    let mut spans: Vec<Span> = Vec::new();
    let mut depth = 0_usize;
    for (mark, at) in marks.iter().zip(samples) {
        if lead.is_some() && mark.lead != lead {
            continue;
        }
        match (mark.role, spans.last_mut().filter(|_| depth > 0)) {
            (MarkRole::Start, None) => {
                spans.push(Span { start: at, end: period.end.max(at), peaks: [None; 2] });
                depth = 1;
            }
            (MarkRole::Start, Some(_)) if lead.is_none() => depth += 1,
            (MarkRole::Peak, Some(open)) => {
                let slot = if lead.is_some() { Some(0) } else { mark.lead };
                if let Some(peak) = slot.and_then(|slot| open.peaks.get_mut(slot)) {
                    *peak = Some(at);
                }
            }
            (MarkRole::End, Some(open)) => {
                depth -= 1;
                if depth == 0 {
                    open.end = at;
                }
            }
            _ => {}
        }
    }
    Ok(spans)
}

/// Judges each subject episode that reaches into the period by the episodes of the other side.
pub(crate) fn outcomes(subjects: &[Span], others: &[Span], period: Period) -> Vec<Outcome> {
    if period.start >= period.end {
        return Vec::new();
    }
    let scored = subjects.iter().filter(|span| span.end >= period.start && span.start < period.end);
    scored.map(|span| span.cut_to(period).judge(others)).collect()
}

impl Span {
    fn cut_to(self, period: Period) -> Self {
        Self {
            start: self.start.max(period.start),
            end: self.end.min(period.end),
            peaks: self.peaks.map(|peak| peak.filter(|&at| period.start < at && at < period.end)),
        }
    }

    fn judge(self, others: &[Self]) -> Outcome {
        let first = others.partition_point(|other| other.end < self.start);
        let (mut overlap, mut peak_covered) = (0, false);
        for other in others[first..].iter().take_while(|other| other.start < self.end) {
            let shared = other.start.max(self.start)..=other.end.min(self.end);
            overlap += shared.end() - shared.start();
            peak_covered |= self.peaks.iter().flatten().any(|peak| shared.contains(peak));
        }
        let matched = overlap > 0 && (2 * overlap >= self.end - self.start || peak_covered);
        Outcome { span: self, overlap, matched }
    }
}
