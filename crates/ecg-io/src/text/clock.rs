//! Times written as clock text, with or without a date.

use crate::time::DAY_S;
use crate::{Date, StartTime};

/// A time such as `0:01.250`, `10:15:00,5 PM` or `2021-05-16T08:08:48.322+02:00`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Clock {
    /// What the clock shows.
    shown_s: f64,
    /// Known only if the order of day and month is beyond doubt.
    date: Option<Date>,
    /// What must be added for a time that runs on evenly: whole days, less the time zone.
    offset_s: f64,
    /// The time after which a clock like this one starts again.
    pub(super) cycle_s: f64,
}

impl Clock {
    pub(super) fn parse(cell: &[u8]) -> Option<Self> {
        let cell = cell.strip_prefix(b"[").and_then(|c| c.strip_suffix(b"]")).unwrap_or(cell);
        let colon = cell.iter().position(|&byte| byte == b':')?;
        let start = cell[..colon].iter().rposition(|b| !b.is_ascii_digit()).map_or(0, |at| at + 1);
        let (before, mut rest) = cell.split_at(start);
        let (first, _) = digits(&mut rest)?;
        let mut shown_s = 60.0 * first + field(&mut rest, b":")?.0;
        let seconds = field(&mut rest, b":");
        if let Some((seconds, _)) = seconds {
            shown_s = 60.0 * shown_s + seconds;
        }
        if let Some((fraction, scale)) = field(&mut rest, b".,:") {
            shown_s += fraction / scale;
        }
        let cycle_s = if seconds.is_some() { DAY_S } else { 3600.0 };
        let mut clock = Self { shown_s, date: None, offset_s: 0.0, cycle_s };
        clock.read_day(before)?;
        for word in rest.split(|&byte| byte == b' ').filter(|word| !word.is_empty()) {
            clock.read_suffix(word, first)?;
        }
        Some(clock)
    }

    /// Seconds from some fixed time.
    pub(super) fn time_s(self) -> f64 {
        self.shown_s + self.offset_s
    }

    /// The time of day, unless this looks like time elapsed.
    pub(super) fn start(self) -> Option<StartTime> {
        let is_time_of_day = self.date.is_some() || self.cycle_s == DAY_S && self.shown_s >= 60.0;
        StartTime::new(self.shown_s, self.date).filter(|_| is_time_of_day)
    }

    fn read_day(&mut self, text: &[u8]) -> Option<()> {
        match text {
            [] => return Some(()),
            [b'-'] => self.shown_s = -self.shown_s,
            [.., b' ' | b'T' | b'_'] => {}
            _ => return None,
        }
        let mut rest = text;
        let first = digits(&mut rest);
        let mark = rest.first().copied();
        match (first, field(&mut rest, b"-/."), field(&mut rest, b"-/.")) {
            (Some((year, 1e4)), Some((month, _)), Some((day, _))) => {
                self.set_date(year, month, day)
            }
            (Some((day, _)), Some((month, _)), Some((year, 1e4))) if mark == Some(b'.') => {
                self.set_date(year, month, day);
            }
            (Some((days, _)), None, None) if rest.starts_with(b" day") => {
                self.offset_s = days * DAY_S;
            }
            // Any other date is passed over, but must look like one.
            _ => {
                let is_date = text.iter().filter(|byte| byte.is_ascii_digit()).count() >= 4
                    && !text.iter().any(|byte| b"\t;|".contains(byte));
                return (is_date || text == b"-").then_some(());
            }
        }
        (rest.len() <= " days, ".len()).then_some(())
    }

    fn set_date(&mut self, year: f64, month: f64, day: f64) {
        self.date = Date::new(year as u16, month as u8, day as u8);
        self.offset_s = self.date.map_or(0.0, |date| f64::from(date.days_since_2000()) * DAY_S);
    }

    fn read_suffix(&mut self, word: &[u8], hour: f64) -> Option<()> {
        const NOON_S: f64 = DAY_S / 2.0;
        match word {
            b"AM" | b"am" => self.shown_s -= if hour == 12.0 { NOON_S } else { 0.0 },
            b"PM" | b"pm" => self.shown_s += if hour == 12.0 { 0.0 } else { NOON_S },
            [sign @ (b'+' | b'-'), zone @ ..]
                if matches!(zone, [_, _] | [b'0' | b'1', _, _, _, ..]) =>
            {
                let (mut hours, minutes) = zone.split_at(2);
                let minutes = digits(&mut minutes.strip_prefix(b":").unwrap_or(minutes));
                let zone_s = 3600.0 * digits(&mut hours)?.0 + 60.0 * minutes.map_or(0.0, |m| m.0);
                self.offset_s -= if *sign == b'+' { zone_s } else { -zone_s };
                return (zone.len() <= 5 && !zone.contains(&b'.')).then_some(());
            }
            _ => {
                let is_date = word.iter().filter(|&&byte| byte == b'/').count() == 2;
                let is_zone = word.len() <= 4 && word.iter().all(u8::is_ascii_uppercase);
                return (is_date && word.len() <= 10 || is_zone).then_some(());
            }
        }
        Some(())
    }
}

/// Takes digits from `rest`, and gives their value and ten to the power of their number.
fn digits(rest: &mut &[u8]) -> Option<(f64, f64)> {
    let len = rest.iter().take(18).take_while(|byte| byte.is_ascii_digit()).count();
    let taken = rest.split_off(..len).filter(|_| len > 0)?;
    let add = |(value, scale): (i64, i64), &byte| (10 * value + i64::from(byte - b'0'), 10 * scale);
    let (value, scale) = taken.iter().fold((0, 1), add);
    Some((value as f64, scale as f64))
}

/// Takes one of `marks` and the digits after it.
fn field(rest: &mut &[u8], marks: &[u8]) -> Option<(f64, f64)> {
    let mut after = rest.split_first().filter(|(mark, _)| marks.contains(mark))?.1;
    digits(&mut after).inspect(|_| *rest = after)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_time() {
        let cases = [
            ("1:02.5", 62.5),
            ("13:00:01,25", 46_801.25),
            ("13:00:01:250", 46_801.25),
            ("5/16/2021 1:00:01.25 PM", 46_801.25),
            ("16 May 2021 12:00:01 AM", 1.0),
            ("[00:00:01.500 01/02/2003]", 1.5),
            ("1 days 00:00:01", 86_401.0),
            ("2000-01-02T02:00:01+02:00", 86_401.0),
            ("02.01.2000 00:00:01 +0000", 86_401.0),
            ("2000/03/01 00:00:00Z", 60.0 * DAY_S),
        ];
        for (text, time_s) in cases {
            assert_eq!(Clock::parse(text.as_bytes()).map(Clock::time_s), Some(time_s), "{text}");
        }
        for text in ["12", "Rate: 250", "0:01.5 12", "0:01.5,12", "0:01 -1.5", "12,0:01", "a:1"] {
            assert_eq!(Clock::parse(text.as_bytes()), None, "{text}");
        }
    }
}
