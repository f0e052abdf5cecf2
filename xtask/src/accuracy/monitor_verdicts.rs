//! The monitor on the altered records that try the default detector.

use anyhow::Result;
use ecg_core::Episode;
use st_eval::merge_episodes;
use stwatch::{MonitorEvent, MonitorEventKind};

use super::stress::{NOISES, RECORDS, STEP_START_S, STEPS};
use super::verdicts::{HOSTS, HOUR_S, LASTING, REPEATS, REWIRED, REWIRED_S, has_sign};
use crate::data::{
    Altered, Course, Data, Database, Record, Told, map_records, told_episodes, watch,
};
use crate::report::{Section, Table};

/// In the middle of every lasting change.
const RESTART_S: f64 = 2.0 * HOUR_S;
/// The limits of an amplifier, from the median of each lead.
const CLIPPED_UV: f32 = 600.0;

pub fn measure(data: &Data) -> Result<Section> {
    let named = |names: &[&str]| -> Result<Vec<_>> {
        names.iter().map(|name| data.record(Database::Mitdb, name)).collect()
    };
    let (hosts, steady) = (named(&HOSTS)?, named(&RECORDS)?);
    let mut section = Section::new("The monitor on altered records");
    section.text(
        "The monitor is given the same kinds of change. In every second run with a lasting \
         change, it is restarted from its saved state after 2 h.",
    );
    let mut table = Table::new(["Added", "Right result", "Right runs"]);
    let mut row = |added: &str, right_if: &str, outcomes: Vec<Vec<bool>>, may_fail: usize| {
        let (runs, wrong) =
            (outcomes.concat(), outcomes.concat().iter().filter(|ok| !**ok).count());
        let right = format!("{} of {}", runs.len() - wrong, runs.len());
        table.row([added.into(), right_if.into(), right]);
        section.at_most(format!("wrong: {}", added.to_lowercase()), wrong as f64, may_fail as f64);
    };
    let lasting = |is_at_start: bool| map_records(&hosts, |record| lasting(record, is_at_start));
    row("A lasting change", "One matching episode", lasting(false)?, 0);
    row("A change that is there from the start", "No episode of the other sign", lasting(true)?, 0);
    row("A change of leads", "That event, and no episode", map_records(&hosts, rewired)?, 0);
    row("A step with a QRS change", "No episode", map_records(&steady, turned)?, 1);
    row(
        "Clipping at ±600 µV, in the middle third",
        "No episode",
        map_records(&steady, clipped)?,
        0,
    );
    let noisy = map_records(&steady, |record| noisy(record, data))?;
    row("Noise, and an episode of 220 µV", "Only that episode", noisy, 0);
    section.table(table);

    let records = data.records(Database::Mitdb)?;
    let starts = map_records(&records, |record| {
        let episodes: Vec<_> =
            told(&Altered::read(record)?)?.iter().map(|own| own.episode).collect();
        Ok(vec![record.name.clone(); merge_episodes(&episodes)?.len()])
    })?;
    let starts = starts.concat();
    section.text(format!(
        "In the {} unaltered `mitdb` records, the number of episodes that it reports is {} (in \
         {}).",
        records.len(),
        starts.len(),
        starts.join(", ")
    ));
    section.at_most("starts in mitdb", starts.len() as f64, 1.0);
    Ok(section)
}

fn told(altered: &Altered) -> Result<Vec<Told>> {
    Ok(told_episodes(&watch(&altered.signal, altered.rate, None)?))
}

fn lasting(record: &Record, is_at_start: bool) -> Result<Vec<bool>> {
    let host = Altered::read(record)?.repeated(REPEATS)?;
    let duration_s = host.rate.time_s(host.signal.len() as u64);
    let cases = LASTING.into_iter().enumerate().filter(|(_, case)| (case.0 < 0.0) == is_at_start);
    let outcomes = cases.map(|(index, (start_h, end_h, ramp_s, size_uv))| {
        let (mut altered, span_s) = (host.clone(), start_h * HOUR_S..end_h * HOUR_S);
        altered.add_st(0, &Course { span_s: span_s.clone(), ramp_s }, size_uv)?;
        let restart_s = (index % 2 == 1).then_some(RESTART_S);
        let told = told_episodes(&watch(&altered.signal, altered.rate, restart_s)?);
        let is_near = |told_s: f64, true_s: f64| {
            (told_s - true_s.clamp(0.0, duration_s)).abs() < 60.0 + ramp_s / 2.0
        };
        Ok(match told[..] {
            _ if is_at_start => told.iter().all(|own| has_sign(&own.episode, size_uv)),
            [Told { episode, is_in_time, .. }] => {
                is_in_time
                    && has_sign(&episode, size_uv)
                    && is_near(episode.start_s, span_s.start)
                    && is_near(episode.end_s, span_s.end)
            }
            _ => false,
        })
    });
    outcomes.collect()
}

fn rewired(record: &Record) -> Result<Vec<bool>> {
    let host = Altered::read(record)?;
    let cases = REWIRED.into_iter().flat_map(|(_, mix)| REWIRED_S.map(|span_s| (span_s, mix)));
    let outcomes = cases.map(|(span_s, mix)| {
        let (mut altered, course) = (host.clone(), Course { span_s, ramp_s: 1e-3 });
        altered.apply(|time_s| course.share_at(time_s), mix)?;
        let events = watch(&altered.signal, altered.rate, None)?;
        let is_change = |event: &MonitorEvent| {
            event.kind == MonitorEventKind::LeadChange
                && (event.time_s - course.span_s.start).abs() < 30.0
        };
        Ok(events.iter().any(is_change) && told_episodes(&events).is_empty())
    });
    outcomes.collect()
}

fn turned(record: &Record) -> Result<Vec<bool>> {
    let host = Altered::read(record)?;
    let outcomes = STEPS.into_iter().map(|(size_uv, gain, ramp_s, length_s)| {
        let course = Course { span_s: STEP_START_S..STEP_START_S + length_s, ramp_s };
        let mut altered = host.clone();
        altered.mix_leads(&course, gain)?;
        altered.add_st(0, &course, size_uv)?;
        Ok(told(&altered)?.is_empty())
    });
    outcomes.collect()
}

fn clipped(record: &Record) -> Result<Vec<bool>> {
    let mut altered = Altered::read(record)?;
    for lead_uv in altered.signal.leads_mut() {
        let (mut sorted_uv, len) = (lead_uv.to_vec(), lead_uv.len());
        let median_uv = *sorted_uv.select_nth_unstable_by(len / 2, f32::total_cmp).1;
        for uv in &mut lead_uv[len / 3..2 * len / 3] {
            *uv = uv.clamp(median_uv - CLIPPED_UV, median_uv + CLIPPED_UV);
        }
    }
    Ok(vec![told(&altered)?.is_empty()])
}

fn noisy(record: &Record, data: &Data) -> Result<Vec<bool>> {
    let host = Altered::read(record)?;
    let outcomes = NOISES.into_iter().map(|(name, start_s)| {
        let noise = data.record(Database::Nstdb, name)?.read()?.signal;
        let (altered, course) = super::stress::with_noise(&host, &noise, start_s)?;
        let (added, told) = (Episode::new(course.span_s.start, course.span_s.end), told(&altered)?);
        Ok(!told.is_empty() && told.iter().all(|own| own.episode.overlap_s(&added) > 0.0))
    });
    outcomes.collect()
}
