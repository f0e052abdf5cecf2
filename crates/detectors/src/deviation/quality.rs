use ecg_core::{Event, EventKind, Trend};

/// Shorter gaps are not worth an event.
const MIN_UNREADABLE_S: f64 = 30.0;

pub(super) fn events(lead: usize, level_uv: &[f32]) -> Vec<Event> {
    let mut start_s = 0.0;
    let runs = level_uv.chunk_by(|a, b| a.is_nan() == b.is_nan()).filter_map(|run| {
        let event = Event::new(
            lead,
            EventKind::Unreadable,
            start_s,
            start_s + run.len() as f64 * Trend::STEP_S,
        );
        start_s = event.end_s;
        (run[0].is_nan() && event.end_s - event.start_s >= MIN_UNREADABLE_S).then_some(event)
    });
    runs.collect()
}
