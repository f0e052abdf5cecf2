//! Replacing and leaving out stages.

mod decision;
mod front_end;
mod memory;
mod monitor;
mod numbering;
mod serialization;
mod series;

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ecg_sim::{Recording, Simulation, StEpisode};
use stwatch::{Analysis, Analyzer, Block, Error, OwnStages, SampleRate};

/// A depression in lead 0 and a later elevation in lead 1, at another rate than the stages have.
fn simulation(seed: u64) -> Simulation {
    Simulation::new(seed)
        .rate(SampleRate::from_hz(360.0).unwrap())
        .duration_s(1200.0)
        .st_episode(StEpisode::new(400.0..600.0, -200.0).lead(0).heart_rate_rise_bpm(15.0))
        .st_episode(StEpisode::new(800.0..1000.0, 250.0).lead(1).heart_rate_rise_bpm(15.0))
}

static ECG: LazyLock<Recording> = LazyLock::new(|| simulation(1).run().unwrap());
static USUAL: LazyLock<Analysis> = LazyLock::new(|| analyze(&OwnStages::new()).unwrap());

fn analyze(stages: &OwnStages) -> Result<Analysis, Error> {
    Analyzer::default().with_stages(stages).with_review().signal(&ECG.signal, ECG.rate)
}

fn refusal<T>(result: Result<T, Error>) -> String {
    result.err().expect("it should be refused").to_string()
}

/// The lead of each episode, and its peak to the nearest 50 µV.
fn peaks(analysis: &Analysis) -> Vec<(usize, f32)> {
    let rounded = |uv: f32| (uv / 50.0).round() * 50.0;
    analysis.episodes.iter().map(|e| (e.lead.unwrap(), rounded(e.peak_uv.unwrap()))).collect()
}

const TRUE_PEAKS: [(usize, f32); 2] = [(0, -200.0), (1, 250.0)];

fn write_csv(signal: &Block, rate: SampleRate, folder: &Path, name: &str) -> PathBuf {
    let [first, second] = [0, 1].map(|lead| signal.lead(lead).unwrap());
    let rows = (0..).zip(first.iter().zip(second));
    let rows = rows.map(|(at, (a, b))| format!("{:.6},{a:.0},{b:.0}\n", rate.time_s(at)));
    let path = folder.join(format!("{name}.csv"));
    std::fs::write(&path, "time_s,I (uV),II (uV)\n".to_owned() + &String::from_iter(rows)).unwrap();
    path
}
