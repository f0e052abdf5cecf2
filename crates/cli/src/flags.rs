//! Flags that several commands share.

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::de::{DeserializeOwned, IntoDeserializer, value};
use stwatch::detectors::ReferenceRule;
use stwatch::io::{LeadSelector, ReadSettings, Unit};
use stwatch::{Analyzer, Detector, Protocol, Settings};

use crate::exit;

const READING: &str = "Reading (each replaces what the file states)";

/// What the user says about a signal file.
#[derive(Debug, Default, Args)]
#[command(next_help_heading = READING)]
pub(crate) struct ReadFlags {
    /// Leads to read, by name or by index from 0, separated by commas [default: all ECG leads]
    #[arg(long, value_name = "LEADS", value_delimiter = ',', value_parser = str::parse::<LeadSelector>)]
    leads: Vec<LeadSelector>,
    /// Sampling rate in Hz, from 50 to 10000
    #[arg(long, value_name = "HZ", allow_negative_numbers = true)]
    rate: Option<f64>,
    /// Unit of the values in the file
    #[arg(long, value_name = "uV|mV|V")]
    unit: Option<Unit>,
    /// Raw counts in one millivolt, for a file of counts
    #[arg(
        long,
        value_name = "COUNTS_PER_MV",
        conflicts_with = "unit",
        allow_negative_numbers = true
    )]
    gain: Option<f64>,
    /// The variable, array, sheet, DICOM waveform or zipped file to read, if there are several
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
}

impl ReadFlags {
    pub(crate) fn settings(&self) -> Result<ReadSettings> {
        let mut settings = ReadSettings::default().with_leads(self.leads.clone());
        (settings.rate_hz, settings.entry) = (self.rate, self.entry.clone());
        settings.check().map_err(|error| exit::usage(format!("--rate: {error}")))?;
        (settings.unit, settings.gain_per_mv) = (self.unit, self.gain);
        settings.check().map_err(|error| exit::usage(format!("--gain: {error}")))?;
        Ok(settings)
    }
}

/// The settings of an analysis: the defaults, then the file, then the flags.
#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct MethodFlags {
    /// The method that finds episodes [default: deviation]
    #[arg(long, ignore_case = true, value_parser = choice::<Detector>(Detector::NAMES))]
    detector: Option<Detector>,
    /// What counts as an episode: 75 µV for 30 s (a), 100 µV for 30 s (b), or 100 µV for 60 s (c).
    /// The RMS and KL detectors have thresholds of their own [default: b]
    #[arg(long, ignore_case = true, value_parser = choice::<Protocol>(&["a", "b", "c"]))]
    protocol: Option<Protocol>,
    /// Whether the reference ST level follows drift and shifts, or stays that of the first stable
    /// minutes [default: tracked]
    #[arg(long, value_name = "RULE", ignore_case = true, value_parser = choice::<ReferenceRule>(&["tracked", "fixed"]))]
    st_reference: Option<ReferenceRule>,
    /// A settings file, as `stwatch config` prints it or any part of that; flags overrule it
    #[arg(long, value_name = "FILE")]
    pub(crate) config: Option<PathBuf>,
    #[command(flatten)]
    high_pass: HighPassFlag,
}

impl MethodFlags {
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = self.high_pass.apply(settings(self.config.as_deref())?)?;
        settings.detector = self.detector.unwrap_or(settings.detector);
        settings.deviation.reference = self.st_reference.unwrap_or(settings.deviation.reference);
        if let Some(protocol) = self.protocol {
            (settings.protocol, settings.custom_protocol) = (protocol, None);
        }
        Ok(settings)
    }
}

/// The recorder's filter, for every command that measures ST.
#[derive(Debug, Default, Args)]
pub(crate) struct HighPassFlag {
    /// Cutoff in Hz of the recorder's first-order high-pass filter, which is undone up to 2 Hz; 0
    /// for none, whatever the file says [default: what an EDF, BDF or DICOM file states]
    #[arg(long, value_name = "HZ", allow_negative_numbers = true, help_heading = READING)]
    high_pass: Option<f64>,
}

impl HighPassFlag {
    pub(crate) fn apply(&self, mut settings: Settings) -> Result<Settings> {
        if self.high_pass.is_some() {
            settings.high_pass_hz = self.high_pass;
            settings.check().map_err(|error| exit::usage(format!("--high-pass: {error}")))?;
        }
        Ok(settings)
    }
}

/// The settings of a file, or else the defaults.
pub(crate) fn settings(config: Option<&Path>) -> Result<Settings> {
    Ok(config.map(Settings::read).transpose().map_err(exit::usage)?.unwrap_or_default())
}

/// Where scoring begins.
#[derive(Debug, Args)]
pub(crate) struct FromFlag {
    /// Begin at this time; the standard leaves out the first five minutes
    #[arg(long, value_name = "SECONDS", default_value_t = 300.0, allow_negative_numbers = true)]
    from: f64,
}

impl FromFlag {
    pub(crate) fn seconds(&self) -> Result<f64> {
        if !(0.0..=1e9).contains(&self.from) {
            return Err(exit::usage(format!(
                "--from is {}, but must be from 0 to 1e9 s",
                self.from
            )));
        }
        Ok(self.from)
    }
}

/// The user's own KL basis.
#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct BasisFlag {
    /// A KL basis, as `stwatch klt train` writes it [default: the built-in one]
    #[arg(long, value_name = "FILE")]
    pub(crate) basis: Option<PathBuf>,
}

impl BasisFlag {
    /// `is_used` tells whether the command makes KL coefficients at all.
    pub(crate) fn apply(&self, analyzer: Analyzer, is_used: bool) -> Result<Analyzer> {
        let Some(path) = &self.basis else { return Ok(analyzer) };
        if !is_used {
            return Err(exit::usage("--basis serves only the kl detector and the kl series"));
        }
        let basis = stwatch::read_basis(path).map_err(exit::usage)?;
        let misfit = |error| exit::usage(format!("{}: {error}", path.display()));
        analyzer.with_basis(&basis).map_err(misfit)
    }
}

/// Parses a flag's value as the settings file would, and lets help and completions list `names`.
pub(crate) fn choice<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: DeserializeOwned + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| -> Result<T, value::Error> {
        T::deserialize(name.to_lowercase().into_deserializer())
    })
}

/// The recordings that paths stand for, and the number of paths that failed, each of them told.
pub(crate) fn recordings(paths: &[PathBuf]) -> (Vec<PathBuf>, usize) {
    let found =
        paths.iter().filter_map(|path| stwatch::find_recordings(path).map_err(exit::error).ok());
    let found: Vec<_> = found.collect();
    (found.concat(), paths.len() - found.len())
}
