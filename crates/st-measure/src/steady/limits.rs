//! The isoelectric and J points of one average beat, from the speed of all leads together.
//!
//! The constants were fitted to marked wave limits and ST levels: see `docs/methods/st-level.md`.

use std::array;

use ecg_core::BeatWindow;
use multiversion::multiversion;

use crate::wave::{self, SAMPLE_MS, Wave, lesser};

/// Speeds are known from this many samples before the fiducial point to as many after it.
const REACH: usize = 52;
/// The fastest part of the QRS complex lies within this many samples of the fiducial point.
const PEAK_REACH: usize = 20;
/// A complex slower than this, in µV a sample (some 400 µV high), counts as this fast. Its P and
/// T waves would otherwise pass for part of it.
const MIN_PEAK_SPEED: f32 = 75.0;
/// A slope that is still there this many samples later belongs to the ST segment. This share of
/// the later slope is taken off, so that a steep ST segment does not prolong the complex.
const ST_DELAY: i32 = 14;
const ST_SHARE: f32 = 0.35;
/// The speed must stay low for this many samples, so that a peak or notch is not an end.
const HOLD: usize = 7;
const RUNS: usize = 2 * REACH + 1 - HOLD;
/// The squared speed of the quietest run is noise, and raises the threshold this many times over.
const NOISE_FACTOR: f32 = 2.0;

/// The isoelectric point is sought this long before the QRS onset, give or take the spread.
const ISOELECTRIC_LEAD_MS: f32 = 20.0;
const ISOELECTRIC_SPREAD_MS: f32 = 30.0;
/// Slopes under 1 % of the steepest are all equally flat.
const FLAT_SHARE: f32 = 1e-4;

/// How one end of the QRS complex is found.
struct Edge<const STEPS: usize> {
    direction: isize,
    /// The squared threshold at each step from the fiducial point, as a share of the peak's.
    thresholds: [f32; STEPS],
    offset_ms: f32,
}

const ONSET: Edge<32> = Edge { direction: -1, thresholds: thresholds(0.05, 155.0), offset_ms: 6.0 };
const END: Edge<40> = Edge { direction: 1, thresholds: thresholds(0.024, 54.0), offset_ms: 2.0 };

/// The threshold starts at a share of the highest speed and keeps doubling, so that the P or T wave
/// cannot prolong the complex.
const fn thresholds<const STEPS: usize>(share: f32, doubling_ms: f32) -> [f32; STEPS] {
    let growth = 1.0 + 2.0 * std::f32::consts::LN_2 * SAMPLE_MS / doubling_ms;
    let (mut squares, mut step) = ([share * share; STEPS], 1);
    while step < STEPS {
        squares[step] = growth * squares[step - 1];
        step += 1;
    }
    squares
}

/// Offsets from the fiducial point.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Limits {
    pub(super) isoelectric_ms: f32,
    pub(super) j_ms: f32,
}

impl Limits {
    /// The limits, and how far they can be trusted: up to 1, and less for a small complex.
    ///
    /// `None` if the beat is flat, or too large to be an ECG.
    pub(super) fn find(window: &BeatWindow) -> Option<(Self, f32)> {
        find(window)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn find(window: &BeatWindow) -> Option<(Limits, f32)> {
    let speed = Speed::of(window)?;
    let isoelectric_ms = flat_place_ms(window, speed.edge_ms(&ONSET), speed.peak);
    let limits = Limits { isoelectric_ms, j_ms: speed.edge_ms(&END) };
    (limits.isoelectric_ms + limits.j_ms).is_finite().then_some((limits, speed.trust))
}

/// The slope over 24 ms, which passes little noise, at `N` samples from `first` on.
#[inline(always)]
pub(super) fn slopes<const N: usize>(wave: Wave, first: i32) -> [f32; N] {
    let (earlier, later) = (wave.samples::<N>(first - 3), wave.samples::<N>(first + 3));
    let mut slopes = [0.0; N];
    for at in 0..N {
        slopes[at] = (later[at] - earlier[at]) * (1.0 / 6.0);
    }
    slopes
}

/// Squared slopes, summed over the leads; after the fiducial point, without the ST segment's part.
struct Speed {
    /// The mean of the `HOLD` samples from each one on.
    runs: [f32; RUNS],
    peak: f32,
    noise: f32,
    trust: f32,
}

impl Speed {
    #[inline(always)]
    fn of(window: &BeatWindow) -> Option<Self> {
        let (mut squares, mut without_st) = ([0.0; 2 * REACH], [0.0; REACH]);
        for (_, wave) in wave::present(window) {
            let (own, later) =
                (slopes::<{ 2 * REACH }>(wave, -(REACH as i32)), slopes::<REACH>(wave, ST_DELAY));
            squares.iter_mut().zip(own).for_each(|(sum, slope)| *sum += slope * slope);
            for ((sum, slope), later) in without_st.iter_mut().zip(&own[REACH..]).zip(later) {
                *sum += lesser(slope * slope, (slope - ST_SHARE * later).powi(2));
            }
        }
        // The bits of squares are in their order, and comparing whole numbers vectorises.
        let near = &squares[REACH - PEAK_REACH..=REACH + PEAK_REACH];
        let peak = f32::from_bits(near.iter().map(|square| square.to_bits()).fold(0, u32::max));
        squares[REACH..].copy_from_slice(&without_st);
        let runs: [f32; RUNS] = run_means(&squares);
        let noise = f32::from_bits(runs.iter().map(|run| run.to_bits()).fold(u32::MAX, u32::min));
        let raised = peak.max(MIN_PEAK_SPEED.powi(2));
        peak.is_normal().then_some(Self { runs, peak: raised, noise, trust: peak / raised })
    }

    /// Walks away from the fiducial point and adds up the time that is inside the complex.
    ///
    /// A sample near the threshold counts in part, so the edge moves smoothly with the waveform.
    #[inline(always)]
    fn edge_ms<const STEPS: usize>(&self, edge: &Edge<STEPS>) -> f32 {
        let mut ratios = [0.0; STEPS];
        for (step, ratio) in ratios.iter_mut().enumerate() {
            let first = if edge.direction > 0 { REACH + 2 + step } else { REACH - 1 - HOLD - step };
            *ratio =
                self.runs[first] / (edge.thresholds[step] * self.peak + NOISE_FACTOR * self.noise);
        }
        let mut lowest = 1e6;
        for ratio in &mut ratios {
            lowest = lesser(lowest, *ratio);
            *ratio = lowest;
        }
        ratios.iter_mut().for_each(|ratio| *ratio = 1.0 - 1.0 / (1.0 + *ratio * *ratio * *ratio));
        let inside = wave::sum(&ratios);
        edge.direction as f32 * (inside * SAMPLE_MS + edge.offset_ms)
    }
}

/// The mean of the places just before the onset, each weighted by how flat its 20 ms are.
#[inline(always)]
fn flat_place_ms(window: &BeatWindow, onset_ms: f32, peak: f32) -> f32 {
    const LEN: usize = 20;
    let centre_ms = onset_ms - ISOELECTRIC_LEAD_MS;
    let first = (centre_ms / SAMPLE_MS) as i32 - LEN as i32 / 2;
    let mut squares = [0.0; LEN];
    for (_, wave) in wave::present(window) {
        let (earlier, later) = (wave.samples::<LEN>(first - 1), wave.samples::<LEN>(first + 1));
        for ((sum, earlier), later) in squares.iter_mut().zip(earlier).zip(later) {
            *sum += (later - earlier) * (later - earlier) / 4.0;
        }
    }
    let offsets_ms: [f32; LEN - 4] = array::from_fn(|i| (first + 2 + i as i32) as f32 * SAMPLE_MS);
    let roughness: [f32; LEN - 4] = run_means(&squares);
    let weights: [f32; LEN - 4] = array::from_fn(|i| {
        let distance = (offsets_ms[i] - centre_ms) / ISOELECTRIC_SPREAD_MS;
        let nearness = (1.0 - distance * distance).max(0.0);
        nearness * nearness / (roughness[i] / peak + FLAT_SHARE)
    });
    let moments_ms: [f32; LEN - 4] = array::from_fn(|i| weights[i] * offsets_ms[i]);
    wave::sum(&moments_ms) / wave::sum(&weights)
}

/// The means of `N` runs of values, each starting one later; the last run ends with the values.
#[inline(always)]
fn run_means<const N: usize>(values: &[f32]) -> [f32; N] {
    let mut sums = [0.0; N];
    for shifted in values.windows(N) {
        sums.iter_mut().zip(shifted).for_each(|(sum, value)| *sum += value);
    }
    let share = 1.0 / (values.len() + 1 - N) as f32;
    sums.iter_mut().for_each(|sum| *sum *= share);
    sums
}
