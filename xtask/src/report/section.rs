use std::fmt;
use std::ops::RangeInclusive;

use anyhow::Result;

use super::Table;
use crate::data::Missing;

/// What one topic measured: text and tables for the docs, and the limits that its figures must keep.
pub struct Section {
    /// The title, then paragraphs and tables.
    blocks: Vec<Block>,
    headlines: Vec<[String; 4]>,
    checks: Vec<Check>,
    missing: Vec<String>,
}

struct Block {
    markdown: String,
    is_on_page: bool,
}

/// A figure with its limits. An unknown figure is beyond every limit.
struct Check {
    name: String,
    value: f64,
    limits: RangeInclusive<f64>,
}

impl Section {
    pub fn new(title: &str) -> Self {
        let (headlines, checks, missing) = Default::default();
        let title = Block { markdown: format!("## {title}"), is_on_page: true };
        Self { blocks: vec![title], headlines, checks, missing }
    }

    /// Adds a paragraph, or any other Markdown.
    pub fn text(&mut self, markdown: impl Into<String>) {
        self.blocks.push(Block { markdown: markdown.into(), is_on_page: true });
    }

    pub fn table(&mut self, table: Table) {
        self.text(table.to_string().trim_end());
    }

    /// Adds a paragraph or table that is printed, but is too detailed for the page.
    pub fn detail(&mut self, markdown: impl fmt::Display) {
        let markdown = markdown.to_string().trim_end().to_owned();
        self.blocks.push(Block { markdown, is_on_page: false });
    }

    /// Adds a row to the table that opens the page. `left_out` says whether, and from what, the
    /// scored patients were left out.
    pub fn headline(&mut self, task: &str, result: String, measured_on: String, left_out: &str) {
        self.headlines.push([task.into(), result, measured_on, left_out.into()]);
    }

    pub fn headlines(&self) -> &[[String; 4]] {
        &self.headlines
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

    /// What goes on the page.
    pub fn markdown(&self) -> String {
        joined(self.blocks.iter().filter(|block| block.is_on_page))
    }

    pub fn markdown_with_details(&self) -> String {
        joined(self.blocks.iter())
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

fn joined<'a>(blocks: impl Iterator<Item = &'a Block>) -> String {
    blocks.map(|block| block.markdown.as_str()).collect::<Vec<_>>().join("\n\n") + "\n"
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn details_stay_off_the_page() {
        let mut section = Section::new("Title");
        section.detail("More.\n");
        section.text("Text.");
        assert_eq!(section.markdown(), "## Title\n\nText.\n");
        assert_eq!(section.markdown_with_details(), "## Title\n\nMore.\n\nText.\n");
    }
}
