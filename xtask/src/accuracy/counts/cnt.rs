//! The Long-Term ST Database's `.cnt` files, and our counts in the same words.

use std::collections::BTreeMap;

use anyhow::Result;
use ecg_io::{Episode, Event};
use st_eval::{Counts, Tally};

/// The figures of each line, such as `14 Duration: 1:54:46 8.36%`, by heading and label.
pub type Lines = BTreeMap<(String, String), String>;

/// The lines under the title that names the annotation file with this extension.
pub fn parse(text: &str, extension: &str) -> Lines {
    let is_title = |line: &str| line.ends_with(')');
    let lines =
        text.lines().map(str::trim).skip_while(|line| !line.ends_with(&format!(".{extension})")));
    let mut heading = "";
    let mut parsed = Lines::new();
    for (label, figures) in
        lines.skip(1).take_while(|line| !is_title(line)).filter_map(|line| line.split_once(':'))
    {
        if figures.is_empty() {
            heading = label;
        } else {
            let figures: Vec<_> = figures.split_whitespace().collect();
            parsed.insert((heading.into(), label.into()), figures.join(" "));
        }
    }
    parsed
}

/// The lines that a `.cnt` file would have for these labels.
pub fn lines(
    episodes: &[Episode],
    events: &[Event],
    lead_count: usize,
    duration_s: f64,
) -> Result<Lines> {
    let mut lines = Lines::new();
    let mut put =
        |heading: &str, label: &str, figures| lines.insert((heading.into(), label.into()), figures);
    let mut groups =
        vec![("Total".into(), Counts::total(episodes, events)?, lead_count as f64 * duration_s)];
    for lead in 0..lead_count {
        groups.push((format!("Lead {lead}"), Counts::of_lead(episodes, events, lead)?, duration_s));
    }
    for (heading, counts, _) in &groups {
        put(heading, "Axis shifts", counts.axis_shift.count.to_string());
        put(heading, "Conduction-change shifts", counts.conduction_change.count.to_string());
        put(heading, "Noisy events", counts.noise.count.to_string());
    }
    let combined = Counts::combined(episodes, events)?;
    groups.push(("Combined".into(), combined, duration_s));
    for (heading, counts, whole_s) in &groups {
        put(heading, "Ischemic episodes", timed(counts.ischemic, *whole_s));
        put(heading, "Rate-related episodes", timed(counts.rate_related, *whole_s));
        put(heading, "Unreadable intervals", timed(counts.unreadable, *whole_s));
    }
    let either = "Combined [ischemic or rate-related]";
    put(either, "ST segment episodes", timed(combined.episodes, duration_s));
    put(either, "Unreadable intervals", timed(combined.unreadable, duration_s));
    Ok(lines)
}

fn timed(tally: Tally, whole_s: f64) -> String {
    let percent = 100.0 * tally.duration_s / whole_s;
    format!("{} Duration: {} {percent:.2}%", tally.count, clock(tally.duration_s))
}

pub fn clock(duration_s: f64) -> String {
    let seconds = duration_s.round() as u64;
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}
