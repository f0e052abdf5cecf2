//! Files from recorders, wearables and databases, against `exports/expected.csv`.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result};
use ecg_io::{Annotations, ReadErrorKind, ReadSettings};
use serde::Deserialize;
use stwatch::Analyzer;

use crate::report::{Section, Table};

/// For files without a scale. It gives their QRS complexes a natural size, and is no calibration.
const GAIN_PER_MV: f64 = 400.0;
/// The counts are those of another detector, and good to this many beats.
const BEAT_TOLERANCE: f64 = 2.0;

#[derive(Deserialize)]
struct Expected {
    file: String,
    extra_flags: String,
    rate_hz: f64,
    ecg_leads: usize,
    samples_per_lead: usize,
    beats: f64,
    first_uv_1: Option<f64>,
    first_uv_2: Option<f64>,
    first_uv_3: Option<f64>,
    note: String,
}

impl Expected {
    fn first_uv(&self) -> Option<Vec<f64>> {
        match self.note.split_once("raw values") {
            Some((_, raw)) => {
                let counts = raw.split_whitespace().map(|count| count.parse::<f64>().ok());
                counts.map(|count| Some(count? * 1e3 / GAIN_PER_MV)).collect()
            }
            None => Some(vec![self.first_uv_1?, self.first_uv_2?, self.first_uv_3?]),
        }
    }

    /// The number of beats, as the row's note corrects it.
    fn beats(&self, path: &Path) -> Result<RangeInclusive<f64>> {
        let before = |words: &str| {
            let number = self.note.split_once(words)?.0.split_whitespace().last()?;
            number.parse::<f64>().ok()
        };
        if self.note.contains("between the two") {
            let labelled = Annotations::read(path.with_extension("ann"))?.labels().len();
            return Ok(labelled as f64..=self.beats);
        }
        let count = before(" real beats").or(before(" are present")).unwrap_or(self.beats);
        let in_doubt = before(" fall in the hook-up").unwrap_or(0.0);
        Ok(count - BEAT_TOLERANCE..=count + in_doubt + BEAT_TOLERANCE)
    }
}

pub(super) fn measure(folder: &Path, section: &mut Section) -> Result<()> {
    let mut table =
        Table::new(["Export", "Needs", "Rate Hz", "Leads", "Samples", "Beats", "Expected"]);
    let (mut files, mut as_expected) = (0, 0);
    for row in csv::Reader::from_path(folder.join("expected.csv"))?.deserialize() {
        let row: Expected = row?;
        let (name, path) = (&row.file, folder.join(&row.file));
        let mut settings = ReadSettings::default();
        let lacks_scale = row.extra_flags.contains("not in file");
        if lacks_scale {
            let refusal = ecg_io::read(&path, &settings).err().map(|error| error.kind());
            let asks = refusal == Some(ReadErrorKind::NeedsScale);
            section.count(format!("{name}: asks for a scale"), asks.into(), 1);
            settings = settings.with_gain_per_mv(GAIN_PER_MV);
        }
        let recording = ecg_io::read(&path, &settings)?;
        let (hz, samples) = (recording.info.rate.hz(), &recording.signal);
        section.at_most(format!("{name}: error of the rate, Hz"), (hz - row.rate_hz).abs(), 5e-4);
        section.count(format!("{name}: leads"), samples.lead_count(), row.ecg_leads);
        section.count(format!("{name}: samples"), samples.len(), row.samples_per_lead);
        let first_uv = row.first_uv().with_context(|| format!("the first values of {name}"))?;
        let pairs = first_uv.iter().zip(samples.leads().flatten());
        let error_uv: f64 = pairs.map(|(due, &found)| (f64::from(found) - due).abs()).sum();
        section.at_most(format!("{name}: error of the first values, µV"), error_uv, 0.015);

        let beats = Analyzer::default().signal(samples, recording.info.rate)?.beats.len();
        let due = row.beats(&path)?;
        table.row([
            name.clone(),
            if lacks_scale { "`--gain`" } else { "" }.into(),
            format!("{hz:.3}"),
            samples.lead_count().to_string(),
            samples.len().to_string(),
            beats.to_string(),
            format!("{} to {}", due.start(), due.end()),
        ]);
        files += 1;
        as_expected += usize::from(due.contains(&(beats as f64)));
        section.within(format!("{name}: beats"), beats as f64, due);
    }
    section.text(format!(
        "Of {files} files from recorders, wearables and databases, {as_expected} give the expected \
         number of beats."
    ));
    section.detail(table);
    Ok(())
}
