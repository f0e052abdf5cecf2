use std::io::{self, Write};

use super::Rows;
use crate::Analysis;

/// The CSV tables. Leads have their index in the file, and an unknown value is an empty cell.
impl Analysis {
    /// Writes `lead,kind,start_s,peak_s,end_s,peak_uv`, a row for each episode.
    pub fn write_episodes_csv(&self, out: impl Write) -> io::Result<()> {
        self.check_episode_leads().map_err(|error| io::Error::other(crate::Error::from(error)))?;
        let mut rows = Rows::new(out, "lead,kind,start_s,peak_s,end_s,peak_uv");
        for episode in &self.episodes {
            rows.count(episode.lead.map(|lead| self.file_lead(lead))).text(episode.kind.name());
            rows.number::<3>(episode.start_s).optional::<3>(episode.peak_s);
            rows.number::<3>(episode.end_s).optional::<1>(episode.peak_uv).end_row()?;
        }
        rows.finish()
    }

    /// Writes `lead,kind,start_s,end_s,size_uv`, a row for each event.
    pub fn write_events_csv(&self, out: impl Write) -> io::Result<()> {
        let mut rows = Rows::new(out, "lead,kind,start_s,end_s,size_uv");
        for event in &self.events {
            rows.count(self.file_lead(event.lead)).text(event.kind.name());
            rows.number::<3>(event.start_s).number::<3>(event.end_s);
            rows.optional::<1>(event.size_uv).end_row()?;
        }
        rows.finish()
    }

    /// Writes `time_s,class,iso_s,j_s`, a row for each beat. The class is its WFDB mnemonic.
    pub fn write_beats_csv(&self, out: impl Write) -> io::Result<()> {
        let mut rows = Rows::new(out, "time_s,class,iso_s,j_s");
        for beat in &self.beats {
            let at = |offset_ms: Option<f32>| Some(beat.time_s + f64::from(offset_ms?) / 1000.0);
            rows.number::<3>(beat.time_s).text(beat.class.symbol().encode_utf8(&mut [0; 4]));
            rows.optional::<3>(at(beat.isoelectric_ms)).optional::<3>(at(beat.j_ms)).end_row()?;
        }
        rows.finish()
    }

    /// Writes `time_s,lead,heart_rate_bpm,st_level_uv,st_reference_uv,st_deviation_uv`, a row for
    /// each lead every 2 s.
    pub fn write_trend_csv(&self, out: impl Write) -> io::Result<()> {
        let heading = "time_s,lead,heart_rate_bpm,st_level_uv,st_reference_uv,st_deviation_uv";
        let mut rows = Rows::new(out, heading);
        for (index, (time_s, rate_bpm)) in self.trend.heart_rate_bpm().iter().enumerate() {
            for (lead, st) in self.leads.iter().enumerate() {
                rows.number::<0>(time_s).count(self.file_lead(lead)).number::<1>(rate_bpm);
                for series in [&st.level_uv, &st.reference_uv, &st.deviation_uv] {
                    rows.optional::<1>(series.values().get(index).copied());
                }
                rows.end_row()?;
            }
        }
        rows.finish()
    }
}
