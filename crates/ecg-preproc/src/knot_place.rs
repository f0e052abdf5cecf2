//! Where in the PQ segment the baseline's knots go.

use ecg_core::{Beat, BeatClass, Block, SampleRate};
use multiversion::multiversion;

/// Beats farther apart than 4.2 s (two intervals at 30 beats/min) share no baseline.
pub(crate) const REACH: u64 = 1050;
/// An ectopic beat's T wave, or the one that a premature beat falls into, can last this long:
/// 460 ms, the upper limit of a normal QT interval. A PQ segment within it is not isoelectric.
const T_WAVE_SAMPLES: u64 = 115;
/// The stretch searched: from 160 ms before the fiducial point, in samples.
const SEARCH_START: usize = 40;
/// It ends 28 ms before the fiducial point.
const SEARCH_LEN: usize = 33;
/// A knot is a mean over 20 ms, which cancels 50 Hz.
pub(crate) const KNOT_LEN: usize = 5;
/// The places that a knot can have within that stretch.
const PLACES: usize = SEARCH_LEN - KNOT_LEN + 1;
/// Beats over which the PQ segment is averaged.
const MEMORY_BEATS: u32 = 32;
/// The place is chosen again this often, once the average has filled.
const REVIEW_BEATS: u32 = 16;
/// Steeper steps between samples are capped, so that an artefact does not linger.
const MAX_SLOPE_UV: f32 = 200.0;
/// A lead with no steeper step is flat or missing, and must not dilute the others.
const FLAT_SLOPE_UV: f32 = 0.01;
/// Favours the PQ segment over equally flat places before the P wave.
const DISTANCE_COST_UV: f32 = 1.5;
/// A new place must be clearly flatter, since each move bends the spline for two beats.
const MOVE_RATIO: f32 = 0.7;

/// Keeps the knot at the flattest 20 ms of the average PQ segment of all leads.
///
/// A search in each single beat would pick the places that noise happens to flatten.
#[derive(Debug, Clone)]
pub(crate) struct KnotPlacer {
    mean_slopes_uv: Vec<[f32; SEARCH_LEN - 1]>,
    beats: u32,
    /// The index of the knot's first sample within the stretch searched.
    start: usize,
    /// The sample and class of the last beat.
    last: Option<(u64, BeatClass)>,
}

impl KnotPlacer {
    pub(crate) fn new(lead_count: usize) -> Self {
        Self {
            mean_slopes_uv: vec![[0.0; SEARCH_LEN - 1]; lead_count],
            beats: 0,
            start: SEARCH_LEN / 2,
            last: None,
        }
    }

    /// The middle sample of the next beat's knot, if it has a normal PQ segment. `signal` begins at
    /// the sample `signal_start`, and has the beat.
    pub(crate) fn place(&mut self, beat: &Beat, signal: &Block, signal_start: u64) -> Option<u64> {
        let sample = SampleRate::ANALYSIS.sample_at(beat.time_s);
        let last = self.last.replace((sample, beat.class));
        let conducted = matches!(beat.class, BeatClass::Normal | BeatClass::Supraventricular);
        // Searches that do not overlap keep the knots in order, even for a beat given twice.
        let apart = last.is_none_or(|(last, _)| sample > last + SEARCH_LEN as u64);
        let in_t_wave = last.is_some_and(|(last, last_class)| {
            let is_ectopic =
                beat.class != BeatClass::Normal || last_class == BeatClass::Ventricular;
            is_ectopic && sample < last + T_WAVE_SAMPLES
        });
        let search = sample.checked_sub(signal_start + SEARCH_START as u64);
        let search = search.filter(|_| conducted && apart && !in_t_wave)?;
        if beat.class == BeatClass::Normal {
            self.learn(signal, search as usize);
        }
        Some(signal_start + search + (self.start + KNOT_LEN / 2) as u64)
    }

    /// Learns from the stretch of a normal beat, which begins at `first`.
    fn learn(&mut self, signal: &Block, first: usize) {
        self.beats = self.beats.checked_add(1).unwrap_or(MEMORY_BEATS);
        blend(&mut self.mean_slopes_uv, signal, first, 1.0 / self.beats.min(MEMORY_BEATS) as f32);
        if self.beats < REVIEW_BEATS || self.beats.is_multiple_of(REVIEW_BEATS) {
            self.review();
        }
    }

    fn review(&mut self) {
        let is_live =
            |lead: &&[f32; SEARCH_LEN - 1]| lead.iter().any(|uv| uv.abs() > FLAT_SLOPE_UV);
        let live_leads = self.mean_slopes_uv.iter().filter(is_live).count().max(1);
        let mut costs_uv = [0.0; PLACES];
        for slopes_uv in self.mean_slopes_uv.iter().flat_map(|lead| lead.windows(PLACES)) {
            costs_uv.iter_mut().zip(slopes_uv).for_each(|(cost_uv, uv)| *cost_uv += uv.abs());
        }
        for (start, cost_uv) in costs_uv.iter_mut().enumerate() {
            *cost_uv =
                *cost_uv / live_leads as f32 + DISTANCE_COST_UV * (SEARCH_LEN - start) as f32;
        }
        if let Some(best) = (0..PLACES).min_by(|&a, &b| costs_uv[a].total_cmp(&costs_uv[b]))
            && (self.beats == 1 || costs_uv[best] < MOVE_RATIO * costs_uv[self.start])
        {
            self.start = best;
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn blend(mean_slopes_uv: &mut [[f32; SEARCH_LEN - 1]], signal: &Block, first: usize, weight: f32) {
    for (means, samples_uv) in mean_slopes_uv.iter_mut().zip(signal.leads()) {
        let stretch_uv = &samples_uv[first..][..SEARCH_LEN];
        let mut blended = *means;
        for (at, mean) in blended.iter_mut().enumerate() {
            let slope = (stretch_uv[at + 1] - stretch_uv[at]).clamp(-MAX_SLOPE_UV, MAX_SLOPE_UV);
            // The epsilon keeps a flat lead from decaying into slow subnormal numbers.
            *mean += if slope.is_nan() { 0.0 } else { weight * (slope + f32::EPSILON - *mean) };
        }
        *means = blended;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_place_is_the_cheapest_by_the_plain_sums() {
        for seed in 1..60 {
            let slope_uv =
                |lead: usize, at: usize| ((at + lead + seed).pow(2) * seed % 61) as f32 - 30.0;
            let mut placer = KnotPlacer::new(2);
            placer.mean_slopes_uv =
                Vec::from([0, 1].map(|lead| std::array::from_fn(|at| slope_uv(lead, at))));
            placer.beats = 1;
            placer.review();
            let cost_uv = |start: usize| {
                let knot = start..start + KNOT_LEN - 1;
                let sum_uv: f32 =
                    knot.map(|at| slope_uv(0, at).abs() + slope_uv(1, at).abs()).sum();
                sum_uv / 2.0 + DISTANCE_COST_UV * (SEARCH_LEN - start) as f32
            };
            let plain = (0..PLACES).min_by(|&a, &b| cost_uv(a).total_cmp(&cost_uv(b)));
            assert_eq!(Some(placer.start), plain, "seed {seed}");
        }
    }

    #[test]
    fn a_dead_lead_does_not_move_the_knot() {
        // Flat up to sample 24, and then just steep enough to keep the knot there.
        let live: [f32; SEARCH_LEN] = std::array::from_fn(|at| 4.0 * at.saturating_sub(24) as f32);
        let start = |leads: &[[f32; SEARCH_LEN]]| {
            let mut placer = KnotPlacer::new(leads.len());
            placer.learn(&Block::from_leads(leads.iter().map(Vec::from).collect()).unwrap(), 0);
            placer.start
        };
        assert_eq!(start(&[live]), 20);
        assert_eq!(start(&[live, [f32::NAN; SEARCH_LEN]]), 20);
        assert_eq!(start(&[[70.0; SEARCH_LEN], live]), 20);
    }
}
