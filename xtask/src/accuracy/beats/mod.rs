//! Beat detection and beat classes against the databases' own labels.

mod noise;
mod tally;

use anyhow::Result;
use ecg_core::BeatClass::{Normal, Paced, Supraventricular, Ventricular};
use ecg_core::Block;

use self::tally::Tally;
use super::overview;
use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, percent};

/// Records to score, and how.
struct Set {
    name: &'static str,
    database: Database,
    /// The one lead to use; `None` for all.
    lead: Option<usize>,
    /// The floor of Se and +P, in percent.
    floor: f64,
}

const SETS: [Set; 7] = [
    Set { name: "mitdb", database: Database::Mitdb, lead: None, floor: 99.7 },
    Set { name: "mitdb, first lead", database: Database::Mitdb, lead: Some(0), floor: 99.5 },
    Set { name: "mitdb, second lead", database: Database::Mitdb, lead: Some(1), floor: 96.0 },
    Set { name: "ltst", database: Database::Ltst, lead: None, floor: 99.5 },
    Set { name: "edb", database: Database::Edb, lead: None, floor: 99.7 },
    Set { name: "stdb", database: Database::Stdb, lead: None, floor: 99.7 },
    Set { name: "nstdb", database: Database::Nstdb, lead: None, floor: 95.0 },
];

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("Beats");
    let mut results = Vec::new();
    for set in &SETS {
        if let Some(records) = section.unless_missing(data.records_with(set.database, "atr"))? {
            let tallies = map_records(&records, |record| score(record, set.lead))?;
            results.push(Scored { set, records, tallies });
        }
    }
    report_detection(&mut section, &results);
    results.retain(|scored| scored.set.lead.is_none());
    report_classes(&mut section, &results);
    noise::report(&mut section, data)?;
    Ok(section)
}

struct Scored<'a> {
    set: &'a Set,
    records: Vec<Record>,
    tallies: Vec<Tally>,
}

fn score(record: &Record, lead: Option<usize>) -> Result<Tally> {
    let recording = record.read()?;
    let signal = match lead.and_then(|lead| recording.signal.lead(lead)) {
        Some(samples_uv) => Block::from_lead(samples_uv),
        None => recording.signal,
    };
    Tally::of(record, &signal, recording.info.rate)
}

fn report_detection(section: &mut Section, results: &[Scored]) {
    section.text(
        "Beats are scored after the first 5 min, in every record that has beat labels. The \
         detector uses all leads unless a row names one.",
    );
    let mut table = Table::new(["Records", "Beats", "Se %", "+P %"]);
    let mut errors_table = Table::new(["Records", "Number", "Missed", "False", "Most errors"]);
    for Scored { set, records, tallies } in results {
        let score = tallies.iter().sum::<Tally>().detection();
        let errors = tallies.iter().map(|tally| tally.detection().fn_ + tally.detection().fp);
        let worst = errors.zip(records).max_by_key(|&(errors, _)| errors);
        let (beats, se, pp) =
            (score.tp + score.fn_, percent(score.se(), 2), percent(score.pp(), 2));
        if set.database == Database::Mitdb && set.lead.is_none() {
            let data = format!("{beats} `mitdb` beats");
            section.headline(overview::BEATS, format!("Se {se} %, +P {pp} %"), data, "No");
        } else {
            table.row([set.name.into(), beats.to_string(), se, pp]);
        }
        errors_table.row([
            set.name.into(),
            records.len().to_string(),
            score.fn_.to_string(),
            score.fp.to_string(),
            worst.map_or_else(String::new, |(errors, record)| {
                format!("{errors} in {}", record.name)
            }),
        ]);
        section.at_least(format!("QRS Se on {}, %", set.name), in_percent(score.se()), set.floor);
        section.at_least(format!("QRS +P on {}, %", set.name), in_percent(score.pp()), set.floor);
    }
    section.table(table);
    section.detail(errors_table);
}

fn report_classes(section: &mut Section, results: &[Scored]) {
    let classes = [Normal, Supraventricular, Ventricular, Paced];
    let mut table = Table::new([
        "Records",
        "Normal",
        "Supraventricular",
        "Ventricular",
        "Paced",
        "Normal, lowest record",
    ]);
    for Scored { set, tallies, .. } in results {
        let total: Tally = tallies.iter().sum();
        let cells = classes.map(|class| {
            format!("{} of {}", percent(total.share_kept(class), 1), total.labelled(class))
        });
        // In a paced record, the few normal beats say little.
        let unpaced = tallies.iter().filter(|tally| tally.labelled(Normal) > tally.labelled(Paced));
        let lowest = unpaced.filter_map(|tally| tally.share_kept(Normal)).reduce(f64::min);
        table.row([set.name.into()].into_iter().chain(cells).chain([percent(lowest, 1)]));

        let name = |what: &str| format!("{what} classed as normal on {}, %", set.name);
        let kept = |class| in_percent(total.share_kept(class));
        if set.database != Database::Nstdb {
            section.at_least(name("Normal beats"), kept(Normal), 95.0);
            section.at_least(name("Normal beats of any one record"), in_percent(lowest), 75.0);
        }
        if set.database == Database::Mitdb {
            let [normal, supraventricular, ventricular, paced] =
                classes.map(|class| percent(total.share_kept(class), 1));
            section.text(format!(
                "Only beats that are classed as normal are measured. In `mitdb` these are \
                 {normal} % of the normal beats (including bundle branch block and atrial \
                 fibrillation), {supraventricular} % of the supraventricular, {ventricular} % of \
                 the ventricular and {paced} % of the paced ones."
            ));
            section.at_most(name("Ventricular beats"), kept(Ventricular), 10.0);
            section.at_most(name("Paced beats"), kept(Paced), 5.0);
        }
    }
    section.detail(
        "The table gives the percentage of each labelled class that is classed as normal, and the \
         number labelled. Ventricular and paced beats include their fusion beats.",
    );
    section.detail(table);
}

fn in_percent(share: Option<f64>) -> Option<f64> {
    share.map(|share| 100.0 * share)
}
