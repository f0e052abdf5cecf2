//! Why `rms-st` misses an episode or reports a false one, and whether our departures matter.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use ecg_core::{Episode, Event, Series};
use st_detectors::RmsDetection;
use st_eval::{EpisodeStatistics, score_episodes};
use stwatch::{Detector, Settings};

use super::{Study, settings_of};
use crate::data::{Data, Database, WHOLE_RECORD};
use crate::report::{Section, Table, percent};

/// The series' level before an episode is read this long before its start.
const BEFORE_S: f64 = 60.0;
/// The paper's threshold, if it is in ADC units of 5 µV.
const IN_ADC_UNITS_UV: f32 = 18.1 * 5.0;

type Change = fn(&mut Settings);

#[rustfmt::skip]
const VARIANTS: [(&str, Change); 4] = [
    ("None", |_| ()),
    ("With the correlation step", |settings| settings.rms.correlation = true),
    ("The same, with copies at any distance", |settings| {
        (settings.rms.correlation, settings.rms.copy_separation_s) = (true, Some(0.0));
    }),
    ("Threshold in units of 5 µV", |settings| settings.rms.st_threshold_uv = IN_ADC_UNITS_UV),
];

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("The errors of `rms-st`");
    let mut causes: BTreeMap<&str, [usize; 2]> = BTreeMap::new();
    let mut columns = Vec::new();
    for (column, database) in [Database::Edb, Database::Ltst].into_iter().enumerate() {
        let (records, mut settings) = (data.records(database)?, settings_of(Detector::RmsSt));
        let study = Study::new(&records, &settings, false)?;
        for ((analysis, labels), record) in study.0.iter().zip(&records) {
            let rms = &analysis.series.rms_st.as_ref().context("no RMS series")?.detection;
            let is_matched = |own: &Episode, others: &[Episode]| {
                score_episodes(&[*own], others, analysis.duration_s, &WHOLE_RECORD)
                    .map(|s| s.se_tp > 0)
            };
            for label in labels {
                if !is_matched(label, &analysis.episodes)? {
                    causes.entry(cause_of_miss(label, rms)).or_default()[column] += 1;
                }
            }
            for found in &analysis.episodes {
                if !is_matched(found, labels)? {
                    causes.entry(cause_of_false(&record.events()?)).or_default()[column] += 1;
                }
            }
        }
        let scores = VARIANTS.iter().map(|(_, change)| study.scores(change));
        let mut scores = scores.collect::<Result<Vec<_>>>()?;
        settings.front_end.window.exclude_neighbors = false;
        scores.push(Study::new(&records, &settings, false)?.scores(|_| ())?);
        columns.push(Vec::from_iter(scores.iter().map(|own| EpisodeStatistics::gross(own))));
    }
    section.text(
        "Each lead's labels count here on their own. The [causes](methods/rms.md#where-it-errs) lie in \
         the method, and the second table tries the choices that the paper leaves to us.",
    );
    let mut table = Table::new(["Error", "`edb`", "`ltst`"]);
    for (cause, [edb, ltst]) in causes {
        table.row([cause.into(), edb.to_string(), ltst.to_string()]);
    }
    section.table(table);
    let mut table = Table::new(["Change", "`edb` Se / +P", "`ltst` Se / +P"]);
    let names = VARIANTS.iter().map(|own| own.0).chain(["Neighbours of ectopic beats kept"]);
    for (row, name) in names.enumerate() {
        let pair = |own: &Vec<EpisodeStatistics>| {
            format!("{} / {}", percent(own[row].episode_se, 1), percent(own[row].episode_pp, 1))
        };
        table.row([name.to_owned()].into_iter().chain(columns.iter().map(pair)));
    }
    section.table(table);
    let gross = columns[1][0];
    section.at_least("rms-st on ltst: Se, %", gross.episode_se.map(|share| 100.0 * share), 72.0);
    section.at_least("rms-st on ltst: +P, %", gross.episode_pp.map(|share| 100.0 * share), 46.0);
    Ok(section)
}

fn cause_of_miss(label: &Episode, rms: &RmsDetection) -> &'static str {
    let before_uv =
        label.lead.and_then(|lead| rms.leads_uv[lead].value_at(label.start_s - BEFORE_S));
    let is_towards = before_uv
        .zip(label.peak_uv)
        .is_some_and(|(before, peak)| before * peak < 0.0 && before.abs() > peak.abs() / 4.0);
    let during = |series: &Series| {
        Vec::from_iter(series.iter().filter(|(s, _)| (label.start_s..label.end_s).contains(s)))
    };
    let crosses = during(&rms.rms_uv).iter().zip(during(&rms.threshold_uv)).any(|(a, b)| a.1 > b.1);
    if label.start_s < BEFORE_S {
        "Missed: the template is taken in the episode"
    } else if is_towards {
        "Missed: after drift, the episode moves towards the template"
    } else if crosses {
        "Missed: over the threshold too briefly"
    } else {
        "Missed: under the threshold"
    }
}

fn cause_of_false(events: &[Event]) -> &'static str {
    match events.iter().any(|event| event.kind.is_shift()) {
        true => "False: in a record with labelled shifts",
        false => "False: in another record",
    }
}
