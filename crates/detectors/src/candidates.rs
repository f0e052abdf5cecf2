//! The prediction candidates of Choi and Mark (2004), section II.A.

use std::collections::VecDeque;
use std::ops::Range;

use ecg_core::{Error, Series};

/// More values in a window than any use needs. It keeps a wrong `step_s` from exhausting memory.
const MAX_WINDOW_LEN: f64 = 1e5;

/// Settings of a [`CandidateFinder`]. The paper states none of these values.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct CandidateSettings {
    /// The length of the moving average that low-passes the deviation. Default: 10 s.
    pub low_pass_s: f64,
    /// The length of the first energy window. Default: 6 s.
    pub first_window_s: f64,
    /// The length of the second. Default: 4 s.
    pub second_window_s: f64,
    /// The threshold, as the steady deviation that just reaches it. Default: 25 µV.
    pub threshold_uv: f32,
}

impl Default for CandidateSettings {
    fn default() -> Self {
        Self { low_pass_s: 10.0, first_window_s: 6.0, second_window_s: 4.0, threshold_uv: 25.0 }
    }
}

impl CandidateSettings {
    /// Longer windows for [`find_centered_candidates`], where length costs no delay: 30, 60 and
    /// 30 s, and a threshold of 50 µV.
    pub fn centered() -> Self {
        Self { low_pass_s: 30.0, first_window_s: 60.0, second_window_s: 30.0, threshold_uv: 50.0 }
    }
}

/// Tells, value by value, whether a deviation may be the start of an episode.
///
/// The deviation is low-passed and goes through two short-time-energy windows in cascade. A
/// candidate lasts while the result is above a threshold.
///
/// # Departures from the paper
/// - The windows trail, so that nothing later is used. [`find_centered_candidates`] has the
///   paper's.
/// - The threshold is a setting; the paper chooses it by eye for each record.
#[derive(Debug, Clone)]
pub struct CandidateFinder {
    windows: [MovingMean; 3],
    threshold_uv: f64,
}

impl CandidateFinder {
    /// A finder for values `step_s` apart.
    pub fn new(step_s: f64, settings: &CandidateSettings) -> Result<Self, Error> {
        Error::check_range("step_s", step_s, 1e-6..=1e6)?;
        Error::check_range("threshold_uv", settings.threshold_uv, 1.0..=1e5)?;
        let window = |name, length_s: f64| {
            Error::check_range(name, length_s, 0.0..=MAX_WINDOW_LEN * step_s)?;
            let len = ((length_s / step_s).round() as usize).max(1);
            Ok::<_, Error>(MovingMean { len, values: VecDeque::new() })
        };
        let windows = [
            window("low_pass_s", settings.low_pass_s)?,
            window("first_window_s", settings.first_window_s)?,
            window("second_window_s", settings.second_window_s)?,
        ];
        Ok(Self { windows, threshold_uv: settings.threshold_uv.into() })
    }

    /// Takes the next deviation, `NaN` if missing, and tells whether a candidate is under way.
    pub fn push(&mut self, deviation_uv: f32) -> bool {
        let [low_pass, first, second] = &mut self.windows;
        let energy = first.push(low_pass.push(deviation_uv.into()).powi(2));
        second.push(energy.powi(2)) > self.threshold_uv.powi(4)
    }

    /// The number of values by which trailing windows lag centred ones.
    fn delay(&self) -> usize {
        self.windows.iter().map(|window| window.len - 1).sum::<usize>() / 2
    }
}

/// The mean of the last values, missing ones aside.
#[derive(Debug, Clone)]
struct MovingMean {
    len: usize,
    values: VecDeque<f64>,
}

impl MovingMean {
    fn push(&mut self, value: f64) -> f64 {
        self.values.truncate(self.len - 1);
        self.values.push_front(value);
        let known = self.values.iter().filter(|value| value.is_finite());
        let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    }
}

/// The spans in seconds of the candidates in a deviation, each found from its past alone.
///
/// ```
/// use st_detectors::{CandidateSettings, Series, find_candidates};
///
/// let dip_uv = (0..300).map(|i| if (100..140).contains(&i) { -120.0 } else { 0.0 });
/// let deviation = Series::new(0.0, 2.0, dip_uv.collect())?;
/// let candidates = find_candidates(&deviation, &CandidateSettings::default())?;
/// assert_eq!(candidates[0].start, 202.0);
/// # Ok::<(), st_detectors::Error>(())
/// ```
pub fn find_candidates(
    deviation_uv: &Series,
    settings: &CandidateSettings,
) -> Result<Vec<Range<f64>>, Error> {
    Ok(spans(deviation_uv, CandidateFinder::new(deviation_uv.step_s(), settings)?, 0))
}

/// The candidates with the paper's centred windows, which **see the future** by half their
/// summed lengths. They serve to compare with the paper, and cannot be had live.
pub fn find_centered_candidates(
    deviation_uv: &Series,
    settings: &CandidateSettings,
) -> Result<Vec<Range<f64>>, Error> {
    let finder = CandidateFinder::new(deviation_uv.step_s(), settings)?;
    let delay = finder.delay();
    Ok(spans(deviation_uv, finder, delay))
}

fn spans(deviation_uv: &Series, mut finder: CandidateFinder, ahead: usize) -> Vec<Range<f64>> {
    let padded = deviation_uv.values().iter().copied().chain(std::iter::repeat_n(f32::NAN, ahead));
    let above: Vec<bool> = padded.map(|uv| finder.push(uv)).collect();
    let mut end = 0;
    let runs = above[ahead..].chunk_by(|a, b| a == b).filter_map(|run| {
        end += run.len();
        run[0].then(|| deviation_uv.time_s(end - run.len())..deviation_uv.time_s(end))
    });
    runs.collect()
}
