//! Results of `analyze` on the terminal.

use std::collections::BTreeSet;
use std::io::{self, Write};

use stwatch::detectors::Doubt;
use stwatch::io::terminal_text;
use stwatch::summary::{Burden, EpisodeSummary, duration_text};
use stwatch::{Detector, Outcome, Summary};

use crate::table::{Table, clock, number, percent};

/// More episodes than this would scroll the rest off the screen.
const MAX_EPISODE_ROWS: usize = 30;
/// Twelve leads take two lines.
const LEVELS_PER_LINE: usize = 6;
const MAX_DRIFT_ROWS: usize = 6;

pub(crate) fn summary(out: &mut impl Write, name: &str, summary: &Summary) -> io::Result<()> {
    let format = summary.format.map(|format| format!("{format}, ")).unwrap_or_default();
    let (length, rate_hz) = (duration_text(summary.duration_s), summary.rate_hz as f32);
    writeln!(out, "{}: {format}{length} at {rate_hz} Hz", terminal_text(name))?;
    writeln!(out, "Leads   {}", terminal_text(&leads(summary)))?;
    for (index, line) in resting_levels(summary).chunks(LEVELS_PER_LINE).enumerate() {
        let title = if index == 0 { "Rest ST" } else { "" };
        writeln!(out, "{title:8}{}", terminal_text(&line.join(", ")))?;
    }
    writeln!(out, "Beats   {}", beats(summary))?;
    let edited = if summary.edited { ", with a reviewer's edits" } else { "" };
    writeln!(out, "Method  {}{edited}", method(summary))?;
    if let Some(events) = events(summary) {
        writeln!(out, "Events  {events}")?;
    }
    // A line for each sentence, so that none is lost behind the count of episodes.
    writeln!(out, "\n{}", terminal_text(&summary.statement).replace(". ", ".\n"))?;
    if !summary.findings.episodes.is_empty() {
        episodes(out, summary)?;
        reasons(out, summary)?;
        burden(out, summary)?;
    }
    if let Some(episodes) = &summary.t_wave_episodes {
        t_waves(out, episodes, summary)?;
    }
    if !summary.drifts.is_empty() {
        drifts(out, summary)?;
    }
    Ok(())
}

fn leads(summary: &Summary) -> String {
    let taken = summary.leads.iter().map(|lead| format!("{} {}", lead.lead, lead.name));
    let taken = taken.collect::<Vec<_>>().join(", ");
    match &summary.left_out[..] {
        [] => taken,
        others => format!("{taken} (left out: {})", short_list(others)),
    }
}

/// Empty if no lead was measured.
fn resting_levels(summary: &Summary) -> Vec<String> {
    let is_any = summary.leads.iter().any(|lead| lead.st_level_uv.is_some());
    let levels = summary.leads.iter().filter(|_| is_any).map(|lead| match lead.st_level_uv {
        // Adding zero turns -0 into 0.
        Some(uv) => format!("{} {:+} µV", lead.name, uv.round_ties_even() + 0.0),
        None => format!("{} not measured", lead.name),
    });
    levels.collect()
}

fn beats(summary: &Summary) -> String {
    let counts = summary.beats;
    let rate = summary.heart_rate.map(|rate| {
        format!(
            "; heart rate {:.0} to {:.0}, mean {:.0} bpm",
            rate.min_bpm, rate.max_bpm, rate.mean_bpm
        )
    });
    let families = match summary.families.len() {
        0 | 1 => String::new(),
        count => format!(" in {count} families"),
    };
    format!(
        "{}, of which {} measured{families}{}",
        counts.total,
        counts.measured,
        rate.unwrap_or_default()
    )
}

fn method(summary: &Summary) -> String {
    let settings = &summary.settings;
    let detector = format!("{} detector", settings.detector);
    if settings.detector != Detector::Deviation {
        return detector;
    }
    let limits = settings.episode_settings();
    let protocol = match settings.custom_protocol {
        Some(_) => "custom protocol".to_owned(),
        None => format!("protocol {}", settings.protocol),
    };
    let reference = name_of(&settings.deviation.reference);
    format!(
        "{detector}, {protocol} ({} µV for {} s), {reference} reference",
        limits.confirm_uv, limits.confirm_s
    )
}

/// The name that a choice has in flags and settings files.
fn name_of(choice: &impl serde::Serialize) -> String {
    serde_json::to_value(choice).unwrap_or_default().as_str().unwrap_or_default().to_owned()
}

fn events(summary: &Summary) -> Option<String> {
    let counts = summary.event_counts;
    let kinds = [
        (counts.axis_shift, "axis shift", "s"),
        (counts.conduction_change, "conduction change", "s"),
        (counts.lead_change, "lead change", "s"),
        (counts.drift, "drift", "s"),
        (counts.noise, "noisy stretch", "es"),
        (counts.unreadable, "unreadable stretch", "es"),
    ];
    let texts = kinds.iter().filter(|(count, ..)| *count > 0).map(|(count, kind, plural)| {
        format!("{count} {kind}{}", if *count == 1 { "" } else { plural })
    });
    texts.reduce(|all, text| format!("{all}, {text}"))
}

fn episodes(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let all = &summary.findings.episodes;
    let mut table = Table::new(&[
        "Lead",
        if all.iter().any(|found| found.confidence.is_some()) {
            "Kind (confidence)"
        } else {
            "Kind"
        },
        ">Start",
        ">Peak",
        ">End",
        ">Peak µV",
        ">bpm at start",
        ">at peak",
    ]);
    for found in all.iter().take(MAX_EPISODE_ROWS) {
        let episode = found.episode;
        table.row([
            lead_of(episode.lead, summary),
            match (found.confidence, found.doubt) {
                // An estimate is never shown as certain.
                (Some(share), _) => {
                    format!("{} ({} %)", episode.kind, percent(Some(share.min(0.99)), 0))
                }
                (None, Some(doubt)) => format!("{} ({doubt})", episode.kind),
                (None, None) => episode.kind.to_string(),
            },
            clock(episode.start_s),
            episode.peak_s.map_or("-".into(), clock),
            clock(episode.end_s),
            episode.peak_uv.map_or("-".into(), |uv| format!("{uv:+.0}")),
            number(found.onset_heart_rate_bpm, 0),
            number(found.peak_heart_rate_bpm, 0),
        ]);
    }
    write!(out, "\n{table}")?;
    if all.len() > MAX_EPISODE_ROWS {
        writeln!(out, "... and {} more in the episodes file", all.len() - MAX_EPISODE_ROWS)?;
    }
    Ok(())
}

fn t_waves(out: &mut impl Write, all: &[stwatch::Episode], summary: &Summary) -> io::Result<()> {
    writeln!(out, "\nT-wave episodes: {}", all.len())?;
    let mut table = Table::new(&["Lead", ">Start", ">Peak", ">End", ">Peak µV"]);
    for episode in all.iter().take(MAX_EPISODE_ROWS) {
        table.row([
            lead_of(episode.lead, summary),
            clock(episode.start_s),
            episode.peak_s.map_or("-".into(), clock),
            clock(episode.end_s),
            episode.peak_uv.map_or("-".into(), |uv| format!("{uv:+.0}")),
        ]);
    }
    if all.is_empty() { Ok(()) } else { write!(out, "{table}") }
}

/// Each reason for an unclassified episode of the table, once.
fn reasons(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let shown = summary.findings.episodes.iter().take(MAX_EPISODE_ROWS);
    let reasons = shown.filter_map(|found| {
        let name = found.doubt.map_or("unclassified", Doubt::name);
        Some(format!("{name}: {}", terminal_text(found.reason.as_ref()?)))
    });
    let reasons: BTreeSet<_> = reasons.collect();
    if !reasons.is_empty() {
        writeln!(out)?;
    }
    reasons.iter().try_for_each(|reason| writeln!(out, "{reason}"))
}

/// The largest drifts, in time order.
fn drifts(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let mut shown = summary.drifts.clone();
    shown.sort_by(|a, b| b.size_uv.abs().total_cmp(&a.size_uv.abs()));
    shown.truncate(MAX_DRIFT_ROWS);
    shown.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let mut table = Table::new(&["Drift in", ">Start", ">End", ">Size µV"]);
    for drift in &shown {
        let (lead, size) = (lead_of(Some(drift.lead), summary), format!("{:+.0}", drift.size_uv));
        table.row([lead, clock(drift.start_s), clock(drift.end_s), size]);
    }
    write!(out, "\n{table}")?;
    match summary.drifts.len() - shown.len() {
        0 => Ok(()),
        others => writeln!(out, "... and {others} smaller in the events file"),
    }
}

fn lead_of(index: Option<usize>, summary: &Summary) -> String {
    let lead = summary.leads.iter().find(|lead| Some(lead.lead) == index);
    lead.map_or("all".into(), |lead| format!("{} {}", lead.lead, lead.name))
}

fn burden(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let findings = &summary.findings;
    writeln!(out)?;
    let ischemic = findings.ischemic_burden;
    let total = findings.total_burden.filter(|&total| Some(total) != ischemic);
    for (label, burden) in [("Ischemic burden", ischemic), ("All episodes", total)] {
        if let Some(Burden { duration_min, area_uv_min, .. }) = burden {
            writeln!(out, "{label:17}{duration_min:.1} min, {area_uv_min:.0} µV·min")?;
        }
    }
    if let Some(EpisodeSummary { episode, .. }) = findings.longest_episode {
        let (length, start) = (duration_text(episode.duration_s()), clock(episode.start_s));
        writeln!(out, "{:17}{length}, from {start}", "Longest")?;
    }
    if let Some(EpisodeSummary { episode, .. }) = findings.deepest_episode
        && let Some((peak_uv, peak_s)) = episode.peak_uv.zip(episode.peak_s)
    {
        writeln!(out, "{:17}{peak_uv:+.0} µV, at {}", "Deepest", clock(peak_s))?;
    }
    Ok(())
}

/// One row for each recording of a batch.
pub(crate) fn recordings(out: &mut impl Write, outcomes: &[Outcome]) -> io::Result<()> {
    let mut table = Table::new(&[
        "Recording",
        "Leads",
        ">Length",
        ">Usable %",
        ">Episodes",
        ">Ischemic min",
        ">Deepest µV",
        ">Drift µV",
        "Status",
    ]);
    for outcome in outcomes {
        let Ok(summary) = &outcome.result else {
            table.row([&outcome.name, "-", "-", "-", "-", "-", "-", "-", "failed"]);
            continue;
        };
        let findings = &summary.findings;
        let deepest_uv = findings.deepest_episode.as_ref().and_then(|found| found.episode.peak_uv);
        table.row([
            outcome.name.clone(),
            short_list(&summary.leads.iter().map(|lead| lead.name.clone()).collect::<Vec<_>>()),
            clock(summary.duration_s),
            percent((summary.duration_s > 0.0).then(|| summary.analysed_s / summary.duration_s), 0),
            findings.episode_counts.map_or("-".into(), |counts| counts.total.to_string()),
            number(findings.ischemic_burden.map(|burden| burden.duration_min), 1),
            deepest_uv.map_or("-".into(), |uv| format!("{uv:+.0}")),
            summary.largest_drift.map_or("-".into(), |drift| format!("{:+.0}", drift.size_uv)),
            format!(
                "{}{}",
                summary.status,
                if outcome.skipped { " (skipped: done before)" } else { "" }
            ),
        ]);
    }
    write!(out, "{table}")
}

fn short_list(names: &[String]) -> String {
    match names {
        [first, second, _, _, ..] => format!("{first}, {second} and {} more", names.len() - 2),
        _ => names.join(", "),
    }
}
