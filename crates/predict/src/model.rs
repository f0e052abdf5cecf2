//! A trained classifier with its threshold, its JSON form, and the models that are built in.

use std::sync::{Arc, LazyLock};

use ecg_core::Error;
use serde::{Deserialize, Serialize};

use crate::example::check_both_classes;
use crate::logistic::Logistic;
use crate::network::{Network, Pass};
use crate::{Example, Features, LogisticSettings, NetworkSettings};

const FORMAT_VERSION: u64 = 1;

/// How the examples that a model learned from were made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// From the past alone, as a monitor has it.
    #[default]
    Live,
    /// As in the paper, with centred windows and the experts' reference. Both **see the future**,
    /// so such a model serves only to compare with the paper.
    Paper,
}

/// Tells the candidates that lead to an episode from those that do not.
///
/// Applying a model never changes it, and a clone shares its weights.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    description: String,
    form: Form,
    threshold: f32,
    classifier: Arc<Classifier>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Classifier {
    Logistic(Logistic),
    Network(Network),
}

#[derive(Deserialize)]
struct Versioned {
    format_version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format_version: u64,
    #[serde(default)]
    description: String,
    form: Form,
    threshold: f32,
    classifier: Classifier,
}

macro_rules! built_in {
    ($file:literal) => {{
        static MODEL: LazyLock<Model> = LazyLock::new(|| {
            Model::from_json(include_str!($file)).expect("a test loads every built-in model")
        });
        &MODEL
    }};
}

impl Model {
    /// The built-in logistic regression. Its description credits its data.
    pub fn logistic() -> &'static Self {
        built_in!("../models/logistic.json")
    }

    /// The built-in Elman network. Its description credits its data.
    pub fn network() -> &'static Self {
        built_in!("../models/network.json")
    }

    /// Fits a logistic regression, with a threshold of 0.5. The order of the examples plays no part.
    pub fn train_logistic(
        sequences: &[Vec<Example>],
        settings: &LogisticSettings,
    ) -> Result<Self, Error> {
        check_both_classes(sequences)?;
        Ok(Self::new(Classifier::Logistic(Logistic::fit(sequences, settings)?)))
    }

    /// Trains the Elman network of Choi and Mark (2004), with a threshold of 0.5. Its context
    /// passes from each example of a sequence to the next. The same input gives the same model.
    ///
    /// # Departures from the paper
    /// - Features enter as `2 x - 1`, which changes nothing that the network can express.
    /// - Each round draws the paper's three quiet examples for each that calls for a warning.
    /// - Training ends after a set number of patterns, not when the error levels off.
    pub fn train_network(
        sequences: &[Vec<Example>],
        settings: &NetworkSettings,
    ) -> Result<Self, Error> {
        check_both_classes(sequences)?;
        Ok(Self::new(Classifier::Network(Network::train(sequences, settings)?)))
    }

    fn new(classifier: Classifier) -> Self {
        let classifier = Arc::new(classifier);
        Self { description: String::new(), form: Form::Live, threshold: 0.5, classifier }
    }

    /// The same model with a note on where it comes from.
    #[must_use]
    pub fn with_description(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }

    /// The same model, marked with how its examples were made.
    #[must_use]
    pub fn with_form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// The same model with another threshold, from 0 to 1.
    pub fn with_threshold(self, threshold: f32) -> Result<Self, Error> {
        Error::check_range("threshold", threshold, 0.0..=1.0)?;
        Ok(Self { threshold, ..self })
    }

    /// Where it comes from.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// How its examples were made.
    pub fn form(&self) -> Form {
        self.form
    }

    /// The least score that calls for a warning.
    pub fn threshold(&self) -> f32 {
        self.threshold
    }

    /// A score from 0 to 1 for each pattern of one sequence. Scores rank candidates; they are not
    /// calibrated probabilities.
    pub fn scores<'a>(&self, sequence: impl IntoIterator<Item = &'a Features>) -> Vec<f32> {
        let mut context = Pass::default();
        sequence.into_iter().map(|features| self.score(features, &mut context)).collect()
    }

    pub(crate) fn score(&self, features: &Features, context: &mut Pass) -> f32 {
        let output = match &*self.classifier {
            Classifier::Logistic(logistic) => logistic.output(features),
            Classifier::Network(network) => network.advance(features, context),
        };
        (output as f32).clamp(0.0, 1.0)
    }

    /// The model as JSON, from which [`from_json`](Self::from_json) restores it exactly.
    pub fn to_json(&self) -> String {
        let Self { description, form, threshold, classifier } = self.clone();
        let classifier = Arc::unwrap_or_clone(classifier);
        let stored =
            Stored { format_version: FORMAT_VERSION, description, form, threshold, classifier };
        serde_json::to_string(&stored).expect("numbers and text always serialise") + "\n"
    }

    /// Reads a stored model. Refuses, with the reason, a newer format and weights that do not fit.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let json = json.trim_start_matches('\u{feff}');
        let malformed = |error| Error::input(format!("not a warning model: {error}"));
        let Versioned { format_version } = serde_json::from_str(json).map_err(malformed)?;
        Error::check_format_version("the model", format_version, FORMAT_VERSION)?;
        let Stored { description, form, threshold, classifier, .. } =
            serde_json::from_str(json).map_err(malformed)?;
        match &classifier {
            Classifier::Logistic(logistic) => logistic.check()?,
            Classifier::Network(network) => network.check()?,
        }
        Self::new(classifier)
            .with_description(description)
            .with_form(form)
            .with_threshold(threshold)
    }
}
