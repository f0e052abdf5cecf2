//! The runs of `stwatch analyze` that are timed.

use std::path::Path;
use std::process::Command;

use anyhow::Result;
use ecg_io::{ReadSettings, Reader};
use stwatch::Summary;

use super::cache;
use super::inputs::Inputs;
use super::launch::{Cost, cost_of};

/// The number of recordings in a study.
const STUDY_SIZE: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    Day,
    OneThread,
    Page,
    Detector(&'static str),
    MuscleNoise,
    MotionNoise,
    Edf,
    Csv,
    TwelveLeads,
    TenDays,
    TenDaysPage,
    StudyOneJob,
    StudyTwoJobs,
}

#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub cost: Cost,
    pub input_mb: f64,
    /// What the run found in its first recording, which shows that it did the work.
    pub beats: usize,
}

impl Case {
    pub const ALL: [Self; 15] = [
        Self::Day,
        Self::OneThread,
        Self::Page,
        Self::Detector("rms-st"),
        Self::Detector("rms-stt"),
        Self::Detector("kl"),
        Self::MuscleNoise,
        Self::MotionNoise,
        Self::Edf,
        Self::Csv,
        Self::TwelveLeads,
        Self::TenDays,
        Self::TenDaysPage,
        Self::StudyOneJob,
        Self::StudyTwoJobs,
    ];

    pub fn name(self) -> String {
        match self {
            Self::Day => "A day".into(),
            Self::OneThread => "A day on one thread".into(),
            Self::Page => "A day with the review page".into(),
            Self::Detector(name) => format!("A day with `--detector {name}`"),
            Self::MuscleNoise => "A day of muscle noise".into(),
            Self::MotionNoise => "A day of electrode motion".into(),
            Self::Edf => "A day as EDF".into(),
            Self::Csv => "A day as CSV".into(),
            Self::TwelveLeads => "A day of 12 leads at 1000 Hz".into(),
            Self::TenDays => "Ten days".into(),
            Self::TenDaysPage => "Ten days with the review page".into(),
            Self::StudyOneJob => format!("{STUDY_SIZE} recordings of a day, `--jobs 1`"),
            Self::StudyTwoJobs => format!("{STUDY_SIZE} recordings of a day, `--jobs 2`"),
        }
    }

    pub fn is_long(self) -> bool {
        matches!(self, Self::TwelveLeads | Self::TenDaysPage)
    }

    /// Runs it once, with `out` for the results.
    pub fn run(self, binary: &Path, inputs: &Inputs, out: &Path) -> Result<Run> {
        let (input, copies) = self.input(inputs);
        let mut command = Command::new(binary);
        command.arg("analyze").args(vec![input; copies]).args(self.flags()).arg("--out").arg(out);
        let info = Reader::open(input, &ReadSettings::default())?.info().clone();
        let input_mb = cache::warm(&info.files)? as f64 * copies as f64 / 1e6;
        let cost = cost_of(&command)?;

        let summary = Summary::read(out.join(format!("{}.summary.json", info.name)))?;
        Ok(Run { cost, input_mb, beats: summary.beats.total })
    }

    fn input(self, inputs: &Inputs) -> (&Path, usize) {
        match self {
            Self::Day | Self::OneThread | Self::Page | Self::Detector(_) => (&inputs.day, 1),
            Self::MuscleNoise => (&inputs.muscle_noise, 1),
            Self::MotionNoise => (&inputs.motion_noise, 1),
            Self::Edf => (&inputs.edf, 1),
            Self::Csv => (&inputs.csv, 1),
            Self::TwelveLeads => (&inputs.twelve_leads, 1),
            Self::TenDays | Self::TenDaysPage => (&inputs.ten_days, 1),
            Self::StudyOneJob | Self::StudyTwoJobs => (&inputs.day, STUDY_SIZE),
        }
    }

    fn flags(self) -> Vec<&'static str> {
        match self {
            Self::Page | Self::TenDaysPage => vec![],
            Self::Detector(name) => vec!["--no-report", "--detector", name],
            Self::OneThread | Self::StudyOneJob => vec!["--no-report", "--jobs", "1"],
            Self::StudyTwoJobs => vec!["--no-report", "--jobs", "2"],
            _ => vec!["--no-report"],
        }
    }
}
