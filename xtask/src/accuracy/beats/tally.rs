//! What became of the labelled beats of a record.

use std::collections::HashMap;
use std::iter::Sum;

use anyhow::Result;
use ecg_core::{BeatClass, Block, SampleRate};
use ecg_preproc::find_beats;
use st_eval::{BeatList, BeatScoreSettings, DetectionScore, pair_beats};

use crate::data::Record;

/// The number of beats for each labelled and each detected class; `None` is no beat.
#[derive(Default)]
pub struct Tally(HashMap<(Option<BeatClass>, Option<BeatClass>), usize>);

impl Tally {
    /// Finds the beats in a signal, and pairs them with a record's labels.
    pub fn of(record: &Record, signal: &Block, rate: SampleRate) -> Result<Self> {
        let labels = record.annotations("atr")?;
        let (beats, flutter_s) = (labels.beats(rate), labels.flutter_spans_s(rate));
        let reference = BeatList::with_flutter(&beats, &flutter_s);
        let (found, duration_s) = (find_beats(signal, rate)?, rate.time_s(signal.len() as u64));
        let mut tally = Self::default();
        for pair in pair_beats(reference, &found, rate, duration_s, &BeatScoreSettings::default())?
        {
            let [labelled, found] = [pair.reference, pair.test].map(|beat| Some(beat?.class));
            *tally.0.entry((labelled, found)).or_default() += 1;
        }
        Ok(tally)
    }

    pub fn detection(&self) -> DetectionScore {
        DetectionScore::new(
            self.count(|labelled, found| labelled.is_some() && found.is_some()),
            self.count(|_, found| found.is_none()),
            self.count(|labelled, _| labelled.is_none()),
        )
    }

    pub fn labelled(&self, class: BeatClass) -> usize {
        self.count(|labelled, _| labelled == Some(class))
    }

    /// The share of a labelled class that was found and classed as normal.
    pub fn share_kept(&self, class: BeatClass) -> Option<f64> {
        let kept = self.0.get(&(Some(class), Some(BeatClass::Normal))).copied().unwrap_or(0);
        (self.labelled(class) > 0).then(|| kept as f64 / self.labelled(class) as f64)
    }

    fn count(&self, wanted: impl Fn(Option<BeatClass>, Option<BeatClass>) -> bool) -> usize {
        let cells = self.0.iter().filter(|&(&(labelled, found), _)| wanted(labelled, found));
        cells.map(|(_, count)| count).sum()
    }
}

impl<'a> Sum<&'a Self> for Tally {
    fn sum<I: Iterator<Item = &'a Self>>(tallies: I) -> Self {
        let mut total = Self::default();
        for (&classes, count) in tallies.flat_map(|tally| &tally.0) {
            *total.0.entry(classes).or_default() += count;
        }
        total
    }
}
