//! From labelled recordings to a warning model and its threshold.

use std::ops::RangeInclusive;

use ecg_core::Episode;
use serde::{Deserialize, Serialize};
use st_eval::{WarningScore, WarningScoreSettings, merge_episodes};
use st_predict::{
    CandidateSettings, Example, Features, Form, LogisticSettings, Model, NetworkSettings,
    WarnerSettings, Watcher,
};

use crate::monitor::{LeadLog, paper};
use crate::{Error, Replay};

/// A live model learns to warn at these times from an onset, counted to `at_s`. Before them, most
/// episodes look like the many dips that lead to nothing.
const ONSET_S: RangeInclusive<f64> = -10.0..=100.0;
/// The thresholds tried are this many, evenly spaced in log-odds...
const THRESHOLDS: u16 = 161;
/// ...from 0.999 down to 0.0001.
const LOG_ODDS: [f32; 2] = [7.0, -9.0];

/// The kind of model to train.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Classifier {
    /// A logistic regression.
    #[default]
    Logistic,
    /// The Elman network of Choi and Mark (2004).
    Network,
}

/// How [`train_model`] works.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TrainSettings {
    /// The kind of model. Default: logistic.
    pub classifier: Classifier,
    /// Whether the model is for a monitor or for comparison with the paper. Default: live.
    pub form: Form,
    /// The threshold is the highest that warns of this share of the training episodes in time, or
    /// of as many as any does. From 0.01 to 1, not a percentage. Default: 0.8.
    pub sensitivity: f64,
    /// The fitting of a logistic regression.
    pub logistic: LogisticSettings,
    /// The size and training of a network.
    pub network: NetworkSettings,
    /// The candidates and the hold of a live model. Apply it with the same.
    pub warnings: WarnerSettings,
}

impl Default for TrainSettings {
    fn default() -> Self {
        let (classifier, form, logistic, network, warnings) = Default::default();
        Self { classifier, form, sensitivity: 0.8, logistic, network, warnings }
    }
}

/// A moment at which a model may warn.
struct Moment {
    time_s: f64,
    at_s: f64,
    example: Example,
}

/// One lead's moments, in the sequences through which the network's context runs.
type Sequences = Vec<Vec<Moment>>;

/// Trains a warning model on replays that have labels, and sets its threshold.
///
/// The same input gives the same model. Its score on these replays flatters it: try it on other
/// patients with [`Replay::warnings`] and [`Replay::score`].
pub fn train_model<'a>(
    replays: impl IntoIterator<Item = &'a Replay>,
    settings: &TrainSettings,
) -> Result<Model, Error> {
    ecg_core::Error::check_range("sensitivity", settings.sensitivity, 0.01..=1.0)?;
    let mut records = Vec::new();
    for replay in replays {
        let leads = replay.leads.iter().map(|log| sequences(replay, log, settings));
        records.push((replay, leads.collect::<Result<Vec<_>, _>>()?));
    }
    let all = records.iter().flat_map(|(_, leads)| leads).flatten();
    let examples: Vec<Vec<_>> =
        all.map(|moments| moments.iter().map(|m| m.example).collect()).collect();
    let model = match settings.classifier {
        Classifier::Logistic => Model::train_logistic(&examples, &settings.logistic)?,
        Classifier::Network => Model::train_network(&examples, &settings.network)?,
    };
    let threshold = choose_threshold(&model, &records, settings)?;
    Ok(model.with_form(settings.form).with_threshold(threshold)?)
}

fn sequences(replay: &Replay, log: &LeadLog, settings: &TrainSettings) -> Result<Sequences, Error> {
    let scoring = WarningScoreSettings::default();
    let in_lead = |episode: &&Episode| episode.lead.is_none_or(|lead| lead == log.lead);
    let own = merge_episodes(&replay.labels.iter().filter(in_lead).copied().collect::<Vec<_>>())?;
    let last_ends_s = std::iter::once(f64::NEG_INFINITY).chain(own.iter().map(|e| e.end_s));
    let onsets_s: Vec<f64> = (own.iter().zip(last_ends_s))
        .filter(|(episode, end_s)| {
            episode.start_s > 0.0 && episode.start_s - end_s > scoring.separation_s
        })
        .map(|(episode, _)| episode.start_s)
        .collect();
    let wanted_s =
        if settings.form == Form::Paper { -scoring.early_s..=scoring.late_s } else { ONSET_S };
    let moment = |time_s: f64, at_s: f64, features: Features| {
        let wanted = onsets_s.iter().any(|onset_s| wanted_s.contains(&(at_s - onset_s)));
        let near =
            |e: &Episode| (e.start_s - scoring.early_s..=e.end_s + scoring.late_s).contains(&at_s);
        // Elsewhere in or before an episode, of any lead, a warning is neither called for nor false.
        let warn = (wanted || !replay.labels.iter().any(near)).then_some(wanted);
        Moment { time_s, at_s, example: Example::new(features, warn) }
    };
    if settings.form == Form::Paper {
        let centered = CandidateSettings::centered();
        let candidates = paper::candidates(log, &replay.marks, &centered)?.into_iter();
        return Ok(vec![
            candidates.map(|(time_s, features)| moment(time_s, time_s, features)).collect(),
        ]);
    }
    let (mut watcher, mut found) = (Watcher::new(&settings.warnings.candidates)?, Sequences::new());
    for (at_s, observation) in &log.observations {
        let Some(look) = watcher.push(observation) else { continue };
        let moment = moment(observation.point.time_s, *at_s, look.features);
        match found.last_mut() {
            Some(sequence) if !look.first => sequence.push(moment),
            _ => found.push(vec![moment]),
        }
    }
    Ok(found)
}

fn choose_threshold(
    model: &Model,
    records: &[(&Replay, Vec<Sequences>)],
    settings: &TrainSettings,
) -> Result<f32, Error> {
    let hold_s = if settings.form == Form::Paper { 0.0 } else { settings.warnings.hold_s };
    let scored: Vec<Vec<_>> = records
        .iter()
        .map(|(_, leads)| leads.iter().map(|lead| scored_moments(model, lead)).collect())
        .collect();
    let mut best = (0.5, 0.0);
    for index in 0..THRESHOLDS {
        let share = f32::from(index) / f32::from(THRESHOLDS - 1);
        let odds = (LOG_ODDS[0] + share * (LOG_ODDS[1] - LOG_ODDS[0])).exp();
        let threshold = (1e5 * odds / (1.0 + odds)).round() / 1e5;
        let scores = records.iter().zip(&scored).map(|((replay, _), leads)| {
            let times_s = leads.iter().flat_map(|lead| warning_times_s(lead, threshold, hold_s));
            replay.score_times(&times_s.collect::<Vec<_>>())
        });
        let sensitivity = scores.sum::<Result<WarningScore, _>>()?.se().unwrap_or(0.0);
        if sensitivity >= settings.sensitivity {
            return Ok(threshold);
        } else if sensitivity > best.1 {
            best = (threshold, sensitivity);
        }
    }
    Ok(best.0)
}

fn scored_moments<'a>(model: &Model, lead: &'a Sequences) -> Vec<(&'a Moment, f32)> {
    let scored = |moments: &'a Vec<Moment>| {
        moments.iter().zip(model.scores(moments.iter().map(|moment| &moment.example.features)))
    };
    lead.iter().flat_map(scored).collect()
}

/// When a `Warner` with this threshold would tell its warnings.
fn warning_times_s(
    scored: &[(&Moment, f32)],
    threshold: f32,
    hold_s: f64,
) -> impl Iterator<Item = f64> {
    let mut last_s = f64::NEG_INFINITY;
    let told = scored.iter().filter(move |&&(moment, score)| {
        let warns = score >= threshold && moment.time_s - last_s >= hold_s;
        last_s = if warns { moment.time_s } else { last_s };
        warns
    });
    told.map(|(moment, _)| moment.at_s)
}
