//! The default detector on real beats with added noise, shifts and episodes.

use anyhow::Result;
use ecg_core::{Block, Episode, EventKind};
use st_eval::{EpisodeScore, score_episodes};
use stwatch::Analysis;

use crate::data::{Altered, Course, Data, Database, WHOLE_RECORD, map_records};
use crate::report::Section;

/// MIT-BIH records in steady sinus rhythm with normal conduction.
pub(super) const RECORDS: [&str; 6] = ["101", "112", "115", "122", "205", "220"];
/// Each noise, and the start of the episode that it is tried with. Bursts cover the end of the
/// first, the start of the second and the middle of the third.
pub(super) const NOISES: [(&str, f64); 3] = [("bw", 900.0), ("em", 780.0), ("ma", 990.0)];
/// The size of each step, the gain of the QRS complex with it, its rise time, and its length.
pub(super) const STEPS: [(f32, f32, f64, f64); 3] =
    [(150.0, 0.7, 2.0, 360.0), (-150.0, 1.3, 10.0, 180.0), (-150.0, 0.7, 30.0, 600.0)];
pub(super) const STEP_START_S: f64 = 700.0;

#[derive(Default)]
struct Outcome {
    noise: EpisodeScore,
    noise_told: usize,
    shifts_right: usize,
    steps_right: usize,
}

pub fn measure(data: &Data) -> Result<Section> {
    let read = |(name, start_s)| Ok((data.record(Database::Nstdb, name)?.read()?.signal, start_s));
    let noises: Vec<_> = NOISES.into_iter().map(read).collect::<Result<_>>()?;
    let records = RECORDS.into_iter().map(|name| data.record(Database::Mitdb, name));
    let records: Vec<_> = records.collect::<Result<_>>()?;
    let outcomes = map_records(&records, |record| stress(&Altered::read(record)?, &noises))?;
    let noise: EpisodeScore = outcomes.iter().map(|outcome| outcome.noise).sum();
    let count = |of: fn(&Outcome) -> usize| outcomes.iter().map(of).sum::<usize>();
    let (shifts, steps) = (count(|o| o.shifts_right), count(|o| o.steps_right));
    let runs = RECORDS.len() * STEPS.len();

    let mut section = Section::new("Noise and posture");
    section.text(format!(
        "Each change below is added to {} `mitdb` records in steady sinus rhythm, in {runs} runs.",
        RECORDS.len()
    ));
    section.text(format!(
        "- An episode of 220 µV is added, with `nstdb` noise at 6 dB for two minutes in every five. \
         It is missed {} times, with {} false episodes. The noise is reported in {} runs.\n\
         - The level steps by 150 µV while the QRS complex changes by 30 %, as when the patient \
         turns. It is reported as a shift, with no episode, in {shifts} runs.\n\
         - The same step without a QRS change is reported as an episode in {steps} runs.",
        noise.fn_,
        noise.fp,
        count(|o| o.noise_told),
    ));
    section.at_most("false episodes in noise", noise.fp as f64, 1.0);
    section.at_most("missed episodes in noise", noise.fn_ as f64, 1.0);
    section.at_least("share of shifts told right", shifts as f64 / runs as f64, 5.0 / 6.0);
    section.count("steps that are episodes", steps, runs);
    Ok(section)
}

fn stress(plain: &Altered, noises: &[(Block, f64)]) -> Result<Outcome> {
    let mut outcome = Outcome::default();
    for (noise, start_s) in noises {
        let (noisy, course) = with_noise(plain, noise, *start_s)?;
        let analysis = noisy.analyze()?;
        outcome.noise += &score(&analysis, &course)?;
        outcome.noise_told += usize::from(
            analysis
                .events
                .iter()
                .any(|e| matches!(e.kind, EventKind::Noise | EventKind::Unreadable)),
        );
    }
    for (size_uv, gain, ramp_s, length_s) in STEPS {
        let course = Course { span_s: STEP_START_S..STEP_START_S + length_s, ramp_s };
        let mut turned = plain.clone();
        turned.mix_leads(&course, gain)?;
        turned.add_st(0, &course, size_uv)?;
        let analysis = turned.analyze()?;
        let mut shifts = analysis.events.iter().filter(|event| event.kind.is_shift());
        let is_told = shifts.any(|shift| (shift.start_s - STEP_START_S).abs() < 60.0);
        outcome.shifts_right += usize::from(is_told && analysis.episodes.is_empty());

        let course = Course { ramp_s: 30.0, ..course };
        let mut stepped = plain.clone();
        stepped.add_st(0, &course, size_uv)?;
        outcome.steps_right += score(&stepped.analyze()?, &course)?.se_tp;
    }
    Ok(outcome)
}

/// The record with bursts of noise, and with an episode from `start_s`.
pub(super) fn with_noise(
    plain: &Altered,
    noise: &Block,
    start_s: f64,
) -> Result<(Altered, Course)> {
    let course = Course { span_s: start_s..start_s + 300.0, ramp_s: 60.0 };
    let mut noisy = plain.clone();
    noisy.add_st(0, &course, -220.0)?;
    noisy.add_noise(noise, 6.0, |time_s| time_s % 300.0 >= 180.0)?;
    Ok((noisy, course))
}

fn score(analysis: &Analysis, added: &Course) -> Result<EpisodeScore> {
    let added = [Episode::new(added.span_s.start, added.span_s.end)];
    Ok(score_episodes(&added, &analysis.episodes, analysis.duration_s, &WHOLE_RECORD)?)
}
