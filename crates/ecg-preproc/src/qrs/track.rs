//! Chooses among the candidates the sequence that is most likely a heart's rhythm.
//!
//! A clear beat outweighs any rhythm, so timing decides only where the signal leaves doubt.

use super::evidence::Candidate;
use super::math::{approach, larger, octaves, smaller, sorted};
use super::seconds_between;

/// No two beats are nearer than this: 300 beats/min.
const REFRACTORY_S: f32 = 0.22;
/// The score of a beat that comes on time in a steady rhythm.
const ON_TIME: f32 = 1.5;
/// The cost of an early beat, and of each octave that it is earlier than half the interval.
const EARLY: f32 = 1.2;
const PER_OCTAVE_EARLY: f32 = 2.0;
/// The cost of a pause.
const LATE: f32 = 1.0;
/// The cost of following one of the last two intervals, as in a run or in bigeminy, and not the
/// usual one.
const NEW_RHYTHM: f32 = 1.1;
/// The spread of intervals in the steadiest rhythm, in octaves.
const LEAST_SPREAD: f32 = 0.12;
/// A T wave's last slope lies within this time of its beat at 60 beats/min, and scales with the
/// root of the interval.
const T_WAVE_S: f32 = 0.4;
/// A P wave lies within this time of its beat.
const P_WAVE_S: f32 = 0.36;
/// A peak this many octaves smaller than its neighbour may be that beat's P or T wave.
const WAVE_OCTAVES: f32 = 0.4;
const PER_OCTAVE_WAVE: f32 = 5.0;

const RIVAL_OCTAVES: f32 = 0.5;
const RIVAL_SAMPLES: f32 = 30.0;
const PER_OCTAVE_BLUNT: f32 = 8.0;
const SHARP: f32 = 0.9;
const BLUNT_OCTAVES: f32 = 0.4;

const CLEAR: f32 = 5.0;
const ROOM_SHARE: f32 = 0.6;
const LEAST_EARLY_SCORE: f32 = -1.0;

/// A chosen beat.
#[derive(Debug, Clone, Copy)]
pub(super) struct Chosen {
    pub(super) candidate: Candidate,
    /// How well its time fits the rhythm, as log odds.
    pub(super) timing: f32,
}

/// The end of a sequence of beats.
#[derive(Debug, Clone, Copy)]
struct Path {
    sample: i64,
    size: f32,
    score: f32,
    timing: f32,
    /// The last two intervals, in octaves above one second.
    intervals: [f32; 2],
    /// The index of the path that this one extends.
    from: usize,
}

/// Dynamic programming over the candidates that are not yet decided.
#[derive(Debug, Clone)]
pub(super) struct Tracker {
    open: Vec<Candidate>,
    /// The path to the last chosen beat, then the best path to each open candidate.
    paths: Vec<Path>,
    rhythm: Rhythm,
}

impl Tracker {
    pub(super) fn new() -> Self {
        let start = Path {
            sample: i64::MIN / 2,
            size: 0.0,
            score: 0.0,
            timing: 0.0,
            intervals: [9.0; 2],
            from: 0,
        };
        Self { open: Vec::new(), paths: vec![start], rhythm: Rhythm::new() }
    }

    /// Whether a candidate could be chosen, if its waveform turned out well. Most T waves end here.
    pub(super) fn has_room_for(&self, candidate: &Candidate) -> bool {
        let Some(last) = self.open.last().filter(|last| last.score > CLEAR) else { return true };
        let interval_s = seconds_between(last.sample, candidate.sample);
        interval_s > ROOM_SHARE * self.rhythm.usual_s
            || candidate.score - self.rhythm.wave_cost(interval_s, candidate.size - last.size)
                > LEAST_EARLY_SCORE
    }

    /// Takes the next candidate.
    pub(super) fn offer(&mut self, mut candidate: Candidate) {
        // A T wave may be larger than its beat in every band, but it is blunter.
        let reach_s = T_WAVE_S * self.rhythm.usual_s.sqrt();
        let near = self
            .open
            .iter()
            .rev()
            .take_while(|other| seconds_between(other.sample, candidate.sample) < reach_s);
        let rivals = near.filter(|other| {
            other.size > candidate.size - RIVAL_OCTAVES
                && candidate.sample - other.sample > RIVAL_SAMPLES as i64
        });
        let sharpest = rivals.map(|other| other.sharpness).fold(f32::MIN, larger);
        candidate.score -= PER_OCTAVE_BLUNT
            * larger(smaller(sharpest, SHARP) - candidate.sharpness - BLUNT_OCTAVES, 0.0);

        self.open.push(candidate);
    }

    /// Decides on the candidates before `until`, when all before `horizon` have been offered.
    pub(super) fn decide(&mut self, until: i64, horizon: i64, chosen: &mut Vec<Chosen>) {
        let decided = self.open.partition_point(|candidate| candidate.sample < until);
        if decided == 0 {
            return;
        }
        for candidate in &self.open {
            self.paths.push(best_path_to(candidate, &self.paths, &self.rhythm));
        }
        let worth = |path: &Path| path.score - self.rhythm.overdue(path, horizon);
        let ends = self.paths.iter().map(worth).enumerate();
        let mut index = ends.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        while index > decided {
            index = self.paths[index].from;
        }
        self.accept(index, chosen);
        self.paths[0] = Path { score: 0.0, ..self.paths[index] };
        self.paths.truncate(1);
        self.open.drain(..decided);
    }

    fn accept(&mut self, index: usize, chosen: &mut Vec<Chosen>) {
        if index > 0 {
            let path = self.paths[index];
            self.accept(path.from, chosen);
            self.rhythm.learn(
                path.intervals[0],
                seconds_between(self.paths[path.from].sample, path.sample),
            );
            chosen.push(Chosen { candidate: self.open[index - 1], timing: path.timing });
        }
    }
}

fn best_path_to(candidate: &Candidate, paths: &[Path], rhythm: &Rhythm) -> Path {
    let Candidate { sample, size, .. } = *candidate;
    let mut best = Path { sample, size, score: f32::NEG_INFINITY, ..paths[0] };
    for (from, path) in paths.iter().enumerate() {
        let interval_s = seconds_between(path.sample, sample);
        if interval_s < REFRACTORY_S || path.score + candidate.score + ON_TIME <= best.score {
            continue;
        }
        let interval = octaves(interval_s);
        let timing = rhythm.timing(interval, path.intervals);
        let score =
            path.score + candidate.score + timing - rhythm.wave_cost(interval_s, size - path.size);
        if score > best.score {
            let intervals = [interval, path.intervals[0]];
            best = Path { sample, size, score, timing, intervals, from };
        }
    }
    best
}

/// The usual interval between beats, and how steady it is.
#[derive(Debug, Clone)]
struct Rhythm {
    /// The last intervals, in seconds.
    recent_s: [f32; 5],
    /// Their median in octaves above one second.
    usual: f32,
    usual_s: f32,
    /// The mean distance of an interval from the usual one, in octaves.
    spread: f32,
}

impl Rhythm {
    /// Longer intervals are gaps, and say nothing of the rhythm.
    const LONGEST_S: f32 = 3.0;

    fn new() -> Self {
        Self { recent_s: [0.8; 5], usual: octaves(0.8), usual_s: 0.8, spread: 0.3 }
    }

    fn learn(&mut self, interval: f32, interval_s: f32) {
        if interval_s < Self::LONGEST_S {
            approach(&mut self.spread, smaller((interval - self.usual).abs(), 0.4), 0.1);
            self.recent_s.copy_within(1.., 0);
            self.recent_s[4] = interval_s;
            self.usual_s = sorted(self.recent_s)[2];
            self.usual = octaves(self.usual_s);
        }
    }

    /// The log odds of an interval that follows the two given.
    fn timing(&self, interval: f32, before: [f32; 2]) -> f32 {
        let spread = larger(1.5 * self.spread, LEAST_SPREAD);
        let peak = ON_TIME * (LEAST_SPREAD / spread).sqrt();
        let near = |expected: f32, spread: f32| {
            let distance = (interval - expected) / spread;
            -0.5 * distance * distance
        };
        let early = self.usual - interval;
        let off_time =
            if early > 0.0 { EARLY + PER_OCTAVE_EARLY * larger(early - 1.0, 0.0) } else { LATE };
        let repeated = larger(near(before[0], LEAST_SPREAD), near(before[1], LEAST_SPREAD));
        larger(larger(peak + near(self.usual, spread), peak - NEW_RHYTHM + repeated), -off_time)
    }

    /// The cost of two beats of which one may be the other's P or T wave.
    fn wave_cost(&self, interval_s: f32, growth: f32) -> f32 {
        let reach_s = if growth > 0.0 { P_WAVE_S } else { T_WAVE_S * self.usual_s.sqrt() };
        let nearness = ((reach_s - interval_s) / 0.08 + 0.5).clamp(0.0, 1.0);
        nearness * PER_OCTAVE_WAVE * larger(growth.abs() - WAVE_OCTAVES, 0.0)
    }

    /// What a path will pay for having no beat up to `horizon`.
    fn overdue(&self, path: &Path, horizon: i64) -> f32 {
        if seconds_between(path.sample, horizon) > 1.3 * self.usual_s {
            LATE + ON_TIME
        } else {
            0.0
        }
    }
}
