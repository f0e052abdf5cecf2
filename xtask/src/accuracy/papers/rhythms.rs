//! Repeated episodes, salvos and angioplasty.

use std::ops::Range;

use anyhow::{Context, Result};
use ecg_core::{Beat, BeatSeries, SampleRate};
use ecg_io::{LeadSelector, ReadSettings};
use ecg_klt::{InflationEffect, compare_inflation, find_repeats, find_salvos};
use ecg_sim::{Artifact, Oscillation, Simulation, StEpisode};
use stwatch::{Analysis, Analyzer, Detector};

use super::{kl_analyzer, kl_series, settings_of};
use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, in_words, number};

/// Both papers show a small episode of e0103 here, which the database does not label.
const SMALL_EVENT_S: Range<f64> = 210.0..300.0;
/// The quiet time between it and the first labelled episode.
const QUIET_S: Range<f64> = 480.0..720.0;
const PERIOD_S: f64 = 20.0;

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("Salvos, repeats and angioplasty");
    small_event(&mut section, &data.record(Database::Edb, "e0103")?)?;
    salvos(&mut section, data)?;
    simulated_angioplasty(&mut section)?;
    if let Some(path) = section.unless_missing(data.path("formats/s0010_re.hea"))? {
        let leads = ["vx", "vy", "vz"]
            .map(str::parse)
            .into_iter()
            .collect::<Result<Vec<LeadSelector>, _>>()?;
        let analyzer = kl_analyzer().with_read_settings(&ReadSettings::default().with_leads(leads));
        let effects = halves(&analyzer.file(path)?)?;
        let beats = effects.iter().map(|effect| effect.inflation.beats + effect.recovery.beats);
        let fewest = beats.min().unwrap_or(0);
        section.detail(format!(
            "The real X, Y and Z of PTB record `s0010_re` (38 s at 1000 Hz, at rest) give \
             coefficients for at least {fewest} beats in each lead. It is too short to show an oscillation."
        ));
        section.at_least("beats of s0010_re with coefficients", fewest as f64, 40.0);
    }
    Ok(section)
}

fn small_event(section: &mut Section, record: &Record) -> Result<()> {
    let analysis = kl_analyzer().file(record.file("hea"))?;
    let adaptive = &kl_series(&analysis)?.adaptive;
    let [first, second] = [0, 1].map(|lead| prominence(&adaptive.series(lead, 0)));
    let recovered = |correlation| -> Result<Vec<f64>> {
        let mut settings = settings_of(Detector::RmsSt);
        settings.rms.correlation = correlation;
        let rms = Analyzer::new(&settings)?.file(record.file("hea"))?.series.rms_st;
        let found = rms.context("no RMS series")?.detection.episodes.into_iter();
        Ok(found
            .filter_map(|found| found.episode.peak_s)
            .filter(|s| SMALL_EVENT_S.contains(s))
            .collect())
    };
    let (without, with) = (recovered(false)?, recovered(true)?);
    section.detail(format!(
        "Both papers show an unlabelled event near minute 4 of e0103. In the adaptive `kl0` of the \
         two leads it stands {first:.0} and {second:.0} standard deviations off the quiet minutes 8 to \
         12. `rms-st` finds {} episodes there without the correlation step, and {} with it, at minute {}.",
        without.len(),
        with.len(),
        number(with.first().map(|s| s / 60.0), 1),
    ));
    section.at_least("e0103, minute 4: kl0 off the quiet level, SD", first.max(second), 5.0);
    section.count("e0103, minute 4: episodes without the correlation step", without.len(), 0);
    section.count("e0103, minute 4: episodes with it", with.len(), 1);
    Ok(())
}

/// The small event's largest distance from the quiet time's mean, in that time's deviations.
fn prominence(series: &BeatSeries) -> f64 {
    let within = |span_s: Range<f64>| {
        series
            .iter()
            .filter(move |(time_s, _)| span_s.contains(time_s))
            .map(|(_, uv)| f64::from(uv))
    };
    let count = within(QUIET_S).count() as f64;
    let mean = within(QUIET_S).sum::<f64>() / count;
    let deviation = (within(QUIET_S).map(|uv| (uv - mean).powi(2)).sum::<f64>() / count).sqrt();
    within(SMALL_EVENT_S).map(|uv| (uv - mean).abs() / deviation).fold(0.0, f64::max)
}

fn salvos(section: &mut Section, data: &Data) -> Result<()> {
    let mut records = data.all_records(Database::Edb)?;
    records.extend(section.unless_missing(data.records(Database::Ltst))?.unwrap_or_default());
    let found = map_records(&records, |record| {
        let analysis = kl_analyzer().file(record.file("hea"))?;
        let (direct, settings) = (&kl_series(&analysis)?.direct, Default::default());
        Ok((
            (find_salvos(direct, &settings)?, record.episodes()?),
            find_repeats(direct, &settings)?,
        ))
    })?;
    let (found, repeats): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    section.text(format!(
        "The search finds {} salvos in the {} `edb` and `ltst` records on which its limits were \
         chosen. Laguna et al. see salvos in about a fifth of the whole European ST-T records, \
         but most of our excerpts are too short to hold one.",
        found.iter().map(|(salvos, _)| salvos.len()).sum::<usize>(),
        records.len(),
    ));
    let members = repeats.iter().zip(&found).flat_map(|(groups, (_, labels))| {
        let times_s = groups.iter().flat_map(|group| &group.episodes_s);
        times_s.map(|time_s| labels.iter().any(|e| (e.start_s..e.end_s).contains(time_s)))
    });
    let (all, labelled) =
        (members.clone().count(), members.filter(|&is_labelled| is_labelled).count());
    section.text(format!(
        "Like episodes without a period are found in {} of the records. Of their {all} episodes, \
         {labelled} are labelled ST episodes. The databases do not label repetition, and the rest are \
         changes of the ST-T complex that need not be ischemic.",
        repeats.iter().filter(|groups| !groups.is_empty()).count(),
    ));
    section.at_least("labelled episodes among the repeats", labelled as f64, 10.0);
    let mut table =
        Table::new(["Record", "From min", "Period min", "Episodes", "Labelled", "Likeness"]);
    for (record, (salvos, labels)) in records.iter().zip(&found) {
        for salvo in salvos {
            let is_labelled =
                |time_s: &&f64| labels.iter().any(|e| (e.start_s..e.end_s).contains(time_s));
            table.row([
                record.name.clone(),
                number(salvo.episodes_s[0] / 60.0, 0),
                number(salvo.period_s / 60.0, 1),
                salvo.episodes_s.len().to_string(),
                salvo.episodes_s.iter().filter(is_labelled).count().to_string(),
                number(salvo.likeness, 2),
            ]);
        }
    }
    section.detail(table);
    let of = |name: &str| Some(&found[records.iter().position(|record| record.name == name)?].0);
    let period_min = of("e0103").and_then(|salvos| Some(salvos.first()?.period_s / 60.0));
    section.within("period of e0103, min", period_min, 10.0..=12.0);
    section.at_most("salvos of e0808", of("e0808").map(|salvos| salvos.len() as f64), 0.0);
    Ok(())
}

fn simulated_angioplasty(section: &mut Section) -> Result<()> {
    let mut periods_s = Vec::new();
    let steady = Oscillation::new(0.0..300.0, PERIOD_S, 30.0).lead(0);
    let decaying = Oscillation::new(360.0..600.0, PERIOD_S, 120.0).lead(0).decay(360.0, 40.0);
    let mut table = Table::new(["Oscillation", "Period s", "Decay s", "Coherence", "By chance"]);
    for (name, swing, in_recovery, with_rate) in [
        ("during inflation, with heart rate", steady.heart_rate_swing_bpm(3.0), false, true),
        ("during inflation, alone", steady, false, false),
        ("decaying in 40 s, with heart rate", decaying.heart_rate_swing_bpm(6.0), true, true),
    ] {
        let xyz = Simulation::new(7).lead_count(3).rate(SampleRate::from_hz(1000.0)?);
        let ischemic = xyz.duration_s(600.0).st_episode(StEpisode::new(0.0..310.0, -200.0));
        let recording = ischemic.artifact(Artifact::muscle(20.0)).oscillation(swing).run()?;
        let effects = halves(&kl_analyzer().signal(&recording.signal, recording.rate)?)?;
        let interval = if in_recovery { &effects[0].recovery } else { &effects[0].inflation };
        let period_s = interval.oscillation.map(|wave| wave.period_s);
        periods_s.push(number(period_s, 1));
        let coherence = interval.oscillation.and_then(|wave| wave.heart_rate);
        table.row([
            name.into(),
            number(period_s, 1),
            number(interval.oscillation.and_then(|wave| wave.decay_s), 0),
            number(coherence.map(|found| found.squared), 2),
            number(coherence.map(|found| found.chance_level), 2),
        ]);
        section.within(format!("period {name}, s"), period_s, 0.9 * PERIOD_S..=1.1 * PERIOD_S);
        let excess = coherence.map(|found| found.squared - found.chance_level);
        let limits = if with_rate { 0.0..=1.0 } else { -1.0..=0.0 };
        section.within(format!("coherence less chance {name}"), excess, limits);
    }
    section.text(format!(
        "We have no recording of an angioplasty. In simulations with muscle noise, an oscillation \
         of {PERIOD_S} s is found with periods of {} s.",
        in_words(&periods_s)
    ));
    section.detail(table);
    Ok(())
}

/// Takes the first half of a recording as the inflation, and the second as the recovery.
fn halves(analysis: &Analysis) -> Result<Vec<InflationEffect>> {
    let beats: Vec<_> =
        analysis.beats.iter().map(|beat| Beat::new(beat.time_s, beat.class)).collect();
    let (direct, end_s) = (&kl_series(analysis)?.direct, analysis.duration_s);
    Ok(compare_inflation(
        direct,
        &beats,
        0.0..end_s / 2.0,
        end_s / 2.0..end_s,
        &Default::default(),
    )?)
}
