//! The methods of García et al. (2000), Laguna et al. (1996) and Jager et al. (2003), each beside
//! its paper's figures.

pub mod basis;
pub mod detectors;
pub mod kl_and_st;
pub mod long_term_form;
pub mod rhythms;
pub mod rms_errors;
pub mod rms_size;
pub mod series;
pub mod t_waves;

use anyhow::{Context, Result};
use ecg_core::Episode;
use st_eval::{EpisodeScore, score_episodes};
use stwatch::papers::KlSeries;
use stwatch::{Analysis, Analyzer, Detector, SeriesKind, Settings};

use crate::data::{Record, WHOLE_RECORD, map_records};

fn settings_of(detector: Detector) -> Settings {
    let mut settings = Settings::default();
    settings.detector = detector;
    settings
}

fn kl_analyzer() -> Analyzer {
    Analyzer::default().with_series(SeriesKind::Kl)
}

fn kl_series(analysis: &Analysis) -> Result<&KlSeries> {
    analysis.series.kl.as_ref().context("no KL series")
}

/// Records analysed once, with their labelled episodes.
struct Study(Vec<(Analysis, Vec<Episode>)>);

impl Study {
    fn new(records: &[Record], settings: &Settings, with_t_waves: bool) -> Result<Self> {
        let analyzer = Analyzer::new(settings)?;
        let analyze = |record: &Record| {
            let mut labelled = record.episodes()?;
            if with_t_waves {
                labelled.extend(record.t_wave_episodes()?);
            }
            Ok((analyzer.file(record.file("hea"))?, labelled))
        };
        map_records(records, analyze).map(Self)
    }

    /// Each record's score after a change to the detector's settings.
    fn scores(&self, change: impl Fn(&mut Settings)) -> Result<Vec<EpisodeScore>> {
        let score = |(analysis, labelled): &(Analysis, Vec<Episode>)| {
            let mut settings = analysis.settings.clone();
            change(&mut settings);
            let found = analysis.episodes_with(&settings)?.context("the series would change")?;
            Ok(score_episodes(labelled, &found, analysis.duration_s, &WHOLE_RECORD)?)
        };
        self.0.iter().map(score).collect()
    }
}
