use std::ops::Range;

use ecg_core::{Beat, BeatClass, Error, SampleRate};

use crate::DetectionScore;
use crate::time::{LEARNING_PERIOD_S, NEVER, check_length, check_span, ordered_samples, sample};

/// How beats are paired.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct BeatScoreSettings {
    /// Scoring begins here. Default: the standard's 300 s.
    pub from_s: f64,
    /// The greatest distance within a pair. Default: the standard's 0.15 s.
    pub window_s: f64,
}

impl Default for BeatScoreSettings {
    fn default() -> Self {
        Self::starting_at(LEARNING_PERIOD_S)
    }
}

impl BeatScoreSettings {
    /// Scores from `from_s`, with the standard window.
    pub const fn starting_at(from_s: f64) -> Self {
        Self { from_s, window_s: 0.15 }
    }
}

/// The beats of one side of a comparison, in time order. A slice or vector of beats converts into it.
#[derive(Debug, Clone, Copy)]
pub struct BeatList<'a> {
    beats: &'a [Beat],
    flutter_s: &'a [Range<f64>],
}

impl<'a> BeatList<'a> {
    /// Beats, and the spans that their file marks as ventricular flutter or fibrillation.
    ///
    /// Beats inside a span are left out. A detection within a span of the reference is not false.
    pub fn with_flutter(beats: &'a [Beat], flutter_s: &'a [Range<f64>]) -> Self {
        Self { beats, flutter_s }
    }
}

impl<'a, B: AsRef<[Beat]> + ?Sized> From<&'a B> for BeatList<'a> {
    fn from(beats: &'a B) -> Self {
        Self::with_flutter(beats.as_ref(), &[])
    }
}

/// A beat that was found, missed or falsely detected.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct BeatPair {
    /// The reference beat; `None` for a false detection.
    pub reference: Option<Beat>,
    /// The detection; `None` for a missed beat.
    pub test: Option<Beat>,
}

/// Scores QRS detection as WFDB's `bxb` does for ANSI/AAMI EC38 and EC57. Classes play no part.
///
/// Times are rounded to samples at `rate`. Beats whose times go backwards are refused. As in
/// `bxb`, if no detection precedes the start of scoring, one of unknown class is assumed at time 0.
///
/// ```
/// use st_eval::{Beat, BeatScoreSettings, DetectionScore, SampleRate, score_beats};
///
/// let reference = [1.0, 2.0, 3.0].map(Beat::normal);
/// let found = [1.02, 2.5, 3.1].map(Beat::normal);
/// let settings = BeatScoreSettings::starting_at(0.0);
/// let score = score_beats(&reference, &found, SampleRate::from_hz(360.0)?, 4.0, &settings)?;
/// assert_eq!(score, DetectionScore::new(2, 1, 1));
/// # Ok::<(), st_eval::Error>(())
/// ```
pub fn score_beats<'a>(
    reference: impl Into<BeatList<'a>>,
    test: impl Into<BeatList<'a>>,
    rate: SampleRate,
    duration_s: f64,
    settings: &BeatScoreSettings,
) -> Result<DetectionScore, Error> {
    let pairs = pair_beats(reference, test, rate, duration_s, settings)?;
    let fn_ = pairs.iter().filter(|pair| pair.test.is_none()).count();
    let fp = pairs.iter().filter(|pair| pair.reference.is_none()).count();
    Ok(DetectionScore::new(pairs.len() - fn_ - fp, fn_, fp))
}

/// The pairs that [`score_beats`] counts, in time order: for comparing classes or finding errors.
pub fn pair_beats<'a>(
    reference: impl Into<BeatList<'a>>,
    test: impl Into<BeatList<'a>>,
    rate: SampleRate,
    duration_s: f64,
    settings: &BeatScoreSettings,
) -> Result<Vec<BeatPair>, Error> {
    check_length("from_s", settings.from_s)?;
    check_length("window_s", settings.window_s)?;
    check_length("duration_s", duration_s)?;
    let [start, end, window] =
        [settings.from_s, duration_s, settings.window_s].map(|s| sample(s, rate));
    let reference = Cursor::new("a reference beat", reference.into(), rate, start)?;
    let test = Cursor::new("a test beat", test.into(), rate, start)?;
    Ok(pair_up(reference, test, start..end, window))
}

fn pair_up(
    mut reference: Cursor,
    mut test: Cursor,
    period: Range<i64>,
    window: i64,
) -> Vec<BeatPair> {
    let mut pairs = Vec::new();
    let mut record = |reference, test| pairs.push(BeatPair { reference, test });
    // A pair may straddle the start of scoring, in either order.
    let distance = (reference.at() - test.at()).abs();
    let (at, beat) = test.previous().unwrap_or((0, Beat::new(0.0, BeatClass::Unknown)));
    if reference.at() - at <= window && reference.at() - at < distance {
        record(reference.take(), Some(beat));
    } else if test.at() - period.start <= window
        && (reference.at() - test.next_at()).abs() < distance
    {
        test.take();
    }
    while reference.at().min(test.at()) <= period.end {
        let test_is_first = test.at() < reference.at();
        let (first, second) = if test_is_first { (&test, &reference) } else { (&reference, &test) };
        if first.pairs_with(second, window) {
            record(reference.take(), test.take());
        } else if !test_is_first {
            record(reference.take(), None);
        } else if reference.flutter.iter().any(|span| (span.start..=span.end).contains(&test.at()))
        {
            test.take();
        } else {
            record(None, test.take());
        }
    }
    pairs
}

/// A position in one side's beats.
struct Cursor {
    beats: Vec<(i64, Beat)>,
    flutter: Vec<Range<i64>>,
    index: usize,
}

impl Cursor {
    fn new(what: &str, list: BeatList, rate: SampleRate, start: i64) -> Result<Self, Error> {
        let mut flutter = Vec::new();
        for span in list.flutter_s {
            check_span("flutter", span.start, span.end)?;
            flutter.push(sample(span.start, rate)..sample(span.end, rate));
        }
        let samples = ordered_samples(what, list.beats.iter().map(|beat| beat.time_s), rate)?;
        let mut beats: Vec<_> = samples.into_iter().zip(list.beats.iter().copied()).collect();
        beats.retain(|&(at, _)| !flutter.iter().any(|span| span.start < at && at < span.end));
        let index = beats.partition_point(|&(at, _)| at < start);
        Ok(Self { beats, flutter, index })
    }

    fn previous(&self) -> Option<(i64, Beat)> {
        self.beats.get(self.index.checked_sub(1)?).copied()
    }

    fn at(&self) -> i64 {
        self.beats.get(self.index).map_or(NEVER, |&(at, _)| at)
    }

    fn next_at(&self) -> i64 {
        self.beats.get(self.index + 1).map_or(NEVER, |&(at, _)| at)
    }

    fn take(&mut self) -> Option<Beat> {
        self.index += 1;
        self.previous().map(|(_, beat)| beat)
    }

    /// Our beat gives way to our next one if that is as near to the other side's beat, and has no
    /// nearer partner of its own.
    fn pairs_with(&self, later: &Self, window: i64) -> bool {
        let distance = later.at() - self.at();
        let rival = (later.at() - self.next_at()).abs();
        distance <= window && (distance < rival || (later.next_at() - self.next_at()).abs() < rival)
    }
}
