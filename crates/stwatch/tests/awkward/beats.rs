//! The stages that take samples, beats and their waveforms.

use std::sync::LazyLock;

use stwatch::detectors::{RmsInterval, RmsMeter};
use stwatch::klt::{Basis, Covariance, KlGate, Pattern, Projector, Scaling, Shape, ShapeTracker};
use stwatch::measure::{
    PointKnot, PointRule, StMeter, StMeterSettings, TrendBuilder, WeightedStMeter, measure_st,
    measure_st_at_beats,
};
use stwatch::preproc::{
    Averager, BeatAligner, BeatDetector, BeatWindow, FrontEnd, LeadQuality, LowPass,
    MainsCanceller, NoiseGate, Resampler,
};
use stwatch::{Beat, Block, SampleRate, Stage, StageError};

use crate::{ECG, with_each, with_pairs};

static SIGNAL: LazyLock<Block> = LazyLock::new(|| ECG.signal.slice(0..5000));
static WINDOWS: LazyLock<Vec<BeatWindow>> = LazyLock::new(|| {
    FrontEnd::new(ECG.rate, 2, &Default::default()).unwrap().run(&SIGNAL).unwrap().windows
});

fn run<S: Stage>(stage: Result<S, StageError>, input: &S::Input) {
    let _ = stage.and_then(|stage| stage.run(input));
}

fn run_sample_stages(lead_count: usize, signal: &Block) {
    run(Resampler::new(SampleRate::from_hz(360.0).unwrap(), lead_count), signal);
    run(LowPass::at_rate(SampleRate::ANALYSIS, lead_count, &Default::default()), signal);
    run(MainsCanceller::at_rate(SampleRate::ANALYSIS, lead_count), signal);
    run(BeatDetector::at_rate(SampleRate::ANALYSIS, lead_count, &Default::default()), signal);
    run(BeatAligner::at_rate(SampleRate::ANALYSIS, lead_count, &ECG.truth.plain_beats()), signal);
    run(FrontEnd::new(ECG.rate, lead_count, &Default::default()), signal);
}

fn run_window_stages(lead_count: usize, windows: &[BeatWindow]) {
    run(Averager::new(lead_count, &Default::default()), windows);
    run(NoiseGate::new(lead_count, &Default::default()), windows);
    run(KlGate::new(lead_count, &Default::default()), windows);
    run(ShapeTracker::new(lead_count, &Default::default()), windows);
    run(WeightedStMeter::new(lead_count, &Default::default()), windows);
    for basis in [Basis::st_t(), Basis::st_t_bazett()] {
        run(Projector::new(lead_count, basis, 2), windows);
    }
    for interval in [RmsInterval::St, RmsInterval::StT] {
        run(RmsMeter::new(lead_count, interval, &Default::default()), windows);
    }
    for rule in [PointRule::Steady, PointRule::Smrdel] {
        let mut settings = StMeterSettings::default();
        settings.point_rule = rule;
        let measured = StMeter::new(lead_count, &settings).and_then(|meter| meter.run(windows));
        run(TrendBuilder::new(lead_count, &Default::default()), &measured.unwrap_or_default());
    }
}

#[test]
fn lead_counts() {
    with_each(|count| run_sample_stages(count as usize, &SIGNAL));
    with_each(|count| run_window_stages(count as usize, &WINDOWS));
    with_each(|lead| Shape::measure(&WINDOWS[0], lead as usize));
    run_sample_stages(2, &Block::default());
}

#[test]
fn samples() {
    with_pairs(|gain, spike_uv| {
        let mut signal = SIGNAL.clone();
        for lead in signal.leads_mut() {
            lead[2000..].iter_mut().for_each(|uv| *uv *= gain as f32);
            lead[1000] = spike_uv as f32;
        }
        measure_st(&signal, ECG.rate, &Default::default())
    });
}

#[test]
fn rates() {
    with_each(|hz| Resampler::new(SampleRate::from_hz(hz)?, 2)?.run(&SIGNAL));
    with_each(|hz| measure_st(&SIGNAL, SampleRate::from_hz(hz)?, &Default::default()));
}

#[test]
fn given_beats_and_points() {
    with_pairs(|a_s, b_s| {
        let beats = [a_s, 3.0, 4.0, 4.0001, 5.0, 6.0, 7.0, b_s].map(Beat::normal);
        let _ = measure_st_at_beats(&SIGNAL, ECG.rate, &beats, &Default::default());
        let mut builder = TrendBuilder::new(2, &Default::default())?;
        builder.push_beats(&beats)?;
        builder.run(&[])
    });
    with_pairs(|time_s, ms| {
        for (isoelectric_ms, j_ms) in [(Some(ms as f32), None), (None, Some(ms as f32))] {
            let knots = [PointKnot::new(time_s, isoelectric_ms, j_ms)];
            run(StMeter::with_points(2, &knots, &Default::default()), &WINDOWS);
        }
    });
    with_each(|time_s| Averager::new(2, &Default::default())?.advance_to(time_s, &mut Vec::new()));
    with_each(|time_s| TrendBuilder::new(2, &Default::default())?.advance_to(time_s, &mut vec![]));
}

#[test]
fn times_and_waves_of_windows() {
    with_pairs(|time_s, rr_s| {
        let mut windows = WINDOWS.clone();
        windows.last_mut().unwrap().time_s = time_s;
        (windows[3].rr_s, windows[5].next_rr_s) = (rr_s as f32, rr_s as f32);
        run_window_stages(2, &windows);
    });
    with_pairs(|gain, quality| {
        let mut windows = WINDOWS.clone();
        for window in &mut windows[4..] {
            let wave: Vec<_> = window.lead(0).unwrap().iter().map(|uv| uv * gain as f32).collect();
            window.set_lead(0, &wave, LeadQuality::new(quality as u32, quality as f32)).unwrap();
        }
        run_window_stages(2, &windows);
    });
}

#[test]
fn lengths_of_windows() {
    let lengths = [0, 1, 30, 64, 176, 1000];
    for (before, after) in
        lengths.into_iter().flat_map(|before| lengths.map(|after| (before, after)))
    {
        let resized = |window: &BeatWindow| {
            let mut resized = BeatWindow::new(window.time_s, window.rr_s, 2, before, after);
            let wave: Vec<_> =
                window.lead(0).unwrap().iter().copied().cycle().take(before + after).collect();
            resized.set_lead(0, &wave, LeadQuality::SINGLE).unwrap();
            resized
        };
        let mut windows: Vec<_> = WINDOWS.iter().map(resized).collect();
        run_window_stages(2, &windows);
        windows[..5].clone_from_slice(&WINDOWS[..5]);
        run_window_stages(2, &windows);
    }
}

#[test]
fn patterns_and_vectors() {
    with_pairs(|start_ms, length_ms| {
        let pattern = Pattern::new(start_ms, length_ms);
        let _ = (pattern.sample_count(), pattern.vector_uv(&WINDOWS[0], 0));
        let _ = Basis::st().clone().with_pattern(&pattern);
        Covariance::of_pattern(&pattern, Scaling::UnitEnergy)?.add_beat(&WINDOWS[0])
    });
    with_pairs(|margin_ms, share| {
        let mut pattern = Pattern::ST_T_BAZETT;
        (pattern.next_beat_margin_ms, pattern.min_interval_share) = (margin_ms, share);
        pattern.vector_uv(&WINDOWS[0], 0)
    });
    with_each(|count| Covariance::new(count as usize, Scaling::Unscaled));
    with_each(|count| Projector::new(1, Basis::st(), count as usize));
    with_each(|value| Basis::st().reconstruct(&[value as f32; 3]));
    #[cfg(feature = "fit")]
    with_pairs(|value, count| {
        let vectors = [[value as f32, 1.0, 0.0], [0.0; 3], [2.0, -value as f32, 1.0]];
        Basis::fit(&vectors, (count as usize).max(1)).map(|basis| basis.to_json())
    });
}
