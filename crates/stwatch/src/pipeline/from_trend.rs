//! An analysis that begins at a trend which was measured elsewhere.

use ecg_core::{Error, LeadPoint, SampleRate, Trend};

use super::plan::Plan;
use super::reviewer::Reviewer;
use crate::analysis::{Analysis, AnalyzedBeat};
use crate::stages::role;
use crate::summary::signal_warnings;

const LEVELS_ALONE: &str = "the trend has no shape of the QRS complex, so a shift cannot be told \
    from an episode, and is reported as one";

impl Plan {
    pub(super) fn analyze_trend(&self, trend: &Trend) -> Result<Analysis, Error> {
        Error::check_range("lead_count", trend.lead_count(), 1..=ecg_io::limits::MAX_LEADS)?;
        self.check_needs_no_signal()?;
        let duration_s = trend.len() as f64 * Trend::STEP_S;
        let mut analysis = Analysis::undecided(
            &self.settings,
            &self.stages,
            SampleRate::ANALYSIS,
            duration_s,
            trend.clone(),
        );
        analysis.origin.has_signal = false;
        analysis.own_stages.insert(role::MEASUREMENT.to_owned(), "a given trend".to_owned());
        analysis.beats = self.beats.iter().flatten().map(AnalyzedBeat::unmeasured).collect();
        let mut reviewer = Reviewer::of_trend(self, trend)?;
        self.decide(&mut analysis, reviewer.as_mut())?;
        let has_shape = |point: &LeadPoint| point.qrs_shape_uv.iter().all(|uv| uv.is_finite());
        if !trend.leads().flatten().any(has_shape) {
            analysis.warnings.push(LEVELS_ALONE.to_owned());
        }
        analysis.warnings.extend(signal_warnings(&analysis));
        if let Some(reviewer) = reviewer {
            reviewer.finish(&Default::default(), &mut analysis)?;
        }
        Ok(analysis)
    }

    /// Refuses what works on the samples, so that nothing is passed over in silence.
    fn check_needs_no_signal(&self) -> Result<(), Error> {
        let needs = self.detector().map(|detector| detector.needs()).unwrap_or_default();
        let earlier =
            [role::BEATS, role::BASELINE, role::NOISE_GATE, role::MEASUREMENT, role::SERIES];
        let what = match earlier.into_iter().find(|role| self.stages.names.contains_key(*role)) {
            Some(role) => format!("the {role} stage {:?}", self.stages.names[role]),
            None if !needs.series.is_empty() => "this detector".to_owned(),
            None if !self.series.is_empty() => "a series of the beats".to_owned(),
            None if !self.points().is_empty() => "an edited measuring point".to_owned(),
            None if self.settings.high_pass_hz.is_some_and(|hz| hz > 0.0) => {
                "the `high_pass_hz` setting".to_owned()
            }
            None => return Ok(()),
        };
        Err(Error::input(format!("{what} needs the signal, not only a trend")))
    }
}
