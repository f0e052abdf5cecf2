//! The paper's method with every choice laid open, so that one can be changed at a time.

use std::ops::{Range, RangeInclusive};

use anyhow::{Context, Result};
use st_eval::{WarningScore, WarningScoreSettings, score_warnings};
use stwatch::predict::{CandidateSettings, Example, Features, Model};
use stwatch::{Classifier, Replay, TrainSettings};

use super::cases::{Case, FOLDS, episodes_to_predict};

/// The candidate thresholds from which a record may get its own.
const OWN_THRESHOLDS_UV: [f32; 5] = [50.0, 60.0, 40.0, 70.0, 30.0];
/// The features are ten means of each series in turn.
const MEANS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Split {
    /// Other patients train.
    Patients,
    /// Other patients train, and only second halves are scored.
    PatientsOnSecondHalves,
    /// The first halves of all records train, and the second halves are scored.
    Halves,
}

#[derive(Clone)]
pub struct Trial {
    pub candidates: CandidateSettings,
    /// Each record gets the candidate threshold that makes the fewest errors in it.
    pub own_thresholds: bool,
    /// Without one, every candidate warns.
    pub classifier: Option<Classifier>,
    /// The series that the classifier sees.
    pub series: Range<usize>,
    /// A candidate at these times from an onset is taught to warn.
    pub taught_s: RangeInclusive<f64>,
    /// The share of the training episodes that the threshold must warn of.
    pub sensitivity: f64,
    pub split: Split,
    /// A warning counts this long after its candidate's start.
    pub delay_s: f64,
    /// The rule for the scored records. Training keeps the default.
    pub matching: WarningScoreSettings,
    pub is_scored: fn(&Case) -> bool,
}

impl Default for Trial {
    /// What `stwatch train --paper-form` does.
    fn default() -> Self {
        let (matching, training) = (WarningScoreSettings::default(), TrainSettings::default());
        Self {
            candidates: CandidateSettings::centered(),
            own_thresholds: false,
            classifier: Some(training.classifier),
            series: 0..5,
            taught_s: -matching.early_s..=matching.late_s,
            sensitivity: training.sensitivity,
            split: Split::Patients,
            delay_s: 0.0,
            matching,
            is_scored: |_| true,
        }
    }
}

/// A record with the start and the example of each candidate in its first lead.
struct Found<'a> {
    case: &'a Case,
    starts_s: Vec<f64>,
    examples: Vec<Example>,
}

impl Trial {
    pub fn score(&self, cases: &[Case]) -> Result<WarningScore> {
        let all = cases.iter().map(|case| self.find(case)).collect::<Result<Vec<_>>>()?;
        let mut scores = Vec::new();
        for fold in 0..FOLDS {
            let trains = |found: &&Found| self.split == Split::Halves || found.case.fold != fold;
            let model = self.train(&all.iter().filter(trains).collect::<Vec<_>>())?;
            let scored = all.iter().filter(|f| f.case.fold == fold && (self.is_scored)(f.case));
            for found in scored {
                let mut times_s = match &model {
                    Some(model) => found.accepted_s(&found.scores(model), model.threshold()),
                    None => found.starts_s.clone(),
                };
                times_s.iter_mut().for_each(|time_s| *time_s += self.delay_s);
                let (replay, mut matching) = (&found.case.replay, self.matching.clone());
                if self.split != Split::Patients {
                    matching.from_s = replay.duration_s() / 2.0;
                }
                scores.push(score_warnings(
                    replay.labels(),
                    &times_s,
                    replay.duration_s(),
                    &matching,
                )?);
            }
        }
        Ok(scores.into_iter().sum())
    }

    fn find<'a>(&self, case: &'a Case) -> Result<Found<'a>> {
        let (replay, rule) = (&case.replay, WarningScoreSettings::default());
        let own = if self.own_thresholds {
            &OWN_THRESHOLDS_UV[..]
        } else {
            &[self.candidates.threshold_uv]
        };
        let mut tried = Vec::new();
        for &threshold_uv in own {
            let mut settings = self.candidates.clone();
            settings.threshold_uv = threshold_uv;
            let (starts_s, features): (Vec<_>, Vec<_>) =
                replay.paper_candidates(&settings)?.into_iter().take(1).flatten().unzip();
            let score = score_warnings(replay.labels(), &starts_s, replay.duration_s(), &rule)?;
            tried.push((score.fn_ + score.fp, starts_s, features));
        }
        let (_, starts_s, features) =
            tried.into_iter().min_by_key(|tried| tried.0).context("no threshold")?;

        let (episodes, to_predict) = (replay.labels(), episodes_to_predict(replay)?);
        let example = |(time_s, features): (&f64, &Features)| {
            let wanted = to_predict.iter().any(|e| self.taught_s.contains(&(time_s - e.start_s)));
            let mut spans_s =
                episodes.iter().map(|e| e.start_s - rule.early_s..=e.end_s + rule.late_s);
            let teaches = wanted || !spans_s.any(|span_s| span_s.contains(time_s));
            let warn = (teaches && *time_s <= self.trained_s(replay)).then_some(wanted);
            Ok(Example::new(self.visible(features)?, warn))
        };
        let examples = starts_s.iter().zip(&features).map(example).collect::<Result<_>>()?;
        Ok(Found { case, starts_s, examples })
    }

    /// The features, with those of hidden series at "no change".
    fn visible(&self, features: &Features) -> Result<Features> {
        let values = features.values().iter().enumerate();
        let values = values.map(|(i, &v)| if self.series.contains(&(i / MEANS)) { v } else { 0.5 });
        Ok(Features::new(&values.collect::<Vec<_>>())?)
    }

    fn trained_s(&self, replay: &Replay) -> f64 {
        replay.duration_s() / if self.split == Split::Halves { 2.0 } else { 1.0 }
    }

    /// A model with the highest threshold that reaches the sensitivity, or as much as any does.
    fn train(&self, records: &[&Found]) -> Result<Option<Model>> {
        let examples: Vec<_> = records.iter().map(|found| found.examples.clone()).collect();
        let model = match self.classifier {
            None => return Ok(None),
            Some(Classifier::Network) => Model::train_network(&examples, &Default::default())?,
            Some(_) => Model::train_logistic(&examples, &Default::default())?,
        };
        let scores: Vec<_> = records.iter().map(|found| found.scores(&model)).collect();
        let sensitivity = |threshold: f32| -> Result<f64> {
            let each = records.iter().zip(&scores).map(|(found, scores)| {
                let (replay, times_s) = (&found.case.replay, found.accepted_s(scores, threshold));
                score_warnings(
                    replay.labels(),
                    &times_s,
                    self.trained_s(replay),
                    &Default::default(),
                )
            });
            Ok(each.sum::<Result<WarningScore, _>>()?.se().unwrap_or(0.0))
        };
        let wanted = self.sensitivity.min(sensitivity(0.0)?);
        // The steps of `train_model`, so that the default trial equals it.
        for log_odds in (-90..=70_i8).rev().map(|tenths| f32::from(tenths) / 10.0) {
            let threshold = 1.0 / (1.0 + (-log_odds).exp());
            if sensitivity(threshold)? >= wanted {
                return Ok(Some(model.with_threshold(threshold)?));
            }
        }
        Ok(Some(model))
    }
}

impl Found<'_> {
    fn scores(&self, model: &Model) -> Vec<f32> {
        model.scores(self.examples.iter().map(|example| &example.features))
    }

    fn accepted_s(&self, scores: &[f32], threshold: f32) -> Vec<f64> {
        let scored = self.starts_s.iter().zip(scores);
        scored.filter(|&(_, &score)| score >= threshold).map(|(&time_s, _)| time_s).collect()
    }
}
