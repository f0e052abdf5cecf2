//! The default detector away from the ST databases: lasting changes, arrhythmia and changes of leads.

use std::ops::Range;

use anyhow::{Context, Result};
use ecg_core::{Episode, EpisodeKind, EventKind};
use stwatch::Analysis;

use crate::data::{Altered, Course, Data, Database, Record, map_records};
use crate::report::{Section, Table, number};

/// MIT-BIH records in steady sinus rhythm, whose resting levels are -65, 127 and -85 µV.
pub(super) const HOSTS: [&str; 3] = ["101", "115", "122"];
/// Eight times half an hour.
pub(super) const REPEATS: usize = 8;
pub(super) const HOUR_S: f64 = 3600.0;
/// The start and end in hours, the rise time, and the size of each lasting change.
pub(super) const LASTING: [(f64, f64, f64, f32); 8] = [
    (1.0, 9.0, 60.0, 300.0),
    (1.5, 9.0, 60.0, -200.0),
    (0.2, 9.0, 840.0, 220.0),
    (0.1, 9.0, 1.0, 800.0),
    (0.7, 3.2, 120.0, 250.0),
    (0.7, 3.2, 300.0, -250.0),
    (-1.0, 2.6, 120.0, 300.0),
    (-1.0, 2.6, 300.0, -300.0),
];
/// The rise time and size of each slow change, which begins after 10 min and stays.
const SLOW: [(f64, f32); 3] = [(3600.0, 250.0), (3600.0, -250.0), (1500.0, 250.0)];
/// When the leads are mixed, and how.
pub(super) const REWIRED_S: [Range<f64>; 2] = [700.0..1100.0, 900.0..f64::INFINITY];
pub(super) const REWIRED: [(&str, [[f32; 2]; 2]); 4] = [
    ("Both leads inverted", [[-1.0, 0.0], [0.0, -1.0]]),
    ("The first lead inverted", [[-1.0, 0.0], [0.0, 1.0]]),
    ("The leads exchanged", [[0.0, 1.0], [1.0, 0.0]]),
    ("The gain doubled", [[2.0, 0.0], [0.0, 2.0]]),
];
const ECTOPY: [&str; 4] = ["106", "119", "201", "208"];
const PACED: [&str; 4] = ["102", "104", "107", "217"];
const ADDED_UV: f32 = 220.0;
const ADDED_STARTS_S: [f64; 3] = [420.0, 780.0, 1140.0];

pub fn lasting(data: &Data) -> Result<Section> {
    let records: Vec<_> =
        HOSTS.iter().map(|name| data.record(Database::Mitdb, name)).collect::<Result<_>>()?;
    let mut section = Section::new("Lasting changes, and changes of leads");
    let mut table = Table::new(["Added", "Right if", "Runs", "Right"]);
    let mut row = |added: &str, right_if: &str, outcomes: Vec<Vec<bool>>| {
        let (runs, right) = (
            outcomes.concat().len(),
            outcomes.concat().iter().filter(|&&is_right| is_right).count(),
        );
        table.row([added.into(), right_if.into(), runs.to_string(), right.to_string()]);
        section.count(format!("right: {}", added.to_lowercase()), right, runs);
        (right, runs)
    };
    let fast = row(
        "200 to 800 µV of either sign within 14 min, for 2.5 h or more, at the start, middle or end",
        "One episode has its sign and limits",
        map_records(&records, |record| outcomes(record, LASTING, is_held))?,
    );
    let slow = row(
        "250 µV of either sign within 25 or 60 min, which stays",
        "It is drift of that size within 50 µV, or an episode; none has the other sign",
        map_records(&records, |record| outcomes(record, SLOW, is_told))?,
    );
    let mut rewired = (0, 0);
    for (name, mix) in REWIRED {
        let outcomes = |record: &Record| {
            let host = Altered::read(record)?;
            REWIRED_S
                .map(|span_s| is_lead_change(&host, &Course { span_s, ramp_s: 1e-3 }, mix))
                .into_iter()
                .collect()
        };
        let (right, runs) = row(
            name,
            "It is a change of leads, and there is no episode",
            map_records(&records, outcomes)?,
        );
        rewired = (rewired.0 + right, rewired.1 + runs);
    }
    let [fast, slow, rewired] =
        [fast, slow, rewired].map(|(right, runs)| format!("{right} of {runs} runs"));
    section.text(format!(
        "These changes are added to {} `mitdb` records, which are repeated to four hours for the ST \
         changes.",
        HOSTS.len()
    ));
    section.text(format!(
        "- A change of 200 to 800 µV that builds up within 14 min and lasts 2.5 h or more gives one \
         episode, with the right sign, start and end, in {fast}.\n\
         - A change of 250 µV that builds up over 25 or 60 min is reported as drift of that size, or \
         as an episode of that sign, in {slow}.\n\
         - Inverted or exchanged leads, or a doubled gain, are reported as a change of leads, with \
         no episode, in {rewired}."
    ));
    section.detail(table);
    Ok(section)
}

fn outcomes<C, const N: usize>(
    record: &Record,
    cases: [C; N],
    is_right: fn(Altered, C) -> Result<bool>,
) -> Result<Vec<bool>> {
    let host = Altered::read(record)?.repeated(REPEATS)?;
    cases.into_iter().map(|case| is_right(host.clone(), case)).collect()
}

fn is_held(
    mut host: Altered,
    (start_h, end_h, ramp_s, size_uv): (f64, f64, f64, f32),
) -> Result<bool> {
    let span_s = start_h * HOUR_S..end_h * HOUR_S;
    host.add_st(0, &Course { span_s: span_s.clone(), ramp_s }, size_uv)?;
    let analysis = host.analyze()?;
    let is_near = |found_s: f64, true_s: f64| {
        (found_s - true_s.clamp(0.0, analysis.duration_s)).abs() < 60.0 + ramp_s / 2.0
    };
    Ok(
        matches!(analysis.episodes[..], [found] if has_sign(&found, size_uv) && is_near(found.start_s, span_s.start) && is_near(found.end_s, span_s.end)),
    )
}

fn is_told(mut host: Altered, (ramp_s, size_uv): (f64, f32)) -> Result<bool> {
    host.add_st(0, &Course { span_s: 600.0..f64::INFINITY, ramp_s }, size_uv)?;
    let Analysis { episodes, events, .. } = host.analyze()?;
    let mut drifts_uv = events
        .iter()
        .filter(|event| event.kind == EventKind::Drift)
        .filter_map(|event| event.size_uv);
    let is_drift = drifts_uv.any(|uv| (uv - size_uv).abs() <= 50.0);
    Ok((is_drift || !episodes.is_empty()) && episodes.iter().all(|found| has_sign(found, size_uv)))
}

fn is_lead_change(host: &Altered, course: &Course, mix: [[f32; 2]; 2]) -> Result<bool> {
    let mut rewired = host.clone();
    rewired.apply(|time_s| course.share_at(time_s), mix)?;
    let Analysis { episodes, events, .. } = rewired.analyze()?;
    let mut changes = events.iter().filter(|event| event.kind == EventKind::LeadChange);
    Ok(episodes.is_empty()
        && changes.any(|change| (change.start_s - course.span_s.start).abs() < 30.0))
}

pub(super) fn has_sign(episode: &Episode, size_uv: f32) -> bool {
    episode.peak_uv.is_some_and(|uv| uv * size_uv > 0.0)
}

/// One unpaced record, as it is and with episodes added.
struct Arrhythmic {
    name: String,
    kinds: Vec<EpisodeKind>,
    unusable_percent: f64,
    /// How far the peak of each added episode is from its true size, if it was found.
    errors_uv: Vec<Option<f32>>,
}

pub fn arrhythmia(data: &Data) -> Result<Section> {
    let mut records = data.records(Database::Mitdb)?;
    records.retain(|record| !PACED.contains(&record.name.as_str()));
    let outcomes = map_records(&records, Arrhythmic::of)?;
    let having = |kind| {
        let names = outcomes.iter().flat_map(|own| {
            own.kinds.iter().filter(move |&&other| other == kind).map(|_| own.name.as_str())
        });
        names.collect::<Vec<_>>()
    };
    let listed = |names: &[&str]| {
        if names.is_empty() {
            "0".into()
        } else {
            format!("{} ({})", names.len(), names.join(", "))
        }
    };
    let unusable = ECTOPY
        .map(|name| outcomes.iter().find(|own| own.name == name).map(|own| own.unusable_percent));
    let unusable = unusable
        .into_iter()
        .try_fold(0.0, |most, own| own.map(|own| own.max(most)))
        .context("a record with frequent ectopy is missing")?;
    let errors_uv: Vec<_> = outcomes.iter().flat_map(|own| own.errors_uv.iter().copied()).collect();
    let is_close = |error_uv: &Option<f32>| error_uv.is_some_and(|uv| uv <= 50.0);
    let (found, close) =
        (errors_uv.iter().flatten().count(), errors_uv.iter().filter(|uv| is_close(uv)).count());
    let off = outcomes
        .iter()
        .filter(|own| !own.errors_uv.iter().all(is_close))
        .map(|own| own.name.as_str());

    let mut section = Section::new("Arrhythmia");
    section.text(format!(
        "The {} unpaced `mitdb` records have no ST labels. In them, stwatch finds {} ischemic, {} \
         rate-related and {} unclassified episodes. In four records with frequent ectopic beats, \
         at most {} % of the time is unusable. Of {} added episodes of ±{ADDED_UV} µV, {found} \
         are found, and {close} have a measured peak within 50 µV of that size.",
        records.len(),
        having(EpisodeKind::Ischemic).len(),
        having(EpisodeKind::RateRelated).len(),
        having(EpisodeKind::Unclassified).len(),
        number(unusable, 1),
        errors_uv.len(),
    ));
    let mut table = Table::new(["Figure", "Result"]);
    table.row(["Episodes called ischemic".into(), listed(&having(EpisodeKind::Ischemic))]);
    table.row(["Episodes called rate-related".into(), listed(&having(EpisodeKind::RateRelated))]);
    table.row(["Unclassified episodes".into(), listed(&having(EpisodeKind::Unclassified))]);
    let off = listed(&off.collect::<Vec<_>>());
    table.row(["Records with an added peak that is over 50 µV off".into(), off]);
    section.detail(table);
    section.at_most("ischemic episodes in mitdb", having(EpisodeKind::Ischemic).len() as f64, 2.0);
    section.at_most("unusable time amid frequent ectopy, %", unusable, 3.0);
    section.count("added episodes found", found, errors_uv.len());
    section.at_least(
        "added episodes within 50 µV, %",
        100.0 * close as f64 / errors_uv.len() as f64,
        89.0,
    );
    Ok(section)
}

impl Arrhythmic {
    fn of(record: &Record) -> Result<Self> {
        let host = Altered::read(record)?;
        let plain = host.analyze()?;
        let error_uv = |(start_s, size_uv): (f64, f32)| {
            let (mut altered, added) = (host.clone(), Episode::new(start_s, start_s + 300.0));
            altered.add_st(
                0,
                &Course { span_s: added.start_s..added.end_s, ramp_s: 60.0 },
                size_uv,
            )?;
            let own = altered
                .analyze()?
                .episodes
                .into_iter()
                .filter(|found| found.lead == Some(0) && has_sign(found, size_uv));
            let found = own
                .filter(|found| found.overlap_s(&added) >= added.duration_s() / 2.0)
                .filter_map(|found| found.peak_uv);
            Ok(found.map(|uv| (uv - size_uv).abs()).reduce(f32::min))
        };
        let added = ADDED_STARTS_S
            .into_iter()
            .flat_map(|start_s| [(start_s, ADDED_UV), (start_s, -ADDED_UV)]);
        Ok(Self {
            name: record.name.clone(),
            kinds: plain.episodes.iter().map(|episode| episode.kind).collect(),
            unusable_percent: 100.0 * plain.summary().unusable_s / plain.duration_s,
            errors_uv: added.map(error_uv).collect::<Result<_>>()?,
        })
    }
}
