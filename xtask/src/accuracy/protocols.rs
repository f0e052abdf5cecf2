//! The protocols alone, on the deviations that the Long-Term ST experts published.

use std::fs;

use anyhow::{Context, Result};
use ecg_core::{Series, Trend};
use st_detectors::{Protocol, find_episodes};

use crate::data::{Data, Database, Record};
use crate::report::Section;

const PROTOCOLS: [(&str, Protocol); 3] =
    [("sta", Protocol::A), ("stb", Protocol::B), ("stc", Protocol::C)];
/// The unit of an `.stf` file.
const STEP_UV: f32 = 5.0;
const TOLERANCE_S: f64 = 4.0;

pub fn measure(data: &Data) -> Result<Section> {
    let (mut labelled, mut matched) = (0, 0);
    for record in data.records_with(Database::LtstTrends, "stf")? {
        let leads =
            deviations(&record).with_context(|| record.file("stf").display().to_string())?;
        for (extension, protocol) in PROTOCOLS.into_iter().filter(|(name, _)| record.has(name)) {
            let labels =
                record.annotations(extension)?.episodes(record.rate()?, record.duration_s()?);
            for (lead, deviation_uv) in leads.iter().enumerate() {
                let found = find_episodes(deviation_uv, &protocol.into())?;
                for label in labels.iter().filter(|label| label.lead == Some(lead)) {
                    labelled += 1;
                    let mut errors_s = found.iter().map(|episode| episode.start_s - label.start_s);
                    matched += usize::from(errors_s.any(|error_s| error_s.abs() <= TOLERANCE_S));
                }
            }
        }
    }
    let mut section = Section::new("Protocols");
    section.text(format!(
        "Applied to the deviations that the Long-Term ST Database publishes, our protocols A, B \
         and C find {matched} of the {labelled} labelled starts within {TOLERANCE_S} s."
    ));
    section.at_least("share of onsets within 4 s", matched as f64 / labelled as f64, 34.0 / 37.0);
    Ok(section)
}

/// A row holds a sample number, then level, reference and deviation of each lead.
fn deviations(record: &Record) -> Result<Vec<Series>> {
    let text = fs::read_to_string(record.file("stf"))?;
    let rows = text.lines().map(|row| row.split_whitespace().map(str::parse).collect());
    let rows: Vec<Vec<f32>> = rows.collect::<Result<_, _>>()?;
    let first = rows.first().filter(|row| !row.is_empty()).context("the first row is empty")?;
    let start_s = record.rate()?.time_s(first[0] as u64);
    let lead = |column: usize| {
        let values =
            rows.iter().map(|row| row.get(column).map_or(f32::NAN, |steps| steps * STEP_UV));
        Ok(Series::new(start_s, Trend::STEP_S, values.collect())?)
    };
    (3..first.len()).step_by(3).map(lead).collect()
}
