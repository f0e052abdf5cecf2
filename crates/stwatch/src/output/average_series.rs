//! The tables of the series that come from the average beats.

use std::io::{self, Write};

use super::Rows;
use super::series::made;
use crate::Analysis;

pub(super) fn st_amplitudes(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let heading = "time_s,lead,st_level_uv,st_slope_uv_per_s,j_0_uv,j_20_uv,j_40_uv,j_60_uv,\
                   j_80_uv,j_100_uv,j_120_uv,iso_ms,j_ms,beats_averaged";
    let mut rows = Rows::new(out, heading);
    for beat in made(analysis.series.st_amplitudes.as_ref())? {
        for (lead, st) in (0..beat.leads.len()).filter_map(|lead| Some((lead, beat.lead(lead)?))) {
            rows.number::<3>(beat.time_s).count(analysis.file_lead(lead));
            for value in [st.level_uv, st.slope_uv_per_s].into_iter().chain(st.amplitudes_uv) {
                rows.number::<1>(value);
            }
            rows.number::<1>(st.isoelectric_ms).number::<1>(beat.j_ms);
            rows.count(st.beats_averaged as usize).end_row()?;
        }
    }
    rows.finish()
}

pub(super) fn t_amplitudes(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = Rows::new(out, "time_s,lead,t_amplitude_uv,t_deviation_uv");
    let leads = made(analysis.series.t_waves.as_ref())?.iter().zip(&analysis.t_waves);
    for (lead, (measured, found)) in leads.enumerate() {
        for (time_s, uv) in measured.amplitude_uv.iter() {
            rows.number::<3>(time_s).count(analysis.file_lead(lead)).number::<1>(uv);
            rows.optional::<1>(found.deviation_uv.value_at(time_s)).end_row()?;
        }
    }
    rows.finish()
}

pub(super) fn t_episodes(analysis: &Analysis, out: &mut dyn Write) -> io::Result<()> {
    made(analysis.series.t_waves.as_ref())?;
    let mut rows = Rows::new(out, "lead,start_s,peak_s,end_s,peak_uv");
    for episode in analysis.t_wave_episodes() {
        rows.count(episode.lead).number::<3>(episode.start_s).optional::<3>(episode.peak_s);
        rows.number::<3>(episode.end_s).optional::<1>(episode.peak_uv).end_row()?;
    }
    rows.finish()
}
