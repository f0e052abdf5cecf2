//! Records with labelled episodes, measured once so that many detectors can be tried on them.

use anyhow::Result;
use ecg_core::{Episode, EpisodeKind, Event, Trend};
use st_detectors::{
    Assessment, DeviationDetector, DeviationSettings, Deviations, KindFeatures, Protocol,
    assess_episode,
};
use st_eval::{EpisodeScore, EpisodeScoreSettings, score_episodes};
use stwatch::Analyzer;

use super::{Data, Database, Patients, map_records};

/// Excerpts are short, so they are scored with no learning period.
pub const WHOLE_RECORD: EpisodeScoreSettings = EpisodeScoreSettings::starting_at(0.0);

/// A record's trend, and what its experts saw.
pub struct Labelled {
    pub patient: String,
    pub duration_s: f64,
    pub episodes: Vec<Episode>,
    pub events: Vec<Event>,
    protocol: Protocol,
    trend: Trend,
}

impl Labelled {
    pub fn all(data: &Data, database: Database) -> Result<Vec<Self>> {
        let patients = Patients::read(data)?;
        map_records(&data.records(database)?, |record| {
            let analysis = Analyzer::default().file(record.file("hea"))?;
            Ok(Self {
                patient: patients.of(record),
                duration_s: analysis.duration_s,
                episodes: record.episodes()?,
                events: record.events()?,
                protocol: if database == Database::Ltst { Protocol::A } else { Protocol::B },
                trend: analysis.trend,
            })
        })
    }

    /// Runs the deviation detector with the protocol of the labels.
    pub fn detect(&self, settings: &DeviationSettings) -> Result<Deviations> {
        Ok(DeviationDetector::new(&self.protocol.into(), settings)?.detect(&self.trend)?)
    }

    pub fn score(&self, found: &[Episode]) -> Result<EpisodeScore> {
        Ok(score_episodes(&self.episodes, found, self.duration_s, &WHOLE_RECORD)?)
    }

    /// The episodes of the default detector, each with its assessment.
    pub fn assessed(&self) -> Result<Vec<(Episode, Assessment)>> {
        let found = self.detect(&Default::default())?;
        let assessed =
            |episode: &Episode| (*episode, assess_episode(&self.trend, &found.leads, episode));
        Ok(found.episodes.iter().map(assessed).collect())
    }

    /// The kind of the label that an episode overlaps most, if it overlaps any.
    pub fn labelled_kind(&self, found: &Episode) -> Option<EpisodeKind> {
        let labels = self.episodes.iter().filter(|label| label.overlap_s(found) > 0.0);
        let label = labels.max_by(|a, b| a.overlap_s(found).total_cmp(&b.overlap_s(found)))?;
        // European ST-T labels have no kind: that database holds ischemic episodes.
        Some(if label.kind == EpisodeKind::RateRelated {
            label.kind
        } else {
            EpisodeKind::Ischemic
        })
    }

    /// The features of each episode found that has a label, with its kind.
    pub fn kind_examples(&self) -> Result<Vec<(KindFeatures, EpisodeKind)>> {
        let assessed = self.assessed()?.into_iter();
        Ok(assessed
            .filter_map(|(found, assessment)| assessment.features.zip(self.labelled_kind(&found)))
            .collect())
    }
}
