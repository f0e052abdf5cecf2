use ecg_core::{Episode, Error, Stage, Trend, TrendPoint};

use super::history::check_due;
use super::smoother::Smoother;
use super::{LiveDeviationDetector, LiveFinding, LiveOutput, LivePoint, LiveSettings};
use crate::{DeviationSettings, EpisodeSettings, EpisodeUpdate, ReferenceRule};

/// A [`LiveDeviationDetector`] for one lead that has no trend, only a [`LivePoint`] every 2 s.
///
/// It makes the trend from the points, and has the default [`DeviationSettings`]. A start is
/// reported half the smoothing time after the protocol is met, unless it may be a shift or a
/// recovery.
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
    due_s: Option<f64>,
    detector: LiveDeviationDetector,
}

impl LiveDetector {
    /// A detector of episodes as `protocol` defines them.
    pub fn new(
        protocol: &EpisodeSettings,
        rule: ReferenceRule,
        settings: &LiveSettings,
    ) -> Result<Self, Error> {
        settings.check()?;
        let max_noise_uv = settings.max_noise_uv.min(DeviationSettings::MAX_UV);
        let deviation = DeviationSettings { reference: rule, max_noise_uv, ..Default::default() };
        Ok(Self {
            detector: LiveDeviationDetector::new(1, protocol, &deviation, settings)?,
            smoother: Smoother::new(settings.smoothed_points(), settings.max_noise_uv),
            delay_s: settings.delay_s(),
            due_s: None,
        })
    }
}

impl Stage for LiveDetector {
    type Input = [LivePoint];
    type Output = LiveOutput;

    fn push(&mut self, input: &[LivePoint], out: &mut LiveOutput) -> Result<(), Error> {
        for point in input {
            check_due(point.time_s, self.due_s.unwrap_or(point.time_s))?;
            let time_s = self.due_s.unwrap_or(point.time_s);
            self.due_s = Some(time_s + Trend::STEP_S);
            let mean = self.smoother.push(point);
            let (time_s, leads) = (time_s - self.delay_s, vec![mean.lead_point()]);
            self.detector.push_trend(&TrendPoint::new(time_s, mean.heart_rate_bpm, leads))?;
            let output = self.detector.push(&[*point])?;
            out.deviations.extend(output.deviations);
            out.updates.extend(output.findings.into_iter().filter_map(update));
        }
        Ok(())
    }

    fn finish(self, out: &mut LiveOutput) -> Result<(), Error> {
        out.updates.extend(self.detector.finish()?.into_iter().filter_map(update));
        Ok(())
    }
}

/// Like those of an `EpisodeTracker`, its episodes are unclassified and name no lead.
fn update(finding: LiveFinding) -> Option<EpisodeUpdate> {
    let bare = |episode: Episode| {
        let mut bare = Episode::new(episode.start_s, episode.end_s);
        (bare.peak_s, bare.peak_uv) = (episode.peak_s, episode.peak_uv);
        bare
    };
    match finding {
        LiveFinding::Started(episode, _) => Some(EpisodeUpdate::Started(bare(episode))),
        LiveFinding::Ended(episode, _) => Some(EpisodeUpdate::Ended(bare(episode))),
        LiveFinding::Event(_) | LiveFinding::RestingLevel { .. } => None,
    }
}
