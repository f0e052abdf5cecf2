use std::io::{self, Write};
use std::ops::Range;

use ecg_core::{Beat, Episode, EventKind};
use ecg_io::limits::MAX_LEADS;
use ecg_io::{AnnotationBuilder, Annotations, Spelling};
use st_detectors::locate_peak;

use crate::{Analysis, Error};

/// The format keeps a lead in one byte.
const LAST_LEAD: usize = 255;

impl Analysis {
    /// The beats with their ST deviations, the episodes, any T-wave episodes and the events, as WFDB annotations in
    /// the form that `epicmp` and `bxb` read. Where no lead can be read, `bxb` sees a shutdown.
    ///
    /// Leads have their index in the file, and an episode of all leads takes the lead of its peak.
    /// The format has room for the deviations of leads 0 to 15, and for lead numbers up to 255:
    /// an episode of a later lead names none, and its events are left out.
    pub fn annotations(&self) -> Result<Annotations, Error> {
        Ok(self.annotation_builder()?.build()?)
    }

    fn annotation_builder(&self) -> Result<AnnotationBuilder, Error> {
        self.check_episode_leads()?;
        let mut builder = AnnotationBuilder::new(self.rate, Spelling::European);
        self.annotate_beats(&mut builder);
        for episode in &self.episodes {
            builder.episode(self.as_annotated(*episode));
        }
        for mut event in self.events.iter().copied() {
            event.lead = self.file_lead(event.lead);
            if event.lead <= LAST_LEAD {
                builder.event(event);
            }
        }
        for (lead, found) in self.t_waves.iter().enumerate() {
            for episode in &found.episodes {
                let within = found.extremes.iter().filter(|own| own.overlap_s(episode) > 0.0);
                let episode = self.as_annotated(episode.with_lead(lead));
                builder.t_wave_episode(episode, &Vec::from_iter(within.copied()));
            }
        }
        for span_s in self.shutdowns_s() {
            builder.shutdown(span_s);
        }
        Ok(builder)
    }

    /// The stretches in which every lead is unreadable.
    fn shutdowns_s(&self) -> Vec<Range<f64>> {
        let unreadable = |lead| {
            let events =
                self.events.iter().filter(|e| e.lead == lead && e.kind == EventKind::Unreadable);
            events.map(|event| event.start_s..event.end_s).collect::<Vec<_>>()
        };
        let common = |some: Vec<Range<f64>>, others: Vec<Range<f64>>| {
            let pairs = some
                .iter()
                .flat_map(|a| others.iter().map(move |b| a.start.max(b.start)..a.end.min(b.end)));
            pairs.filter(|span_s| !span_s.is_empty()).collect()
        };
        (0..self.leads.len()).map(unreadable).reduce(common).unwrap_or_default()
    }

    pub(super) fn write_annotations(&self, out: &mut dyn Write) -> io::Result<()> {
        let bytes = self.annotation_builder().and_then(|builder| Ok(builder.into_bytes()?));
        out.write_all(&bytes.map_err(io::Error::other)?)
    }

    fn annotate_beats(&self, builder: &mut AnnotationBuilder) {
        let leads = self.leads.iter().enumerate();
        let mut leads: Vec<_> =
            leads.map(|(lead, st)| (self.file_lead(lead), &st.deviation_uv)).collect();
        leads.retain(|&(place, _)| place < MAX_LEADS);
        let mut st_uv = vec![f32::NAN; leads.iter().map(|(place, _)| place + 1).max().unwrap_or(0)];
        for beat in &self.beats {
            for &(place, series) in &leads {
                let nearest = series.values().get(series.index_at(beat.time_s));
                st_uv[place] = nearest.copied().unwrap_or(f32::NAN);
            }
            builder.beat(Beat::new(beat.time_s, beat.class), &st_uv);
        }
    }

    fn as_annotated(&self, mut episode: Episode) -> Episode {
        let lead = episode.lead.or_else(|| locate_peak(&self.leads, &episode)?.lead);
        episode.lead = lead.map(|lead| self.file_lead(lead)).filter(|&lead| lead <= LAST_LEAD);
        episode
    }
}
