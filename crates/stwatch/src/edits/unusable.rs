//! Stretches that a reviewer marked as noise or unreadable. They count as not measured.

use std::borrow::Cow;

use ecg_core::{BeatWindow, Error, Event, EventKind, LeadPoint, Trend};

use super::Edits;

impl Edits {
    /// The trend without the marked stretches. The heart rate goes where every lead is marked.
    pub(crate) fn usable_trend(&self, trend: &Trend) -> Result<Trend, Error> {
        let point = |time_s: f64| ((time_s / Trend::STEP_S).ceil() as usize).min(trend.len());
        let mut leads: Vec<_> = trend.leads().map(<[_]>::to_vec).collect();
        let mut is_marked = vec![vec![false; trend.len()]; leads.len()];
        for stretch in &self.unusable {
            let points = point(stretch.start_s)..point(stretch.end_s);
            leads[stretch.lead][points.clone()].fill(LeadPoint::MISSING);
            is_marked[stretch.lead][points].fill(true);
        }
        let rates_bpm = trend.heart_rate_bpm().values().iter().enumerate();
        let kept_bpm = rates_bpm
            .map(|(at, &bpm)| if is_marked.iter().all(|lead| lead[at]) { f32::NAN } else { bpm });
        Trend::from_leads(kept_bpm.collect(), leads)
    }

    /// The clean beats without the leads that are marked at their time.
    pub(crate) fn usable_beats<'a>(&self, windows: &'a [BeatWindow]) -> Cow<'a, [BeatWindow]> {
        let mut usable = Cow::Borrowed(windows);
        for (index, window) in windows.iter().enumerate() {
            let holds = |own: &&Event| (own.start_s..own.end_s).contains(&window.time_s);
            for stretch in self.unusable.iter().filter(holds) {
                usable.to_mut()[index].reject_lead(stretch.lead);
            }
        }
        if let Cow::Owned(windows) = &mut usable {
            windows.retain(BeatWindow::has_any_lead);
        }
        usable
    }

    /// Puts the marked stretches in the place of the noisy and unreadable ones that were found there.
    pub(crate) fn name_unusable(&self, events: &mut Vec<Event>) {
        for marked in &self.unusable {
            *events = events.iter().flat_map(|found| outside(*found, marked)).collect();
            events.push(*marked);
        }
        events.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    }
}

pub(super) fn is_unusable(kind: EventKind) -> bool {
    matches!(kind, EventKind::Noise | EventKind::Unreadable)
}

/// What is left of an event beside a marked stretch. A step of the trend or less is only rounding.
fn outside(found: Event, marked: &Event) -> Vec<Event> {
    let overlaps = found.start_s < marked.end_s && marked.start_s < found.end_s;
    if !(overlaps && found.lead == marked.lead && is_unusable(found.kind)) {
        return vec![found];
    }
    let parts_s = [(found.start_s, marked.start_s), (marked.end_s, found.end_s)].into_iter();
    let parts_s = parts_s.filter(|(start_s, end_s)| end_s - start_s > Trend::STEP_S);
    parts_s.map(|(start_s, end_s)| Event::new(found.lead, found.kind, start_s, end_s)).collect()
}
