//! Warnings before episodes, on patients that the models have not seen.

use anyhow::Result;
use st_eval::{WarningScore, WarningScoreSettings};
use stwatch::Classifier;
use stwatch::predict::{Form, WarningRule};

use super::cases::{Case, FOLDS, edb_cases, ltst_cases, train};
use super::outcome::Outcome;
use crate::accuracy::overview;
use crate::data::Data;
use crate::report::{Section, Table, in_words, number, percent};
use crate::train::models::training;

const MIN_SE: f64 = 75.0;
const MIN_PP: f64 = 35.0;
const MIN_GAIN_S: f64 = 70.0;
/// Multiples of the odds of each fold's own threshold.
const STRICTNESS: [f32; 3] = [0.5, 2.0, 4.0];
/// The times from the onset by which a warning is due, beginning with the scoring rule's.
const DEADLINES: [(&str, f64); 3] =
    [("30 s after the start", 30.0), ("the start", 0.0), ("60 s before the start", -60.0)];

pub fn measure(data: &Data) -> Result<Section> {
    let cases = ltst_cases(data)?;
    let mut section = Section::new("Warnings");
    left_out(&cases, &mut section)?;
    if let Some(cases) = section.unless_missing(edb_cases(data))? {
        european(&cases, &mut section)?;
    }
    deadlines(&cases, &mut section)?;
    Ok(section)
}

fn left_out(cases: &[Case], section: &mut Section) -> Result<()> {
    let logistic = train(cases, &training(Classifier::Logistic, Form::Live))?;
    let network = train(cases, &training(Classifier::Network, Form::Live))?;
    let default = Outcome::of_models(cases, &network, 1.0)?;
    let others = [
        ("`logistic`", Outcome::of_models(cases, &logistic, 1.0)?),
        ("`candidates`", Outcome::of_rule(cases, WarningRule::Candidates)?),
        ("`crossing`", Outcome::of_rule(cases, WarningRule::Crossing)?),
    ];
    let score = default.score();
    headlines(&default, section)?;
    section.text(format!(
        "A warning is in time from 5 min before an episode's start until 30 s after it. The {} \
         episodes that closely follow another, or are already under way, are [not \
         scored](methods/scoring.md#warnings). Models and thresholds are cross-validated in \
         {FOLDS} folds of patients.",
        score.left_out,
    ));
    section.text(
        "The table shows the default network at other thresholds, and the [other ways to \
         warn](methods/prediction.md#four-ways-to-warn). The last two columns are the median \
         times from a warning to the episode's start and to the `episode-start` line. A negative \
         time means that the warning came later.",
    );
    let mut table = Outcome::table();
    for factor in STRICTNESS {
        table.row(
            Outcome::of_models(cases, &network, factor)?
                .row(&format!("`network`, odds × {factor}")),
        );
    }
    others.iter().for_each(|(name, outcome)| table.row(outcome.row(name)));
    section.table(table);

    section.at_least("warning Se, %", score.se().map(|se| 100.0 * se), MIN_SE);
    section.at_least("warning +P, %", score.pp().map(|pp| 100.0 * pp), MIN_PP);
    section.at_least("median lead to the protocol, s", default.median_gain_s(), MIN_GAIN_S);
    let best_other = others.iter().map(|(_, outcome)| outcome.merit()).fold(0.0, f64::max);
    section.at_least("the default's lead in √(Se × +P), points", default.merit() - best_other, 0.0);
    Ok(())
}

fn headlines(default: &Outcome, section: &mut Section) -> Result<()> {
    let score = default.score();
    let result = format!(
        "Se {} {} %, +P {} {} %; {} false warnings per hour",
        percent(score.se(), 1),
        default.interval(WarningScore::se)?,
        percent(score.pp(), 1),
        default.interval(WarningScore::pp)?,
        number(score.false_per_hour(), 2),
    );
    let episodes = format!("{} `ltst` episodes", score.se_tp + score.fn_);
    section.headline(overview::WARNINGS, result, episodes.clone(), "Yes");
    let lead_s = score.median_lead_time_s();
    let result = format!(
        "A median of {} s {} the start and {} s before the report; {} % of episodes are \
         warned of before they start",
        number(lead_s.map(f64::abs), 0),
        if lead_s.is_some_and(|lead_s| lead_s > 0.0) { "before" } else { "after" },
        number(default.median_gain_s(), 0),
        percent(score.before_onset(), 1),
    );
    section.headline(overview::WARNING_TIME, result, episodes, "Yes");
    Ok(())
}

fn deadlines(cases: &[Case], section: &mut Section) -> Result<()> {
    let mut right = Vec::new();
    let mut settings = training(Classifier::Logistic, Form::Live);
    settings.sensitivity = 0.5;
    let mut table = Table::new(["Deadline", "Se %", "+P %", "False per hour"]);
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
        right.push(format!("{pp} % for {name}"));
        table.row([name.into(), se, pp, number(score.false_per_hour(), 2)]);
    }
    section.text(format!(
        "The earlier a warning must come, the less often it is right. For a regression that is \
         trained to warn of half the episodes by a deadline, +P is {}.",
        in_words(&right)
    ));
    section.detail(table);
    Ok(())
}

fn european(cases: &[Case], section: &mut Section) -> Result<()> {
    let network = Outcome::of_rule(cases, WarningRule::Network)?;
    let score = network.score();
    section.text(format!(
        "On `edb` patients that it has not seen, with both leads and only {} episodes to predict, \
         the built-in network has an Se of {} % and a +P of {} %, with {} false warnings per \
         hour.",
        score.se_tp + score.fn_,
        percent(score.se(), 1),
        percent(score.pp(), 1),
        number(score.false_per_hour(), 2),
    ));
    let mut table = Outcome::table();
    table.row(network.row("`network`"));
    table.row(Outcome::of_rule(cases, WarningRule::Logistic)?.row("`logistic`"));
    section.detail(table);
    Ok(())
}
