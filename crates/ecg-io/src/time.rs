use std::fmt;

/// The clock time of the first sample, in the recorder's own time zone.
///
/// It displays as `1994-12-09 17:08:00`, with any milliseconds, or without the date.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct StartTime {
    /// The time since midnight.
    pub time_of_day_s: f64,
    /// The day, if the file gives a valid one.
    pub date: Option<Date>,
}

/// A day of the Gregorian calendar. It displays as `1994-12-09`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Date {
    /// The year, 1 to 9999.
    pub year: u16,
    /// The month, 1 to 12.
    pub month: u8,
    /// The day of the month, from 1.
    pub day: u8,
}

pub(crate) const DAY_S: f64 = 86_400.0;

impl StartTime {
    /// A start time, if `time_of_day_s` lies within a day.
    pub fn new(time_of_day_s: f64, date: Option<Date>) -> Option<Self> {
        (0.0..DAY_S).contains(&time_of_day_s).then_some(Self { time_of_day_s, date })
    }

    pub(crate) fn later_by(self, seconds: f64) -> Self {
        let time_s = self.time_of_day_s + seconds;
        let days = (time_s / DAY_S).floor() as i32;
        let date = self.date.and_then(|date| date.later_by(days));
        Self::new(time_s.rem_euclid(DAY_S), date).unwrap_or(self)
    }
}

impl Date {
    /// A date, if the calendar has it.
    pub fn new(year: u16, month: u8, day: u8) -> Option<Self> {
        let leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let days = match month {
            2 => 28 + u8::from(leap),
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return None,
        };
        let valid = (1..=9999).contains(&year) && (1..=days).contains(&day);
        valid.then_some(Self { year, month, day })
    }

    pub(crate) fn later_by(self, days: i32) -> Option<Self> {
        let due = self.days_since_2000().checked_add(days)?;
        let first_of = |year, month| Self { year, month, day: 1 };
        // No year is shorter than 365 days or longer than 366, so this is the year or after it.
        let latest = u16::try_from(2001 + due.div_euclid(365).max(due.div_euclid(366))).ok()?;
        let year = (1..=latest).rev().find(|&year| first_of(year, 1).days_since_2000() <= due)?;
        let month = (1..=12).rev().find(|&month| first_of(year, month).days_since_2000() <= due)?;
        Self::new(
            year,
            month,
            u8::try_from(1 + due - first_of(year, month).days_since_2000()).ok()?,
        )
    }

    /// The days from 1 January 2000 to this one.
    pub(crate) fn days_since_2000(self) -> i32 {
        // Years are counted from March, so that the leap day comes last.
        let year = i32::from(self.year) - i32::from(self.month < 3);
        let month = (i32::from(self.month) + 9) % 12;
        let leap_days = year / 4 - year / 100 + year / 400;
        365 * year + leap_days + (153 * month + 2) / 5 + i32::from(self.day) - 730_426
    }

    /// Reads day, month and year with `separator` between them. Two-digit years run from 1985,
    /// as in EDF.
    pub(crate) fn parse_day_first(text: &str, separator: char) -> Option<Self> {
        let mut parts = text.split(separator).map(str::trim);
        let (day, month, year) = (parts.next()?, parts.next()?, parts.next()?);
        let year = match (year.len(), year.parse().ok()?) {
            (2, short @ 85..) => 1900 + short,
            (2, short) => 2000 + short,
            (_, full) => full,
        };
        Self::new(year, month.parse().ok()?, day.parse().ok()?)
    }
}

/// Reads `hh:mm:ss.fff`, `mm:ss.fff` or `ss.fff` as seconds.
pub(crate) fn parse_clock_s(text: &str) -> Option<f64> {
    text.splitn(3, ':').try_fold(0.0, |sum, part| {
        let plain = part.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        Some(60.0 * sum + part.parse::<f64>().ok().filter(|_| plain)?)
    })
}

impl fmt::Display for StartTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(date) = self.date {
            write!(f, "{date} ")?;
        }
        let seconds = self.time_of_day_s as u32;
        write!(f, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
        match ((self.time_of_day_s.fract() * 1e3).round() as u32).min(999) {
            0 => Ok(()),
            ms => write!(f, ".{ms:03}"),
        }
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}-{:02}", self.year, self.month, self.day)
    }
}
