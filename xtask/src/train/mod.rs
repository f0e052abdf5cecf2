//! `cargo xtask train`: makes everything that the crates have built in from real recordings.
//!
//! Nothing is drawn at random without a seed, so the same data and code give the same files.

pub mod bases;
mod kinds;
pub mod models;

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::builder::PossibleValuesParser;

use crate::data::Data;

/// Gives files to write, each as its path in the checkout and its text.
type Train = fn(&Data) -> Result<Vec<(String, String)>>;

#[rustfmt::skip]
const PARTS: &[(&str, Train)] = &[
    ("bases", bases::files),
    ("kinds", kinds::files),
    ("models", models::files),
];

#[derive(clap::Args)]
pub struct Options {
    /// The folder that holds the databases (qtdb, mitdb, stdb, ludb, ltstdb)
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Train only these parts. The bases are trained only if named here: users' stored models rely on them
    #[arg(long, value_name = "PART", value_delimiter = ',', value_parser = PossibleValuesParser::new(PARTS.iter().map(|part| part.0)))]
    only: Vec<String>,
}

pub fn run(options: &Options) -> Result<()> {
    let data = Data::open(&options.data)?;
    let mut bases_changed = false;
    for &(part, train) in PARTS {
        let is_named = options.only.iter().any(|name| name == part);
        if !is_named && (part == "bases" || !options.only.is_empty()) {
            continue;
        }
        if part == "models" && bases_changed {
            bail!("the models learn from the built-in bases, which have changed: run this again");
        }
        for (file, text) in train(&data).with_context(|| format!("training the {part}"))? {
            let path = crate::in_workspace(&file);
            if fs::read(&path).is_ok_and(|old| old == text.as_bytes()) {
                println!("{file} is unchanged");
            } else {
                fs::write(&path, text).with_context(|| path.display().to_string())?;
                println!("{file} is written");
                bases_changed |= part == "bases";
            }
        }
    }
    Ok(())
}
