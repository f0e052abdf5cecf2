//! The default detector on labelled records: episodes and shifts.

use std::collections::BTreeSet;
use std::iter::Sum;

use anyhow::{Context, Result};
use rayon::prelude::*;
use st_detectors::{DeviationSettings, ReferenceRule};
use st_eval::{DetectionScore, EpisodeScore, EpisodeStatistics, confidence_interval, score_shifts};

use super::overview;
use crate::data::{Data, Database, Labelled};
use crate::report::{Section, Table, percent};

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("Episodes of the default detector");
    let ltst = section.unless_missing(Labelled::all(data, Database::Ltst))?.unwrap_or_default();
    let edb = section.unless_missing(Labelled::all(data, Database::Edb))?.unwrap_or_default();
    section.text(
        "For the opening table, each patient is scored with whichever of 27 settings does best on \
         the other patients. The figures below, in %, are for the default settings, which were \
         chosen on these same records. The `fixed` rows show what is lost when the reference \
         level is not tracked.",
    );
    let mut table =
        Table::new(["Records", "Reference", "Labelled", "Se", "+P", "Duration Se", "Duration +P"]);
    let mut fixed = DeviationSettings::default();
    fixed.reference = ReferenceRule::Fixed;
    let left_out = left_out_scores(&ltst)?;
    if !ltst.is_empty() {
        let mut row = |name, scores: &[EpisodeScore], floors| {
            checked_row(&mut section, ["ltst", name], &by_patient(&ltst, scores), floors)
        };
        let [_, _, count, se, pp, duration_se, duration_pp] =
            row("tracked, left out", &left_out, Some([86.0, 92.0, 80.0, 85.0]))?;
        let floors = Some([90.0, 90.0, 84.0, 85.0]);
        table.row(row("tracked", &scores(&ltst, &Default::default())?, floors)?);
        table.row(row("fixed", &scores(&ltst, &fixed)?, None)?);
        for (task, se, pp) in
            [(overview::EPISODES, se, pp), (overview::DURATION, duration_se, duration_pp)]
        {
            let (result, data) =
                (format!("Se {se} %, +P {pp} %"), format!("{count} `ltst` episodes"));
            section.headline(task, result, data, "Yes");
        }
    }
    if !edb.is_empty() {
        let floors = Some([90.0, 83.0, 0.0, 0.0]);
        for (name, settings, floors) in
            [("tracked", &Default::default(), floors), ("fixed", &fixed, None)]
        {
            let scores = by_patient(&edb, &scores(&edb, settings)?);
            table.row(checked_row(&mut section, ["edb", name], &scores, floors)?);
        }
    }
    section.table(table);
    if !ltst.is_empty() {
        shifts(&mut section, &ltst)?;
    }
    Ok(section)
}

fn scores(records: &[Labelled], settings: &DeviationSettings) -> Result<Vec<EpisodeScore>> {
    records.par_iter().map(|record| record.score(&record.detect(settings)?.episodes)).collect()
}

/// Each record's score with the settings that serve the other patients best.
fn left_out_scores(records: &[Labelled]) -> Result<Vec<EpisodeScore>> {
    let mut tried = Vec::new();
    for (quiet_uv, smoothing_s) in
        [20.0, 30.0, 40.0].into_iter().flat_map(|uv| [(uv, 240.0), (uv, 420.0), (uv, 720.0)])
    {
        for episode_side_weight in [0.15, 0.3, 0.6] {
            let mut settings = DeviationSettings::default();
            (settings.quiet_uv, settings.smoothing_s) = (quiet_uv, smoothing_s);
            settings.episode_side_weight = episode_side_weight;
            tried.push(scores(records, &settings)?);
        }
    }
    let left_out = records.iter().enumerate().map(|(index, record)| {
        let merit = |scores: &&Vec<EpisodeScore>| {
            let others =
                scores.iter().zip(records).filter(|(_, other)| other.patient != record.patient);
            let others: Vec<_> = others.map(|(score, _)| *score).collect();
            EpisodeStatistics::gross(&others).geometric_mean().unwrap_or(0.0)
        };
        Some(tried.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)))?[index])
    });
    left_out.collect::<Option<_>>().context("no settings were tried")
}

pub(super) fn by_patient<'a, S: Sum<&'a S>>(records: &[Labelled], scores: &'a [S]) -> Vec<S> {
    let patients: BTreeSet<_> = records.iter().map(|record| &record.patient).collect();
    let of = |patient| scores.iter().zip(records).filter(move |(_, r)| &r.patient == patient);
    patients.into_iter().map(|patient| of(patient).map(|(score, _)| score).sum()).collect()
}

/// A gross statistic in %, and its cell with the interval.
pub(super) fn figure<'a, S: Sum<&'a S>>(
    scores: &'a [S],
    statistic: fn(&S) -> Option<f64>,
) -> Result<(Option<f64>, String)> {
    let share = statistic(&scores.iter().sum());
    let interval = confidence_interval(scores, statistic, &Default::default())?;
    let interval = interval.map(|i| format!(" ({}–{})", percent(i.low, 0), percent(i.high, 0)));
    Ok((share.map(|share| 100.0 * share), percent(share, 1) + &interval.unwrap_or_default()))
}

fn checked_row(
    section: &mut Section,
    [database, name]: [&str; 2],
    scores: &[EpisodeScore],
    floors: Option<[f64; 4]>,
) -> Result<[String; 7]> {
    let total: EpisodeScore = scores.iter().sum();
    let mut cells = <[String; 7]>::default();
    (cells[0], cells[1]) = (format!("`{database}`"), name.into());
    cells[2] = (total.se_tp + total.fn_).to_string();
    let statistics = [
        EpisodeScore::episode_se,
        EpisodeScore::episode_pp,
        EpisodeScore::duration_se,
        EpisodeScore::duration_pp,
    ];
    for (column, what) in ["Se", "+P", "duration Se", "duration +P"].into_iter().enumerate() {
        let (value, cell) = figure(scores, statistics[column])?;
        cells[3 + column] = cell;
        if let Some(floor) = floors.map(|floors| floors[column]).filter(|&floor| floor > 0.0) {
            section.at_least(format!("{what} on {database}, {name}, %"), value, floor);
        }
    }
    Ok(cells)
}

fn shifts(section: &mut Section, ltst: &[Labelled]) -> Result<()> {
    let score = |record: &Labelled| {
        let found = record.detect(&Default::default())?;
        Ok(score_shifts(&record.events, &found.events, &Default::default())?)
    };
    let score: DetectionScore = ltst.iter().map(score).sum::<Result<_>>()?;
    section.headline(
        overview::SHIFTS,
        format!("Se {} %, +P {} %", percent(score.se(), 0), percent(score.pp(), 0)),
        format!("{} `ltst` shifts", score.tp + score.fn_),
        "No",
    );
    section.text(
        "A shift counts as found if it is reported within a minute of its label. Most labelled \
         shifts in `ltst` are near the 50 µV limit, and one lead at 50 Hz shows little of the QRS \
         change that would reveal them.",
    );
    section.at_least("Se of shifts, %", score.se().map(|se| 100.0 * se), 38.0);
    section.at_least("+P of shifts, %", score.pp().map(|pp| 100.0 * pp), 61.0);
    Ok(())
}
