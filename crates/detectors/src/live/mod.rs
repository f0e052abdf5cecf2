//! The deviation detector for a live feed: nothing that it tells depends on what comes later.

mod point;
mod reference;
mod shift;

use ecg_core::{Error, Stage, Trend};

pub use point::LivePoint;

use crate::{EpisodeSettings, EpisodeTracker, EpisodeUpdate, ReferenceRule};
use point::Smoother;
use reference::LiveReference;

/// Settings of a [`LiveDetector`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct LiveSettings {
    /// The level is the mean of this much of the past, or of up to three times as much in noise.
    /// Default: 16 s, the length of the averages of Jager et al. (2003).
    pub smoothing_s: f64,
    /// A level whose standard error is still larger is missing. Default: 30 µV.
    pub max_noise_uv: f32,
    /// The time constant with which a tracked reference follows drift. Default: 1800 s.
    pub memory_s: f64,
}

impl Default for LiveSettings {
    fn default() -> Self {
        Self { smoothing_s: 16.0, max_noise_uv: 30.0, memory_s: 1800.0 }
    }
}

/// One lead's state after a [`LivePoint`]. Unknown values are `NaN`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LiveDeviation {
    /// The time of that point. The level trails it by half the smoothing time.
    pub time_s: f64,
    /// The smoothed ST level.
    pub level_uv: f32,
    /// The level that there would be without episodes, as far as the past tells.
    pub reference_uv: f32,
    /// The level less the reference.
    pub deviation_uv: f32,
    /// Whether an episode has started and not yet ended.
    pub in_episode: bool,
}

/// What a [`LiveDetector`] has to tell.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct LiveOutput {
    /// One for each point taken.
    pub deviations: Vec<LiveDeviation>,
    /// Starts and ends of episodes, with the delay of the smoothing removed from their times.
    pub updates: Vec<EpisodeUpdate>,
}

/// Finds episodes in one lead's ST level as it arrives, a [`LivePoint`] every 2 s.
///
/// The reference follows drift, all but stands still while the level is far from it or the heart
/// rate is raised, and jumps where level and QRS shape step together. Nothing is held back: a
/// start is told half the smoothing time after the protocol is met.
///
/// ```
/// use st_detectors::{EpisodeUpdate, LiveDetector, LivePoint, Protocol, ReferenceRule, Stage};
///
/// let level_uv = |i| if (300..400).contains(&i) { -110.0 } else { 40.0 };
/// let points: Vec<_> = (0..500).map(|i| LivePoint::new(2.0 * i as f64, level_uv(i))).collect();
/// let detector =
///     LiveDetector::new(&Protocol::B.into(), ReferenceRule::Tracked, &Default::default())?;
/// let updates = detector.run(&points)?.updates;
/// assert!(matches!(updates[..], [EpisodeUpdate::Started(_), EpisodeUpdate::Ended(_)]));
/// # Ok::<(), st_detectors::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct LiveDetector {
    smoother: Smoother,
    delay_s: f64,
    reference: LiveReference,
    tracker: EpisodeTracker,
    last_s: Option<f64>,
}

impl LiveDetector {
    /// A detector of episodes as `protocol` defines them.
    pub fn new(
        protocol: &EpisodeSettings,
        rule: ReferenceRule,
        settings: &LiveSettings,
    ) -> Result<Self, Error> {
        Error::check_range("smoothing_s", settings.smoothing_s, Trend::STEP_S..=600.0)?;
        Error::check_range("max_noise_uv", settings.max_noise_uv, 1.0..=1e9)?;
        Error::check_range("memory_s", settings.memory_s, 60.0..=86_400.0)?;
        let points = (settings.smoothing_s / Trend::STEP_S).round();
        Ok(Self {
            smoother: Smoother::new(points as usize, settings.max_noise_uv),
            delay_s: (points - 1.0) * Trend::STEP_S / 2.0,
            reference: LiveReference::new(rule, settings.memory_s),
            tracker: EpisodeTracker::new(protocol)?,
            last_s: None,
        })
    }
}

impl Stage for LiveDetector {
    type Input = [LivePoint];
    type Output = LiveOutput;

    fn push(&mut self, input: &[LivePoint], out: &mut LiveOutput) -> Result<(), Error> {
        for point in input {
            let time_s = point.time_s;
            let step_s = self.last_s.map_or(Trend::STEP_S, |last_s| time_s - last_s);
            if !time_s.is_finite() || (step_s - Trend::STEP_S).abs() > 1e-3 {
                return Err(Error::input(format!(
                    "the point at {time_s} s is not 2 s after the last"
                )));
            }
            self.last_s = Some(time_s);
            let smoothed = self.smoother.push(point);
            let (level_uv, reference_uv) = (smoothed.level_uv, self.reference.push(&smoothed));
            let deviation_uv = level_uv - reference_uv;
            self.tracker.push(&[(time_s - self.delay_s, deviation_uv)], &mut out.updates)?;
            let in_episode = self.tracker.in_episode();
            let state = LiveDeviation { time_s, level_uv, reference_uv, deviation_uv, in_episode };
            out.deviations.push(state);
        }
        Ok(())
    }

    fn finish(self, out: &mut LiveOutput) -> Result<(), Error> {
        self.tracker.finish(&mut out.updates)
    }
}
