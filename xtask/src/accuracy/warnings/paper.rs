//! What parts our figures from those of Choi and Mark (2004), changed one thing at a time.

use anyhow::Result;
use rayon::prelude::*;
use st_eval::WarningScore;
use stwatch::predict::Form;
use stwatch::{Classifier, EpisodeKind};

use super::cases::{Case, ltst_cases, train};
use super::outcome::Outcome;
use super::trial::{Split, Trial};
use crate::data::Data;
use crate::report::{Section, Table, number, percent};
use crate::train::models::training;

/// The paper's table 2.
const PAPER_RECORDS: [&str; 15] = [
    "s20131", "s20273", "s20401", "s20411", "s20151", "s20171", "s20291", "s20591", "s20021",
    "s20031", "s20041", "s20081", "s20111", "s20121", "s20161",
];
/// The paper's table 3.
const PAPER_TRAINING_SE: f64 = 0.97;

type Change = fn(&mut Trial);

const THEIR_SENSITIVITY: Change = |trial| trial.sensitivity = PAPER_TRAINING_SE;
const THEIR_RECORDS: Change =
    |trial| trial.is_scored = |case| PAPER_RECORDS.contains(&case.name.as_str());
const NO_CLASSIFIER: Change = |trial| trial.classifier = None;
const LONGER_WINDOWS: Change = |trial| {
    trial.candidates.first_window_s *= 2.0;
    trial.candidates.second_window_s *= 2.0;
};
const TOLD_WHEN_KNOWN: Change = |trial| {
    let windows = &trial.candidates;
    trial.delay_s = (windows.low_pass_s + windows.first_window_s + windows.second_window_s) / 2.0;
};

#[rustfmt::skip]
const SINGLE: &[(&str, &[Change])] = &[
    ("None", &[]),
    ("Classifier: the network", &[|trial| trial.classifier = Some(Classifier::Network)]),
    ("Classifier: none, every candidate warns", &[NO_CLASSIFIER]),
    ("Threshold: for the paper's training Se of 97 %", &[THEIR_SENSITIVITY]),
    ("Features: the deviation alone", &[|trial| trial.series = 0..1]),
    ("Features: all but the deviation", &[|trial| trial.series = 1..5]),
    ("Training window: from 60 s before the onset", &[|trial| trial.taught_s = -60.0..=30.0]),
    ("Training window: to 120 s after the onset", &[|trial| trial.taught_s = -300.0..=120.0]),
    ("Matching: from 600 s before the onset", &[|trial| trial.matching.early_s = 600.0]),
    ("Matching: to 120 s after the onset", &[|trial| trial.matching.late_s = 120.0]),
    ("Records: those that the paper used", &[THEIR_RECORDS]),
    ("Records: those with only ischemic episodes", &[|trial| trial.is_scored = is_ischemic]),
    ("Records: those with at least 1 episode in 2 h", &[|trial| trial.is_scored = is_rich]),
    ("Split: ours, scored on second halves", &[|trial| trial.split = Split::PatientsOnSecondHalves]),
    ("Split: first halves train, second are scored", &[|trial| trial.split = Split::Halves]),
    ("Candidates: the best threshold for each record", &[|trial| trial.own_thresholds = true]),
    ("Candidates: energy windows twice as long", &[LONGER_WINDOWS]),
    ("Timing: when the centred windows are full", &[TOLD_WHEN_KNOWN]),
];

/// The rows on the page. The second is the nearest to the paper, and has floors.
const MAIN: &[(&str, &[Change])] = &[
    ("None", &[]),
    ("The paper's training Se and records", &[THEIR_SENSITIVITY, THEIR_RECORDS]),
    ("Warnings timed when they could be known", &[TOLD_WHEN_KNOWN]),
];

#[rustfmt::skip]
const COMBINED: &[(&str, &[Change])] = &[
    ("No classifier, the paper's records", &[NO_CLASSIFIER, THEIR_RECORDS]),
    ("No classifier, longer windows", &[NO_CLASSIFIER, LONGER_WINDOWS]),
    ("The same, timed when the windows are full", &[NO_CLASSIFIER, LONGER_WINDOWS, TOLD_WHEN_KNOWN]),
];

pub fn measure(data: &Data) -> Result<Section> {
    let cases = ltst_cases(data)?;
    let mut section = Section::new("Warnings in the paper's form");
    section.text(
        "This is the method of Choi and Mark on `ltst`, with a regression and patients left out. \
         **It [uses future signal](methods/prediction.md#the-papers-form)**, so no monitor can \
         match it. The command also prints the effect of each other choice that the paper leaves \
         open.",
    );
    let (single, scores) = compare(&cases, "Change", SINGLE)?;
    let models = train(&cases, &training(Classifier::Logistic, Form::Paper))?;
    let product = Outcome::of_models(&cases, &models, 1.0)?.score();
    section.count("episodes warned of, as by train_model", scores[0].se_tp, product.se_tp);
    section.count("false warnings, as by train_model", scores[0].fp, product.fp);
    let (mut table, scores) = compare(&cases, "Change", MAIN)?;
    table.row(["Choi and Mark, 15 records", "237", "90.3", "64.5", "–", "45.5"].map(String::from));
    section.table(table);
    section.detail(single);
    let (mut table, _) = compare(&cases, "Changes", COMBINED)?;
    table.row(
        ["Choi and Mark, 7 unseen records", "125", "94.4", "59.9", "–", "–"].map(String::from),
    );
    section.detail(table);

    let theirs = &scores[1];
    section.at_least("Se as in the paper, %", theirs.se().map(|se| 100.0 * se), 90.0);
    section.at_least("+P as in the paper, %", theirs.pp().map(|pp| 100.0 * pp), 60.0);
    Ok(section)
}

fn compare(
    cases: &[Case],
    first: &str,
    rows: &[(&str, &[Change])],
) -> Result<(Table, Vec<WarningScore>)> {
    let score = |(_, changes): &(&str, &[Change])| {
        let mut trial = Trial::default();
        changes.iter().for_each(|change| change(&mut trial));
        trial.score(cases)
    };
    let scores: Vec<_> = rows.par_iter().map(score).collect::<Result<_>>()?;
    let mut table = Table::new([
        first,
        "Episodes",
        "Se %",
        "+P %",
        "Before start %",
        "Mean absolute lead time, s",
    ]);
    for (&(name, _), score) in rows.iter().zip(&scores) {
        table.row([
            name.into(),
            (score.se_tp + score.fn_).to_string(),
            percent(score.se(), 1),
            percent(score.pp(), 1),
            percent(score.before_onset(), 1),
            number(score.mean_absolute_lead_time_s(), 1),
        ]);
    }
    Ok((table, scores))
}

fn is_ischemic(case: &Case) -> bool {
    let labels = case.replay.labels();
    !labels.is_empty() && labels.iter().all(|episode| episode.kind == EpisodeKind::Ischemic)
}

fn is_rich(case: &Case) -> bool {
    case.replay.duration_s() <= 7200.0 * case.replay.labels().len() as f64
}
