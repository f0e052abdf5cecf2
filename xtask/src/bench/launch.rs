//! The time and memory of one process.
//!
//! Linux counts the memory that a parent has ever held into its child's peak. So each run is
//! started by a fresh copy of this program, which holds next to nothing.

use std::env;
use std::ffi::OsString;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use wait4::Wait4;

#[derive(clap::Args)]
pub struct Options {
    program: OsString,
    args: Vec<OsString>,
}

/// What the operating system charged to a process.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Cost {
    pub wall_s: f64,
    pub cpu_s: f64,
    pub peak_mib: f64,
}

/// Runs a command, which must succeed.
pub fn cost_of(command: &Command) -> Result<Cost> {
    let mut launcher = Command::new(env::current_exe()?);
    launcher.args(["launch", "--"]).arg(command.get_program()).args(command.get_args());
    let output = launcher.output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim_end());
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// The launcher's side of [`cost_of`].
pub fn run(Options { program, args }: &Options) -> Result<()> {
    let started = Instant::now();
    let child = Command::new(program).args(args).stdout(Stdio::null()).spawn();
    let used = child.with_context(|| program.display().to_string())?.wait4()?;
    let cost = Cost {
        wall_s: started.elapsed().as_secs_f64(),
        cpu_s: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        peak_mib: used.rusage.maxrss as f64 / f64::from(1 << 20),
    };
    ensure!(used.status.success(), "{} ended with {}", program.display(), used.status);
    println!("{}", serde_json::to_string(&cost)?);
    Ok(())
}
