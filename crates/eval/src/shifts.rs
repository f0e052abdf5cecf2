use ecg_core::{Error, Event};

use crate::DetectionScore;
use crate::time::{check_event, check_length, check_time};

/// How shifts are paired. No standard covers this.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct ShiftScoreSettings {
    /// Earlier shifts are left out on both sides. Default: 0.
    pub from_s: f64,
    /// The greatest distance within a pair. Default: 60 s.
    pub window_s: f64,
}

impl Default for ShiftScoreSettings {
    fn default() -> Self {
        Self { from_s: 0.0, window_s: 60.0 }
    }
}

/// Scores axis shifts and conduction changes, as one kind. Other events are ignored.
///
/// A shift's time is the middle of its event. Within each lead, as many reference and test shifts
/// as possible are paired one to one.
pub fn score_shifts(
    reference: &[Event],
    test: &[Event],
    settings: &ShiftScoreSettings,
) -> Result<DetectionScore, Error> {
    check_length("from_s", settings.from_s)?;
    check_length("window_s", settings.window_s)?;
    let (reference, test) = (shifts(reference, settings.from_s)?, shifts(test, settings.from_s)?);
    let (mut labelled, mut found, mut tp) = (0, 0, 0);
    while let (Some(label), Some(shift)) = (reference.get(labelled), test.get(found)) {
        if label.0 == shift.0 && (label.1 - shift.1).abs() <= settings.window_s {
            (labelled, found, tp) = (labelled + 1, found + 1, tp + 1);
        } else if label < shift {
            labelled += 1;
        } else {
            found += 1;
        }
    }
    Ok(DetectionScore::new(tp, reference.len() - tp, test.len() - tp))
}

/// The lead and time of each scored shift, sorted.
fn shifts(events: &[Event], from_s: f64) -> Result<Vec<(usize, f64)>, Error> {
    let mut shifts = Vec::new();
    for event in events.iter().filter(|event| event.kind.is_shift()) {
        check_event(event)?;
        check_time("the end of a shift", event.end_s)?;
        shifts.push((event.lead, event.start_s.midpoint(event.end_s)));
    }
    shifts.retain(|&(_, time_s)| time_s >= from_s);
    shifts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    Ok(shifts)
}
