//! The list of a study's recordings. `page/script/study.js` draws it.

use std::path::PathBuf;

use serde::Serialize;
use stwatch::io::terminal_text;
use stwatch::summary::{Burden, Outline, Status, duration_text};
use stwatch::{Batch, Outcome, Summary};

use crate::Error;
use crate::html::{self, Document};

/// Writes `index.html` into a batch's folder, and gives its path. It has a sortable row for each
/// outcome, linked to the page that [`add_page`](crate::add_page) wrote.
///
/// If a recording is itself called `index`, the list is `index-2.html`.
pub fn write_index(batch: &Batch, outcomes: &[Outcome]) -> Result<PathBuf, Error> {
    let row = |outcome: &Outcome| {
        let mut row = Row::new(&outcome.name, link(&outcome.name), Some(outcome));
        row.link.take_if(|_| outcome.result.is_err());
        row
    };
    let mut page = Vec::new();
    html::write(&Document::INDEX, &Index::new(outcomes.iter().map(row).collect()), &mut page)?;
    let is_free = |stem: &String| !outcomes.iter().any(|own| own.name.eq_ignore_ascii_case(stem));
    let numbered = (2_usize..).map(|number| format!("index-{number}"));
    let stem = ["index".to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
    Ok(batch.write_file(&format!("{stem}.html"), outcomes, &String::from_utf8_lossy(&page))?)
}

/// The address of a page, in which no character of its name has a meaning.
fn link(name: &str) -> String {
    let escaped = name.bytes().map(|byte| match byte {
        b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    escaped.collect::<String>() + ".html"
}

#[derive(Debug, Serialize)]
pub(crate) struct Index {
    version: &'static str,
    rows: Vec<Row>,
}

impl Index {
    pub(crate) fn new(rows: Vec<Row>) -> Self {
        Self { version: env!("CARGO_PKG_VERSION"), rows }
    }
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Row {
    name: String,
    link: Option<String>,
    /// Whether it is still to be analysed.
    waits: bool,
    /// Why it has no result.
    fault: Option<String>,
    outline: Outline,
    length: Option<Cell>,
    usable: Option<Cell>,
    episodes: Option<Cell>,
    ischemic_burden: Option<Cell>,
    burden: Option<Cell>,
    largest: Option<Cell>,
    review: Option<Cell>,
    warnings: Vec<String>,
}

/// The value that sorts it, and its text.
type Cell = (f64, String);

impl Row {
    pub(crate) fn new(name: &str, link: String, outcome: Option<&Outcome>) -> Self {
        let text = |text: &str| terminal_text(text).into_owned();
        let row = Self { name: text(name), link: Some(link), ..Self::default() };
        let Some(outcome) = outcome else { return Self { waits: true, ..row } };
        let summary = match &outcome.result {
            Ok(summary) => summary,
            Err(error) => {
                let warnings = vec![text(&error.to_string())];
                return Self { fault: Some("Failed".to_owned()), warnings, ..row };
            }
        };
        let time = |time_s: f64| (time_s, duration_text(time_s));
        let burden = |burden: Burden| time(60.0 * burden.duration_min);
        let Summary { findings, analysed_s, duration_s, status, .. } = summary;
        let percent = (100.0 * analysed_s / duration_s.max(f64::MIN_POSITIVE)).round();
        let peak_uv = findings.deepest_episode.as_ref().and_then(|own| own.episode.peak_uv);
        Self {
            fault: (*status != Status::Analysed)
                .then(|| format!("No result: {}", status.name().replace('-', " "))),
            outline: summary.outline.clone(),
            length: Some(time(*duration_s)),
            usable: Some((percent, format!("{} ({percent} %)", duration_text(*analysed_s)))),
            episodes: findings.episode_counts.map(|n| (n.merged as f64, n.merged.to_string())),
            ischemic_burden: findings.ischemic_burden.map(burden),
            burden: findings.total_burden.map(burden),
            largest: peak_uv.map(|uv| (uv.abs().into(), format!("{uv:+.0} µV").replace('-', "−"))),
            review: Some(review(summary)),
            warnings: summary
                .warnings
                .iter()
                .chain(&outcome.warnings)
                .map(|own| text(own))
                .collect(),
            ..row
        }
    }
}

/// From 0 for a review that has not begun to 2 for one that is finished.
fn review(summary: &Summary) -> Cell {
    match summary.review {
        Some(own) if own.finished => (2.0, "Finished".to_owned()),
        Some(own) if own.episodes > 0 => (
            (1 + own.decided) as f64 / (1 + own.episodes) as f64,
            format!("{} of {} decided", own.decided, own.episodes),
        ),
        _ if summary.edited => (1.0, "Edited".to_owned()),
        _ => (0.0, "Not begun".to_owned()),
    }
}
