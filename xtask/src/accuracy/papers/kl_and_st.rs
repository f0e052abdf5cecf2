//! The KL series beside the ST level (Laguna et al., 1996, section 2.3).

use std::ops::Range;

use anyhow::{Context, Result};
use ecg_core::{BeatSeries, Episode};
use stwatch::SeriesKind;

use super::{kl_analyzer, kl_series};
use crate::accuracy::points::median;
use crate::data::{Data, Database, map_records};
use crate::report::{Section, Table, number};

/// Rest is taken from this long before an episode's labelled start.
const REST_S: Range<f64> = -180.0..-60.0;
/// The level at a peak is the mean of this much on either side.
const PEAK_REACH_S: f64 = 10.0;

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("The KL series beside the ST level");
    let analyzer = kl_analyzer().with_series(SeriesKind::WeightedSt);
    let contrasts = map_records(&data.records(Database::Edb)?, |record| {
        let (analysis, labels) = (analyzer.file(record.file("hea"))?, record.episodes()?);
        let mut rows = Vec::new();
        for lead in 0..analysis.leads.len() {
            let mut st = BeatSeries::default();
            for group in analysis.series.weighted_st.as_ref().context("no ST series")? {
                st.push(group.time_s, group.lead(lead).map_or(f32::NAN, |own| own.level_uv))?;
            }
            let kl = kl_series(&analysis)?.adaptive.series(lead, 0);
            for label in &labels {
                let is_here = |own: &Episode| own.lead == Some(lead) && own.overlap_s(label) > 0.0;
                let is_own = label.lead == Some(lead);
                let pair = contrast(&kl, label).zip(contrast(&st, label));
                rows.extend(
                    pair.filter(|_| is_own || !labels.iter().any(is_here)).map(|own| (is_own, own)),
                );
            }
        }
        Ok(rows)
    })?
    .concat();
    section.text(
        "Laguna et al. find that `kl0` shows episodes more clearly than the ST level of three-beat \
         averages, above all in the lead that has no label. Here, clarity is the change at a labelled \
         `edb` peak, in standard deviations of two minutes at rest before the episode.",
    );
    let mut table = Table::new([
        "Lead",
        "Episodes",
        "Median for `kl0`",
        "Median for the ST level",
        "`kl0` is clearer in",
    ]);
    for (name, is_own) in [("With the label", true), ("Without one", false)] {
        let pairs: Vec<_> =
            contrasts.iter().filter(|row| row.0 == is_own).map(|row| row.1).collect();
        let [kl, st] =
            [median(pairs.iter().map(|own| own.0)), median(pairs.iter().map(|own| own.1))];
        let clearer = pairs.iter().filter(|(kl, st)| kl > st).count();
        table.row([
            name.into(),
            pairs.len().to_string(),
            number(kl, 1),
            number(st, 1),
            clearer.to_string(),
        ]);
        section.at_least(
            format!("{name}: median clarity of kl0"),
            kl,
            if is_own { 15.0 } else { 6.0 },
        );
    }
    section.table(table);
    Ok(section)
}

fn contrast(series: &BeatSeries, label: &Episode) -> Option<f64> {
    let within = |from_s: f64, to_s: f64| {
        let own = series.iter().filter(|(time_s, _)| (from_s..to_s).contains(time_s));
        own.map(|(_, uv)| f64::from(uv)).collect::<Vec<_>>()
    };
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let rest = within(label.start_s + REST_S.start, label.start_s + REST_S.end);
    let peak = within(label.peak_s? - PEAK_REACH_S, label.peak_s? + PEAK_REACH_S);
    let spread = mean(&Vec::from_iter(rest.iter().map(|uv| (uv - mean(&rest)).powi(2)))).sqrt();
    Some((mean(&peak) - mean(&rest)).abs() / spread).filter(|ratio| ratio.is_finite())
}
