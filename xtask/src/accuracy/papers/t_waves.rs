//! T-wave episodes and T amplitudes on the European ST-T Database.

use anyhow::Result;
use st_eval::{Agreement, EpisodeScore, score_episodes};
use stwatch::{Analyzer, SeriesKind};

use crate::data::{Data, Database, WHOLE_RECORD, map_records};
use crate::report::{Section, Table, number, percent};

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("T-wave episodes");
    let records = data.listed_records(Database::Edb, "RECORDS-STT")?;
    let analyzer = Analyzer::default().with_series(SeriesKind::TWave);
    let found = map_records(&records, |record| {
        let (analysis, labels) = (analyzer.file(record.file("hea"))?, record.t_wave_episodes()?);
        let episodes = analysis.t_wave_episodes();
        let score = score_episodes(&labels, &episodes, analysis.duration_s, &WHOLE_RECORD)?;
        let peak = |label: &ecg_core::Episode| {
            let own_uv = analysis.t_waves[label.lead?].deviation_uv.value_at(label.peak_s?)?;
            Some((label.peak_uv?, own_uv))
        };
        Ok((score, labels.iter().filter_map(peak).collect::<Vec<_>>()))
    })?;
    let total: EpisodeScore = found.iter().map(|own| &own.0).sum();
    let Agreement { count, correlation, .. } =
        Agreement::of(found.iter().flat_map(|own| own.1.clone()));
    section.text(format!(
        "Of {} labelled T-wave episodes in {} `edb` records, {} % are found, and {} % of the {} \
         reported are right. At {count} labelled peaks, the T deviation has a correlation of {} with \
         the label. The way to measure the T wave was chosen among eight on these records, so with so \
         few episodes these figures are rough and may be optimistic.",
        total.se_tp + total.fn_,
        records.len(),
        percent(total.episode_se(), 0),
        percent(total.episode_pp(), 0),
        total.pp_tp + total.fp,
        number(correlation, 2),
    ));
    section.at_least("T-wave episodes: Se, %", total.episode_se().map(|share| 100.0 * share), 75.0);
    section.at_least("T-wave episodes: +P, %", total.episode_pp().map(|share| 100.0 * share), 75.0);
    section.at_least("correlation with labelled T peaks", correlation, 0.95);
    let mut table =
        Table::new(["Record", "Found", "Missed", "False", "Labelled and measured peaks, µV"]);
    for (record, (score, peaks)) in records.iter().zip(&found) {
        let peaks = peaks.iter().map(|(label, own)| format!("{label:+}: {own:+.0}"));
        let counts = [score.se_tp, score.fn_, score.fp].map(|count| count.to_string());
        table.row(
            [record.name.clone()]
                .into_iter()
                .chain(counts)
                .chain([Vec::from_iter(peaks).join(", ")]),
        );
    }
    section.detail(table);
    Ok(section)
}
