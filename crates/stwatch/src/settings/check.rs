//! Refusing a setting, and saying in which table it stands.

use ecg_core::{Error, SampleRate};
use ecg_klt::{AdaptiveFilter, KlGate, ShapeTracker};
use ecg_preproc::{
    Averager, BeatDetector, FamilySorter, FrontEnd, FrontEndSettings, LowPass, NoiseGate,
};
use st_detectors::{CandidateFinder, DeviationDetector, EpisodeTracker, LiveDeviationDetector};
use st_measure::{StMeter, TrendBuilder, WeightedStMeter};
use st_predict::Warner;

use super::Settings;

const RATE: SampleRate = SampleRate::ANALYSIS;

/// A table, and the making of the stage that reads it. Where that stage reads other tables too,
/// those come first, so that the first failure is the table's own.
type Check = (&'static str, fn(&Settings) -> Result<(), Error>);

const OF_ANALYSIS: [Check; 20] = [
    ("custom_protocol", |all| EpisodeTracker::new(&all.episode_settings()).map(drop)),
    ("front_end.beats", |all| BeatDetector::at_rate(RATE, 1, &all.front_end.beats).map(drop)),
    ("front_end.low_pass", |all| LowPass::at_rate(RATE, 1, &all.front_end.low_pass).map(drop)),
    ("front_end.noise_gate", |all| NoiseGate::new(1, &all.front_end.noise_gate).map(drop)),
    ("front_end.families", |all| FamilySorter::new(1, &all.front_end.families).map(drop)),
    ("front_end.window", |all| front_end(&all.front_end)),
    ("rms_front_end", |all| front_end(&all.rms_front_end.applied_to(&all.front_end))),
    ("average", |all| Averager::new(1, &all.average).map(drop)),
    ("st_level", |all| StMeter::new(1, &all.st_level).map(drop)),
    ("trend", |all| TrendBuilder::new(1, &all.trend).map(drop)),
    ("deviation", |all| DeviationDetector::new(&all.episode_settings(), &all.deviation).map(drop)),
    ("rms", |all| all.rms.check()),
    ("kl", |all| all.kl.check()),
    ("klt", |all| all.klt.check_counts()),
    ("klt.adaptive", |all| AdaptiveFilter::new(&all.klt.adaptive).map(drop)),
    ("klt.gate", |all| KlGate::new(1, &all.klt.gate).map(drop)),
    ("klt.shape", |all| ShapeTracker::new(1, &all.klt.shape).map(drop)),
    ("klt.salvos", |all| all.klt.salvos.check()),
    ("klt.oscillation", |all| all.klt.oscillation.check()),
    ("weighted_st", |all| WeightedStMeter::new(1, &all.weighted_st).map(drop)),
];

const OF_MONITOR: [Check; 4] = [
    ("monitor", |all| all.monitor.status_steps().map(drop)),
    ("monitor.live", |all| {
        let (protocol, live) = (all.episode_settings(), &all.monitor.live);
        LiveDeviationDetector::new(1, &protocol, &all.deviation, live).map(drop)
    }),
    ("monitor.warnings.candidates", |all| {
        CandidateFinder::new(ecg_core::Trend::STEP_S, &all.monitor.warnings.candidates).map(drop)
    }),
    ("monitor.warnings", |all| Warner::new(&all.monitor.warnings).map(drop)),
];

fn front_end(settings: &FrontEndSettings) -> Result<(), Error> {
    FrontEnd::new(RATE, 1, settings).map(drop)
}

impl Settings {
    /// Checks every table of an analysis, whether its detector uses it or not.
    pub(crate) fn check_tables(&self) -> Result<(), Error> {
        OF_ANALYSIS.iter().try_for_each(|(table, check)| check(self).map_err(|e| e.in_table(table)))
    }

    /// A stage's refusal, with its table if it is that of one of these settings.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let mut checks = OF_ANALYSIS.iter().chain(&OF_MONITOR);
        match checks.find(|(_, check)| check(self).is_err_and(|own| own == error)) {
            Some((table, _)) => error.in_table(table),
            None => error,
        }
    }
}
