//! The Python package, on the day that the command is timed on.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde::Deserialize;

use super::cache;
use super::cases::Case;

const SCRIPT: &str = include_str!("package.py");

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Work {
    File,
    FileAndPage,
    MemoryMap,
}

#[derive(Debug, Clone, Copy, Deserialize)]
pub struct PackageRun {
    pub wall_s: f64,
    pub added_mib: f64,
}

pub struct Package {
    python: PathBuf,
    day: PathBuf,
    array: PathBuf,
}

impl Work {
    pub const ALL: [Self; 3] = [Self::File, Self::FileAndPage, Self::MemoryMap];

    pub fn name(self) -> &'static str {
        match self {
            Self::File => "From a path",
            Self::FileAndPage => "From a path, with the review page",
            Self::MemoryMap => "From a memory map of 64-bit floats",
        }
    }

    /// The run of the command that writes the same files.
    pub fn command(self) -> Case {
        if self == Self::FileAndPage { Case::Page } else { Case::Day }
    }
}

impl Package {
    /// Saves the day as an array too.
    pub fn prepare(python: &Path, day: &Path, scratch: &Path) -> Result<Self> {
        let package =
            Self { python: python.into(), day: day.into(), array: scratch.join("day.npy") };
        package.call("save", day, &package.array)?;
        Ok(package)
    }

    pub fn run(&self, work: Work, out: &Path) -> Result<PackageRun> {
        let input = if work == Work::MemoryMap { &self.array } else { &self.day };
        let task = if work == Work::FileAndPage { "page" } else { "tables" };
        cache::warm(&[&self.array, &self.day.with_extension("dat")])?;
        Ok(serde_json::from_slice(&self.call(task, input, out)?)?)
    }

    fn call(&self, task: &str, input: &Path, output: &Path) -> Result<Vec<u8>> {
        let done =
            Command::new(&self.python).args(["-c", SCRIPT, task]).args([input, output]).output()?;
        let told = String::from_utf8_lossy(&done.stderr);
        ensure!(done.status.success(), "the package failed; `pip install ./crates/python`\n{told}");
        Ok(done.stdout)
    }
}
