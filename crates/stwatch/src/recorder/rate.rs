//! A wrong sampling rate stretches every duration of the ECG alike, which no disease does.

use ecg_core::{BeatWindow, Block, SampleRate, Stage};
use ecg_preproc::{Averager, FrontEnd};

use super::timing::Timing;

/// The first so many average beats are timed, and later one at each interval.
const FIRST_BEATS: usize = 30;
const INTERVAL_S: f64 = 30.0;
/// Fewer beats than this say nothing.
const MIN_BEATS: usize = 8;
/// The samples that are kept to try other rates on: half a minute, were the true rate 1000 Hz.
const PROBE_LEN: usize = 32_768;
/// Rates that are further off than these leave no beat to be timed.
const TRIED_FACTORS: [f64; 6] = [2.0, 0.5, 4.0, 0.25, 8.0, 0.125];
/// An odd rhythm can look ordinary at half or twice its rate, so those must also give this many
/// times the beats.
const MIN_BEAT_GAIN: f64 = 1.5;

/// Times a recording's average beats, and keeps its first samples in case there are none.
#[derive(Debug, Clone)]
pub(crate) struct RateCheck {
    rate: SampleRate,
    timings: Vec<Timing>,
    next_s: f64,
    probe: Block,
    /// Set if a block knew itself to be of another rate.
    contradiction: Option<String>,
}

impl RateCheck {
    pub(crate) fn new(rate: SampleRate) -> Self {
        Self {
            rate,
            timings: Vec::new(),
            next_s: 0.0,
            probe: Block::default(),
            contradiction: None,
        }
    }

    /// Takes a block of the recording's leads, and the average beats that it made final.
    pub(crate) fn push(&mut self, block: &Block, averages: &[BeatWindow]) {
        if let Err(error) = block.check_rate(self.rate) {
            self.contradiction.get_or_insert_with(|| {
                format!("{error} as was stated; if that is wrong, so is every time and ST level")
            });
        }
        if self.probe.len() < PROBE_LEN && !block.is_empty() {
            // The measurer has refused any other number of leads.
            let _ = self.probe.append(&block.slice(0..PROBE_LEN - self.probe.len()));
        }
        for average in averages {
            if self.timings.len() < FIRST_BEATS || average.time_s >= self.next_s {
                self.timings.extend(Timing::of(average));
                self.next_s = average.time_s + INTERVAL_S;
            }
        }
    }

    /// Whether a live feed can be judged.
    pub(crate) fn is_ready(&self) -> bool {
        self.timings.len() >= FIRST_BEATS || self.probe.len() == PROBE_LEN
    }

    pub(crate) fn warning(&self) -> Option<String> {
        self.implausibility().or_else(|| self.contradiction.clone())
    }

    fn implausibility(&self) -> Option<String> {
        let timing = Timing::median(&self.timings).filter(|_| self.timings.len() >= MIN_BEATS);
        let evidence = match timing {
            Some(timing) if timing.is_ordinary() => return None,
            Some(timing) if timing.is_stretched() => describe(timing, "slow", "higher"),
            Some(timing) if timing.is_squeezed() => describe(timing, "fast", "lower"),
            _ => format!(
                "it gives no ordinary heartbeats, but at {} Hz the signal is an ordinary ECG",
                self.better_rate()?.hz() as f32
            ),
        };
        Some(format!(
            "the sampling rate of {} Hz is implausible: {evidence}; if it is wrong, so is every \
             time and ST level",
            self.rate.hz() as f32
        ))
    }

    fn better_rate(&self) -> Option<SampleRate> {
        let (own_beats, _) = self.try_rate(self.rate)?;
        let rates = TRIED_FACTORS.map(|factor| SampleRate::from_hz(factor * self.rate.hz()).ok());
        rates.into_iter().flatten().find(|&rate| {
            let is_near = (0.4..2.5).contains(&(rate.hz() / self.rate.hz()));
            self.try_rate(rate).is_some_and(|(beats, timings)| {
                (!is_near || beats as f64 >= MIN_BEAT_GAIN * own_beats as f64)
                    && timings.len() >= MIN_BEATS.max(beats / 2)
                    && Timing::median(&timings).is_some_and(Timing::is_ordinary)
            })
        })
    }

    /// The number of beats in the probe at a rate, and the timings of the clean ones.
    fn try_rate(&self, rate: SampleRate) -> Option<(usize, Vec<Timing>)> {
        let lead_count = self.probe.lead_count();
        let found =
            FrontEnd::new(rate, lead_count, &Default::default()).ok()?.run(&self.probe).ok()?;
        let averages =
            Averager::new(lead_count, &Default::default()).ok()?.run(&found.windows).ok()?;
        Some((found.beats.len(), averages.iter().filter_map(Timing::of).collect()))
    }
}

fn describe(timing: Timing, pace: &str, truth: &str) -> String {
    format!(
        "it gives {:.0} beats a minute, a QRS width of about {:.0} ms and a T peak {:.0} ms after \
         the QRS onset, which together are too {pace} for an adult heart, so the true rate may be \
         {truth}",
        60_000.0 / timing.rr_ms,
        timing.qrs_ms,
        timing.qt_peak_ms
    )
}
