use std::io::{self, Write};

use ecg_io::csv_cell;

use super::Outcome;
use crate::output::Rows;

pub(super) const HEADING: &str = "name,input,status,duration_s,analysed_s,unusable_s,beats,episodes,\
    ischemic,rate_related,unclassified,ischemic_min,ischemic_area_uv_min,longest_s,deepest_uv,\
    edited,warnings,message";

pub(super) fn write(outcomes: &[Outcome], out: impl Write) -> io::Result<()> {
    let mut rows = Rows::new(out, HEADING);
    for outcome in outcomes {
        let summary = outcome.result.as_ref().ok();
        rows.text(&csv_cell(&outcome.name)).text(&csv_cell(&outcome.input.to_string_lossy()));
        rows.text(summary.map_or("failed", |summary| summary.status.name()));
        rows.optional::<3>(summary.map(|summary| summary.duration_s));
        rows.optional::<3>(summary.map(|summary| summary.analysed_s));
        rows.optional::<3>(summary.map(|summary| summary.unusable_s));
        rows.count(summary.map(|summary| summary.beats.total));

        let findings = summary.map(|summary| &summary.findings);
        let counts = findings.and_then(|findings| findings.episode_counts);
        rows.count(counts.map(|n| n.total)).count(counts.map(|n| n.ischemic));
        rows.count(counts.map(|n| n.rate_related)).count(counts.map(|n| n.unclassified));
        let burden = findings.and_then(|findings| findings.ischemic_burden);
        rows.optional::<2>(burden.map(|burden| burden.duration_min));
        rows.optional::<1>(burden.map(|burden| burden.area_uv_min));
        rows.optional::<3>(
            findings.and_then(|f| Some(f.longest_episode.as_ref()?.episode.duration_s())),
        );
        rows.optional::<1>(findings.and_then(|f| f.deepest_episode.as_ref()?.episode.peak_uv));

        rows.text(summary.map_or("", |summary| if summary.edited { "true" } else { "false" }));
        rows.count(summary.map(|summary| summary.warnings.len()));
        let message =
            outcome.result.as_ref().map_or_else(ToString::to_string, |s| s.statement.clone());
        rows.text(&csv_cell(&message)).end_row()?;
    }
    rows.finish()
}
