use ecg_core::{Error, Trend};
use st_detectors::{CandidateFinder, CandidateSettings};

use crate::features::FeatureTracker;
use crate::{Features, Observation};

/// The input of a model at one time during a candidate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// The features of the minute up to that time.
    pub features: Features,
    /// Whether it begins a candidate, and so a sequence for the network.
    pub first: bool,
}

/// Gives the features of one lead every 2 s while a candidate lasts and no episode has started.
///
/// The paper judges a candidate once, at its start. Without later signal that is too early to tell,
/// so here it is judged again as it grows.
#[derive(Debug, Clone)]
pub struct Watcher {
    candidates: CandidateFinder,
    features: FeatureTracker,
    looking: bool,
}

impl Watcher {
    /// A watcher that has seen nothing.
    pub fn new(settings: &CandidateSettings) -> Result<Self, Error> {
        let candidates = CandidateFinder::new(Trend::STEP_S, settings)?;
        Ok(Self { candidates, features: FeatureTracker::default(), looking: false })
    }

    /// Takes the next observation.
    pub fn push(&mut self, observation: &Observation) -> Option<Look> {
        self.features.push(observation);
        let candidate = self.candidates.push(observation.deviation_uv());
        let open = observation.state.deviation_uv.is_finite() && !observation.state.in_episode;
        let features = (candidate && open).then(|| self.features.features()).flatten();
        let first = !std::mem::replace(&mut self.looking, features.is_some());
        features.map(|features| Look { features, first })
    }

    /// The features of the minute up to the last observation, whether or not it is a candidate;
    /// `None` in the first minute.
    pub fn features(&self) -> Option<Features> {
        self.features.features()
    }
}
