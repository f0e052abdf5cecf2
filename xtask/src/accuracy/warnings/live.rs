//! Warnings before episodes, on patients that the models have not seen.

use anyhow::Result;
use st_eval::{WarningScore, WarningScoreSettings};
use stwatch::Classifier;
use stwatch::predict::{Form, WarningRule};

use super::cases::{Case, FOLDS, edb_cases, ltst_cases, train};
use super::outcome::Outcome;
use crate::data::Data;
use crate::report::{Section, Table, number, percent};
use crate::train::models::training;

const MIN_SE: f64 = 75.0;
const MIN_PP: f64 = 35.0;
const MIN_GAIN_S: f64 = 70.0;
/// Multiples of the odds of each fold's own threshold.
const STRICTNESS: [f32; 4] = [0.5, 1.0, 2.0, 4.0];
/// The times from the onset by which a warning is due, beginning with the scoring rule's.
const DEADLINES: [(&str, f64); 3] =
    [("30 s after the onset", 30.0), ("The onset", 0.0), ("60 s before the onset", -60.0)];

pub fn measure(data: &Data) -> Result<Section> {
    let cases = ltst_cases(data)?;
    let mut section = Section::new("Warnings");
    left_out(&cases, &mut section)?;
    deadlines(&cases, &mut section)?;
    if let Some(cases) = section.unless_missing(edb_cases(data))? {
        european(&cases, &mut section)?;
    }
    Ok(section)
}

fn left_out(cases: &[Case], section: &mut Section) -> Result<()> {
    let logistic = train(cases, &training(Classifier::Logistic, Form::Live))?;
    let network = train(cases, &training(Classifier::Network, Form::Live))?;
    let default = Outcome::of_models(cases, &network, 1.0)?;
    let others = [
        ("Logistic regression", Outcome::of_models(cases, &logistic, 1.0)?),
        ("Candidates alone", Outcome::of_rule(cases, WarningRule::Candidates)?),
        ("Every 50 µV crossing", Outcome::of_rule(cases, WarningRule::Crossing)?),
    ];
    let score = default.score();
    section.text(format!(
        "The monitor on `ltst`, protocol A: {} episodes to predict in {:.0} h, and {} left out. \
         Each model and its threshold are trained without the patients that they are scored on \
         ({FOLDS} folds). Lead times are medians, count from `at_s`, and are negative for a \
         warning that comes later. The lead to the protocol ends at the `episode-start` line, \
         by which the monitor tells that the protocol is met, and is over the episodes that have \
         both a timely warning and that line.",
        score.se_tp + score.fn_,
        score.duration_s / 3600.0,
        score.left_out,
    ));
    let mut table = Outcome::table("Warner");
    table.row(default.row("Network (default)"));
    others.iter().for_each(|(name, outcome)| table.row(outcome.row(name)));
    section.table(table);

    section.text(format!(
        "With patients resampled, the default's 95 % intervals are {} for Se and {} for +P. At \
         other thresholds it gives:",
        default.interval(WarningScore::se)?,
        default.interval(WarningScore::pp)?,
    ));
    let mut table = Outcome::table("Odds of the threshold");
    for factor in STRICTNESS {
        table.row(Outcome::of_models(cases, &network, factor)?.row(&format!("× {factor}")));
    }
    section.table(table);

    section.at_least("warning Se, %", score.se().map(|se| 100.0 * se), MIN_SE);
    section.at_least("warning +P, %", score.pp().map(|pp| 100.0 * pp), MIN_PP);
    section.at_least("median lead to the protocol, s", default.median_gain_s(), MIN_GAIN_S);
    let best_other = others.iter().map(|(_, outcome)| outcome.merit()).fold(0.0, f64::max);
    section.at_least("the default's lead in √(Se × +P), points", default.merit() - best_other, 0.0);
    Ok(())
}

fn deadlines(cases: &[Case], section: &mut Section) -> Result<()> {
    section.text(
        "How early the signal tells. For each deadline, a regression is trained and scored on \
         onsets moved to suit it, with a threshold that warns of half the training episodes in time:",
    );
    let mut settings = training(Classifier::Logistic, Form::Live);
    settings.sensitivity = 0.5;
    let mut table = Table::new(["A warning is due by", "Se %", "+P %", "False an hour"]);
    for (name, deadline_s) in DEADLINES {
        let earlier_s = WarningScoreSettings::default().late_s - deadline_s;
        let moved = |case: &Case| {
            let mut labels = case.replay.labels().to_vec();
            labels
                .iter_mut()
                .for_each(|label| label.start_s = (label.start_s - earlier_s).max(0.0));
            let case = case.clone();
            Case { replay: case.replay.with_labels(&labels), ..case }
        };
        let cases: Vec<_> = cases.iter().map(moved).collect();
        let score = Outcome::of_models(&cases, &train(&cases, &settings)?, 1.0)?.score();
        let [se, pp] = [score.se(), score.pp()].map(|share| percent(share, 1));
        table.row([name.into(), se, pp, number(score.false_per_hour(), 2)]);
    }
    section.table(table);
    Ok(())
}

fn european(cases: &[Case], section: &mut Section) -> Result<()> {
    let network = Outcome::of_rule(cases, WarningRule::Network)?;
    let score = network.score();
    section.text(format!(
        "The built-in models on the `edb` patients that they have not seen, with both leads and \
         protocol B: {} episodes to predict in {:.1} h.",
        score.se_tp + score.fn_,
        score.duration_s / 3600.0,
    ));
    let mut table = Outcome::table("Warner");
    table.row(network.row("Network (default)"));
    table.row(Outcome::of_rule(cases, WarningRule::Logistic)?.row("Logistic regression"));
    section.table(table);
    Ok(())
}
