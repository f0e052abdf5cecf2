use serde::{Deserialize, Serialize};
use st_eval::{
    Agreement, DetectionScore, DetectionStatistics, EpisodeScore, EpisodeStatistics,
    MeasurementPair,
};

/// The episode score of one record.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EpisodeRecord {
    /// The name of the record.
    pub record: String,
    /// Its counts and durations.
    #[serde(flatten)]
    pub score: EpisodeScore,
    /// The two deviations at each reference extremum; empty if the test file states none.
    pub measurements: Vec<MeasurementPair>,
}

/// The episode scores of several records. Statistics are shares from 0 to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EpisodeReport {
    /// Each record.
    pub records: Vec<EpisodeRecord>,
    /// Their counts and durations, added up.
    pub total: EpisodeScore,
    /// The statistics of the total.
    pub gross: EpisodeStatistics,
    /// The means of the records' statistics.
    pub average: EpisodeStatistics,
    /// How well the measured deviations agree with the reference's, in µV.
    pub measurement_agreement_uv: Agreement,
    /// How many of them are more than 100 µV off.
    pub discrepant_measurements: usize,
}

impl EpisodeReport {
    /// Pools the scores of records.
    pub fn new(records: Vec<EpisodeRecord>) -> Self {
        let scores: Vec<_> = records.iter().map(|record| record.score).collect();
        let pairs = records.iter().flat_map(|record| &record.measurements);
        Self {
            total: scores.iter().sum(),
            gross: EpisodeStatistics::gross(&scores),
            average: EpisodeStatistics::average(&scores),
            discrepant_measurements: pairs.clone().filter(|pair| pair.is_discrepant()).count(),
            measurement_agreement_uv: Agreement::of(pairs.map(|p| (p.reference_uv, p.test_uv))),
            records,
        }
    }
}

/// The beat score of one record.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeatRecord {
    /// The name of the record.
    pub record: String,
    /// Its counts.
    #[serde(flatten)]
    pub score: DetectionScore,
}

/// The beat scores of several records. Statistics are shares from 0 to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeatReport {
    /// Each record.
    pub records: Vec<BeatRecord>,
    /// Their counts, added up.
    pub total: DetectionScore,
    /// The statistics of the total.
    pub gross: DetectionStatistics,
    /// The means of the records' statistics.
    pub average: DetectionStatistics,
}

impl BeatReport {
    /// Pools the scores of records.
    pub fn new(records: Vec<BeatRecord>) -> Self {
        let scores: Vec<_> = records.iter().map(|record| record.score).collect();
        Self {
            total: scores.iter().sum(),
            gross: DetectionStatistics::gross(&scores),
            average: DetectionStatistics::average(&scores),
            records,
        }
    }
}
