//! Real records with a recorder's faults put into them: a high-pass filter, clipping, a wrong rate.

use std::f64::consts::PI;

use anyhow::Result;
use ecg_core::{Block, SampleRate};
use stwatch::{Analysis, Analyzer, Settings};

use crate::data::{Data, Database, Record, map_records};
use crate::report::{Section, Table, in_words, number, percent};

/// Faults are put into this much of each record.
const LENGTH_S: f64 = 900.0;
/// The step of the MIT-BIH and European databases, and an offset such as a sleep recorder has.
const STEP_UV: f32 = 5.0;
const OFFSET_UV: f32 = 4000.0;
/// Each filter's cutoff, and the cutoff that the analysis is told.
const FILTERS_HZ: [(f64, f64); 6] =
    [(0.05, 0.0), (0.67, 0.0), (0.67, 0.67), (2.0, 2.0), (0.67, 0.6), (2.0, 1.8)];
/// The limits from each lead's median, and whether they hold only in the middle third.
const CLIPS: [(&str, [f32; 2], bool); 4] = [
    ("±800 µV", [-800.0, 800.0], false),
    ("+500 µV", [f32::MIN, 500.0], false),
    ("−200 µV", [-200.0, f32::MAX], false),
    ("±600 µV, in the middle third", [-600.0, 600.0], true),
];
/// A lead counts as clipped if this share of its samples is beyond a limit.
const CLIPPED_SHARE: f64 = 0.005;
/// The stated rate over the true one, and the floor for the share of records with a warning.
const RATES: [(f64, f64); 5] =
    [(0.25, 0.75), (0.5, 0.45), (250.0 / 360.0, 0.0), (2.0, 0.7), (4.0, 0.55)];

struct Outcome {
    /// For each filter, the mean absolute ST error of each lead.
    filter_errors_uv: Vec<Vec<f64>>,
    clips: Vec<Clipped>,
    rates_told: Vec<bool>,
}

#[derive(Default)]
struct Clipped {
    /// For each clipped lead: whether that is told, the share of its levels left, and their error.
    leads: Vec<(bool, f64, Option<f64>)>,
    new_episodes: usize,
    new_shifts: usize,
}

pub fn measure(data: &Data) -> Result<Section> {
    let all = |databases: &[Database]| -> Result<Vec<Record>> {
        let lists: Result<Vec<_>> = databases.iter().map(|&own| data.all_records(own)).collect();
        Ok(lists?.concat())
    };
    let hosts = all(&[Database::Edb, Database::Mitdb, Database::Stdb])?;
    let outcomes = map_records(&hosts, try_faults)?;
    let mut section = Section::new("Faults of the recorder");
    section.text(format!(
        "Each fault is put into the first 15 min of {} records of `edb`, `mitdb` and `stdb`. A \
         lead's error is the mean absolute difference between its ST level and that of the \
         unaltered record.",
        hosts.len()
    ));
    filters(&outcomes, &mut section);
    clipping(&outcomes, &mut section);
    rates(&outcomes, &mut section);
    let others = all(&[Database::Qtdb, Database::Ltst, Database::Ludb])?;
    untouched(&[hosts, others].concat(), &mut section)?;
    Ok(section)
}

fn filters(outcomes: &[Outcome], section: &mut Section) {
    let mut table = Table::new(["High-pass filter", "Median error µV", "Worst lead µV"]);
    for (index, (cutoff_hz, told_hz)) in FILTERS_HZ.into_iter().enumerate() {
        let errors = sorted(outcomes.iter().flat_map(|o| o.filter_errors_uv[index].clone()));
        let name = match told_hz {
            0.0 => format!("{cutoff_hz} Hz, left in"),
            _ if told_hz == cutoff_hz => format!("{cutoff_hz} Hz, undone"),
            _ => format!("{cutoff_hz} Hz, undone as {told_hz} Hz"),
        };
        let (median_uv, worst_uv) = (errors.get(errors.len() / 2).copied(), errors.last().copied());
        table.row([name.clone(), number(median_uv, 1), number(worst_uv, 1)]);
        if told_hz == cutoff_hz {
            section.at_most(format!("worst ST error at {name}, µV"), worst_uv, 10.0);
        }
    }
    section.table(table);
}

fn clipping(outcomes: &[Outcome], section: &mut Section) {
    let mut table = Table::new([
        "Clipped at",
        "Leads with a warning",
        "Still measured %",
        "Median error µV",
        "Worst lead µV",
        "New episodes",
        "New shifts",
    ]);
    let (mut all_leads, mut all_told, mut all_errors) = (0, 0, Vec::new());
    let (mut most_episodes, mut most_shifts) = (0, 0);
    for (index, (name, ..)) in CLIPS.into_iter().enumerate() {
        let runs = || outcomes.iter().map(|outcome| &outcome.clips[index]);
        let leads: Vec<_> = runs().flat_map(|run| &run.leads).collect();
        let told = leads.iter().filter(|(is_told, ..)| *is_told).count();
        let measured = leads.iter().map(|(_, share, _)| share).sum::<f64>() / leads.len() as f64;
        let errors = sorted(leads.iter().filter_map(|(.., error_uv)| *error_uv));
        let median_uv = errors.get(errors.len() / 2).copied();
        let episodes: usize = runs().map(|run| run.new_episodes).sum();
        let shifts: usize = runs().map(|run| run.new_shifts).sum();
        (all_leads, all_told) = (all_leads + leads.len(), all_told + told);
        (most_episodes, most_shifts) = (most_episodes.max(episodes), most_shifts.max(shifts));
        all_errors.extend_from_slice(&errors);
        table.row([
            name.into(),
            format!("{told} of {}", leads.len()),
            percent(measured, 0),
            number(median_uv, 1),
            number(errors.last().copied(), 1),
            episodes.to_string(),
            shifts.to_string(),
        ]);
        section.at_least(format!("share told at {name}"), told as f64 / leads.len() as f64, 0.95);
        section.at_most(format!("median ST error at {name}, µV"), median_uv, 6.0);
        section.at_most(format!("new episodes at {name}"), episodes as f64, 3.0);
        section.at_most(format!("new shifts at {name}"), shifts as f64, 18.0);
    }
    let errors = sorted(all_errors.into_iter());
    section.text(format!(
        "With four kinds of clipping, {all_told} of {all_leads} clipped leads get a warning. The \
         median error is {} µV and the worst is {} µV. No kind adds more than {most_episodes} \
         episodes or {most_shifts} shifts over all records.",
        number(errors.get(errors.len() / 2).copied(), 1),
        number(errors.last().copied(), 1),
    ));
    section.detail(table);
}

fn rates(outcomes: &[Outcome], section: &mut Section) {
    let mut counts = Vec::new();
    for (index, (factor, floor)) in RATES.into_iter().enumerate() {
        let told = outcomes.iter().filter(|outcome| outcome.rates_told[index]).count();
        counts.push(format!("{told} at ×{}", (100.0 * factor).round() / 100.0));
        if floor > 0.0 {
            let share = told as f64 / outcomes.len() as f64;
            section.at_least(format!("share told at {factor} times the rate"), share, floor);
        }
    }
    section.text(format!(
        "When the stated sampling rate is wrong by a factor, the number of records with a warning \
         is {}.",
        in_words(&counts)
    ));
}

fn untouched(records: &[Record], section: &mut Section) -> Result<()> {
    let found = map_records(records, |record| {
        let analysis = Analyzer::default().file(&record.path)?;
        let is_clipped = analysis.clipping.iter().any(|lead| lead.affected_s > 0.0);
        let name = format!("`{}/{}`", record.database.name(), record.name);
        Ok((doubts_rate(&analysis), is_clipped.then_some(name)))
    })?;
    let doubted = found.iter().filter(|(is_doubted, _)| *is_doubted).count();
    let clipped: Vec<_> = found.into_iter().filter_map(|(_, name)| name).collect();
    section.text(format!(
        "Of {} unaltered records, {doubted} get a warning about their rate and {} about clipping.",
        records.len(),
        clipped.len()
    ));
    section.detail(format!("The clipped ones are {}.", clipped.join(", ")));
    section.count("true rates that are doubted", doubted, 0);
    section.at_most(
        "share of records told as clipped",
        clipped.len() as f64 / records.len() as f64,
        0.07,
    );
    Ok(())
}

fn try_faults(record: &Record) -> Result<Outcome> {
    let recording = record.read()?;
    let rate = recording.info.rate;
    let signal = recording.signal.slice(0..rate.sample_at(LENGTH_S) as usize);
    let plain = Analyzer::default().signal(&signal, rate)?;
    let filtered = |&(cutoff_hz, told_hz): &(f64, f64)| {
        let mut settings = Settings::default();
        settings.high_pass_hz = Some(told_hz);
        let found =
            Analyzer::new(&settings)?.signal(&high_passed(&signal, rate, cutoff_hz), rate)?;
        Ok((0..signal.lead_count()).filter_map(|lead| compare(&plain, &found, lead).1).collect())
    };
    let misstated = |&(factor, _): &(f64, f64)| {
        let stated = SampleRate::from_hz(factor * rate.hz())?;
        Ok(doubts_rate(&Analyzer::default().signal(&signal, stated)?))
    };
    let clips =
        CLIPS.iter().map(|&(_, limits_uv, in_part)| clip(&signal, &plain, limits_uv, in_part));
    Ok(Outcome {
        filter_errors_uv: FILTERS_HZ.iter().map(filtered).collect::<Result<_>>()?,
        clips: clips.collect::<Result<_>>()?,
        rates_told: RATES.iter().map(misstated).collect::<Result<_>>()?,
    })
}

/// One pole by the bilinear transform, then the converter.
fn high_passed(signal: &Block, rate: SampleRate, cutoff_hz: f64) -> Block {
    let (mut signal, warped) = (signal.clone(), (PI * cutoff_hz / rate.hz()).tan());
    for lead_uv in signal.leads_mut() {
        let (mut last_in, mut out) = (None, 0.0);
        for uv in lead_uv.iter_mut().filter(|uv| uv.is_finite()) {
            let change = f64::from(*uv - last_in.replace(*uv).unwrap_or(*uv));
            out = (change + (1.0 - warped) * out) / (1.0 + warped);
            *uv = ((out as f32 + OFFSET_UV) / STEP_UV).round() * STEP_UV;
        }
    }
    signal
}

fn clip(signal: &Block, plain: &Analysis, limits_uv: [f32; 2], in_part: bool) -> Result<Clipped> {
    let (mut signal, len) = (signal.clone(), signal.len());
    let span = if in_part { len / 3..2 * len / 3 } else { 0..len };
    let mut clipped_leads = Vec::new();
    for (lead, lead_uv) in signal.leads_mut().enumerate() {
        let median_uv = sorted(lead_uv.iter().step_by(17).map(|&uv| uv.into()))[len / 34] as f32;
        let [low_uv, high_uv] = limits_uv.map(|uv| median_uv + uv);
        let beyond = lead_uv[span.clone()].iter_mut().filter(|uv| **uv < low_uv || **uv > high_uv);
        let count = beyond.fold(0.0, |count, uv| {
            *uv = uv.clamp(low_uv, high_uv);
            count + 1.0
        });
        clipped_leads.extend((count >= CLIPPED_SHARE * span.len() as f64).then_some(lead));
    }
    let found = Analyzer::default().signal(&signal, plain.rate)?;
    let leads = clipped_leads.into_iter().map(|lead| {
        let (share, error_uv) = compare(plain, &found, lead);
        (found.clipping[lead].affected_s > 0.0, share, error_uv)
    });
    let episodes = |of: &Analysis| of.episodes.iter().map(|e| (e.start_s, e.end_s)).collect();
    let shifts = |of: &Analysis| {
        of.events.iter().filter(|e| e.kind.is_shift()).map(|e| (e.start_s, e.end_s)).collect()
    };
    Ok(Clipped {
        leads: leads.collect(),
        new_episodes: count_new(episodes(plain), episodes(&found)),
        new_shifts: count_new(shifts(plain), shifts(&found)),
    })
}

/// The spans that come within half a minute of none of the old ones, in any lead.
fn count_new(old_s: Vec<(f64, f64)>, new_s: Vec<(f64, f64)>) -> usize {
    let is_old =
        |new: &(f64, f64)| old_s.iter().any(|old| old.0 < new.1 + 30.0 && new.0 < old.1 + 30.0);
    new_s.iter().filter(|new| !is_old(new)).count()
}

/// The share of a lead's levels that are still measured, and their mean absolute error if they
/// cover a minute.
fn compare(plain: &Analysis, found: &Analysis, lead: usize) -> (f64, Option<f64>) {
    let [old, new] = [plain, found].map(|analysis| analysis.leads[lead].level_uv.values());
    let errors = old.iter().zip(new).map(|(old, new)| f64::from(new - old).abs());
    let errors: Vec<_> = errors.filter(|uv| uv.is_finite()).collect();
    let (count, before) = (errors.len() as f64, old.iter().filter(|uv| uv.is_finite()).count());
    let share = if before == 0 { 1.0 } else { count / before as f64 };
    (share, (count >= 30.0).then(|| errors.iter().sum::<f64>() / count))
}

fn doubts_rate(analysis: &Analysis) -> bool {
    analysis.warnings.iter().any(|warning| warning.contains("sampling rate"))
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}
