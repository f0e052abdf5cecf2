//! Warnings before episodes, on patients that the models have not seen.

use anyhow::Result;
use rayon::prelude::*;
use st_eval::WarningScore;
use stwatch::predict::{Form, Model, WarnerSettings, WarningRule};
use stwatch::{Classifier, Replay, train_model};

use crate::data::{Data, Database, Patients};
use crate::report::{Section, Table, number, percent};
use crate::train::models::{replays, training};

pub(super) const FOLDS: usize = 6;
const MIN_SE: f64 = 75.0;
const MIN_PP: f64 = 35.0;
/// Multiples of the odds of each fold's own threshold.
const STRICTNESS: [f32; 4] = [0.5, 1.0, 2.0, 4.0];

/// The replays with the fold of each.
struct Folds(Vec<(&'static Replay, usize)>);

pub fn measure(data: &Data) -> Result<Section> {
    let folds = Patients::read(data)?.folds(&data.records(Database::Ltst)?, FOLDS);
    let folds = Folds(replays(data)?.iter().zip(folds).collect());
    let mut section = Section::new("Warnings");
    live(&folds, &mut section)?;
    Ok(section)
}

fn live(folds: &Folds, section: &mut Section) -> Result<()> {
    let logistic = folds.train(Classifier::Logistic, Form::Live)?;
    let network = folds.train(Classifier::Network, Form::Live)?;
    let default = folds.score_models(&network, 1.0)?;
    let others = [
        ("Logistic regression", folds.score_models(&logistic, 1.0)?),
        ("Candidates alone", folds.score_rule(WarningRule::Candidates)?),
        ("Every 50 µV crossing", folds.score_rule(WarningRule::Crossing)?),
    ];
    section.text(format!(
        "The monitor on `ltst`, protocol A: {} episodes to predict in {:.0} h, and {} left out. \
         Each model and its threshold are trained without the patients that they are scored on \
         ({FOLDS} folds). Lead times count from `at_s`, and are negative after the onset.",
        default.se_tp + default.fn_,
        default.duration_s / 3600.0,
        default.left_out,
    ));
    let mut table = live_table("Warner");
    table.row(live_row("Network (default)", &default));
    others.iter().for_each(|(name, score)| table.row(live_row(name, score)));
    section.table(table);

    section.text("The default at other thresholds:");
    let mut table = live_table("Odds of the threshold");
    for factor in STRICTNESS {
        table.row(live_row(&format!("× {factor}"), &folds.score_models(&network, factor)?));
    }
    section.table(table);

    section.at_least("warning Se, %", default.se().map(|se| 100.0 * se), MIN_SE);
    let pp = default.pp().map(|pp| 100.0 * pp);
    section.at_least("warning +P, %", pp, MIN_PP);
    let best_other = others.iter().map(|(_, score)| merit(score)).fold(0.0, f64::max);
    section.at_least("the default's lead in √(Se × +P), points", merit(&default) - best_other, 0.0);
    Ok(())
}

fn merit(score: &WarningScore) -> f64 {
    100.0 * (score.se().unwrap_or(0.0) * score.pp().unwrap_or(0.0)).sqrt()
}

fn live_table(first: &str) -> Table {
    Table::new([first, "Se %", "+P %", "False an hour", "Median lead time, s", "Before onset %"])
}

fn live_row(name: &str, score: &WarningScore) -> [String; 6] {
    [
        name.into(),
        percent(score.se(), 1),
        percent(score.pp(), 1),
        number(score.false_per_hour(), 2),
        number(score.median_lead_time_s(), 1),
        percent(score.before_onset(), 1),
    ]
}

impl Folds {
    /// For each fold, a model of the other folds.
    fn train(&self, classifier: Classifier, form: Form) -> Result<Vec<Model>> {
        let without = |left_out| {
            let others = self.0.iter().filter(|(_, fold)| *fold != left_out);
            Ok(train_model(others.map(|(replay, _)| *replay), &training(classifier, form))?)
        };
        (0..FOLDS).into_par_iter().map(without).collect()
    }

    fn score_models(&self, models: &[Model], odds_factor: f32) -> Result<WarningScore> {
        let score = |&(replay, fold): &(&Replay, usize)| {
            let (mut settings, own) = (WarnerSettings::default(), models[fold].threshold());
            settings.threshold = Some(odds_factor * own / (1.0 + (odds_factor - 1.0) * own));
            Ok(replay.score(&replay.warnings(Some(&models[fold]), &settings)?)?)
        };
        self.0.iter().map(score).sum()
    }

    fn score_rule(&self, rule: WarningRule) -> Result<WarningScore> {
        let mut settings = WarnerSettings::default();
        settings.rule = rule;
        self.0.iter().map(|(replay, _)| Ok(replay.score(&replay.warnings(None, &settings)?)?)).sum()
    }
}
