//! Annotation files exactly as the Long-Term ST Database has them (Jager et al., 2003, table 2).

use ecg_core::{Episode, EpisodeKind, Error, Event, EventKind, SampleRate};

use super::events::EVENT_WORDS;
use super::mark_text::{FIRST_UNSPELLED_LEAD, KIND_SUBTYPES};
use super::{Annotation, Annotations, code};

/// The rate of the database's records.
const RATE: SampleRate = SampleRate::ANALYSIS;

/// Puts episodes, events and references, given in any order, into a file like the database's `.sta`.
///
/// The database has no unclassified episodes. One is spelled as an ischemic one, with the subtype 3,
/// by which [`Annotations::episodes`] knows it again. A change of leads becomes a comment, and a drift
/// is left out, because the local references show it. Leads above 9, and times that are not finite or
/// run backwards, are refused.
#[derive(Debug, Clone, Default)]
pub struct LongTermBuilder {
    labels: Vec<Annotation>,
}

impl LongTermBuilder {
    /// An empty file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an episode, with the deviations at its start and its end. It must have a lead.
    pub fn episode(&mut self, episode: &Episode, limits_uv: [f32; 2]) -> Result<&mut Self, Error> {
        let lead = episode.lead.ok_or(Error::input("an episode of this form must have a lead"))?;
        Error::check_range("end_s", episode.end_s, episode.start_s..=f64::MAX)?;
        let stem = if episode.kind == EpisodeKind::RateRelated { "rtst" } else { "st" };
        let is_kept = |own: &&(_, i8)| own.0 == episode.kind && own.0 == EpisodeKind::Unclassified;
        let subtype = KIND_SUBTYPES.iter().find(is_kept).map_or(0, |own| own.1);
        let [start_uv, end_uv] = limits_uv.map(signed);
        self.mark(lead, episode.start_s, format!("({stem}{lead}{start_uv}"))?.subtype = subtype;
        if let Some(peak_s) = episode.peak_s {
            let text = format!("a{stem}{lead}{}", signed(episode.peak_uv.unwrap_or(f32::NAN)));
            self.mark(lead, peak_s.clamp(episode.start_s, episode.end_s), text)?.subtype = subtype;
        }
        self.mark(lead, episode.end_s, format!("{stem}{lead}{end_uv})"))?.subtype = subtype;
        Ok(self)
    }

    /// Adds an event. A shift is marked at its middle, and a noisy stretch as an unreadable one.
    pub fn event(&mut self, event: &Event) -> Result<&mut Self, Error> {
        let Event { lead, start_s, end_s, .. } = *event;
        Error::check_range("end_s", end_s, start_s..=f64::MAX)?;
        let kind = if event.kind == EventKind::Noise { EventKind::Unreadable } else { event.kind };
        let word = EVENT_WORDS.iter().find(|own| own.0 == kind).map_or("", |own| own.1);
        if kind.is_shift() {
            self.mark(lead, start_s.midpoint(end_s), format!("{word}{lead}"))?;
        } else if matches!(kind, EventKind::Unreadable | EventKind::LeadChange) {
            for (time_s, text) in
                [(start_s, format!("({word}{lead}")), (end_s, format!("{word}{lead})"))]
            {
                let label = self.mark(lead, time_s, text)?;
                if kind == EventKind::LeadChange {
                    // The WFDB library takes comments of subtype 0 at sample 0 for definitions.
                    (label.code, label.subtype) = (code::NOTE, 1);
                }
            }
        }
        Ok(self)
    }

    /// Adds a deviation that noise caused, at its extreme.
    pub fn noise(
        &mut self,
        lead: usize,
        time_s: f64,
        deviation_uv: f32,
    ) -> Result<&mut Self, Error> {
        self.mark(lead, time_s, format!("noi{lead}{}", signed(deviation_uv)))?;
        Ok(self)
    }

    /// Adds a lead's global reference.
    pub fn global_reference(&mut self, lead: usize, time_s: f64) -> Result<&mut Self, Error> {
        self.mark(lead, time_s, format!("GRST{lead}"))?;
        Ok(self)
    }

    /// Adds a knot of a lead's reference.
    pub fn local_reference(
        &mut self,
        lead: usize,
        time_s: f64,
        level_uv: f32,
    ) -> Result<&mut Self, Error> {
        self.mark(lead, time_s, format!("LRST{lead}{}", signed(level_uv)))?;
        Ok(self)
    }

    /// The labels in time order. Their times count samples at 250 Hz. The file says so unless that is
    /// `record_rate`, because the database's own files do not.
    pub fn build(mut self, record_rate: SampleRate) -> Annotations {
        self.labels.sort_by_key(|label| label.sample);
        Annotations::new(self.labels, (record_rate != RATE).then_some(RATE))
    }

    fn mark(&mut self, lead: usize, time_s: f64, text: String) -> Result<&mut Annotation, Error> {
        Error::check_range("a lead of this form", lead, 0..=FIRST_UNSPELLED_LEAD - 1)?;
        Error::check_range("time_s", time_s, f64::MIN..=f64::MAX)?;
        let label = Annotation::new(RATE.sample_at(time_s), code::ST_CHANGE).with_aux(text);
        let place = self.labels.len();
        self.labels.push(Annotation { chan: lead as u8, ..label });
        Ok(&mut self.labels[place])
    }
}

/// Whole microvolts with their sign; nothing if they are not known.
fn signed(uv: f32) -> String {
    if uv.is_finite() { format!("{:+}", uv.round() as i32) } else { String::new() }
}
