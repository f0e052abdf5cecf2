//! `cargo xtask accuracy`: every figure that is measured on real files.
//!
//! To add a topic, write `TOPIC.rs` in this folder and give it a line in [`SECTIONS`]:
//!
//! ```ignore
//! pub fn measure(data: &Data) -> Result<Section> {
//!     let records = data.records(Database::Mitdb)?;
//!     let scores = map_records(&records, |record| score(record))?;
//!     let mut section = Section::new("QRS detection");
//!     let mut table = Table::new(["Database", "Se %"]);
//!     table.row(["mitdb".into(), percent(sensitivity, 2)]);
//!     section.table(table);
//!     section.at_least("QRS Se on mitdb, %", 100.0 * sensitivity, 99.7);
//!     Ok(section)
//! }
//! ```
//!
//! `--write` puts a section's title, text and tables between `<!-- accuracy:TOPIC -->` and
//! `<!-- /accuracy:TOPIC -->` in `docs/accuracy.md`, adding the markers if they are not there yet.
//! Text outside the markers is kept. Checks and [`Section::detail`] are printed, but not written.
//! [`Section::headline`] puts a figure into the page's opening table, which is in [`overview`].

mod beats;
mod counts;
mod episodes;
mod faults;
mod formats;
mod kinds;
mod known_shift;
mod monitor;
mod monitor_simulated;
mod monitor_verdicts;
mod overview;
mod papers;
mod points;
mod points_levels;
mod protocols;
mod scoring;
mod stress;
mod verdicts;
mod warnings;

use std::fs;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, bail};
use clap::builder::PossibleValuesParser;

use crate::data::{Data, Missing};
use crate::report::{Section, write_section};

const PAGE: &str = "docs/accuracy.md";

type Measure = fn(&Data) -> Result<Section>;

/// Every topic, in the order of `docs/accuracy.md`.
#[rustfmt::skip]
const SECTIONS: &[(&str, Measure)] = &[
    ("episodes", episodes::measure),
    ("kinds", kinds::measure),
    ("protocols", protocols::measure),
    ("monitor", monitor::measure),
    ("warnings", warnings::live::measure),
    ("beats", beats::measure),
    ("points", points::measure),
    ("levels", points_levels::measure),
    ("known-shift", known_shift::measure),
    ("stress", stress::measure),
    ("lasting", verdicts::lasting),
    ("arrhythmia", verdicts::arrhythmia),
    ("monitor-verdicts", monitor_verdicts::measure),
    ("monitor-simulated", monitor_simulated::measure),
    ("faults", faults::measure),
    ("t-waves", papers::t_waves::measure),
    ("papers", papers::detectors::european),
    ("papers-ltst", papers::detectors::long_term),
    ("rms-errors", papers::rms_errors::measure),
    ("rms-size", papers::rms_size::measure),
    ("kl-bases", papers::basis::measure),
    ("kl-series", papers::series::measure),
    ("kl-and-st", papers::kl_and_st::measure),
    ("kl-rhythms", papers::rhythms::measure),
    ("warnings-paper", warnings::paper::measure),
    ("scoring", scoring::measure),
    ("counts", counts::measure),
    ("long-term-form", papers::long_term_form::measure),
    ("formats", formats::measure),
];

#[derive(clap::Args)]
pub struct Options {
    /// The folder that holds the databases (edb, ltstdb, mitdb, qtdb, ludb, nstdb, stdb)
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Fail if a figure is beyond its recorded limit, or if data is missing
    #[arg(long)]
    check: bool,
    /// Measure only these sections
    #[arg(long, value_name = "SECTION", value_delimiter = ',', value_parser = PossibleValuesParser::new(topics()))]
    only: Vec<String>,
    /// Put the tables into docs/accuracy.md
    #[arg(long)]
    write: bool,
}

fn topics() -> Vec<&'static str> {
    SECTIONS.iter().map(|&(topic, _)| topic).collect()
}

pub fn run(options: &Options) -> Result<()> {
    run_sections(SECTIONS, options)
}

fn run_sections(sections: &[(&str, Measure)], options: &Options) -> Result<()> {
    let data = Data::open(&options.data)?;
    let (mut headlines, mut failures) = (Vec::new(), Vec::new());
    for &(topic, measure) in sections {
        if !options.only.is_empty() && !options.only.iter().any(|name| name == topic) {
            continue;
        }
        let started = Instant::now();
        match measure(&data) {
            Ok(section) => {
                println!("{}\n{}", section.markdown_with_details(), section.check_list());
                headlines.extend_from_slice(section.headlines());
                eprintln!("{topic} took {:.1} s", started.elapsed().as_secs_f64());
                if options.check {
                    failures
                        .extend(section.failures().map(|failure| format!("{topic}: {failure}")));
                }
                if options.write && section.is_partial() {
                    failures.push(format!("{topic}: not written, because data is missing"));
                } else if options.write {
                    write(topic, &section)?;
                }
            }
            Err(error) if error.is::<Missing>() && !options.check => {
                println!("Skipped {topic}: {error:#}.\n");
            }
            Err(error) => failures.push(format!("{topic}: {error:#}")),
        }
    }
    if !headlines.is_empty() {
        println!("## What to expect\n\n{}", overview::table("", &headlines));
    }
    if !failures.is_empty() {
        bail!("accuracy failed\n  {}", failures.join("\n  "));
    }
    Ok(())
}

/// Puts a section into the page, and its headlines into the opening table.
fn write(topic: &str, section: &Section) -> Result<()> {
    let (path, order) = (crate::in_workspace(PAGE), [vec!["overview"], topics()].concat());
    write_section(&path, "accuracy", &order, topic, &section.markdown())?;
    let table = overview::table(&fs::read_to_string(&path).context(PAGE)?, section.headlines());
    write_section(&path, "accuracy", &order, "overview", &table.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Database;

    fn outcome(measure: Measure, check: bool) -> bool {
        let folder = tempfile::tempdir().unwrap();
        let options = Options { data: folder.path().into(), check, only: vec![], write: false };
        run_sections(&[("topic", measure)], &options).is_ok()
    }

    fn with_floor(value: f64) -> Result<Section> {
        let mut section = Section::new("Title");
        section.at_least("figure", value, 85.0);
        Ok(section)
    }

    #[test]
    fn low_figures_and_missing_data_fail_only_a_check() {
        let cases: [Measure; 4] = [
            |_| with_floor(84.9),
            |_| with_floor(f64::NAN),
            |data| data.records(Database::Mitdb).and_then(|_| with_floor(99.0)),
            |data| {
                let mut section = with_floor(99.0)?;
                section.unless_missing(data.records(Database::Mitdb))?;
                Ok(section)
            },
        ];
        for measure in cases {
            assert!(outcome(measure, false));
            assert!(!outcome(measure, true));
        }
        assert!(outcome(|_| with_floor(85.0), true));
        assert!(!outcome(|_| bail!("a broken file"), false));
    }
}
