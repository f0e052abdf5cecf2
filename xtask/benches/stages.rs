//! Each stage on an hour of simulated two-lead ECG: `cargo bench --package xtask --bench stages`.

use std::hint::black_box;
use std::io;

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use ecg_core::{BeatWindow, Block, SampleRate, Stage};
use ecg_io::{ReadSettings, Reader, RecordInfo, SignalWriter};
use ecg_klt::{Basis, KlGate, Projector, ShapeTracker};
use ecg_preproc::{
    Averager, BeatDetector, FrontEnd, LowPass, MainsCanceller, MarkedSignal, NoiseGate, Resampler,
};
use ecg_sim::{Artifact, Simulation, StEpisode};
use st_detectors::{DeviationDetector, RmsInterval, RmsMeter, detect_kl, detect_rms};
use st_measure::{StMeter, TrendBuilder};
use stwatch::{Analysis, Analyzer, SeriesKind, Settings};

const HOUR_S: f64 = 3600.0;
const RATE: SampleRate = SampleRate::ANALYSIS;
/// The samples in a block that a file gives, and about the beats in it.
const BLOCK_LEN: usize = 8192;
const BLOCK_BEATS: usize = 40;

fn hour(rate: SampleRate) -> Block {
    let simulation = Simulation::new(1)
        .rate(rate)
        .duration_s(HOUR_S)
        .ventricular_ectopics(0.01)
        .st_episode(StEpisode::new(900.0..1200.0, -200.0).lead(0))
        .artifact(Artifact::baseline_wander(100.0))
        .artifact(Artifact::muscle(15.0));
    simulation.run().unwrap().signal
}

fn blocks(signal: &Block) -> Vec<Block> {
    signal.chunks(BLOCK_LEN).collect()
}

fn clean_beats() -> Vec<BeatWindow> {
    FrontEnd::new(RATE, 2, &Default::default()).unwrap().run(&hour(RATE)).unwrap().windows
}

fn analysis() -> Analysis {
    let analyzer = Analyzer::default().with_series(SeriesKind::RmsStt).with_series(SeriesKind::Kl);
    analyzer.with_review().signal(&hour(RATE), RATE).unwrap()
}

/// Streams the pieces through a fresh copy of a stage, and empties its output after each.
fn bench_stage<'a, S: Stage<Input: 'a> + Clone>(
    c: &mut Criterion,
    name: &str,
    stage: Result<S, ecg_core::Error>,
    pieces: impl IntoIterator<Item = &'a S::Input> + Clone,
    clear: impl Fn(&mut S::Output),
) {
    let stage = stage.unwrap();
    let stream = |mut stage: S| {
        let mut out = S::Output::default();
        for piece in pieces.clone() {
            stage.push(piece, &mut out).unwrap();
            clear(black_box(&mut out));
        }
    };
    c.bench_function(name, |b| b.iter_batched(|| stage.clone(), stream, BatchSize::LargeInput));
}

fn reading(c: &mut Criterion) {
    let (signal, folder) = (hour(RATE), tempfile::tempdir().unwrap());
    for (name, file) in [("read/wfdb", "hour.hea"), ("read/csv", "hour.csv")] {
        let path = folder.path().join(file);
        let mut writer = SignalWriter::create(&path, &RecordInfo::new(RATE, ["I", "II"])).unwrap();
        writer.write(&signal).unwrap();
        writer.finish().unwrap();
        let read = || {
            let mut reader = Reader::open(&path, &ReadSettings::default()).unwrap();
            let mut block = Block::default();
            while reader.read(black_box(&mut block)).unwrap() {}
        };
        c.bench_function(name, |b| b.iter(read));
    }
}

fn samples(c: &mut Criterion) {
    for hz in [128.0, 360.0, 1000.0] {
        let rate = SampleRate::from_hz(hz).unwrap();
        let name = format!("resample/{hz}");
        bench_stage(c, &name, Resampler::new(rate, 2), &blocks(&hour(rate)), Block::clear);
    }
    let (blocks, settings) = (blocks(&hour(RATE)), Settings::default().front_end);
    bench_stage(c, "hum", MainsCanceller::at_rate(SampleRate::ANALYSIS, 2), &blocks, Block::clear);
    bench_stage(
        c,
        "low-pass",
        LowPass::at_rate(SampleRate::ANALYSIS, 2, &settings.low_pass),
        &blocks,
        Block::clear,
    );
    bench_stage(
        c,
        "beats",
        BeatDetector::at_rate(SampleRate::ANALYSIS, 2, &settings.beats),
        &blocks,
        Vec::clear,
    );

    let (mut marker, cutter) = FrontEnd::new(RATE, 2, &settings).unwrap().split();
    let mut marked = vec![MarkedSignal::default(); blocks.len()];
    blocks.iter().zip(&mut marked).for_each(|(block, out)| marker.push(block, out).unwrap());
    bench_stage(c, "clean-beats", Ok(cutter), &marked, |out| out.clear());
}

fn beats(c: &mut Criterion) {
    let (clean, settings) = (clean_beats(), Settings::default());
    let pieces = || clean.chunks(BLOCK_BEATS);
    let gate = NoiseGate::new(2, &settings.front_end.noise_gate);
    bench_stage(c, "noise-gate", gate, pieces(), Vec::clear);
    bench_stage(c, "kl-gate", KlGate::new(2, &settings.klt.gate), pieces(), Vec::clear);
    bench_stage(c, "kl-coefficients", Projector::new(2, Basis::st_t(), 4), pieces(), |_| ());
    bench_stage(c, "kl-shapes", ShapeTracker::new(2, &settings.klt.shape), pieces(), Vec::clear);
    let rms = RmsMeter::new(2, RmsInterval::StT, &settings.rms);
    bench_stage(c, "rms-differences", rms, pieces(), |_| ());

    let averager = Averager::new(2, &settings.average).unwrap();
    let averages = averager.clone().run(&clean).unwrap();
    bench_stage(c, "averages", Ok(averager), pieces(), Vec::clear);
    let meter = StMeter::new(2, &settings.st_level).unwrap();
    let measurements = meter.clone().run(&averages).unwrap();
    bench_stage(c, "st-levels", Ok(meter), averages.chunks(BLOCK_BEATS), Vec::clear);
    let builder = TrendBuilder::new(2, &settings.trend);
    bench_stage(c, "trend", builder, measurements.chunks(BLOCK_BEATS), Vec::clear);
}

fn detectors(c: &mut Criterion) {
    let Analysis { settings, trend, series, .. } = analysis();
    let deviation = DeviationDetector::new(&settings.episode_settings(), &settings.deviation);
    let deviation = deviation.unwrap();
    c.bench_function("detect/deviation", |b| b.iter(|| deviation.detect(&trend).unwrap()));
    let rms_uv = series.rms_stt.unwrap().beats_uv;
    let rms = || detect_rms(&rms_uv, HOUR_S, RmsInterval::StT, &settings.rms).unwrap();
    c.bench_function("detect/rms", |b| b.iter(rms));
    let kl = series.kl.unwrap().adaptive;
    let voters = 0..settings.klt.voting_coefficients;
    let leads = [0, 1].map(|lead| Vec::from_iter(voters.clone().map(|at| kl.series(lead, at))));
    c.bench_function("detect/kl", |b| b.iter(|| detect_kl(&leads, HOUR_S, &settings.kl).unwrap()));
}

fn writing(c: &mut Criterion) {
    let (analysis, signal) = (analysis(), hour(RATE));
    let page = st_report::Page::new(&analysis).with_signal(&signal);
    let mut bench_file = |name, write: &dyn Fn(&mut Vec<u8>) -> io::Result<()>| {
        let mut bytes = Vec::new();
        c.bench_function(name, |b| {
            b.iter(|| {
                bytes.clear();
                write(black_box(&mut bytes)).unwrap();
            });
        });
    };
    bench_file("write/beats", &|out| analysis.write_beats_csv(out));
    bench_file("write/trend", &|out| analysis.write_trend_csv(out));
    bench_file("write/page", &|out| page.write(out).map_err(io::Error::other));
    let annotations = || analysis.annotations().unwrap().to_bytes().unwrap();
    c.bench_function("write/annotations", |b| b.iter(annotations));
}

fn whole(c: &mut Criterion) {
    let signal = hour(RATE);
    for threads in [1, 2] {
        let analyzer = Analyzer::default().with_threads(threads);
        let name = format!("analysis/threads-{threads}");
        c.bench_function(&name, |b| b.iter(|| analyzer.signal(&signal, RATE).unwrap()));
    }
}

criterion_group!(stages, reading, samples, beats, detectors, writing, whole);
criterion_main!(stages);
