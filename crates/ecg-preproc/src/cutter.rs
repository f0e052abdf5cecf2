use std::collections::VecDeque;

use ecg_core::{Beat, BeatClass, BeatWindow, Block, Error, LeadQuality, SampleRate};
use multiversion::multiversion;

use crate::MAX_LEADS;
use crate::ectopy::Ectopy;
use crate::knot_place::{KNOT_LEN, KnotPlacer, REACH};
use crate::spares::Spares;
use crate::spline::{Knot, without_spline};

const RATE: SampleRate = SampleRate::ANALYSIS;
/// 256 ms before the fiducial point hold the P wave.
const BEFORE: usize = 64;
/// The interval given to a beat that has no neighbour within reach.
const LONE_BEAT_RR_S: f32 = 1.0;
/// The ST point lies up to 200 ms after the fiducial point, and a wide complex begins 80 ms before
/// its own. A beat that is followed sooner has no ST segment.
const ST_SEGMENT_SAMPLES: u64 = 70;

/// Which beats get a window, and how long it is.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct WindowSettings {
    /// The length after the fiducial point, from 416 to 1200 ms. Default: 704 ms, which holds
    /// the ST-T complex of Laguna et al. (1996). A window starts 256 ms before the point.
    pub after_ms: f64,
    /// Whether a normal beat next to an abnormal one is left out, as in Jager et al. (2003).
    /// Default: true.
    pub exclude_neighbors: bool,
    /// Whether such beats are kept after all once there has been no other for 6 s, as in
    /// bigeminy. Default: true.
    pub keep_neighbors_amid_ectopy: bool,
    /// A lead is left out where its PQ level differs from the next or last beat's by more than
    /// this. Default: 1000 µV; García et al. (2000) use 400 µV.
    pub max_baseline_jump_uv: f32,
    /// Whether the baseline is a spline through the PQ segments. If not, it is level in each
    /// window, at that beat's own PQ segment. Default: true.
    pub spline_baseline: bool,
}

impl Default for WindowSettings {
    fn default() -> Self {
        Self {
            after_ms: 704.0,
            exclude_neighbors: true,
            keep_neighbors_amid_ectopy: true,
            max_baseline_jump_uv: 1000.0,
            spline_baseline: true,
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct PlacedBeat {
    beat: Beat,
    sample: u64,
    /// The middle of its knot. Only beats with a normal PQ segment have one.
    knot_sample: Option<u64>,
    /// The level of that knot in each lead.
    knot_uv: [f32; MAX_LEADS],
}

/// Cuts a baseline-corrected window around each normal beat.
#[derive(Debug, Clone)]
pub(crate) struct Cutter {
    settings: WindowSettings,
    after: usize,
    signal: Block,
    /// The index in the recording of the first sample in `signal`.
    signal_start: u64,
    placer: KnotPlacer,
    /// Beats whose samples have not come yet.
    waiting: VecDeque<Beat>,
    placed: VecDeque<PlacedBeat>,
    /// The index in `placed` of the next beat to cut.
    next: usize,
    /// Every beat before this sample is in `placed`.
    known_until: u64,
    ectopy: Ectopy,
    /// The knots that a window needs: the place of each in it, and its level in each lead.
    chosen: Vec<(i32, [f32; MAX_LEADS])>,
    knots: Vec<Knot>,
    scratch_uv: Vec<f32>,
}

impl Cutter {
    pub(crate) fn new(lead_count: usize, settings: &WindowSettings) -> Result<Self, Error> {
        Error::check_range("after_ms", settings.after_ms, 416.0..=1200.0)?;
        Error::check_range("max_baseline_jump_uv", settings.max_baseline_jump_uv, 1.0..=1e9)?;
        Ok(Self {
            settings: settings.clone(),
            after: RATE.sample_at(settings.after_ms / 1000.0) as usize,
            signal: Block::new(lead_count),
            signal_start: 0,
            placer: KnotPlacer::new(lead_count),
            waiting: VecDeque::new(),
            placed: VecDeque::new(),
            next: 0,
            known_until: 0,
            ectopy: Ectopy::default(),
            chosen: Vec::new(),
            knots: Vec::new(),
            scratch_uv: Vec::new(),
        })
    }

    pub(crate) fn leave_out_spline(&mut self) {
        self.settings.spline_baseline = false;
    }

    /// Where filtered samples are appended.
    pub(crate) fn signal_mut(&mut self) -> &mut Block {
        &mut self.signal
    }

    /// Every window earlier than this has been cut.
    pub(crate) fn settled_s(&self) -> f64 {
        let sample = self.placed.get(self.next).map_or(self.known_until, |next| next.sample);
        RATE.time_s(sample.saturating_sub(1))
    }

    /// Takes more beats, all those before `beats_settled_s` being known, and cuts what it can.
    /// An infinite time ends the recording.
    pub(crate) fn cut(
        &mut self,
        beats: &[Beat],
        beats_settled_s: f64,
        spares: &mut Spares,
        mut give: impl FnMut(BeatWindow),
    ) -> Result<(), Error> {
        let ended = beats_settled_s == f64::INFINITY;
        let signal_end = self.signal_start + self.signal.len() as u64;
        self.waiting.extend(beats);
        while self.waiting.front().is_some_and(|beat| RATE.sample_at(beat.time_s) < signal_end)
            && let Some(beat) = self.waiting.pop_front()
        {
            self.place(beat);
        }
        self.known_until = RATE.sample_at(beats_settled_s).min(signal_end);
        while self.next < self.placed.len() && (ended || self.next_is_ready()) {
            if let Some(window) = next_window(self, spares)? {
                give(window);
            }
            self.next += 1;
        }
        self.forget();
        Ok(())
    }

    fn place(&mut self, beat: Beat) {
        let sample = RATE.sample_at(beat.time_s);
        let knot_sample = self.placer.place(&beat, &self.signal, self.signal_start);
        let mut knot_uv = [f32::NAN; MAX_LEADS];
        if let Some(knot) = knot_sample {
            let first = (knot - self.signal_start) as usize - KNOT_LEN / 2;
            for (level_uv, samples_uv) in knot_uv.iter_mut().zip(self.signal.leads()) {
                *level_uv = samples_uv[first..][..KNOT_LEN].iter().sum::<f32>() / KNOT_LEN as f32;
            }
        }
        self.placed.push_back(PlacedBeat { beat, sample, knot_sample, knot_uv });
    }

    /// Whether nothing still to come can change the next beat's window.
    fn next_is_ready(&self) -> bool {
        let sample = self.placed[self.next].sample;
        let later_knots = self.placed.range(self.next..).filter_map(|beat| beat.knot_sample);
        self.known_until > sample + REACH
            || later_knots.filter(|&knot| knot >= sample + self.after as u64).nth(1).is_some()
    }

    #[inline(always)]
    fn window(&mut self, index: usize, spares: &mut Spares) -> Result<Option<BeatWindow>, Error> {
        let PlacedBeat { beat, sample, knot_sample, .. } = self.placed[index];
        let near = |index: usize| {
            self.placed.get(index).filter(|other| other.sample.abs_diff(sample) <= REACH)
        };
        let neighbors = [index.checked_sub(1).and_then(near), near(index + 1)];
        let abnormal = neighbors.iter().flatten().any(|n| n.beat.class != BeatClass::Normal);
        let is_undisturbed = beat.class == BeatClass::Normal && !abnormal;
        let is_cut_short =
            neighbors[1].is_some_and(|next| next.sample < sample + ST_SEGMENT_SAMPLES);
        let is_needed = self.ectopy.is_frequent_with(sample, is_undisturbed)
            && self.settings.keep_neighbors_amid_ectopy
            && !is_cut_short;
        let start = sample.checked_sub(self.signal_start + BEFORE as u64).map(|at| at as usize);
        let len = BEFORE + self.after;
        let (Some(start), Some(own_knot)) = (start, knot_sample) else { return Ok(None) };
        if beat.class != BeatClass::Normal
            || (abnormal && self.settings.exclude_neighbors && !is_needed)
            || start + len > self.signal.len()
        {
            return Ok(None);
        }
        let [rr_s, next_rr_s] =
            neighbors.map(|n| n.map(|n| (n.beat.time_s - beat.time_s).abs() as f32));
        let rr_s = rr_s.or(next_rr_s).unwrap_or(LONE_BEAT_RR_S);
        let mut window = spares.take(self.signal.lead_count(), BEFORE, self.after);
        (window.time_s, window.rr_s) = (beat.time_s, rr_s);
        (window.next_rr_s, window.family) = (next_rr_s.unwrap_or(rr_s), 0);

        let window_start = (sample - BEFORE as u64) as i64;
        self.choose_knots(index, window_start);
        for (lead, samples_uv) in self.signal.leads().enumerate() {
            self.knots.clear();
            let knots = self.chosen.iter().map(|(at, uv)| Knot { at: *at, level_uv: uv[lead] });
            self.knots.extend(knots);
            self.knots.retain(|knot| knot.level_uv.is_finite());
            let own_at = (own_knot as i64 - window_start) as i32;
            let jumps = self.knots.windows(2).any(|pair| {
                pair.iter().any(|knot| knot.at == own_at)
                    && (pair[1].level_uv - pair[0].level_uv).abs()
                        > self.settings.max_baseline_jump_uv
            });
            if jumps {
                window.reject_lead(lead);
            } else {
                if !self.settings.spline_baseline {
                    self.knots.retain(|knot| knot.at == own_at);
                }
                let samples_uv = &samples_uv[start..start + len];
                let level_uv = without_spline(&self.knots, samples_uv, &mut self.scratch_uv);
                window.set_lead_from(lead, level_uv, LeadQuality::SINGLE)?;
            }
        }
        Ok(window.has_any_lead().then_some(window))
    }

    /// Lists the knots within the window of the beat at `index`, and two on either side.
    #[inline(always)]
    fn choose_knots(&mut self, index: usize, window_start: i64) {
        let sample = self.placed[index].sample;
        let earlier = self.placed.range(..index).rev();
        let earlier = earlier.take_while(|beat| beat.sample + REACH >= sample);
        let first = index - count_to_second(earlier, |knot| knot as i64 <= window_start);
        let later = self.placed.range(index..).take_while(|beat| beat.sample <= sample + REACH);
        let end = index + count_to_second(later, |knot| knot >= sample + self.after as u64);
        self.chosen.clear();
        for beat in self.placed.range(first..end) {
            let Some(knot) = beat.knot_sample else { continue };
            self.chosen.push(((knot as i64 - window_start) as i32, beat.knot_uv));
        }
    }

    fn forget(&mut self) {
        let needed = self.placed.get(self.next).map_or(self.known_until, |next| next.sample);
        while self.placed.front().is_some_and(|beat| beat.sample + REACH < needed) {
            self.placed.pop_front();
            self.next -= 1;
        }
        let keep_from = needed.saturating_sub(REACH + BEFORE as u64);
        // Dropping moves the rest, so wait until it is worth it.
        if keep_from > self.signal_start + REACH {
            self.signal.drop_front((keep_from - self.signal_start) as usize);
            self.signal_start = keep_from;
        }
    }
}

#[rustversion::attr(since(1.89), multiversion(targets("x86_64+avx512f+avx512vl", "x86_64+avx2")))]
#[rustversion::attr(before(1.89), multiversion(targets("x86_64+avx2")))]
fn next_window(cutter: &mut Cutter, spares: &mut Spares) -> Result<Option<BeatWindow>, Error> {
    cutter.window(cutter.next, spares)
}

/// The number of beats up to the second whose knot is outside a window, or of all.
#[inline(always)]
fn count_to_second<'a>(
    beats: impl Iterator<Item = &'a PlacedBeat>,
    is_outside: impl Fn(u64) -> bool,
) -> usize {
    let (mut count, mut outside) = (0, 0);
    for beat in beats {
        count += 1;
        outside += u8::from(beat.knot_sample.is_some_and(&is_outside));
        if outside == 2 {
            break;
        }
    }
    count
}
