use ecg_core::{Error, Stage};
use st_detectors::CandidateSettings;

use crate::network::Pass;
use crate::{Form, Model, Observation, Watcher};

/// The onset threshold of every protocol of Jager et al. (2003).
const CROSSING_UV: f32 = 50.0;

/// What calls for a warning.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum WarningRule {
    /// The smoothed deviation crosses 50 µV.
    Crossing,
    /// A candidate begins.
    Candidates,
    /// [`Model::logistic`] accepts a candidate.
    Logistic,
    /// [`Model::network`] accepts a candidate.
    #[default]
    Network,
}

/// Settings of a [`Warner`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct WarnerSettings {
    /// What calls for a warning. Default: network, which validates best.
    pub rule: WarningRule,
    /// Replaces a model's threshold, from 0 to 1: a higher one gives fewer and later warnings.
    /// Default: none.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub threshold: Option<f32>,
    /// A warning holds for this long, and no other is given meanwhile. Default: 300 s.
    pub hold_s: f64,
    /// How candidates are found.
    pub candidates: CandidateSettings,
}

impl Default for WarnerSettings {
    fn default() -> Self {
        let (rule, candidates) = Default::default();
        Self { rule, threshold: None, hold_s: 300.0, candidates }
    }
}

/// A sign that an episode is about to begin, or has just begun.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The time of the observation that called for it.
    pub time_s: f64,
    /// The smoothed deviation then.
    pub deviation_uv: f32,
    /// The model's score, if a model decided.
    pub score: Option<f32>,
}

/// Warns of episodes in one lead, from an [`Observation`] every 2 s.
///
/// Nothing is held back. No warning is given during an episode.
#[derive(Debug, Clone)]
pub struct Warner {
    judge: Judge,
    watcher: Watcher,
    hold_s: f64,
    last_warning_s: f64,
}

#[derive(Debug, Clone)]
enum Judge {
    Crossing { beyond: bool },
    Candidates,
    Model { model: Model, context: Pass },
}

impl Warner {
    /// A warner that follows the rule in the settings.
    pub fn new(settings: &WarnerSettings) -> Result<Self, Error> {
        match (settings.rule, settings.threshold) {
            (WarningRule::Logistic, _) => Self::with_model(Model::logistic(), settings),
            (WarningRule::Network, _) => Self::with_model(Model::network(), settings),
            (_, Some(value)) => {
                Err(Error::setting("threshold", value, "unset for a rule with no model"))
            }
            (WarningRule::Crossing, None) => {
                Self::with_judge(Judge::Crossing { beyond: false }, settings)
            }
            (WarningRule::Candidates, None) => Self::with_judge(Judge::Candidates, settings),
        }
    }

    /// A warner that follows this model instead of the rule. The model must be of the live form.
    pub fn with_model(model: &Model, settings: &WarnerSettings) -> Result<Self, Error> {
        if model.form() != Form::Live {
            return Err(Error::input(
                "the model is of the paper's form, which sees the future and cannot run live",
            ));
        }
        let model =
            model.clone().with_threshold(settings.threshold.unwrap_or(model.threshold()))?;
        Self::with_judge(Judge::Model { model, context: Pass::default() }, settings)
    }

    fn with_judge(judge: Judge, settings: &WarnerSettings) -> Result<Self, Error> {
        Error::check_range("hold_s", settings.hold_s, 0.0..=86_400.0)?;
        let watcher = Watcher::new(&settings.candidates)?;
        Ok(Self { judge, watcher, hold_s: settings.hold_s, last_warning_s: f64::NEG_INFINITY })
    }

    fn observe(&mut self, observation: &Observation) -> Option<Warning> {
        let (time_s, deviation_uv) = (observation.point.time_s, observation.state.deviation_uv);
        let (called_for, score) = match &mut self.judge {
            Judge::Crossing { .. } if deviation_uv.is_nan() => return None,
            Judge::Crossing { beyond } => {
                let was_beyond = std::mem::replace(beyond, deviation_uv.abs() > CROSSING_UV);
                (*beyond && !was_beyond && !observation.state.in_episode, None)
            }
            Judge::Candidates => (self.watcher.push(observation)?.first, None),
            Judge::Model { model, context } => {
                let look = self.watcher.push(observation)?;
                if look.first {
                    *context = Pass::default();
                }
                let score = model.score(&look.features, context);
                (score >= model.threshold(), Some(score))
            }
        };
        (called_for && time_s - self.last_warning_s >= self.hold_s).then(|| {
            self.last_warning_s = time_s;
            Warning { time_s, deviation_uv, score }
        })
    }
}

impl Stage for Warner {
    type Input = [Observation];
    type Output = Vec<Warning>;

    fn push(&mut self, input: &[Observation], out: &mut Vec<Warning>) -> Result<(), Error> {
        out.extend(input.iter().filter_map(|observation| self.observe(observation)));
        Ok(())
    }

    fn finish(self, _: &mut Vec<Warning>) -> Result<(), Error> {
        Ok(())
    }
}
