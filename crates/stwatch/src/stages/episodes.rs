//! The user's own detector and kinds.

use std::sync::Arc;

use ecg_core::{Episode, EpisodeKind, Stage, Trend};
use st_detectors::{Assessment, EpisodeUpdate, KindModel, LeadDeviation, assess_episode};

use super::{OwnDetector, OwnKinds, OwnStages, Shared, role};
use crate::detect::{CausalDetector, EpisodeDetector, Tracker};

const LEFT_OUT: &str = "none";

impl OwnStages {
    /// Finds the episodes with this detector, whichever one the settings name.
    #[must_use]
    pub fn with_detector(self, detector: impl EpisodeDetector + 'static) -> Self {
        let named = self.named(role::DETECTOR, detector.name());
        Self { detector: Some(OwnDetector::Whole(Shared::new(Arc::new(detector)))), ..named }
    }

    /// Finds the episodes with a stage that follows one lead's ST deviation, as an
    /// [`EpisodeTracker`](st_detectors::EpisodeTracker) does.
    ///
    /// Each lead has a copy of it, which gets a time in seconds and a deviation in µV every 2 s.
    /// A monitor cannot store its state, and so cannot [`resume`](crate::Monitor::resume) with it.
    #[must_use]
    pub fn with_causal_detector(
        self,
        name: &str,
        detector: impl Stage<Input = [(f64, f32)], Output = Vec<EpisodeUpdate>>
        + Clone
        + Send
        + Sync
        + 'static,
    ) -> Self {
        let detector = Some(OwnDetector::Causal(Shared::new(Arc::new(Tracker::new(detector)))));
        Self { detector, ..self }.named(role::DETECTOR, name)
    }

    /// Measures, but looks for no episodes. The summary says so in its
    /// [status](crate::summary::Status::NoDetector), and has no counts.
    #[must_use]
    pub fn without_detector(self) -> Self {
        Self { detector: Some(OwnDetector::LeftOut), ..self }.named(role::DETECTOR, LEFT_OUT)
    }

    /// Gives the episodes of any detector their kinds with this model, such as one from
    /// [`KindModel::fit`]. An episode with a [doubt](st_detectors::Doubt) stays unclassified.
    #[must_use]
    pub fn with_kind_model(self, name: &str, model: &KindModel) -> Self {
        Self { kinds: Some(OwnKinds::Model(model.clone())), ..self }.named(role::KINDS, name)
    }

    /// Gives the episodes of any detector their kinds with a function, which gets the built-in
    /// assessment, with its features and doubt. The results then state no confidence.
    #[must_use]
    pub fn with_classifier(
        self,
        name: &str,
        classify: impl Fn(&Episode, &Assessment) -> EpisodeKind + Send + Sync + 'static,
    ) -> Self {
        let kinds = Some(OwnKinds::Classifier(Shared::new(Arc::new(classify))));
        Self { kinds, ..self }.named(role::KINDS, name)
    }

    /// Leaves every episode unclassified.
    #[must_use]
    pub fn without_kinds(self) -> Self {
        self.with_classifier(LEFT_OUT, |_, _| EpisodeKind::Unclassified)
    }

    /// The detector for a whole recording, if one of the user's is to run.
    pub(crate) fn own_detector(&self) -> Option<Shared<dyn EpisodeDetector>> {
        match self.detector.as_ref()? {
            OwnDetector::Whole(detector) => Some(detector.clone()),
            OwnDetector::Causal(tracker) => {
                let (name, tracker) = (self.names[role::DETECTOR].clone(), Tracker::clone(tracker));
                Some(Shared::new(Arc::new(CausalDetector { name, tracker })))
            }
            OwnDetector::LeftOut => None,
        }
    }

    pub(crate) fn has_classifier(&self) -> bool {
        matches!(self.kinds, Some(OwnKinds::Classifier(_)))
    }

    pub(crate) fn assess(
        &self,
        trend: &Trend,
        leads: &[LeadDeviation],
        episode: &Episode,
    ) -> Assessment {
        let mut assessment = match &self.kinds {
            Some(OwnKinds::Model(model)) => model.assess(trend, leads, episode),
            _ => assess_episode(trend, leads, episode),
        };
        self.reclassify(episode, &mut assessment);
        assessment
    }

    /// Lets a function of the user's overrule a model's kind, for which its confidence and doubt were.
    pub(crate) fn reclassify(&self, episode: &Episode, assessment: &mut Assessment) {
        if let Some(OwnKinds::Classifier(classify)) = &self.kinds {
            assessment.kind = classify(episode, assessment);
            (assessment.confidence, assessment.doubt) = (None, None);
        }
    }
}
