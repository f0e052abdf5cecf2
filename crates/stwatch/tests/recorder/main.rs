//! A recorder's faults, put into simulated ECG.

mod clipping;
mod high_pass;
mod rate;

use ecg_sim::{Simulation, StEpisode};
use stwatch::{Analysis, Analyzer, Block, Monitor, MonitorOutput, SampleRate, Settings, Stage};

const RATE: SampleRate = SampleRate::ANALYSIS;

/// Ten minutes, with a depression in lead 0 from 360 to 500 s.
fn with_episode() -> Simulation {
    Simulation::new(3).duration_s(600.0).st_episode(StEpisode::new(360.0..500.0, -220.0).lead(0))
}

fn analyze(signal: &Block, rate: SampleRate) -> Analysis {
    Analyzer::default().signal(signal, rate).unwrap()
}

fn monitor(signal: &Block, rate: SampleRate, settings: &Settings) -> MonitorOutput {
    Monitor::new(rate, signal.lead_count(), settings).unwrap().run(signal).unwrap()
}

fn count_saying(sentences: &[String], phrase: &str) -> usize {
    sentences.iter().filter(|sentence| sentence.contains(phrase)).count()
}

/// The largest difference of lead 0's levels, and the number of points that both have.
fn level_error_uv(found: &Analysis, truth: &Analysis) -> (f32, usize) {
    let [found, truth] = [found, truth].map(|analysis| analysis.leads[0].level_uv.values());
    let errors = found.iter().zip(truth).map(|(a, b)| (a - b).abs()).filter(|uv| uv.is_finite());
    (errors.clone().fold(0.0, f32::max), errors.count())
}

fn assert_same_in_any_blocks(analyzer: &Analyzer, signal: &Block, rate: SampleRate) {
    // Debug text, since NaN is not equal to itself.
    let whole = format!("{:?}", analyzer.clone().with_threads(2).signal(signal, rate).unwrap());
    for size in [1, 7, 250] {
        let mut stream = analyzer.stream(rate, signal.lead_count()).unwrap();
        signal.chunks(size).for_each(|block| stream.push(&block).unwrap());
        assert!(format!("{:?}", stream.finish().unwrap()) == whole, "blocks of {size}");
    }
}
