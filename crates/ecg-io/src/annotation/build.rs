use std::ops::Range;

use ecg_core::{Beat, Episode, EpisodeKind, Error, Event, EventKind, SampleRate};

use super::beat_labels::{BeatLabels, place_of};
use super::events::{ALL_UNREADABLE, EVENT_WORDS};
use super::mark_text::{FIRST_UNSPELLED_LEAD, KIND_SUBTYPES};
use super::mit::LabelWriter;
use super::{Annotation, Annotations, code, code_of};
use crate::limits::MAX_LEADS;

/// The two ways in which ST episodes are written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spelling {
    /// `(ST0-`, `AST0-250`, `ST0-)`: the European ST-T Database's, which `epicmp` reads.
    European,
    /// `(st0-`, `ast0-250`, `st0-)`, or `rtst` for a rate-related episode: the Long-Term ST
    /// Database's.
    LongTerm,
}

/// Puts beats, episodes and events, given in any order, into one annotation file.
///
/// The file states its time resolution. An episode's kind is kept in the subtype of its marks,
/// which WFDB's scorers ignore. In the European spelling, events are comments.
#[derive(Debug, Clone)]
pub struct AnnotationBuilder {
    rate: SampleRate,
    spelling: Spelling,
    beats: BeatLabels,
    episodes: Vec<Episode>,
    t_waves: Vec<(Episode, Vec<Episode>)>,
    events: Vec<Event>,
    shutdowns_s: Vec<Range<f64>>,
    last_st_uv: [i16; MAX_LEADS],
    bad_beat_s: Option<f64>,
}

impl AnnotationBuilder {
    /// An empty file whose times count samples at `rate`.
    pub fn new(rate: SampleRate, spelling: Spelling) -> Self {
        let (beats, episodes, t_waves, events, shutdowns_s) = Default::default();
        let last_st_uv = [0; MAX_LEADS];
        Self {
            rate,
            spelling,
            beats,
            episodes,
            t_waves,
            events,
            shutdowns_s,
            last_st_uv,
            bad_beat_s: None,
        }
    }

    /// Adds a beat with the ST values of leads 0, 1 and so on; the first 16 are kept.
    ///
    /// A beat with no known value gets no text. The format cannot say that only some values are
    /// missing, so a `NaN` among others repeats that lead's last value, as `epicmp` would.
    pub fn beat(&mut self, beat: Beat, st_uv: &[f32]) -> &mut Self {
        if !beat.time_s.is_finite() {
            self.bad_beat_s = Some(beat.time_s);
        }
        let code = code_of(beat.class.symbol()).unwrap_or_default();
        let mut known_uv: &[i16] = &[];
        let st_uv = &st_uv[..st_uv.len().min(MAX_LEADS)];
        if st_uv.iter().any(|uv| uv.is_finite()) {
            for (last, uv) in self.last_st_uv.iter_mut().zip(st_uv).filter(|(_, uv)| uv.is_finite())
            {
                *last = uv.round() as i16;
            }
            // `epicmp` expects two values even of a single lead.
            known_uv = &self.last_st_uv[..st_uv.len().max(2)];
        }
        self.beats.push(self.rate.sample_at(beat.time_s), code, known_uv);
        self
    }

    /// Adds an episode. One of all leads together is written without a lead.
    pub fn episode(&mut self, episode: Episode) -> &mut Self {
        self.episodes.push(episode);
        self
    }

    /// Adds a T-wave episode as the European ST-T Database spells it, whatever the spelling of the
    /// rest: `(T0+`, `AT0+450` and `T0+)`, with `(T0++` and `T0++)` around each extreme stretch.
    pub fn t_wave_episode(&mut self, episode: Episode, extremes: &[Episode]) -> &mut Self {
        self.t_waves.push((episode, extremes.to_vec()));
        self
    }

    /// Adds an event. The Long-Term ST spelling keeps only the start of a shift or of noise.
    pub fn event(&mut self, event: Event) -> &mut Self {
        self.events.push(event);
        self
    }

    /// Adds a stretch in which no lead can be read, as the signal-quality labels (`~`) that `bxb`
    /// takes for a shutdown. Stretches must not overlap.
    pub fn shutdown(&mut self, span_s: Range<f64>) -> &mut Self {
        self.shutdowns_s.push(span_s);
        self
    }

    /// The labels in time order. Times that are not finite, or that run backwards within an
    /// episode or event, are refused, as are leads above 255.
    pub fn build(mut self) -> Result<Annotations, Error> {
        let (marks, mut labels) = (self.marks()?, Vec::new());
        self.beats.merge(&marks, |label| {
            labels.push(label.clone());
            Ok(())
        })?;
        Ok(Annotations::new(labels, Some(self.rate)))
    }

    /// The bytes of what [`build`](Self::build) gives, in far less memory.
    pub fn into_bytes(mut self) -> Result<Vec<u8>, Error> {
        let (marks, mut writer) = (self.marks()?, LabelWriter::new(Some(self.rate))?);
        self.beats.merge(&marks, |label| writer.push(label))?;
        Ok(writer.finish())
    }

    /// All labels but the beats, in order.
    fn marks(&mut self) -> Result<Vec<Annotation>, Error> {
        if let Some(time_s) = self.bad_beat_s {
            return Err(Error::input(format!("a beat lies at {time_s} s")));
        }
        let mut labels = Vec::new();
        // With a stable sort, an end then comes before the next start on the same sample.
        self.episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        self.events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        for episode in &self.episodes {
            self.spell_episode(episode, &mut labels)?;
        }
        self.t_waves.sort_by(|a, b| a.0.start_s.total_cmp(&b.0.start_s));
        for (episode, extremes) in &self.t_waves {
            self.spell_t_wave(episode, extremes, &mut labels)?;
        }
        for event in &self.events {
            self.spell_event(event, &mut labels)?;
        }
        for &Range { start, end } in &self.shutdowns_s {
            check_span(0, start, end)?;
            let [first, last] = [start, end].map(|time_s| self.rate.sample_at(time_s));
            if first < last {
                labels.push(Annotation {
                    subtype: ALL_UNREADABLE,
                    ..Annotation::new(first, code::NOISE)
                });
                labels.push(Annotation::new(last, code::NOISE));
            }
        }
        labels.sort_by_key(place_of);
        Ok(labels)
    }

    fn spell_episode(&self, episode: &Episode, labels: &mut Vec<Annotation>) -> Result<(), Error> {
        let chan = check_span(episode.lead.unwrap_or(0), episode.start_s, episode.end_s)?;
        let (stem, peak_letter) = match (self.spelling, episode.kind) {
            (Spelling::European, _) => ("ST", 'A'),
            (Spelling::LongTerm, EpisodeKind::RateRelated) => ("rtst", 'a'),
            (Spelling::LongTerm, _) => ("st", 'a'),
        };
        let (lead, sign) = (lead_text(episode), sign(episode));
        let kept = KIND_SUBTYPES.iter().find(|&&(kind, _)| kind == episode.kind);
        let subtype = kept.map_or(0, |&(_, subtype)| subtype);
        let mut mark = |time_s, text: String| {
            let label = Annotation::new(self.rate.sample_at(time_s), code::ST_CHANGE);
            labels.push(Annotation { chan, subtype, ..label }.with_aux(text));
        };
        mark(episode.start_s, format!("({stem}{lead}{sign}"));
        if let Some((peak_s, size)) = peak(episode) {
            mark(peak_s, format!("{peak_letter}{stem}{lead}{sign}{size}"));
        }
        mark(episode.end_s, format!("{stem}{lead}{sign})"));
        Ok(())
    }

    fn spell_t_wave(
        &self,
        episode: &Episode,
        extremes: &[Episode],
        labels: &mut Vec<Annotation>,
    ) -> Result<(), Error> {
        let chan = check_span(episode.lead.unwrap_or(0), episode.start_s, episode.end_s)?;
        let (lead, own_sign) = (lead_text(episode), sign(episode));
        let mut marks = vec![(episode.start_s, format!("(T{lead}{own_sign}"))];
        for extreme in extremes {
            check_span(0, extreme.start_s, extreme.end_s)?;
            let sign = sign(extreme);
            marks.push((extreme.start_s, format!("(T{lead}{sign}{sign}")));
            marks.push((extreme.end_s, format!("T{lead}{sign}{sign})")));
        }
        marks.extend(
            peak(episode).map(|(time_s, size)| (time_s, format!("AT{lead}{own_sign}{size}"))),
        );
        marks.push((episode.end_s, format!("T{lead}{own_sign})")));
        labels.extend(marks.into_iter().map(|(time_s, text)| {
            let label = Annotation::new(self.rate.sample_at(time_s), code::T_CHANGE);
            Annotation { chan, ..label }.with_aux(text)
        }));
        Ok(())
    }

    fn spell_event(&self, event: &Event, labels: &mut Vec<Annotation>) -> Result<(), Error> {
        let chan = check_span(event.lead, event.start_s, event.end_s)?;
        let Some((_, word)) = EVENT_WORDS.iter().find(|&&(kind, _)| kind == event.kind) else {
            return Err(Error::input(format!("an event of kind {} has no spelling", event.kind)));
        };
        // The WFDB library takes comments of subtype 0 at sample 0 for definitions.
        let (code, subtype, lasts) = match self.spelling {
            Spelling::European => (code::NOTE, 1, event.end_s > event.start_s),
            Spelling::LongTerm => (code::ST_CHANGE, 0, false),
        };
        let mut mark = |time_s, text: String| {
            let label = Annotation::new(self.rate.sample_at(time_s), code);
            labels.push(Annotation { chan, subtype, ..label }.with_aux(text));
        };
        if lasts || event.kind == EventKind::Unreadable {
            mark(event.start_s, format!("({word}{chan}"));
            mark(event.end_s, format!("{word}{chan})"));
        } else {
            mark(event.start_s, format!("{word}{chan}"));
        }
        Ok(())
    }
}

fn lead_text(episode: &Episode) -> String {
    let spelled = episode.lead.filter(|&lead| lead < FIRST_UNSPELLED_LEAD);
    spelled.map(|lead| lead.to_string()).unwrap_or_default()
}

fn sign(episode: &Episode) -> char {
    if episode.peak_uv.is_some_and(|uv| uv.is_finite() && uv > 0.0) { '+' } else { '-' }
}

/// The time of the peak within a checked episode, and its size as text, which may be empty.
fn peak(episode: &Episode) -> Option<(f64, String)> {
    let peak_s = episode.peak_s.filter(|peak_s| peak_s.is_finite())?;
    let peak_uv = episode.peak_uv.filter(|uv| uv.is_finite());
    let size = peak_uv.map(|uv| (uv.abs().round() as u32).to_string()).unwrap_or_default();
    Some((peak_s.clamp(episode.start_s, episode.end_s), size))
}

/// Checks a lead and its times, and gives the lead as a `chan` field.
fn check_span(lead: usize, start_s: f64, end_s: f64) -> Result<u8, Error> {
    if !(start_s.is_finite() && end_s.is_finite() && start_s <= end_s) {
        return Err(Error::input(format!(
            "an episode or event runs from {start_s} s to {end_s} s"
        )));
    }
    u8::try_from(lead)
        .map_err(|_| Error::input(format!("lead {lead} is above 255, the format's last")))
}
