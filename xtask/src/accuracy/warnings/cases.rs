//! The labelled records that warnings are scored on, and their folds.

use anyhow::Result;
use rayon::prelude::*;
use st_eval::{WarningScoreSettings, merge_episodes};
use stwatch::io::ReadSettings;
use stwatch::predict::Model;
use stwatch::{Episode, Replay, Settings, TrainSettings, train_model};

use crate::data::{Data, Database, Patients, map_records};
use crate::train::models::replays;

pub const FOLDS: usize = 6;

/// A record with its patient and the fold of that patient.
#[derive(Clone)]
pub struct Case {
    pub name: String,
    pub patient: String,
    pub fold: usize,
    pub replay: Replay,
}

pub fn ltst_cases(data: &Data) -> Result<Vec<Case>> {
    let (records, patients) = (data.records(Database::Ltst)?, Patients::read(data)?);
    let all = records.iter().zip(patients.folds(&records, FOLDS)).zip(replays(data)?);
    let cases = all.map(|((record, fold), replay)| Case {
        name: record.name.clone(),
        patient: patients.of(record),
        fold,
        replay: replay.clone(),
    });
    Ok(cases.collect())
}

/// The European ST-T records of patients that the built-in models have not learned from.
pub fn edb_cases(data: &Data) -> Result<Vec<Case>> {
    let patients = Patients::read(data)?;
    let seen: Vec<_> = data.records(Database::Ltst)?.iter().map(|r| patients.of(r)).collect();
    let mut records = data.records(Database::Edb)?;
    records.retain(|record| !seen.contains(&patients.of(record)));
    map_records(&records, |record| {
        let replay =
            Replay::file(record.file("hea"), &ReadSettings::default(), &Settings::default())?;
        let replay = replay.with_labels(&record.episodes()?);
        Ok(Case { name: record.name.clone(), patient: patients.of(record), fold: 0, replay })
    })
}

/// For each fold, a model of the other folds.
pub fn train(cases: &[Case], settings: &TrainSettings) -> Result<Vec<Model>> {
    let without = |fold| {
        let others = cases.iter().filter(|case| case.fold != fold);
        Ok(train_model(others.map(|case| &case.replay), settings)?)
    };
    (0..FOLDS).into_par_iter().map(without).collect()
}

/// The true episodes that the scoring rule does not leave out.
pub fn episodes_to_predict(replay: &Replay) -> Result<Vec<Episode>> {
    let (mut episodes, mut last_end_s) = (merge_episodes(replay.labels())?, f64::NEG_INFINITY);
    episodes.retain(|episode| {
        let gap_s = episode.start_s - std::mem::replace(&mut last_end_s, episode.end_s);
        episode.start_s > 0.0 && gap_s > WarningScoreSettings::default().separation_s
    });
    Ok(episodes)
}
