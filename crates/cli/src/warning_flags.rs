//! Flags that the commands of the live pipeline share.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use stwatch::predict::{Model, WarningRule};
use stwatch::{Protocol, Settings};

use crate::exit;
use crate::flags::{self, HighPassFlag, choice};

/// The settings of a monitor: the defaults, then the file, then the flags.
#[derive(Debug, Args)]
#[command(next_help_heading = "Method")]
pub(crate) struct LiveFlags {
    /// What counts as an episode: 75 µV for 30 s (a), 100 µV for 30 s (b), or 100 µV for 60 s (c)
    /// [default: b]
    #[arg(long, ignore_case = true, value_parser = choice::<Protocol>(&["a", "b", "c"]))]
    protocol: Option<Protocol>,
    /// A settings file, as `stwatch config` prints it or any part of that; flags overrule it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    #[command(flatten)]
    high_pass: HighPassFlag,
}

impl LiveFlags {
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = self.high_pass.apply(flags::settings(self.config.as_deref())?)?;
        if let Some(protocol) = self.protocol {
            (settings.protocol, settings.custom_protocol) = (protocol, None);
        }
        Ok(settings)
    }
}

/// What calls for a warning.
#[derive(Debug, Args)]
#[command(next_help_heading = "Warnings")]
pub(crate) struct WarningFlags {
    /// The built-in rule or model that warns [default: network]
    #[arg(long, value_name = "RULE", ignore_case = true, value_parser = choice::<WarningRule>(&["logistic", "network", "candidates", "crossing"]))]
    warner: Option<WarningRule>,
    /// A model of your own, from `stwatch train`
    #[arg(long, value_name = "FILE", conflicts_with = "warner")]
    model: Option<PathBuf>,
    /// The least score that warns, from 0 to 1: higher gives fewer and later warnings [default:
    /// the model's own]
    #[arg(long, value_name = "SCORE", allow_negative_numbers = true)]
    threshold: Option<f32>,
}

impl WarningFlags {
    /// The checked settings, and the user's model if there is one.
    pub(crate) fn apply(&self, mut settings: Settings) -> Result<(Settings, Option<Model>)> {
        let model =
            self.model.as_ref().map(stwatch::read_model).transpose().map_err(exit::usage)?;
        let warnings = &mut settings.monitor.warnings;
        let rule = if model.is_some() { WarningRule::default() } else { warnings.rule };
        warnings.rule = self.warner.unwrap_or(rule);
        warnings.threshold = self.threshold.or(warnings.threshold);
        settings.check().map_err(exit::usage)?;
        Ok((settings, model))
    }
}
