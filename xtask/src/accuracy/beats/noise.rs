//! Recorded noise: alone, and added to one lead of labelled records.

use anyhow::{Context, Result};
use ecg_core::{BeatClass, Block};
use ecg_io::Recording;
use ecg_preproc::find_beats;

use super::in_percent;
use super::tally::Tally;
use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, percent};

/// The noise records of the Noise Stress Test Database.
const NOISES: [(&str, &str); 3] =
    [("bw", "Baseline wander"), ("em", "Electrode motion"), ("ma", "Muscle")];
/// Added at this gain, electrode motion is larger than most QRS complexes.
const GAIN: f32 = 2.0;

pub fn report(section: &mut Section, data: &Data) -> Result<()> {
    let noises: Result<Vec<_>> =
        NOISES.iter().map(|(name, _)| data.record(Database::Nstdb, name)?.read()).collect();
    let inputs = noises.and_then(|noises| Ok((noises, data.records(Database::Mitdb)?)));
    let Some((noises, records)) = section.unless_missing(inputs)? else { return Ok(()) };
    let (mut all_invented, mut lowest) = (0, 1.0_f64);
    let mut table = Table::new(["Noise", "Beats in noise alone", "Of them normal", "Se %", "+P %"]);
    for ((name, description), noise) in NOISES.iter().zip(&noises) {
        let invented = find_beats(&noise.signal, noise.info.rate)?;
        let normal = invented.iter().filter(|beat| beat.class == BeatClass::Normal).count();
        let tallies = map_records(&records, |record| score_with(record, noise))?;
        let score = tallies.iter().sum::<Tally>().detection();
        all_invented += invented.len();
        lowest = lowest.min(score.se().unwrap_or(0.0)).min(score.pp().unwrap_or(0.0));
        table.row([
            description.to_string(),
            invented.len().to_string(),
            normal.to_string(),
            percent(score.se(), 2),
            percent(score.pp(), 2),
        ]);
        section.at_most(format!("Beats in {name} alone"), invented.len() as f64, 0.0);
        section.at_least(
            format!("QRS Se with {name} in one lead, %"),
            in_percent(score.se()),
            99.0,
        );
        section.at_least(
            format!("QRS +P with {name} in one lead, %"),
            in_percent(score.pp()),
            99.0,
        );
    }
    section.text(format!(
        "The three noise records of `nstdb`, which hold no ECG, give {all_invented} beats. With \
         twice that noise added to the second lead of `mitdb`, Se and +P stay at {} % or more.",
        percent(lowest, 2),
    ));
    section.detail(table);
    Ok(())
}

/// Both databases are sampled at 360 Hz.
fn score_with(record: &Record, noise: &Recording) -> Result<Tally> {
    let recording = record.read()?;
    let mut leads_uv = recording.signal.into_leads();
    let noise_uv = noise.signal.lead(0).context("the noise has no signal")?;
    let second_uv = leads_uv.get_mut(1).context("there is no second lead")?;
    second_uv.iter_mut().zip(noise_uv).for_each(|(uv, noise_uv)| *uv += GAIN * noise_uv);
    Tally::of(record, &Block::from_leads(leads_uv)?, recording.info.rate)
}
