//! Whether beats that were found elsewhere belong to the signal.

use ecg_core::{Beat, BeatClass, Block, Error, SampleRate, Stage};
use ecg_preproc::{BeatDetector, BeatDetectorSettings, Resampler};
use st_eval::BeatScoreSettings;

const WINDOW_S: f64 = BeatScoreSettings::starting_at(0.0).window_s;
/// The detector stops after this many normal beats, so a long recording costs no more.
const ENOUGH_BEATS: usize = 1000;
const FEWEST_BEATS: usize = 20;
/// Another heart's beats match by chance: 37 % of them at 75 beats/min, and 75 % at 150.
const LEAST_SHARE: f64 = 0.8;

/// Compares given beats with the first that our own detector finds among them.
#[derive(Debug, Clone)]
pub(crate) struct BeatsCheck {
    given_s: Vec<f64>,
    resampler: Resampler,
    detector: BeatDetector,
    found: usize,
    matched: usize,
}

impl BeatsCheck {
    /// The beats must be in time order.
    pub(crate) fn new(rate: SampleRate, lead_count: usize, beats: &[Beat]) -> Result<Self, Error> {
        Ok(Self {
            given_s: beats.iter().map(|beat| beat.time_s).collect(),
            resampler: Resampler::new(rate, lead_count)?,
            detector: BeatDetector::at_rate(
                SampleRate::ANALYSIS,
                lead_count,
                &BeatDetectorSettings::default(),
            )?,
            found: 0,
            matched: 0,
        })
    }

    pub(crate) fn push(&mut self, block: &Block) -> Result<(), Error> {
        if self.found == ENOUGH_BEATS {
            return Ok(());
        }
        let (mut signal, mut beats) = (Block::default(), Vec::new());
        self.resampler.push(block, &mut signal)?;
        self.detector.push(&signal, &mut beats)?;
        for beat in beats.iter().filter(|beat| beat.class == BeatClass::Normal) {
            let next = self.given_s.partition_point(|&given_s| given_s < beat.time_s - WINDOW_S);
            if (1..self.given_s.len()).contains(&next) && self.found < ENOUGH_BEATS {
                self.found += 1;
                self.matched += usize::from(self.given_s[next] <= beat.time_s + WINDOW_S);
            }
        }
        Ok(())
    }

    /// The signs of another recording's beats, or of another unit of time.
    pub(crate) fn warnings(&self, duration_s: f64) -> impl Iterator<Item = String> {
        let Self { found, matched, .. } = *self;
        let is_astray = found >= FEWEST_BEATS && (matched as f64) < LEAST_SHARE * found as f64;
        let astray = is_astray.then(|| {
            format!(
                "only {matched} of {found} QRS complexes in the signal have a given beat; if the \
                 beats are of another recording or rate, every result is wrong"
            )
        });
        let all = self.given_s.len();
        let late = self.given_s.iter().filter(|&&given_s| given_s > duration_s + 1.0).count();
        let late = (late > 0)
            .then(|| format!("{late} of the {all} given beats lie after the end of the recording"));
        astray.into_iter().chain(late)
    }
}
