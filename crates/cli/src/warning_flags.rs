//! Flags that the commands of the live pipeline share.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use stwatch::predict::{Model, WarningRule};
use stwatch::{Monitor, SampleRate, Settings};

use crate::exit;
use crate::flags::choice;

/// The settings of a file, or else the defaults.
pub(crate) fn settings(config: Option<&PathBuf>) -> Result<Settings> {
    Ok(config.map(Settings::read).transpose().map_err(exit::usage)?.unwrap_or_default())
}

/// What calls for a warning.
#[derive(Debug, Args)]
#[command(next_help_heading = "Warnings")]
pub(crate) struct WarningFlags {
    /// The built-in rule or model that warns [default: logistic]
    #[arg(long, value_name = "RULE", ignore_case = true, value_parser = choice::<WarningRule>(&["logistic", "network", "candidates", "crossing"]))]
    warner: Option<WarningRule>,
    /// A model of your own, from `stwatch train`
    #[arg(long, value_name = "FILE", conflicts_with = "warner")]
    model: Option<PathBuf>,
    /// The least score that warns, from 0 to 1: higher gives fewer and later warnings [default:
    /// the model's own]
    #[arg(long, value_name = "SCORE", allow_negative_numbers = true)]
    threshold: Option<f32>,
    /// A settings file, as `stwatch config` prints it or any part of that; flags overrule it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl WarningFlags {
    /// The checked settings, and the user's model if there is one.
    pub(crate) fn read(&self) -> Result<(Settings, Option<Model>)> {
        let mut settings = settings(self.config.as_ref())?;
        let model =
            self.model.as_ref().map(stwatch::read_model).transpose().map_err(exit::usage)?;
        let warnings = &mut settings.monitor.warnings;
        let rule = if model.is_some() { WarningRule::default() } else { warnings.rule };
        warnings.rule = self.warner.unwrap_or(rule);
        warnings.threshold = self.threshold.or(warnings.threshold);
        Monitor::new(SampleRate::ANALYSIS, 1, &settings).map_err(exit::usage)?;
        Ok((settings, model))
    }
}
