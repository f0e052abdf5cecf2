//! The whole pipeline, its results once a caller has changed them, and the simulator.

use std::io::sink;

use ecg_sim::{Artifact, Oscillation, Shift, Simulation, StEpisode, TWaveEpisode};
use stwatch::{Analysis, Analyzer, Monitor, SampleRate, SeriesKind, Settings, Trend};
use stwatch::{Error, MonitorOutput, Replay, Stage};

use crate::{ECG, with_each, with_pairs};

pub(crate) fn with_everything(settings: &Settings) -> Result<Analyzer, Error> {
    use SeriesKind::{Kl, RmsSt, RmsStt, Shape, WeightedSt};
    let analyzer = Analyzer::new(settings)?.with_review();
    Ok([RmsSt, RmsStt, Kl, Shape, WeightedSt].into_iter().fold(analyzer, Analyzer::with_series))
}

fn write_all(analysis: &Analysis) {
    let _ = (analysis.summary().to_json(), analysis.annotations(), analysis.detection_function());
    let _ = (analysis.write_episodes_csv(sink()), analysis.write_events_csv(sink()));
    let _ = (analysis.write_beats_csv(sink()), analysis.write_trend_csv(sink()));
    let _ = analysis.episodes_with(&analysis.settings);
}

#[test]
fn rates_and_lead_counts() {
    let (settings, signal) = (Settings::default(), ECG.signal.slice(0..100));
    with_pairs(|hz, count| {
        let rate = SampleRate::from_hz(hz).unwrap_or(ECG.rate);
        let _ = Monitor::new(rate, count as usize, &settings);
        with_everything(&settings)?.stream(rate, count as usize)?.push(&signal)
    });
    with_each(|hz| Replay::signal(&signal, SampleRate::from_hz(hz)?, &settings));
}

#[test]
fn scales_and_lengths() {
    let settings = Settings::default();
    let run = |signal| {
        write_all(&with_everything(&settings)?.signal(&signal, ECG.rate)?);
        let (mut monitor, mut out) =
            (Monitor::new(ECG.rate, 2, &settings)?, MonitorOutput::default());
        monitor.push(&signal, &mut out)?;
        monitor.finish(&mut out)?;
        Ok::<_, Error>(())
    };
    with_each(|len| run(ECG.signal.slice(0..len as usize)));
    with_each(|gain| {
        let mut signal = ECG.signal.clone();
        signal
            .leads_mut()
            .for_each(|lead| lead[20_000..].iter_mut().for_each(|uv| *uv *= gain as f32));
        run(signal)
    });
}

#[test]
fn a_changed_analysis() {
    let analysis =
        with_everything(&Settings::default()).unwrap().signal(&ECG.signal, ECG.rate).unwrap();
    assert!(!analysis.episodes.is_empty());
    let changes: [fn(&mut Analysis, f64); 9] = [
        |analysis, x| analysis.duration_s = x,
        |analysis, x| analysis.episodes[0].start_s = x,
        |analysis, x| analysis.episodes[0].end_s = x,
        |analysis, x| analysis.episodes[0].lead = Some(x as usize),
        |analysis, x| analysis.beats[0].time_s = x,
        |analysis, x| analysis.leads.truncate(x as usize),
        |analysis, x| analysis.assessments.truncate(x as usize),
        |analysis, x| analysis.trend = Trend::new(usize::from(x as u8)),
        |analysis, x| {
            let lead = &mut analysis.leads[0];
            lead.reference_uv = lead.reference_uv.with_values(vec![x as f32; 3]);
        },
    ];
    for change in changes {
        with_each(|x| {
            let mut changed = analysis.clone();
            change(&mut changed, x);
            write_all(&changed);
        });
    }
}

#[test]
fn simulations() {
    let changes: [fn(Simulation, f64, f64) -> Simulation; 11] = [
        |s, a, b| s.duration_s(a).lead_count((b as usize).max(1)),
        |s, a, b| s.heart_rate_bpm(a).variability(b),
        |s, a, b| s.ventricular_ectopics(a).supraventricular_ectopics(b),
        |s, a, b| s.t_wave_gain(a as f32).white_noise_uv(b as f32),
        |s, a, b| s.paced(a..b).atrial_fibrillation(a..b).drift(a..b, a as f32),
        |s, a, b| s.heart_rate_change(a..9.0, b),
        |s, a, b| {
            s.st_episode(StEpisode::new(a..b, 200.0)).t_wave_episode(TWaveEpisode::new(a..b, 200.0))
        },
        |s, a, b| s.st_episode(StEpisode::new(0.0..9.0, a as f32).ramp_s(b).lead(b as usize)),
        |s, a, b| s.oscillation(Oscillation::new(0.0..9.0, a, 50.0).decay(a, b)),
        |s, a, b| s.shift(Shift::axis(a..9.0, 90.0).qrs_gain(b as f32)),
        |s, a, b| s.artifact(Artifact::mains(a, b as f32)).artifact(Artifact::gap(a..b)),
    ];
    for change in changes {
        with_pairs(|a, b| {
            let simulation = change(Simulation::new(1).duration_s(4.0), a, b);
            simulation.blocks(500).map(|mut blocks| blocks.next())
        });
    }
    with_each(|len| Simulation::new(1).duration_s(4.0).blocks(len as usize).map(Iterator::count));
}
