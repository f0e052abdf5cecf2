//! The papers' series as CSV tables.

use std::io::{self, Write};

use ecg_core::Series;
use ecg_klt::ShapeTrend;
use st_detectors::KlSteps;

use super::{Outputs, Rows, average_series};
use crate::series::{KlSeries, RmsSeries};
use crate::{Analysis, SeriesKind};

const SHAPE_HEADING: &str = "time_s,lead,st_distance,qrs_distance,st_0_uv,st_1_uv,st_2_uv,st_3_uv,\
                             st_4_uv,qrs_0_uv,qrs_1_uv,qrs_2_uv,qrs_3_uv,qrs_4_uv";

type Out<'a> = &'a mut dyn Write;

impl Outputs {
    /// Adds the tables of a group of series. Writing fails for an analysis that lacks the group:
    /// see [`Analyzer::with_series`](crate::Analyzer::with_series).
    ///
    /// | Kind | Suffix | Columns |
    /// |---|---|---|
    /// | `RmsSt` | `rms-st-beats.csv` | `time_s,lead,rms_uv` |
    /// | | `rms-st.csv` | `time_s,rms_uv,baseline_uv,threshold_uv,correlation,lead_0_uv,`… |
    /// | | `rms-st-sizes.csv` | `start_s,peak_s,end_s,lead,rms_uv,found_by` |
    /// | `RmsStt` | the same with `rms-stt` | |
    /// | `Kl` | `kl-beats.csv` | `time_s,lead,order,direct_uv,adaptive_uv` |
    /// | | `kl-steps.csv` | `time_s,lead,order`, then the fields of [`KlSteps`] |
    /// | | `kl.csv` | `time_s,decisive_uv,threshold_uv` |
    /// | `Shape` | `shape.csv` | `time_s,lead,st_distance,qrs_distance,st_0_uv,`…`,qrs_4_uv` |
    /// | | `shape-trend.csv` | the same, smoothed, every 2 s |
    /// | `WeightedSt` | `weighted-st.csv` | `time_s,lead,st_level_uv` |
    /// | `StAmplitudes` | `st-amplitudes.csv` | `time_s,lead,st_level_uv,st_slope_uv_per_s,j_0_uv,`…`,j_120_uv,iso_ms,j_ms,beats_averaged` |
    /// | `TWave` | `t-wave.csv` | `time_s,lead,t_amplitude_uv,t_deviation_uv` |
    /// | | `t-episodes.csv` | `lead,start_s,peak_s,end_s,peak_uv` |
    #[must_use]
    pub fn with_series(self, kind: SeriesKind) -> Self {
        match kind {
            SeriesKind::RmsSt => self.with_rms("rms-st", |a| a.series.rms_st.as_ref()),
            SeriesKind::RmsStt => self.with_rms("rms-stt", |a| a.series.rms_stt.as_ref()),
            SeriesKind::Kl => self
                .with_file("kl-beats.csv", |a, out| kl_beats(a, made(a.series.kl.as_ref())?, out))
                .with_file("kl-steps.csv", |a, out| kl_steps(a, made(a.series.kl.as_ref())?, out))
                .with_file("kl.csv", |a, out| kl_function(a, made(a.series.kl.as_ref())?, out)),
            SeriesKind::Shape => {
                self.with_file("shape.csv", shapes).with_file("shape-trend.csv", shape_trends)
            }
            SeriesKind::StAmplitudes => {
                self.with_file("st-amplitudes.csv", average_series::st_amplitudes)
            }
            SeriesKind::TWave => self
                .with_file("t-wave.csv", average_series::t_amplitudes)
                .with_file("t-episodes.csv", average_series::t_episodes),
            SeriesKind::WeightedSt => self.with_file("weighted-st.csv", weighted_st),
        }
    }

    fn with_rms(self, name: &str, of: fn(&Analysis) -> Option<&RmsSeries>) -> Self {
        self.with_file(&format!("{name}-beats.csv"), move |a, out| rms_beats(a, made(of(a))?, out))
            .with_file(&format!("{name}.csv"), move |a, out| rms_function(a, made(of(a))?, out))
            .with_file(&format!("{name}-sizes.csv"), move |a, out| rms_sizes(a, made(of(a))?, out))
    }
}

pub(super) fn made<T>(series: Option<T>) -> io::Result<T> {
    series.ok_or_else(|| io::Error::other("the analyzer was not asked for this series"))
}

fn at(series: &Series, index: usize) -> Option<f32> {
    series.values().get(index).copied()
}

fn rms_beats(analysis: &Analysis, rms: &RmsSeries, out: Out) -> io::Result<()> {
    let mut rows = Rows::new(out, "time_s,lead,rms_uv");
    for (lead, beats) in rms.beats_uv.iter().enumerate() {
        for (time_s, uv) in beats.iter() {
            rows.number::<3>(time_s).count(analysis.file_lead(lead)).number::<1>(uv).end_row()?;
        }
    }
    rows.finish()
}

fn rms_function(analysis: &Analysis, rms: &RmsSeries, out: Out) -> io::Result<()> {
    let found = &rms.detection;
    let leads =
        (0..found.leads_uv.len()).map(|lead| format!(",lead_{}_uv", analysis.file_lead(lead)));
    let heading =
        format!("time_s,rms_uv,baseline_uv,threshold_uv,correlation{}", String::from_iter(leads));
    let mut rows = Rows::new(out, &heading);
    for (index, (time_s, uv)) in found.rms_uv.iter().enumerate() {
        rows.number::<3>(time_s).number::<1>(uv);
        rows.optional::<1>(at(&found.baseline_uv, index));
        rows.optional::<1>(at(&found.threshold_uv, index));
        rows.optional::<3>(found.correlation.as_ref().and_then(|series| at(series, index)));
        for lead in &found.leads_uv {
            rows.optional::<1>(at(lead, index));
        }
        rows.end_row()?;
    }
    rows.finish()
}

fn rms_sizes(analysis: &Analysis, rms: &RmsSeries, out: Out) -> io::Result<()> {
    let mut rows = Rows::new(out, "start_s,peak_s,end_s,lead,rms_uv,found_by");
    for found in &rms.detection.episodes {
        let episode = found.episode;
        rows.number::<3>(episode.start_s).optional::<3>(episode.peak_s).number::<3>(episode.end_s);
        rows.count(analysis.file_lead(found.peak_lead)).optional::<1>(episode.peak_uv);
        rows.text(if found.recovered { "correlation" } else { "threshold" }).end_row()?;
    }
    rows.finish()
}

fn kl_beats(analysis: &Analysis, kl: &KlSeries, out: Out) -> io::Result<()> {
    let mut rows = Rows::new(out, "time_s,lead,order,direct_uv,adaptive_uv");
    let orders = kl.direct.coefficient_count();
    for ((time_s, direct_uv), (_, adaptive_uv)) in kl.direct.iter().zip(kl.adaptive.iter()) {
        let values = direct_uv.iter().zip(adaptive_uv).enumerate();
        for (place, (&direct_uv, &adaptive_uv)) in values.filter(|(_, (uv, _))| uv.is_finite()) {
            rows.number::<3>(time_s)
                .count(analysis.file_lead(place / orders))
                .count(place % orders);
            rows.number::<1>(direct_uv).number::<1>(adaptive_uv).end_row()?;
        }
    }
    rows.finish()
}

fn kl_steps(analysis: &Analysis, kl: &KlSeries, out: Out) -> io::Result<()> {
    let heading = "time_s,lead,order,resampled_uv,slope_uv_per_s,rectified_uv_per_s,integral_uv,\
                   squared_uv2";
    let (mut rows, settings) = (Rows::new(out, heading), &analysis.settings);
    for lead in 0..kl.adaptive.lead_count() {
        for order in 0..settings.klt.voting_coefficients {
            let steps =
                KlSteps::new(&kl.adaptive.series(lead, order), analysis.duration_s, &settings.kl);
            let steps = steps.map_err(io::Error::other)?;
            for (index, (time_s, uv)) in steps.resampled_uv.iter().enumerate() {
                rows.number::<3>(time_s).count(analysis.file_lead(lead)).count(order);
                rows.number::<1>(uv).optional::<3>(at(&steps.slope_uv_per_s, index));
                rows.optional::<3>(at(&steps.rectified_uv_per_s, index));
                rows.optional::<1>(at(&steps.integral_uv, index));
                rows.optional::<0>(at(&steps.squared_uv2, index)).end_row()?;
            }
        }
    }
    rows.finish()
}

fn kl_function(analysis: &Analysis, kl: &KlSeries, out: Out) -> io::Result<()> {
    let mut rows = Rows::new(out, "time_s,decisive_uv,threshold_uv");
    for (time_s, uv) in kl.detection.decisive_uv.iter() {
        rows.number::<3>(time_s).number::<1>(uv);
        rows.number::<1>(analysis.settings.kl.threshold_uv).end_row()?;
    }
    rows.finish()
}

fn shapes(analysis: &Analysis, out: Out) -> io::Result<()> {
    let mut rows = Rows::new(out, SHAPE_HEADING);
    for point in made(analysis.series.shapes.as_ref())? {
        rows.number::<3>(point.time_s).count(analysis.file_lead(point.lead));
        rows.number::<3>(point.st_distance).number::<3>(point.qrs_distance);
        for uv in point.shape.st_uv.into_iter().chain(point.shape.qrs_uv) {
            rows.number::<1>(uv);
        }
        rows.end_row()?;
    }
    rows.finish()
}

fn shape_trends(analysis: &Analysis, out: Out) -> io::Result<()> {
    let (mut rows, points) =
        (Rows::new(out, SHAPE_HEADING), made(analysis.series.shapes.as_ref())?);
    for lead in 0..analysis.leads.len() {
        let trend = ShapeTrend::new(points, lead, analysis.duration_s).map_err(io::Error::other)?;
        for (index, (time_s, st_distance)) in trend.st_distance.iter().enumerate() {
            rows.number::<0>(time_s).count(analysis.file_lead(lead));
            rows.number::<3>(st_distance).optional::<3>(at(&trend.qrs_distance, index));
            for series in trend.st_uv.iter().chain(&trend.qrs_uv) {
                rows.optional::<1>(at(series, index));
            }
            rows.end_row()?;
        }
    }
    rows.finish()
}

fn weighted_st(analysis: &Analysis, out: Out) -> io::Result<()> {
    let mut rows = Rows::new(out, "time_s,lead,st_level_uv");
    for group in made(analysis.series.weighted_st.as_ref())? {
        for (lead, measured) in group.leads.iter().enumerate() {
            rows.number::<3>(group.time_s).count(analysis.file_lead(lead));
            rows.optional::<1>(measured.as_ref().map(|lead| lead.level_uv)).end_row()?;
        }
    }
    rows.finish()
}
