use std::collections::BTreeMap;
use std::ops::Range;

use ecg_core::{BeatClass, Trend};

use super::{
    BeatCounts, Drift, EventCounts, FORMAT_VERSION, FamilySummary, Findings, HeartRate,
    LeadSummary, Outline, Status, Summary, drift, lead_changes, rounded, standing, statement,
    status,
};
use crate::Analysis;

impl Analysis {
    /// The analysis in brief.
    pub fn summary(&self) -> Summary {
        self.reconciled().summary_as_is()
    }

    fn summary_as_is(&self) -> Summary {
        let analysed_s = self.analysed_s();
        let beats = self.beat_counts();
        let status = Status::of(self, &beats, analysed_s);
        let left_out = self.source.iter().flat_map(|source| &source.left_out);
        let drifts = Drift::all(self);
        let mut summary = Summary {
            format_version: FORMAT_VERSION,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            record: self.source.as_ref().map(|source| source.name.clone()),
            format: self.source.as_ref().map(|source| source.format),
            status,
            statement: String::new(),
            edited: self.edited,
            review: self.edited.then_some(self.origin.progress),
            rate_hz: self.rate.hz(),
            duration_s: rounded(self.duration_s, 3),
            analysed_s: rounded(analysed_s, 3),
            unusable_s: rounded(self.duration_s - analysed_s, 3),
            leads: (0..self.leads.len()).map(|lead| self.lead_summary(lead)).collect(),
            left_out: left_out.map(|channel| channel.name.clone()).collect(),
            beats,
            heart_rate: self.heart_rate(),
            findings: if status.has_result() { Findings::of(self) } else { Findings::default() },
            t_wave_episodes: (status.has_result() && !self.t_waves.is_empty())
                .then(|| self.t_wave_episodes()),
            event_counts: EventCounts::of(&self.events),
            largest_drift: drift::largest_by_lead(&drifts).first().copied(),
            drifts,
            families: self.family_summaries(),
            outline: Outline::of(self),
            warnings: self.warnings.clone(),
            settings: self.settings.clone(),
            own_basis: self.own_basis.as_ref().map(|basis| basis.description().to_owned()),
            own_stages: self.own_stages.clone(),
            files: Vec::new(),
            run_key: None,
        };
        summary.warnings.extend(self.check_episode_leads().err().map(|error| error.to_string()));
        summary.statement = statement::statement(self, &summary);
        // Without a result, the whole statement is a warning.
        if status.has_result() {
            summary.warnings.extend(standing::sentences(&summary));
            summary.warnings.extend(lead_changes::sentence(self, &summary));
        }
        summary.warnings.extend(status::warning(&summary));
        summary
    }

    fn analysed_s(&self) -> f64 {
        self.analysed_within_s(0..self.trend.len())
    }

    fn analysed_within_s(&self, points: Range<usize>) -> f64 {
        self.time_where(points, |index| {
            (0..self.leads.len()).any(|lead| self.is_measured(lead, index))
        })
    }

    pub(super) fn lead_analysed_s(&self, lead: usize) -> f64 {
        self.time_where(0..self.trend.len(), |index| self.is_measured(lead, index))
    }

    pub(super) fn is_measured(&self, lead: usize, index: usize) -> bool {
        self.leads[lead].level_uv.values().get(index).is_some_and(|uv| uv.is_finite())
    }

    /// Each point of the trend stands for the time up to the next, or to the end.
    fn time_where(&self, points: Range<usize>, counts: impl Fn(usize) -> bool) -> f64 {
        let length_s =
            |index| (self.duration_s - index as f64 * Trend::STEP_S).clamp(0.0, Trend::STEP_S);
        points.filter(|&index| counts(index)).map(length_s).sum()
    }

    fn lead_summary(&self, lead: usize) -> LeadSummary {
        let analysed_s = self.lead_analysed_s(lead);
        let level_uv = self.leads[lead].resting_level_uv();
        LeadSummary {
            lead: self.file_lead(lead),
            name: self.lead_name(lead),
            analysed_s: rounded(analysed_s, 3),
            unusable_s: rounded(self.duration_s - analysed_s, 3),
            qrs_uv: self.qrs_sizes_uv.get(lead).copied().flatten(),
            high_pass: self.high_pass.get(lead).copied().flatten(),
            clipped_s: self.clipping.get(lead).map_or(0.0, |found| rounded(found.affected_s, 3)),
            st_level_uv: level_uv.map(|uv| rounded(uv.into(), 1) as f32),
        }
    }

    fn family_summaries(&self) -> Vec<FamilySummary> {
        let point = |time_s: f64| (time_s / Trend::STEP_S).round() as usize;
        let mut times_s = BTreeMap::new();
        for run in &self.families {
            *times_s.entry(run.family).or_insert(0.0) +=
                self.analysed_within_s(point(run.start_s)..point(run.end_s));
        }
        let summary = |(family, time_s)| FamilySummary { family, analysed_s: rounded(time_s, 3) };
        times_s.into_iter().map(summary).collect()
    }

    fn beat_counts(&self) -> BeatCounts {
        let mut counts = BeatCounts { total: self.beats.len(), ..BeatCounts::default() };
        for beat in &self.beats {
            counts.measured += usize::from(beat.j_ms.is_some());
            *match beat.class {
                BeatClass::Normal => &mut counts.normal,
                BeatClass::Supraventricular => &mut counts.supraventricular,
                BeatClass::Ventricular => &mut counts.ventricular,
                BeatClass::Paced => &mut counts.paced,
                _ => &mut counts.unknown,
            } += 1;
        }
        counts
    }

    fn heart_rate(&self) -> Option<HeartRate> {
        let rates = self.trend.heart_rate_bpm().values().iter();
        let rates = rates.filter(|bpm| bpm.is_finite()).map(|&bpm| f64::from(bpm));
        Some(HeartRate {
            min_bpm: rounded(rates.clone().reduce(f64::min)?, 1),
            mean_bpm: rounded(rates.clone().sum::<f64>() / rates.clone().count() as f64, 1),
            max_bpm: rounded(rates.reduce(f64::max)?, 1),
        })
    }
}
