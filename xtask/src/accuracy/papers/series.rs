//! What the adaptive filter and the KL noise gate do to the coefficient series.

use std::ops::RangeInclusive;

use anyhow::Result;
use ecg_core::{Block, SampleRate};
use ecg_klt::Coefficients;
use ecg_sim::Simulation;
use stwatch::{Analyzer, Detector};

use super::{kl_analyzer, kl_series, settings_of};
use crate::data::{Altered, Data, Database, Record, map_records};
use crate::report::{Section, Table, in_words, number, percent};

/// Marks this close are of the same beat.
const SAME_BEAT_S: f64 = 0.05;
const SNR_DB: f32 = 18.0;
/// For noise that is new in each beat, a step of 0.1 gives 10 dB in theory.
const ABOUT_10_DB: RangeInclusive<f64> = 8.0..=12.0;

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("Adaptive KL series");
    section.detail(
        "A signal is analysed with and without added noise, and the difference in `kl0` and `kl1` \
         is the noise of the series.",
    );
    let mut table = Table::new(["Signal", "Noise", "Direct µV", "Adaptive µV", "Gain dB"]);
    let mut add = |names: [&str; 2], [direct_uv, adaptive_uv]: [f64; 2]| {
        let gain_db = 20.0 * (direct_uv / adaptive_uv).log10();
        let figures = [direct_uv, adaptive_uv, gain_db].map(|figure| number(figure, 1));
        table.row(names.map(String::from).into_iter().chain(figures));
        gain_db
    };
    let simulate = |uv| Simulation::new(1).duration_s(1800.0).white_noise_uv(uv).run();
    let (clean, noisy) = (simulate(0.0)?, simulate(40.0)?);
    let gain_db =
        add(["simulated", "white, 40 µV"], noise_uv(&clean.signal, &noisy.signal, clean.rate)?);
    section.within("gain in white noise, dB", gain_db, ABOUT_10_DB);
    let mut gains = vec![format!("white noise by {gain_db:.1} dB")];

    let clean = Altered::read(&data.record(Database::Mitdb, "101")?)?;
    for (name, kind, lasts) in [("ma", "muscle", false), ("em", "electrode motion", true)] {
        let mut noisy = clean.clone();
        noisy.add_noise(&data.record(Database::Nstdb, name)?.read()?.signal, SNR_DB, |_| true)?;
        let noise = format!("recorded {kind}, {SNR_DB} dB");
        let gain_db =
            add(["`mitdb/101`", &noise], noise_uv(&clean.signal, &noisy.signal, clean.rate)?);
        gains.push(format!("{kind} noise by {gain_db:.1} dB"));
        if !lasts {
            section.within(format!("gain in {kind} noise, dB"), gain_db, ABOUT_10_DB);
        }
    }
    section.detail(table);
    section.text(format!(
        "The adaptive filter reduces {}. Laguna et al. (1996) report about 10 dB.",
        in_words(&gains)
    ));

    let mut shares = map_records(&data.all_records(Database::Edb)?, gated_share)?;
    shares.sort_by(f64::total_cmp);
    section.detail(format!(
        "In {} `edb` records, the KL noise gate rejects a median of {} % of the clean beats, and \
         under 10 % in {} records. Jager et al. report under about 10 % in almost all of theirs.",
        shares.len(),
        percent(shares[shares.len() / 2], 1),
        shares.iter().filter(|&&share| share < 0.1).count(),
    ));
    Ok(section)
}

/// The noise of the direct and of the adaptive series.
fn noise_uv(clean: &Block, noisy: &Block, rate: SampleRate) -> Result<[f64; 2]> {
    let (clean, noisy) = (kl_analyzer().signal(clean, rate)?, kl_analyzer().signal(noisy, rate)?);
    let (clean, noisy) = (kl_series(&clean)?, kl_series(&noisy)?);
    Ok([
        difference_uv(&clean.direct, &noisy.direct),
        difference_uv(&clean.adaptive, &noisy.adaptive),
    ])
}

/// The RMS difference of the first two coefficients, over the beats that both have.
fn difference_uv(clean: &Coefficients, noisy: &Coefficients) -> f64 {
    let mut squares = Vec::new();
    for (lead, order) in (0..clean.lead_count()).flat_map(|lead| [(lead, 0), (lead, 1)]) {
        let clean = clean.series(lead, order);
        for (time_s, uv) in noisy.series(lead, order).iter() {
            let beat = clean.times_s().partition_point(|&other_s| other_s < time_s - SAME_BEAT_S);
            if clean.times_s().get(beat).is_some_and(|&other_s| other_s < time_s + SAME_BEAT_S) {
                squares.push(f64::from(uv - clean.values()[beat]).powi(2));
            }
        }
    }
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

fn gated_share(record: &Record) -> Result<f64> {
    let kept = |use_gate| -> Result<f64> {
        let mut settings = settings_of(Detector::Kl);
        settings.klt.use_gate = use_gate;
        let analysis = Analyzer::new(&settings)?.file(record.file("hea"))?;
        let direct = &kl_series(&analysis)?.direct;
        Ok((0..direct.lead_count()).map(|lead| direct.series(lead, 0).len() as f64).sum())
    };
    Ok(1.0 - kept(true)? / kept(false)?)
}
