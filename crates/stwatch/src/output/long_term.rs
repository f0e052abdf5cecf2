//! A result in the form of the Long-Term ST Database (Jager et al., 2003, section 3.1).

use std::io::{self, Write};

use ecg_core::{Episode, Event, EventKind, SampleRate, Trend};
use ecg_io::{Annotations, LongTermBuilder};
use st_detectors::{LeadDeviation, Protocol};

use super::Outputs;
use crate::{Analysis, Error, StageError};

/// The database's records have this rate, and its files count in it.
const RATE: SampleRate = SampleRate::ANALYSIS;
/// The unit of an `.stf` file.
const STEP_UV: f32 = 5.0;
/// A global reference lies where the level is stable for 5 min (section 2.7).
const STABLE_POINTS: usize = (300.0 / Trend::STEP_S) as usize;

impl Outputs {
    /// Adds the files of the Long-Term ST Database: the [annotations](Analysis::long_term_annotations)
    /// as `sta`, `stb` or `stc`, and the [trends](Analysis::write_long_term_trends) as `stf`.
    /// Writing fails for an analysis by another protocol.
    #[must_use]
    pub fn with_long_term_st(self, protocol: Protocol) -> Self {
        let suffix = format!("st{}", protocol.to_string().to_lowercase());
        let annotations = move |analysis: &Analysis, out: &mut dyn Write| {
            if analysis.settings.episode_settings() != protocol.into() {
                let reason = format!("the analysis does not follow protocol {protocol}");
                return Err(io::Error::other(Error::from(StageError::input(reason))));
            }
            let labels = analysis.long_term_annotations().map_err(io::Error::other)?;
            out.write_all(&labels.to_bytes().map_err(io::Error::other)?)
        };
        self.with_file(&suffix, annotations)
            .with_file("stf", |own, out| own.write_long_term_trends(out))
    }
}

impl Analysis {
    /// The episodes, shifts, noise, unreadable stretches, and global and local references, spelled as
    /// in the Long-Term ST Database. Times count samples at 250 Hz.
    ///
    /// The knots of the reference are its local references. The global reference is the reviewer's,
    /// or else the middle of the first five minutes at rest. The database knows only leads 0 to 9,
    /// and episodes of one lead, so anything else is refused. See [`LongTermBuilder`] for what it has
    /// no word for.
    pub fn long_term_annotations(&self) -> Result<Annotations, Error> {
        let analysis = self.reconciled();
        analysis.check_episode_leads()?;
        let mut builder = LongTermBuilder::new();
        for episode in &analysis.episodes {
            let reason = "the Long-Term ST Database has no episodes of all leads together";
            let lead = episode.lead.ok_or(StageError::input(reason))?;
            let (st, in_file) = (&self.leads[lead], episode.with_lead(self.file_lead(lead)));
            builder.episode(&in_file, limits_uv(st, episode))?;
        }
        for (lead, st) in self.leads.iter().enumerate() {
            let in_file = self.file_lead(lead);
            if let Some(time_s) = self.global_reference_s(lead) {
                builder.global_reference(in_file, time_s)?;
            }
            for knot in &st.knots {
                builder.local_reference(in_file, knot.time_s, knot.level_uv)?;
            }
            for event in self.events.iter().filter(|event| event.lead == lead) {
                match self.noise_peak(event) {
                    Some((time_s, uv)) => builder.noise(in_file, time_s, uv)?,
                    None => builder.event(&Event::new(
                        in_file,
                        event.kind,
                        event.start_s,
                        event.end_s,
                    ))?,
                };
            }
        }
        Ok(builder.build(self.rate))
    }

    /// Writes an `.stf` file: every 2 s, a sample number at 250 Hz, and each lead's level, reference
    /// and deviation in units of 5 µV. It spans the time that was measured, and has `NaN` in gaps.
    ///
    /// The columns stand for the file's leads from 0 on, so one that was not analysed is all `NaN`.
    pub fn write_long_term_trends(&self, mut out: impl Write) -> io::Result<()> {
        let last_lead = (0..self.leads.len()).map(|lead| self.file_lead(lead)).max().unwrap_or(0);
        let leads: Vec<_> = (0..=last_lead).map(|own| self.leads.get(self.lead_of(own)?)).collect();
        let is_measured = |&index: &usize| {
            self.leads
                .iter()
                .any(|st| st.level_uv.values().get(index).is_some_and(|uv| uv.is_finite()))
        };
        let points = || 0..self.trend.len();
        let Some((first, last)) = points().find(is_measured).zip(points().rfind(is_measured))
        else {
            return Ok(());
        };
        for index in first..=last {
            write!(out, "{:9}", RATE.sample_at(index as f64 * Trend::STEP_S))?;
            for st in &leads {
                let series = st.map(|st| [&st.level_uv, &st.reference_uv, &st.deviation_uv]);
                let [level, reference, deviation] = [0, 1, 2].map(|column| {
                    let uv = series.and_then(|all| all[column].values().get(index));
                    uv.map_or(f32::NAN, |uv| uv / STEP_UV)
                });
                write!(out, " {level:7.2} {reference:9.4} {deviation:9.4}")?;
            }
            writeln!(out)?;
        }
        Ok(())
    }

    fn global_reference_s(&self, lead: usize) -> Option<f64> {
        if let Some(chosen) = self.origin.global_references.iter().find(|own| own.lead == lead) {
            return Some(chosen.time_s);
        }
        let (st, onset_uv) = (&self.leads[lead], self.settings.episode_settings().onset_uv);
        let is_stable = |start: &usize| {
            let [levels_uv, deviations_uv] = [&st.level_uv, &st.deviation_uv]
                .map(|own| &own.values()[*start..][..STABLE_POINTS]);
            let [low_uv, high_uv] =
                [f32::min, f32::max].map(|pick| levels_uv.iter().copied().fold(f32::NAN, pick));
            deviations_uv.iter().all(|uv| uv.abs() < onset_uv) && high_uv - low_uv < onset_uv
        };
        let start = (0..(st.level_uv.len() + 1).saturating_sub(STABLE_POINTS)).find(is_stable)?;
        Some(st.level_uv.time_s(start + STABLE_POINTS / 2))
    }

    /// The time and size of the largest deviation in a noisy stretch, before noise was taken out.
    fn noise_peak(&self, event: &Event) -> Option<(f64, f32)> {
        let trend = self.origin.whole_trend.as_deref().unwrap_or(&self.trend);
        let points = trend.lead(event.lead).filter(|_| event.kind == EventKind::Noise)?;
        let deviations = self.leads[event.lead].reference_uv.iter().zip(points);
        let deviations = deviations.map(|((time_s, uv), point)| (time_s, point.level_uv - uv));
        let within = deviations
            .filter(|(s, uv)| (event.start_s..=event.end_s).contains(s) && uv.is_finite());
        within.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    }
}

/// The first and the last deviation that were measured in an episode.
fn limits_uv(st: &LeadDeviation, episode: &Episode) -> [f32; 2] {
    let during =
        st.deviation_uv.iter().filter(|(s, _)| (episode.start_s..=episode.end_s).contains(s));
    let known_uv: Vec<_> = during.map(|(_, uv)| uv).filter(|uv| uv.is_finite()).collect();
    [known_uv.first(), known_uv.last()].map(|uv| uv.copied().unwrap_or(f32::NAN))
}
