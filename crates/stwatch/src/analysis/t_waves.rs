//! The T-wave episodes of an analysis.

use ecg_core::{Episode, Error};
use st_detectors::detect_t_waves;

use super::Analysis;

impl Analysis {
    /// The episodes of [`t_waves`](Self::t_waves) by start time, each with its lead's index in the
    /// file. They are unclassified.
    pub fn t_wave_episodes(&self) -> Vec<Episode> {
        let of_leads = self.t_waves.iter().enumerate().flat_map(|(lead, found)| {
            found.episodes.iter().map(move |episode| episode.with_lead(self.file_lead(lead)))
        });
        let mut episodes: Vec<_> = of_leads.collect();
        episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        episodes
    }

    /// It needs the leads' levels and the events.
    pub(crate) fn detect_t_waves(&mut self) -> Result<(), Error> {
        let measured = self.series.t_waves.iter().flatten().zip(&self.leads).enumerate();
        let found = measured.map(|(lead, (t_wave, st))| {
            let events: Vec<_> =
                self.events.iter().copied().filter(|own| own.lead == lead).collect();
            detect_t_waves(&t_wave.deviation_uv, &st.level_uv, &events)
        });
        self.t_waves = found.collect::<Result<_, _>>()?;
        Ok(())
    }
}
