//! The column that tells when each row was sampled.

use super::cadence::Cadence;
use super::clock::Clock;
use super::dialect::Content;
use super::grid::Column;
use super::heading::Heading;
use super::number::Notation;
use super::plain_rows::PlainRows;
use super::timeline::Timeline;
use super::units::{names_index, names_time, rate_of_period, seconds_in};
use crate::label::{Label, classify};
use crate::{StartTime, Unit};

/// Without a heading that says so, fewer rising values than this do not make a column of times.
const MIN_UNNAMED_ROWS: usize = 16;
/// Counters of 16 and 32 bits start again after these.
const COUNTER_CYCLES: [f64; 2] = [65_536.0, 4_294_967_296.0];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Measure {
    /// Time, in a stated unit of so many seconds.
    Seconds(f64),
    /// Time, in a unit that is not stated.
    Time,
    /// The number of the sample, or perhaps milliseconds.
    Count,
}

#[derive(Debug, Clone)]
pub(super) struct TimeColumn {
    pub(super) column: usize,
    pub(super) measure: Measure,
    /// `None` if the first times do not rise.
    pub(super) cadence: Option<Cadence>,
    notation: Notation,
    first_clock: Option<Clock>,
}

impl TimeColumn {
    /// The column as times or sample numbers, if its heading or its values show it to be that.
    pub(super) fn recognise(index: usize, column: &Column, heading: &Heading) -> Option<Self> {
        let is_clock = column.content == Content::Clock;
        let first_clock = column.cells.iter().find_map(|c| Clock::parse(c)).filter(|_| is_clock);
        let label = classify(&heading.name);
        // PhysioBank numbers the samples, in a unit such as `0.004 sec`.
        let period_s = heading.unit.split_once(' ').and_then(|(amount, unit)| {
            Some(1.0 / rate_of_period(amount.parse::<f64>().ok()? * seconds_in(unit)?))
        });
        let unit_s = seconds_in(&heading.unit).or(period_s);
        let is_named = names_time(&heading.name)
            && !(label == Label::Ecg && heading.name.len() < 4)
            || unit_s.is_some() && heading.name.is_empty();
        // R calls the first of its unnamed columns V1.
        let is_lead = label == Label::Ecg && !is_named && heading.text != "V1";
        if heading.unit.parse::<Unit>().is_ok() || is_lead {
            return None;
        }
        let (notation, measure) = (column.notation, Measure::Time);
        let mut time = Self { column: index, measure, cadence: None, notation, first_clock };
        let times: Vec<_> = column.cells.iter().map(|c| time.read(c).unwrap_or(f64::NAN)).collect();
        time.cadence = Cadence::of(&times);
        let steps_of_one = times.windows(2).filter(|pair| pair[1] - pair[0] == 1.0).count();
        // A counter of a few bits starts again too often to show gaps.
        if names_index(&heading.name) && !time.is_even() && 10 * steps_of_one > 9 * times.len() {
            return Some(Self { measure: Measure::Count, cadence: None, ..time });
        }
        let counts_rows = time.cadence.is_some_and(|cadence| cadence.period == 1.0);
        // Milliseconds since 1970 are far beyond any count of samples.
        let is_epoch = times.first().is_some_and(|&first| first > 1e11);
        time.measure = match unit_s {
            _ if is_clock => Measure::Seconds(1.0),
            Some(unit_s) => Measure::Seconds(unit_s),
            None if counts_rows && !is_epoch || names_index(&heading.name) => Measure::Count,
            None => Measure::Time,
        };
        let is_enough = times.len() >= MIN_UNNAMED_ROWS || names_index(&heading.name);
        let is_even = is_enough && time.is_even();
        // Milliseconds at more than 1000 Hz, or whole seconds, repeat but never fall.
        let never_falls = index == 0
            && heading.text.is_empty()
            && times.len() >= 16 * MIN_UNNAMED_ROWS
            && times.is_sorted()
            && times.chunk_by(|a, b| a == b).count() >= MIN_UNNAMED_ROWS;
        (is_clock || is_named || is_even || never_falls).then_some(time)
    }

    /// Whether nearly every row is one period after the last.
    pub(super) fn is_even(&self) -> bool {
        self.cadence.is_some_and(|cadence| cadence.is_even)
    }

    /// If several columns hold times, the one with the lowest rank is used.
    pub(super) fn rank(&self) -> impl Ord + use<> {
        let (is_count, is_bare) = (self.measure == Measure::Count, self.measure == Measure::Time);
        (is_count, self.cadence.is_none(), !self.is_even(), is_bare, self.first_clock.is_some())
    }

    #[inline]
    pub(super) fn read(&self, cell: &[u8]) -> Option<f64> {
        match self.first_clock {
            Some(_) => Clock::parse(cell).map(Clock::time_s),
            None => self.notation.parse(cell),
        }
    }

    /// Appends the time of each row, or `NaN`, and tells whether all had one.
    pub(super) fn read_rows(&self, rows: PlainRows, times: &mut Vec<f64>) -> bool {
        if self.first_clock.is_none() {
            return rows.numbers(self.column, self.notation, times);
        }
        (0..rows.len()).fold(true, |have_all, row| {
            let time = self.read(rows.cell(row, self.column));
            times.push(time.unwrap_or(f64::NAN));
            have_all && time.is_some()
        })
    }

    pub(super) fn start(&self) -> Option<StartTime> {
        self.first_clock?.start()
    }

    pub(super) fn timeline(&self) -> Option<Timeline> {
        let cycles = self.first_clock.map_or(COUNTER_CYCLES.to_vec(), |clock| vec![clock.cycle_s]);
        Some(Timeline::new(self.cadence?, cycles))
    }
}
