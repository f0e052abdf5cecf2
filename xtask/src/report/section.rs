use std::fmt;
use std::ops::RangeInclusive;

use anyhow::Result;

use super::Table;
use crate::data::Missing;

/// What one topic measured: text and tables for the docs, and the limits that its figures must keep.
pub struct Section {
    blocks: Vec<String>,
    checks: Vec<Check>,
    missing: Vec<String>,
}

/// A figure with its limits. An unknown figure is beyond every limit.
struct Check {
    name: String,
    value: f64,
    limits: RangeInclusive<f64>,
}

impl Section {
    pub fn new(title: &str) -> Self {
        let (checks, missing) = Default::default();
        Self { blocks: vec![format!("## {title}")], checks, missing }
    }

    /// Adds a paragraph, or any other Markdown.
    pub fn text(&mut self, markdown: impl Into<String>) {
        self.blocks.push(markdown.into());
    }

    pub fn table(&mut self, table: Table) {
        self.text(table.to_string().trim_end());
    }

    pub fn at_least(&mut self, name: impl Into<String>, value: impl Into<Option<f64>>, floor: f64) {
        self.within(name, value, floor..=f64::INFINITY);
    }

    pub fn at_most(
        &mut self,
        name: impl Into<String>,
        value: impl Into<Option<f64>>,
        ceiling: f64,
    ) {
        self.within(name, value, f64::NEG_INFINITY..=ceiling);
    }

    pub fn within(
        &mut self,
        name: impl Into<String>,
        value: impl Into<Option<f64>>,
        limits: RangeInclusive<f64>,
    ) {
        let value = value.into().unwrap_or(f64::NAN);
        self.checks.push(Check { name: name.into(), value, limits });
    }

    /// Checks that a count is exactly as expected.
    pub fn count(&mut self, name: impl Into<String>, count: usize, expected: usize) {
        self.within(name, count as f64, expected as f64..=expected as f64);
    }

    /// Lets a section go on without one of its databases. The part is reported as skipped, and
    /// fails `--check`.
    pub fn unless_missing<T>(&mut self, part: Result<T>) -> Result<Option<T>> {
        match part {
            Err(error) if error.is::<Missing>() => {
                self.missing.push(format!("{error:#}"));
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    pub fn is_partial(&self) -> bool {
        !self.missing.is_empty()
    }

    pub fn markdown(&self) -> String {
        self.blocks.join("\n\n") + "\n"
    }

    pub fn check_list(&self) -> String {
        let verdict = |check: &Check| if check.passes() { "ok     " } else { "FAILED " };
        let checks = self.checks.iter().map(|check| format!("{} {check}\n", verdict(check)));
        checks.chain(self.missing.iter().map(|reason| format!("skipped {reason}\n"))).collect()
    }

    pub fn failures(&self) -> impl Iterator<Item = String> {
        let beyond = self.checks.iter().filter(|check| !check.passes()).map(Check::to_string);
        beyond.chain(self.missing.iter().cloned())
    }
}

impl Check {
    fn passes(&self) -> bool {
        self.limits.contains(&self.value)
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tiny = self.value != 0.0 && self.value.abs() < 1e-3;
        if tiny {
            write!(f, "{}: {:.2e} ", self.name, self.value)?;
        } else {
            write!(f, "{}: {} ", self.name, (self.value * 1e3).round() / 1e3)?;
        }
        match self.limits.clone().into_inner() {
            (floor, f64::INFINITY) => write!(f, "(at least {floor})"),
            (f64::NEG_INFINITY, ceiling) => write!(f, "(at most {ceiling})"),
            (floor, ceiling) if floor == ceiling => write!(f, "(exactly {floor})"),
            (floor, ceiling) => write!(f, "(from {floor} to {ceiling})"),
        }
    }
}
