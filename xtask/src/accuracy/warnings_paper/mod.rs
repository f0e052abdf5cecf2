//! What parts our figures from those of Choi and Mark (2004), changed one thing at a time.

mod trial;

use anyhow::Result;
use rayon::prelude::*;
use st_eval::WarningScore;
use stwatch::predict::Form;
use stwatch::{Classifier, EpisodeKind, train_model};

use super::warnings::FOLDS;
use crate::data::{Data, Database, Patients};
use crate::report::{Section, Table, number, percent};
use crate::train::models::{replays, training};
use trial::{Case, Split, Trial};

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

#[rustfmt::skip]
const COMBINED: &[(&str, &[Change])] = &[
    ("The paper's training Se and records", &[THEIR_SENSITIVITY, THEIR_RECORDS]),
    ("No classifier, the paper's records", &[NO_CLASSIFIER, THEIR_RECORDS]),
    ("No classifier, longer windows", &[NO_CLASSIFIER, LONGER_WINDOWS]),
    ("The same, timed when the windows are full", &[NO_CLASSIFIER, LONGER_WINDOWS, TOLD_WHEN_KNOWN]),
];

pub fn measure(data: &Data) -> Result<Section> {
    let records = data.records(Database::Ltst)?;
    let folds = Patients::read(data)?.folds(&records, FOLDS);
    let cases = records.into_iter().zip(replays(data)?).zip(folds);
    let cases: Vec<_> =
        cases.map(|((record, replay), fold)| Case { name: record.name, replay, fold }).collect();

    let mut section = Section::new("Warnings in the paper's form");
    section.text(
        "The method of Choi and Mark on lead 0 of `ltst`. **It sees the future**, through centred \
         windows and the experts' reference, so no monitor can do the same. The first row is the \
         regression with patients left out, and each other row changes one thing.",
    );
    let (table, scores) = compare(&cases, "Change", SINGLE)?;
    section.table(table);
    let product = product_score(&cases)?;
    section.count("episodes warned of, as by train_model", scores[0].se_tp, product.se_tp);
    section.count("false warnings, as by train_model", scores[0].fp, product.fp);
    section.text("Changes together, beside the paper's own figures:");
    let (mut table, scores) = compare(&cases, "Changes", COMBINED)?;
    table.row(["Choi and Mark, 15 records", "237", "90.3", "64.5", "–", "45.5"].map(String::from));
    table.row(["Their 7 unseen records", "125", "94.4", "59.9", "–", "–"].map(String::from));
    section.table(table);

    let theirs = &scores[0];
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
        "Before onset %",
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

/// The paper's form as a user gets it.
fn product_score(cases: &[Case]) -> Result<WarningScore> {
    let mut scores = Vec::new();
    for fold in 0..FOLDS {
        let others = cases.iter().filter(|case| case.fold != fold).map(|case| case.replay);
        let model = train_model(others, &training(Classifier::Logistic, Form::Paper))?;
        for Case { replay, .. } in cases.iter().filter(|case| case.fold == fold) {
            scores.push(replay.score(&replay.warnings(Some(&model), &Default::default())?)?);
        }
    }
    Ok(scores.into_iter().sum())
}

fn is_ischemic(case: &Case) -> bool {
    let labels = case.replay.labels();
    !labels.is_empty() && labels.iter().all(|episode| episode.kind == EpisodeKind::Ischemic)
}

fn is_rich(case: &Case) -> bool {
    case.replay.duration_s() <= 7200.0 * case.replay.labels().len() as f64
}
