//! The ST episodes of a file. Name one on the command line, or a simulated one is taken.

use std::error::Error;
use std::path::{Path, PathBuf};

use ecg_sim::{Simulation, StEpisode};
use stwatch::io::{RecordInfo, SignalWriter};

fn print_episodes(path: &Path) -> Result<usize, stwatch::Error> {
    let analysis = stwatch::Analyzer::default().file(path)?;
    println!("{}", analysis.summary().statement);
    for episode in &analysis.episodes {
        println!("{} from {:.0} to {:.0} s", episode.kind, episode.start_s, episode.end_s);
    }
    Ok(analysis.episodes.len())
}

fn write_simulation(folder: &Path) -> Result<PathBuf, stwatch::Error> {
    let dip = StEpisode::new(400.0..600.0, -200.0).lead(0);
    let ecg = Simulation::new(1).duration_s(900.0).st_episode(dip).run()?;
    let path = folder.join("simulated.hea");
    let mut writer = SignalWriter::create(&path, &RecordInfo::new(ecg.rate, ["V5", "II"]))?;
    writer.write(&ecg.signal)?;
    writer.finish()?;
    Ok(path)
}

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(path) = std::env::args_os().nth(1) {
        print_episodes(path.as_ref())?;
    } else {
        let folder = tempfile::tempdir()?;
        assert_eq!(print_episodes(&write_simulation(folder.path())?)?, 1);
    }
    Ok(())
}
