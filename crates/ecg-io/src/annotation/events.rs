use ecg_core::{EpisodeKind, Event, EventKind, SampleRate};

use super::episodes::pair;
use super::mark_text::MarkText;
use super::{Annotation, Annotations, code};

/// The word for each kind of event. The Long-Term ST Database has the first four.
pub(super) const EVENT_WORDS: [(EventKind, &str); 6] = [
    (EventKind::AxisShift, "sst"),
    (EventKind::ConductionChange, "sccst"),
    (EventKind::Noise, "noi"),
    (EventKind::Unreadable, "urd"),
    (EventKind::LeadChange, "leadchange"),
    (EventKind::Drift, "drift"),
];

/// Signals that the subtype of a signal-quality label has bits for.
const QUALITY_LEADS: usize = 4;

/// The subtype of a signal-quality label with every bit set, those of a shutdown (0x30) among them.
pub(super) const ALL_UNREADABLE: i8 = -1;

/// A point of the ST reference function, as the Long-Term ST Database marks it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ReferenceMark {
    /// Where the mark is placed.
    pub time_s: f64,
    /// The lead.
    pub lead: usize,
    /// Whether this is the lead's global reference (`GRST`) rather than a local one (`LRST`).
    pub global: bool,
    /// The value that a local reference states.
    pub value_uv: Option<f32>,
}

/// Joins the starts and ends of stretches into events.
#[derive(Debug, Default)]
struct Stretches {
    open: Vec<Event>,
    done: Vec<Event>,
}

impl Stretches {
    fn set(&mut self, lead: usize, kind: EventKind, time_s: f64, active: bool) {
        match self.open.iter().position(|event| (event.lead, event.kind) == (lead, kind)) {
            None if active => self.open.push(Event::new(lead, kind, time_s, time_s)),
            Some(index) if !active => {
                let start_s = self.open.remove(index).start_s;
                self.done.push(Event::new(lead, kind, start_s, time_s.max(start_s)));
            }
            _ => {}
        }
    }

    /// The low four bits of the subtype mark noisy signals, the high four unreadable ones.
    fn add_quality(&mut self, time_s: f64, label: &Annotation) {
        // The number of signals is not known here: two are usual.
        let bits = if label.subtype == ALL_UNREADABLE { 0x33 } else { label.subtype as u8 };
        for lead in 0..QUALITY_LEADS {
            let (noisy, unreadable) = (bits >> lead & 1 == 1, bits >> lead & 0x10 != 0);
            self.set(lead, EventKind::Noise, time_s, noisy && !unreadable);
            self.set(lead, EventKind::Unreadable, time_s, unreadable);
        }
    }
}

impl Annotations {
    /// Shifts, noise and unreadable stretches, in order of their start.
    ///
    /// These are the Long-Term ST Database's `sst`, `sccst`, `noi` and `urd`, signal-quality
    /// labels (`~`), and the European ST-T Database's axis shifts, each of which lasts as long as
    /// the ST change that it causes. A stretch with no end mark lasts until `duration_s`.
    pub fn events(&self, rate: SampleRate, duration_s: f64) -> Vec<Event> {
        let mut stretches = Stretches::default();
        let mut seen = Vec::new();
        // In our own files, comments name the leads of a shutdown.
        let names_leads =
            |label: &Annotation| label.code == code::NOTE && label.text().starts_with("(urd");
        let needs_quality = !self.labels.iter().any(names_leads);
        for (time_s, label) in self.timed(rate) {
            if label.code == code::NOISE && needs_quality {
                stretches.add_quality(time_s, label);
            }
            if !matches!(label.code, code::ST_CHANGE | code::NOTE) {
                continue;
            }
            let text = MarkText::parse(label);
            let word = EVENT_WORDS.iter().find(|(_, word)| *word == text.word);
            let (Some(&(kind, _)), Some(lead)) = (word, text.lead) else { continue };
            if !seen.contains(&(lead, kind)) {
                seen.push((lead, kind));
                stretches.set(lead, kind, 0.0, text.closes);
            }
            if text.opens || text.closes {
                stretches.set(lead, kind, time_s, text.opens);
            } else {
                stretches.done.push(Event::new(lead, kind, time_s, time_s));
            }
        }
        let Stretches { open, done: mut events } = stretches;
        events.extend(
            open.iter().map(|e| Event::new(e.lead, e.kind, e.start_s, duration_s.max(e.start_s))),
        );
        let shifts = self.marks(rate, code::NOTE, &[("st", EpisodeKind::Unclassified)]);
        events.extend(pair(&shifts, duration_s).iter().filter_map(|shift| {
            Some(Event::new(shift.lead?, EventKind::AxisShift, shift.start_s, shift.end_s))
        }));
        events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s).then(a.lead.cmp(&b.lead)));
        events
    }

    /// The global and local references, in file order.
    pub fn reference_marks(&self, rate: SampleRate) -> Vec<ReferenceMark> {
        let mark = |(time_s, label): (f64, &Annotation)| {
            let MarkText { word, lead, deviation_uv: value_uv, .. } = MarkText::parse(label);
            let mark = ReferenceMark { time_s, lead: lead?, global: word == "GRST", value_uv };
            matches!(word, "GRST" | "LRST").then_some(mark)
        };
        self.timed(rate)
            .filter(|(_, label)| label.code == code::ST_CHANGE)
            .filter_map(mark)
            .collect()
    }
}
