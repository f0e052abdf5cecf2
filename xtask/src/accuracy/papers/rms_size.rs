//! The size of an episode from the RMS series, and the unit of the paper's thresholds.

use anyhow::Result;
use ecg_core::Episode;
use st_eval::{Agreement, EpisodeStatistics};
use stwatch::{Analysis, Detector};

use super::{Study, settings_of};
use crate::data::{Data, Database};
use crate::report::{Section, Table, number, percent};

/// García et al. (2000): labelled microvolts for each unit of their RMS series.
const PAPER_SLOPE: f64 = 4.33;
/// The same for the ST-T complex.
const PAPER_STT_SLOPE: f64 = 12.95;
/// Their thresholds for the ST segment and the ST-T complex, in that unit.
const PAPER_THRESHOLDS: [f32; 2] = [18.1, 11.1];

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("RMS size, and the unit of the thresholds");
    let st = Study::new(&data.records(Database::Edb)?, &settings_of(Detector::RmsSt), false)?;
    let Agreement { count, correlation, slope, .. } = agreement(&st);
    let unit_uv = slope.map(|slope| PAPER_SLOPE / slope);
    section.text(format!(
        "At {count} labelled peaks in `edb`, the signed RMS difference has a correlation of {} \
         with the labelled deviation (0.963 in the paper). The regression slope is {} here and \
         {PAPER_SLOPE} in the paper, which puts the paper's [unstated \
         unit](methods/rms.md#the-unit-of-the-thresholds) at {} µV.",
        number(correlation, 3),
        number(slope, 2),
        number(unit_uv, 1),
    ));
    section.at_least("correlation of RMS size and labelled peak", correlation, 0.9);
    section.within("the paper's unit by regression, µV", unit_uv, 2.5..=7.5);

    let records = data.listed_records(Database::Edb, "RECORDS-STT")?;
    let st_t = Study::new(&records, &settings_of(Detector::RmsStt), true)?;
    let whole = agreement(&st_t);
    section.text(format!(
        "For the ST-T complex, at {} labelled ST and T peaks, the correlation is {} (0.912 in the \
         paper). The slope is {} here, and {PAPER_STT_SLOPE} in the paper's unit.",
        whole.count,
        number(whole.correlation, 3),
        number(whole.slope, 2),
    ));
    section.at_least("correlation of ST-T size and labelled peak", whole.correlation, 0.8);
    section.detail(
        "The paper chose its thresholds by the geometric mean of episode and duration Se and +P. \
         That mean, gross and in %, if they are read in each unit:",
    );
    let mut table = Table::new(["Unit, µV", "`rms-st`", "`rms-st` without lag", "`rms-stt`"]);
    for unit_uv in [1.0, 2.5, 5.0, 10.0, 20.0] {
        let merit = |study: &Study, lagged: bool| -> Result<String> {
            let scores = study.scores(|settings| {
                let rms = &mut settings.rms;
                [rms.st_threshold_uv, rms.stt_threshold_uv] = PAPER_THRESHOLDS.map(|n| n * unit_uv);
                rms.st_baseline_lag_s *= f64::from(lagged);
            })?;
            Ok(percent(EpisodeStatistics::gross(&scores).geometric_mean(), 1))
        };
        table.row([
            unit_uv.to_string(),
            merit(&st, true)?,
            merit(&st, false)?,
            merit(&st_t, true)?,
        ]);
    }
    section.detail(table);
    Ok(section)
}

fn agreement(study: &Study) -> Agreement {
    Agreement::of(study.0.iter().flat_map(|(analysis, labelled)| {
        labelled.iter().filter_map(|label| Some((label.peak_uv?, size_uv(analysis, label)?)))
    }))
}

fn size_uv(analysis: &Analysis, label: &Episode) -> Option<f32> {
    let series = analysis.series.rms_st.as_ref().or(analysis.series.rms_stt.as_ref())?;
    let series = series.detection.leads_uv.get(label.lead?)?;
    series.values().get(series.index_at(label.peak_s?)).copied()
}
