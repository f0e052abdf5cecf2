use ecg_core::{EpisodeMark, Error, MarkRole, SampleRate};

use crate::time::ordered_samples;

/// A beat of the test file, with the ST deviations that it states.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BeatMeasurement {
    /// The time of the beat.
    pub time_s: f64,
    /// The deviations of leads 0 and 1. `None` keeps those of the beat before, at first zero.
    pub deviations_uv: Option<[f32; 2]>,
}

impl BeatMeasurement {
    /// A beat with or without deviations.
    pub const fn new(time_s: f64, deviations_uv: Option<[f32; 2]>) -> Self {
        Self { time_s, deviations_uv }
    }
}

/// The labelled deviation at an episode's extremum, and the one measured there.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MeasurementPair {
    /// The time of the reference extremum.
    pub time_s: f64,
    /// Its lead: 0 or 1.
    pub lead: usize,
    /// The labelled deviation.
    pub reference_uv: f32,
    /// The measured deviation.
    pub test_uv: f32,
}

impl MeasurementPair {
    /// Whether the two differ by more than the standard's 100 µV.
    pub fn is_discrepant(&self) -> bool {
        (self.test_uv - self.reference_uv).abs() > 100.0
    }
}

/// Pairs each reference extremum of lead 0 or 1 with the nearest test beat, as `epicmp -S` does.
///
/// An extremum that names no lead is in lead 0; one that states no deviation gives no pair. As in
/// `epicmp`, each extremum uses up a beat, so the second of two within one beat may get a later
/// beat than its nearest. [`Agreement`](crate::Agreement) sums up the pairs.
pub fn pair_measurements(
    reference: &[EpisodeMark],
    test: &[BeatMeasurement],
    rate: SampleRate,
) -> Result<Vec<MeasurementPair>, Error> {
    let mark_samples =
        ordered_samples("an episode mark", reference.iter().map(|m| m.time_s), rate)?;
    let beat_samples = ordered_samples("a test beat", test.iter().map(|beat| beat.time_s), rate)?;
    let mut beats =
        Beats { rest: beat_samples.into_iter().zip(test), before: 0, latest_uv: [0.0; 2] };
    let mut pairs = Vec::new();
    for (mark, at) in reference.iter().zip(mark_samples) {
        let lead = mark.lead.unwrap_or(0);
        if mark.role == MarkRole::Peak
            && lead < 2
            && let Some(reference_uv) = mark.deviation_uv
        {
            let test_uv = beats.nearest_uv(at)[lead];
            pairs.push(MeasurementPair { time_s: mark.time_s, lead, reference_uv, test_uv });
        }
    }
    Ok(pairs)
}

/// The test beats, which are read once and never rewound.
struct Beats<I> {
    rest: I,
    /// The last beat that was not later than the extremum it was read for.
    before: i64,
    latest_uv: [f32; 2],
}

impl<'a, I: Iterator<Item = (i64, &'a BeatMeasurement)>> Beats<I> {
    fn nearest_uv(&mut self, extremum: i64) -> [f32; 2] {
        for (at, beat) in &mut self.rest {
            let earlier_uv = self.latest_uv;
            self.latest_uv = beat.deviations_uv.unwrap_or(earlier_uv);
            if at > extremum {
                return if extremum - self.before >= at - extremum {
                    self.latest_uv
                } else {
                    earlier_uv
                };
            }
            self.before = at;
        }
        self.latest_uv
    }
}
