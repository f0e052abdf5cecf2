//! The period and the gaps of a whole column of times, in the column's own unit.

use std::collections::VecDeque;
use std::ops::Range;

use super::cadence::{Cadence, Stamp};
use super::tally::Tally;
use crate::ReadError;
use crate::limits::MAX_GAPS;

/// A time that is off for fewer rows than this is a late delivery or a stray error, not a gap.
const LOOK_AHEAD_ROWS: u64 = 256;
/// The rows over which the period is compared with that so far.
const STRETCH_ROWS: u64 = 4096;
/// A first time that is further than this from the others is wrong, and opens no gap.
const MAX_FIRST_GAP_ROWS: f64 = 1e6;
/// The change of period that counts as another rate.
const MAX_DRIFT: f64 = 0.02;

/// Time that passed ahead of a row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Jump {
    pub(super) row: u64,
    /// The time since a row `rows` earlier.
    pub(super) time: f64,
    pub(super) rows: u64,
}

/// What a column of times shows.
#[derive(Debug)]
pub(super) struct Timing {
    pub(super) period: f64,
    /// How far the true period may be from that, as a share of it.
    pub(super) relative_error: f64,
    pub(super) jumps: Vec<Jump>,
    /// The rows of an evenly spaced clock whose time is too early. No delay can explain those.
    pub(super) early: Tally,
}

#[derive(Debug)]
pub(super) struct Timeline {
    cadence: Cadence,
    /// The times after which the clock may start again.
    cycles: Vec<f64>,
    /// The stamps not yet judged, each with its line.
    pending: VecDeque<(Stamp, u64)>,
    newest_time: f64,
    /// The last stamp that was accepted.
    last: Option<Stamp>,
    /// Whether a stamp has been passed over since.
    passed_over: bool,
    /// The time and the rows so far, and in the present stretch, gaps aside.
    total: Span,
    stretch: Span,
    /// The range of lateness between accepted stamps.
    spread: (f64, f64),
    jumps: Vec<Jump>,
    early: Tally,
}

#[derive(Debug, Clone, Copy, Default)]
struct Span {
    time: f64,
    rows: u64,
}

impl Timeline {
    pub(super) fn new(cadence: Cadence, cycles: Vec<f64>) -> Self {
        Self {
            cadence,
            cycles,
            pending: VecDeque::new(),
            newest_time: f64::NAN,
            last: None,
            passed_over: false,
            total: Span::default(),
            stretch: Span::default(),
            spread: (0.0, 0.0),
            jumps: Vec::new(),
            early: Tally::default(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, stamp: Stamp, line: u64) -> Result<(), ReadError> {
        if std::mem::replace(&mut self.newest_time, stamp.time) == stamp.time {
            return Ok(());
        }
        self.pending.push_back((stamp, line));
        if self.pending.len() as u64 > LOOK_AHEAD_ROWS { self.judge_next() } else { Ok(()) }
    }

    /// The same as [`push`](Self::push) for the times of consecutive rows and lines.
    pub(super) fn extend(&mut self, times: &[f64], row: u64, line: u64) -> Result<(), ReadError> {
        const AHEAD: usize = LOOK_AHEAD_ROWS as usize;
        let stamp = |at: usize| (Stamp { row: row + at as u64, time: times[at] }, line + at as u64);
        let push_all = |own: &mut Self, indices: Range<usize>| {
            indices.map(stamp).try_for_each(|(stamp, line)| own.push(stamp, line))
        };
        let pairs = times.iter().zip(times.iter().skip(1));
        let repeats = || pairs.fold(times[0] == self.newest_time, |any, (a, b)| any | (a == b));
        if times.len() <= 2 * AHEAD || repeats() {
            return push_all(self, 0..times.len());
        }
        push_all(self, 0..AHEAD)?;
        // Only these are pending now, and a stamp that is on time is judged without a look ahead.
        let done = self.accept_those_on_time(&times[..times.len() - AHEAD], row, line)?;
        self.pending.clear();
        self.pending.extend((done..done + AHEAD).map(stamp));
        self.newest_time = times[done + AHEAD - 1];
        push_all(self, done + AHEAD..times.len())
    }

    /// Stops at the first time that is not, and gives its index.
    fn accept_those_on_time(
        &mut self,
        times: &[f64],
        row: u64,
        line: u64,
    ) -> Result<usize, ReadError> {
        let (mut done, tolerance) = (0, self.cadence.tolerance);
        while let Some((last, &time)) = self.last.filter(|last| last.row > 0).zip(times.get(done)) {
            let stamp = Stamp { row: row + done as u64, time };
            if !(..=tolerance).contains(&stamp.lateness(last, self.cadence.period).abs()) {
                break;
            }
            self.accept(stamp, last).map_err(|error| error.at_line(line + done as u64))?;
            // The rest of the stretch needs only sums.
            let (period, mut spread, mut stretch) =
                (self.cadence.period, self.spread, self.stretch);
            let room = (STRETCH_ROWS - 1 - stretch.rows) as usize;
            let intervals = times[done..].windows(2).take(room).map(|pair| pair[1] - pair[0]);
            for time in intervals.take_while(|time| (time - period).abs() <= tolerance) {
                let late = time - period;
                spread.0 = if late < spread.0 { late } else { spread.0 };
                spread.1 = if late > spread.1 { late } else { spread.1 };
                stretch = stretch.plus(Span { time, rows: 1 });
                done += 1;
            }
            (self.spread, self.stretch) = (spread, stretch);
            self.last = Some(Stamp { row: row + done as u64, time: times[done] });
            done += 1;
        }
        Ok(done)
    }

    pub(super) fn finish(mut self) -> Result<Timing, ReadError> {
        while !self.pending.is_empty() {
            self.judge_next()?;
        }
        let Span { time, rows } = self.total.plus(self.stretch);
        let count = self.jumps.len();
        if time <= 0.0 || count > 16 && 5 * count as u64 > rows {
            return Err(ReadError::malformed("the times are not evenly spaced"));
        }
        // The length of each run is uncertain by the spread.
        let error = (self.spread.1 - self.spread.0) * (count as f64 + 1.0).sqrt();
        let Self { jumps, early, .. } = self;
        Ok(Timing { period: time / rows as f64, relative_error: error / time, jumps, early })
    }

    #[inline]
    fn judge_next(&mut self) -> Result<(), ReadError> {
        let Some((stamp, line)) = self.pending.pop_front() else { return Ok(()) };
        let Some(last) = self.last.replace(stamp) else { return Ok(()) };
        let late = stamp.lateness(last, self.cadence.period);
        let judged = if late.abs() <= self.cadence.tolerance {
            self.accept(stamp, last)
        } else {
            self.judge_break(stamp, last, line)
        };
        judged.map_err(|error| error.at_line(line))
    }

    #[inline]
    fn accept(&mut self, stamp: Stamp, last: Stamp) -> Result<(), ReadError> {
        let interval = Span { time: stamp.time - last.time, rows: stamp.row - last.row };
        self.passed_over = false;
        // A coarse clock may have shown its first time for a while before the first row.
        if last.row == 0 && interval.rows > 1 && self.pending.len() > 1 {
            return Ok(());
        }
        let late = stamp.lateness(last, self.cadence.period);
        self.spread = (self.spread.0.min(late), self.spread.1.max(late));
        self.stretch = self.stretch.plus(interval);
        if self.stretch.rows >= STRETCH_ROWS { self.end_stretch() } else { Ok(()) }
    }

    fn end_stretch(&mut self) -> Result<(), ReadError> {
        let Cadence { period, tolerance, .. } = self.cadence;
        let due = self.stretch.rows as f64 * period;
        if (self.stretch.time - due).abs() > MAX_DRIFT * due + 4.0 * tolerance {
            return Err(ReadError::malformed("the rate changes ahead of this line"));
        }
        self.total = self.total.plus(std::mem::take(&mut self.stretch));
        self.cadence.period = self.total.time / self.total.rows as f64;
        Ok(())
    }

    /// Judges a stamp that is far from its due time.
    #[cold]
    fn judge_break(&mut self, stamp: Stamp, mut last: Stamp, line: u64) -> Result<(), ReadError> {
        let Cadence { period, mut tolerance, .. } = self.cadence;
        let rows = stamp.row - last.row;
        if rows > 1 && !self.passed_over {
            // Rows that share a time show how coarse the clock has become.
            tolerance = tolerance.max(0.9 * rows as f64 * period);
        }
        let late = stamp.lateness(last, period);
        if late.abs() <= tolerance {
            return self.accept(stamp, last);
        }
        let ahead = self.pending.iter().map(|&(next, _)| next);
        let mut ahead = ahead.take_while(|next| next.row - stamp.row <= LOOK_AHEAD_ROWS);
        let is_back_on_time =
            |next: Stamp| next.lateness(last, period) * late.signum() < tolerance / 2.0;
        // A wrong time in the last row is more likely a total or a cut line than a gap.
        if self.pending.is_empty() || ahead.any(is_back_on_time) {
            (self.last, self.passed_over) = (Some(last), true);
            if late < -2.0 * tolerance && self.cadence.is_even && !self.pending.is_empty() {
                self.early.add(line, 1);
            }
            return Ok(());
        }
        // Some loggers write 0 until their clock is set.
        if last.row == 0 && late.abs() > MAX_FIRST_GAP_ROWS * period {
            return Ok(());
        }
        if stamp.time < last.time - tolerance {
            let goes_on = |cycle: &&f64| (-tolerance..**cycle / 2.0).contains(&(late + **cycle));
            let cycle = self.cycles.iter().find(goes_on);
            last.time -= cycle.ok_or_else(|| ReadError::malformed("the time goes backwards"))?;
        }
        if stamp.lateness(last, period) <= tolerance {
            return self.accept(stamp, last);
        }
        if self.jumps.len() == MAX_GAPS {
            return Err(crate::gaps::too_many());
        }
        self.passed_over = false;
        self.jumps.push(Jump { row: stamp.row, time: stamp.time - last.time, rows });
        Ok(())
    }
}

impl Span {
    fn plus(self, other: Self) -> Self {
        Self { time: self.time + other.time, rows: self.rows + other.rows }
    }
}
