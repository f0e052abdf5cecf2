//! The recordings that are timed.

use std::fs::OpenOptions;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use ecg_core::{Block, SampleRate, Stage};
use ecg_io::ReadSettings;
use ecg_preproc::Resampler;
use ecg_sim::{Artifact, Simulation, StEpisode};

use super::encode::{DAY_S, RATE_HZ, Repeated, WfdbFormat};
use crate::data::{Data, Database};

/// The length of a simulated signal before it is repeated.
const SIMULATED_S: f64 = 1800.0;

pub struct Inputs {
    pub day: PathBuf,
    pub ten_days: PathBuf,
    pub muscle_noise: PathBuf,
    pub motion_noise: PathBuf,
    pub edf: PathBuf,
    pub csv: PathBuf,
    pub twelve_leads: PathBuf,
}

/// The two leads of `edb/e0103`.
pub fn source(data: &Data) -> Result<Block> {
    two_leads(data, Database::Edb, "e0103")
}

impl Inputs {
    pub fn write(data: &Data, source: &Block, folder: &Path) -> Result<Self> {
        let days = |name, signal, days| {
            let repeated = Repeated { signal, rate_hz: RATE_HZ, duration_s: days * DAY_S };
            repeated.write_wfdb(folder, name, WfdbFormat::Packed212)
        };
        let muscle = two_leads(data, Database::Nstdb, "ma")?;
        let motion = two_leads(data, Database::Nstdb, "em")?;
        let inputs = Self {
            day: days("day", source, 1)?,
            ten_days: days("ten-days", source, 10)?,
            muscle_noise: days("muscle", &muscle, 1)?,
            motion_noise: days("motion", &motion, 1)?,
            edf: folder.join("day.edf"),
            csv: folder.join("day.csv"),
            twelve_leads: twelve_leads(folder)?,
        };
        Repeated { signal: source, rate_hz: RATE_HZ, duration_s: DAY_S }.write_edf(&inputs.edf)?;
        stwatch::convert(&inputs.day, &inputs.csv, &ReadSettings::default())?;
        OpenOptions::new().append(true).open(&inputs.csv)?.sync_all()?;
        Ok(inputs)
    }
}

/// A record's whole seconds, at 250 Hz.
fn two_leads(data: &Data, database: Database, name: &str) -> Result<Block> {
    let read = ecg_io::read(data.record(database, name)?.file("hea"), &ReadSettings::default())?;
    let mut signal = Resampler::new(read.info.rate, 2)?.run(&read.signal)?;
    signal.truncate(signal.len() / RATE_HZ * RATE_HZ);
    ensure!(!signal.is_empty(), "{name} is shorter than a second");
    Ok(signal)
}

fn twelve_leads(folder: &Path) -> Result<PathBuf> {
    const RATE_HZ: usize = 1000;
    let simulated = Simulation::new(1)
        .duration_s(SIMULATED_S)
        .lead_count(12)
        .rate(SampleRate::from_hz(RATE_HZ as f64)?)
        .st_episode(StEpisode::new(900.0..1200.0, -200.0))
        .artifact(Artifact::baseline_wander(100.0))
        .artifact(Artifact::muscle(15.0))
        .run()?;
    let repeated = Repeated { signal: &simulated.signal, rate_hz: RATE_HZ, duration_s: DAY_S };
    repeated.write_wfdb(folder, "twelve-leads", WfdbFormat::Little16)
}
