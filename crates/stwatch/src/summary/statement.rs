//! The result in words, with all that a count of episodes would hide.

use ecg_core::{Episode, Trend};

use super::{Summary, drift, duration_text, lead_changes, standing, status};
use crate::Analysis;

/// A lead that is measured to within this of an edge of the recording shows what happens there.
const NEAR_EDGE_S: f64 = 60.0;

pub(super) fn statement(analysis: &Analysis, summary: &Summary) -> String {
    let sentences = [
        Some(status::sentence(summary)),
        unclassified(summary).filter(|_| analysis.classifies()),
        under_way(analysis, summary),
        unfinished(analysis, summary),
        standing::sentences(summary).into_iter().reduce(|first, second| first + " " + &second),
        drift::sentence(summary),
        lead_changes::sentence(analysis, summary),
    ];
    let told = sentences.into_iter().flatten().collect::<Vec<_>>().join(" ");
    told + &crate::recorder::doubt(summary).unwrap_or_default()
}

/// It is news only where episodes are classified.
fn unclassified(summary: &Summary) -> Option<String> {
    let counts = summary.findings.episode_counts?;
    let subject = match (counts.unclassified, counts.total) {
        (0, _) => return None,
        (1, 1) => "It is".to_owned(),
        (1, _) => "1 of them is".to_owned(),
        (count, total) if count == total => "They are".to_owned(),
        (count, _) => format!("{count} of them are"),
    };
    Some(format!("{subject} unclassified."))
}

fn under_way(analysis: &Analysis, summary: &Summary) -> Option<String> {
    let (episode, first_s) = largest(analysis, |episode| {
        measured_s(analysis, episode).next().filter(|first_s| episode.start_s <= *first_s)
    })?;
    let edge = if first_s <= NEAR_EDGE_S { "recording" } else { "usable signal" };
    let (subject, end) = (subject(analysis, summary, episode), duration_text(episode.end_s));
    Some(format!("{subject} is under way at the start of the {edge}, and lasts until {end}."))
}

fn unfinished(analysis: &Analysis, summary: &Summary) -> Option<String> {
    let (episode, last_s) = largest(analysis, |episode| {
        measured_s(analysis, episode).next_back().filter(|last_s| episode.end_s >= *last_s)
    })?;
    let is_near = analysis.duration_s - last_s <= NEAR_EDGE_S;
    let edge = if is_near { "recording" } else { "usable signal" };
    let (subject, start) = (subject(analysis, summary, episode), duration_text(episode.start_s));
    Some(format!("{subject} lasts from {start} to the end of the {edge}."))
}

/// Of the episodes that reach an edge, the one with the largest peak, and the time of that edge.
fn largest(
    analysis: &Analysis,
    edge_s: impl Fn(&Episode) -> Option<f64>,
) -> Option<(&Episode, f64)> {
    let size_uv = |episode: &Episode| episode.peak_uv.map_or(0.0, f32::abs);
    let reaching = analysis.episodes.iter().filter_map(|episode| Some((episode, edge_s(episode)?)));
    reaching.max_by(|a, b| size_uv(a.0).total_cmp(&size_uv(b.0)))
}

/// The times at which an episode's lead, or any if it has none, was measured.
fn measured_s(analysis: &Analysis, episode: &Episode) -> impl DoubleEndedIterator<Item = f64> {
    let own = episode.lead;
    let leads = (0..analysis.leads.len()).filter(move |&lead| own.is_none_or(|own| own == lead));
    let is_measured = move |index: &usize| leads.clone().any(|l| analysis.is_measured(l, *index));
    (0..analysis.trend.len()).filter(is_measured).map(|index| index as f64 * Trend::STEP_S)
}

fn subject(analysis: &Analysis, summary: &Summary, episode: &Episode) -> String {
    let what = match episode.peak_uv {
        Some(uv) if uv < 0.0 => format!("An ST depression of up to {uv:+.0} µV"),
        Some(uv) => format!("An ST elevation of up to {uv:+.0} µV"),
        None => "An episode".to_owned(),
    };
    match episode.lead {
        Some(lead) => format!("{what} in {}", summary.label(analysis.file_lead(lead))),
        None => what,
    }
}
