use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use ecg_sim::{Artifact, Recording, Shift, Simulation, StEpisode, StShape};
use stwatch::io::{RecordInfo, SignalWriter};

use super::analyze;

/// Simulate an hour of ECG with known episodes, analyse it, and show the result
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  stwatch demo --out trial")]
pub(crate) struct Args {
    /// The folder for the recording and its results
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let record = args.out.join("demo.hea");
    fs::create_dir_all(&args.out).with_context(|| args.out.display().to_string())?;
    write_record(&simulation(), &record)?;
    analyze::run(analyze::Args::new(record, args.out))
}

fn simulation() -> Simulation {
    let depression = |span_s, uv| StEpisode::new(span_s, uv).lead(0).ramp_s(70.0);
    Simulation::new(1)
        .duration_s(3600.0)
        .ventricular_ectopics(0.01)
        .st_episode(
            depression(600.0..900.0, -220.0).shape(StShape::UpSloping).heart_rate_rise_bpm(25.0),
        )
        .st_episode(depression(1500.0..1740.0, -160.0))
        .st_episode(StEpisode::new(2900.0..3200.0, 260.0).lead(1).ramp_s(60.0))
        .shift(Shift::axis(2200.0..f64::INFINITY, 120.0))
        .artifact(Artifact::baseline_wander(80.0))
        .artifact(Artifact::muscle(12.0))
}

fn write_record(simulation: &Simulation, header: &Path) -> Result<()> {
    let Recording { rate, signal, .. } = simulation.run()?;
    let mut info = RecordInfo::new(rate, ["V5", "II"]);
    info.leads.iter_mut().for_each(|lead| lead.step_uv = Some(1.0));
    let mut writer = SignalWriter::create(header, &info)?;
    writer.write(&signal)?;
    writer.finish()?;
    Ok(())
}
