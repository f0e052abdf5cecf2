//! The rate of a table, from its metadata and its times.

use super::time_column::Measure;
use super::timeline::Timing;
use crate::gaps::Gap;
use crate::limits::{MAX_RATE_HZ, MIN_RATE_HZ};
use crate::time::DAY_S;
use crate::{ReadError, ReadErrorKind, Warning, WarningKind};

/// These units differ by more than the range of allowed rates, so at most one can fit.
const TIME_UNITS: [(f64, &str); 5] = [
    (1.0, "seconds"),
    (DAY_S, "days"),
    (1e-3, "milliseconds"),
    (1e-6, "microseconds"),
    (1e-9, "nanoseconds"),
];
/// A stated rate this close to that of the times is taken as the same.
const SAME_RATE: f64 = 1e-4;
/// A recorder's clock may be this far from its nominal rate.
const NOMINAL_RATE: f64 = 0.05;

pub(super) fn needs_rate(fault: impl std::fmt::Display) -> ReadError {
    ReadError::new(ReadErrorKind::NeedsRate, format!("{fault}; give the `rate_hz` setting in Hz"))
}

/// What is known of the rate before the times are read.
#[derive(Debug, Clone, Copy)]
pub(super) struct RateEvidence<'a> {
    /// What the column of times holds, if there is one.
    pub(super) measure: Option<Measure>,
    pub(super) stated_hz: &'a [f64],
    pub(super) given_hz: Option<f64>,
}

impl RateEvidence<'_> {
    pub(super) fn needs_times(self) -> bool {
        self.measure.is_some_and(|measure| measure != Measure::Count) && self.given_hz.is_none()
    }

    /// Adds to another refusal that the rate will have to be given too.
    pub(super) fn add_hint(self, error: ReadError) -> ReadError {
        if self.needs_times() || self.given_hz.is_some() || !self.stated_hz.is_empty() {
            return error;
        }
        let kind = error.kind();
        error.advising(
            kind,
            "; the file gives no rate either, so give the `rate_hz` setting in Hz too",
        )
    }

    /// The file's own rate or else the given one, and the gaps if there are times to show them.
    pub(super) fn resolve(
        self,
        timing: Option<Result<Timing, ReadError>>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(f64, Option<Vec<Gap>>), ReadError> {
        let timing = match timing.transpose() {
            Ok(timing) => timing,
            Err(error) if error.kind() == ReadErrorKind::Limit => return Err(error),
            Err(error) if self.needs_times() => {
                let advice =
                    "; to take the rows as evenly spaced, give the `rate_hz` setting in Hz";
                return Err(error.advising(ReadErrorKind::NeedsRate, advice));
            }
            Err(error) => {
                let message = format!("{error}; the rows are taken as evenly spaced");
                warnings.push(Warning::new(WarningKind::Rate, message));
                None
            }
        };
        if let Some(lines) = timing.as_ref().and_then(|timing| timing.early.lines()) {
            let message = format!("{lines}: the time is out of order; the rows keep their order");
            warnings.push(Warning::new(WarningKind::Content, message));
        }
        let mut doubts = Vec::new();
        let own_hz = settle(self, timing.as_ref(), &mut doubts);
        let gaps = timing.map(|timing| gaps(&timing, own_hz.as_ref().ok().copied()));
        match self.given_hz {
            Some(given_hz) => Ok((own_hz.unwrap_or(given_hz), gaps)),
            None => Ok((own_hz.inspect(|_| warnings.append(&mut doubts))?, gaps)),
        }
    }
}

/// The rate that the file gives, or why it gives none.
fn settle(
    RateEvidence { measure, stated_hz, .. }: RateEvidence,
    timing: Option<&Timing>,
    warnings: &mut Vec<Warning>,
) -> Result<f64, ReadError> {
    let timed = timing.zip(measure).and_then(|(timing, measure)| timed_rate(timing, measure));
    let mut warn = |message: String| warnings.push(Warning::new(WarningKind::Rate, message));
    let Some(Timed { hz, relative_error, inferred_unit }) = timed else {
        return match (stated_hz, measure) {
            (&[hz], _) => Ok(hz),
            ([], None) => Err(needs_rate("the file has neither a rate nor a column of times")),
            ([], Some(Measure::Count)) => Err(needs_rate("the rows are numbered, but not timed")),
            ([], Some(_)) if timing.is_none() => Err(needs_rate("the times do not rise")),
            ([], Some(_)) => Err(needs_rate("the unit of the times is not known")),
            _ => Err(needs_rate("the file states several rates")),
        };
    };
    let off = |stated: &f64| (stated / hz - 1.0).abs();
    let nearest = stated_hz.iter().copied().min_by(|a, b| off(a).total_cmp(&off(b)));
    match (nearest, inferred_unit) {
        (Some(stated), _) if off(&stated) <= SAME_RATE + relative_error => return Ok(stated),
        (Some(stated), _) if off(&stated) <= NOMINAL_RATE => {
            warn(format!("the file states {stated} Hz, but its times give {hz}, which is taken"));
        }
        // The times are in ticks of some other clock.
        (Some(stated), Some(_)) if stated_hz.len() == 1 => return Ok(stated),
        (Some(stated), _) => {
            return Err(needs_rate(format!(
                "the file states {stated} Hz, but its times give {hz}"
            )));
        }
        (None, Some(unit)) if unit != TIME_UNITS[0].1 => {
            warn(format!("the times have no unit; as {unit} they give {hz} Hz, which is taken"));
        }
        (None, _) => {}
    }
    Ok(hz)
}

struct Timed {
    hz: f64,
    relative_error: f64,
    inferred_unit: Option<&'static str>,
}

fn timed_rate(timing: &Timing, measure: Measure) -> Option<Timed> {
    let relative_error = timing.relative_error.clamp(1e-9, NOMINAL_RATE);
    let hz = |unit_s: f64| roundest(1.0 / (timing.period * unit_s), relative_error);
    match measure {
        Measure::Seconds(unit_s) => {
            Some(Timed { hz: hz(unit_s), relative_error, inferred_unit: None })
        }
        // Steps of 0.1 are seconds at 10 Hz rather than milliseconds at the limit.
        Measure::Time => TIME_UNITS
            .into_iter()
            .map(|(unit_s, name)| {
                (unit_s, Timed { hz: hz(unit_s), relative_error, inferred_unit: Some(name) })
            })
            .find(|(unit_s, timed)| {
                let highest = if *unit_s == 1.0 { MAX_RATE_HZ } else { 0.45 * MAX_RATE_HZ };
                (MIN_RATE_HZ..=highest).contains(&timed.hz)
            })
            .map(|(_, timed)| timed),
        Measure::Count => None,
    }
}

/// The number with the fewest decimals that is within the `relative_error` of `hz`. Whole
/// rates are so common that they get twice the tolerance.
fn roundest(hz: f64, relative_error: f64) -> f64 {
    if (hz.round() / hz - 1.0).abs() <= 2.0 * relative_error {
        return hz.round();
    }
    let rounded = (0..9).map(|decimals| 10.0_f64.powi(decimals)).map(|by| (hz * by).round() / by);
    rounded.into_iter().find(|round| (round / hz - 1.0).abs() <= relative_error).unwrap_or(hz)
}

/// The samples that are missing at each jump of the times. `hz` is the file's rate, if known.
fn gaps(timing: &Timing, hz: Option<f64>) -> Vec<Gap> {
    // The rounded rate is the more exact, which matters over a long gap.
    let exact = |hz: f64| TIME_UNITS.map(|(unit_s, _)| 1.0 / (hz * unit_s));
    let agrees = |period: &f64| (period / timing.period - 1.0).abs() <= 2.0 * timing.relative_error;
    let period = hz.into_iter().flat_map(exact).find(agrees).unwrap_or(timing.period);
    let gaps = timing.jumps.iter().map(|jump| Gap {
        stored: jump.row,
        missing: ((jump.time / period).round() as u64).saturating_sub(jump.rows),
    });
    gaps.filter(|gap| gap.missing > 0).collect()
}
