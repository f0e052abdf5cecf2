//! The figures of one live warner, and their row in a table.

use std::collections::BTreeMap;

use anyhow::Result;
use st_eval::{ConfidenceSettings, WarningScore, WarningScoreSettings, confidence_interval};
use stwatch::predict::{Model, WarnerSettings, WarningRule};
use stwatch::{Episode, MonitorEvent, MonitorEventKind};

use super::cases::{Case, episodes_to_predict};
use crate::report::{Table, number, percent};

/// What a warner achieves.
#[derive(Default)]
pub struct Outcome {
    by_patient: BTreeMap<String, WarningScore>,
    /// For each episode that was warned of in time and told, from the warning to the start line.
    gains_s: Vec<f64>,
}

/// From the first timely warning of an episode to the first start line that belongs to it.
fn gain_s(episode: &Episode, warnings: &[MonitorEvent], told: &[MonitorEvent]) -> Option<f64> {
    let rule = WarningScoreSettings::default();
    let timely_s = episode.start_s - rule.early_s..=episode.start_s + rule.late_s;
    let warning = warnings.iter().find(|warning| timely_s.contains(&warning.at_s))?;
    let mut starts = told.iter().filter(|event| event.kind == MonitorEventKind::EpisodeStart);
    let start = starts.find(|s| s.at_s >= *timely_s.start() && s.time_s <= episode.end_s)?;
    Some(start.at_s - warning.at_s)
}

impl Outcome {
    fn of(cases: &[Case], warn: impl Fn(&Case) -> Result<Vec<MonitorEvent>>) -> Result<Self> {
        let mut outcome = Self::default();
        for case in cases {
            let (replay, warnings) = (&case.replay, warn(case)?);
            let own = outcome.by_patient.entry(case.patient.clone()).or_default();
            *own = [&*own, &replay.score(&warnings)?].into_iter().sum();
            for episode in episodes_to_predict(replay)? {
                outcome.gains_s.extend(gain_s(&episode, &warnings, replay.episode_events()));
            }
        }
        outcome.gains_s.sort_by(f64::total_cmp);
        Ok(outcome)
    }

    pub fn of_models(cases: &[Case], models: &[Model], odds_factor: f32) -> Result<Self> {
        Self::of(cases, |case| {
            let model = &models[case.fold];
            let (mut settings, own) = (WarnerSettings::default(), model.threshold());
            settings.threshold = Some(odds_factor * own / (1.0 + (odds_factor - 1.0) * own));
            Ok(case.replay.warnings(Some(model), &settings)?)
        })
    }

    pub fn of_rule(cases: &[Case], rule: WarningRule) -> Result<Self> {
        let mut settings = WarnerSettings::default();
        settings.rule = rule;
        Self::of(cases, |case| Ok(case.replay.warnings(None, &settings)?))
    }

    pub fn score(&self) -> WarningScore {
        self.by_patient.values().sum()
    }

    pub fn merit(&self) -> f64 {
        let score = self.score();
        100.0 * (score.se().unwrap_or(0.0) * score.pp().unwrap_or(0.0)).sqrt()
    }

    pub fn median_gain_s(&self) -> Option<f64> {
        self.gains_s.get(self.gains_s.len() / 2).copied()
    }

    pub fn interval(&self, share: fn(&WarningScore) -> Option<f64>) -> Result<String> {
        let scores: Vec<_> = self.by_patient.values().cloned().collect();
        let found = confidence_interval(&scores, share, &ConfidenceSettings::default())?;
        let [low, high] = [found.map(|found| found.low), found.map(|found| found.high)];
        Ok(format!("({}–{})", percent(low, 0), percent(high, 0)))
    }

    pub fn table() -> Table {
        Table::new(["Warner", "Se %", "+P %", "False per hour", "To start, s", "To report, s"])
    }

    pub fn row(&self, name: &str) -> [String; 6] {
        let score = self.score();
        [
            name.into(),
            percent(score.se(), 1),
            percent(score.pp(), 1),
            number(score.false_per_hour(), 2),
            number(score.median_lead_time_s(), 0),
            number(self.median_gain_s(), 0),
        ]
    }
}
