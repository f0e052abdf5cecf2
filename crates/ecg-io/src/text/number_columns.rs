//! The rules for the times and the metadata of a table, for arrays of numbers.

use super::cadence::Stamp;
use super::dialect::Content;
use super::grid::Column;
use super::heading::Heading;
use super::metadata::{GAIN_WORDS, RATE_ENDINGS, UNIT_KEYS};
use super::number::Notation;
use super::rate::RateEvidence;
use super::time_column::TimeColumn;
use super::timeline::Timeline;
use super::units::{names_time, rate_of_period, seconds_in};
use crate::gaps::Gap;
use crate::{ReadError, ReadSettings, Warning};

/// The values of a column that are studied.
pub(crate) const FIRST_VALUES: usize = 4096;

/// A column of times or sample numbers, as far as it has been read.
pub(crate) struct Times {
    column: TimeColumn,
    timeline: Option<Result<Timeline, ReadError>>,
    rows: u64,
}

impl Times {
    /// The column as times, if its heading or its first values show it to be that.
    pub(crate) fn recognise(index: usize, heading: &str, values: &[f64]) -> Option<Self> {
        let heading = Heading::parse(heading);
        let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
        if !names_time(&heading.name) && 10 * falls > values.len() {
            return None;
        }
        let texts: Vec<_> = values.iter().map(|value| format!("{value:e}")).collect();
        let cells = texts.iter().map(String::as_bytes).collect();
        let column = Column { content: Content::Number, notation: Notation::Either, cells };
        let column = TimeColumn::recognise(index, &column, &heading)?;
        Some(Self { timeline: column.timeline().map(Ok), column, rows: 0 })
    }

    /// Of several, the one with the lowest rank is used.
    pub(crate) fn rank(&self) -> impl Ord + use<> {
        self.column.rank()
    }

    pub(crate) fn push(&mut self, time: f64) {
        self.rows += 1;
        if let Some(Ok(timeline)) = self.timeline.as_mut().filter(|_| time.is_finite())
            && let Err(error) = timeline.push(Stamp { row: self.rows - 1, time }, self.rows)
        {
            self.timeline = Some(Err(error));
        }
    }
}

/// The rate and the gaps. `other_fault` is a refusal that does not depend on them, and comes first.
pub(crate) fn rate_and_gaps(
    times: Option<Times>,
    stated_hz: &[f64],
    settings: &ReadSettings,
    other_fault: Option<ReadError>,
    warnings: &mut Vec<Warning>,
) -> Result<(f64, Vec<Gap>), ReadError> {
    let measure = times.as_ref().map(|times| times.column.measure);
    let evidence = RateEvidence { measure, stated_hz, given_hz: settings.rate_hz };
    if let Some(error) = other_fault {
        return Err(evidence.add_hint(error));
    }
    let timing = times.and_then(|times| times.timeline).map(|timeline| timeline?.finish());
    evidence.resolve(timing, warnings).map(|(hz, gaps)| (hz, gaps.unwrap_or_default()))
}

pub(crate) fn is_time_name(name: &str) -> bool {
    names_time(&Heading::parse(name).name)
}

// The next three take a name's letters in lower case.
pub(crate) fn is_rate_key(key: &str) -> bool {
    RATE_ENDINGS.contains(&key) || ["fs", "sfreq", "srate", "sr", "fsample", "fsamp"].contains(&key)
}

pub(crate) fn is_unit_key(key: &str) -> bool {
    UNIT_KEYS.contains(&key)
}

pub(crate) fn is_gain_key(key: &str) -> bool {
    GAIN_WORDS.iter().any(|word| key.ends_with(word))
}

pub(crate) fn rate_of_interval(interval: f64, unit: &str) -> Option<f64> {
    Some(rate_of_period(interval * seconds_in(unit)?))
}
