//! A detector of your own on the ST trend, scored over a range of thresholds.

use ecg_sim::{Artifact, Simulation, StEpisode};
use st_eval::{Episode, EpisodeScoreSettings, Error, Sweep, SweepRecord};
use st_measure::{MeasureSettings, Series, measure_st};

const DURATION_S: f64 = 1200.0;

/// An episode is a run of ST levels that are beyond a threshold from the level at one minute.
fn detect(level_uv: &Series, threshold_uv: &f32) -> Result<Vec<Episode>, Error> {
    let usual_uv = level_uv.value_at(60.0).ok_or_else(|| Error::input("no level at 60 s"))?;
    let is_beyond = |&(_, uv): &(f64, f32)| (uv - usual_uv).abs() > *threshold_uv;
    let points: Vec<_> = level_uv.iter().collect();
    let runs = points.split(|point| !is_beyond(point)).filter(|run| run.len() > 1);
    Ok(runs.map(|run| Episode::new(run[0].0, run[run.len() - 1].0)).collect())
}

/// This stands in for a labelled recording of your own. Its series is made only once.
fn record(seed: u64, peak_uv: f32) -> Result<SweepRecord<Series>, Error> {
    let ecg = Simulation::new(seed)
        .duration_s(DURATION_S)
        .st_episode(StEpisode::new(400.0..640.0, peak_uv).lead(0))
        .drift(700.0..DURATION_S, 35.0)
        .artifact(Artifact::muscle(20.0))
        .run()?;
    let trend = measure_st(&ecg.signal, ecg.rate, &MeasureSettings::default())?.trend;
    let level_uv = trend.level_uv(0).ok_or_else(|| Error::input("no lead 0"))?;
    Ok(SweepRecord::new(level_uv, ecg.truth.episodes, DURATION_S))
}

fn main() -> Result<(), Error> {
    let records = [record(1, -120.0)?, record(2, -250.0)?, record(3, 180.0)?];
    let thresholds_uv = [20.0, 50.0, 100.0, 200.0];
    let sweep = Sweep::run(&records, thresholds_uv, detect, &EpisodeScoreSettings::default())?;

    println!("threshold µV  Se %  +P %");
    for point in &sweep.points {
        let [se, pp] = [point.gross.episode_se, point.gross.episode_pp]
            .map(|share| share.map_or("-".into(), |share| format!("{:.0}", 100.0 * share)));
        println!("{:12}  {se:>4}  {pp:>4}", point.parameter);
    }
    assert_eq!(sweep.best_gross().map(|point| point.parameter), Some(50.0));
    Ok(())
}
