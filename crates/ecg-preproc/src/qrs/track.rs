//! Chooses among the candidates the sequence that is most likely a heart's rhythm.
//!
//! A clear beat outweighs any rhythm, so timing decides only where the signal leaves doubt.

use super::evidence::Candidate;
use super::math::{larger, octaves, smaller};
use super::rhythm::{ON_TIME, Rhythm};
use super::seconds_between;

/// No two beats are nearer than this: 270 beats/min.
const REFRACTORY_S: f32 = 0.22;
/// A peak may be the T wave of an earlier one, if that is at most this many octaves smaller and too
/// far away to be the same complex.
const RIVAL_OCTAVES: f32 = 0.5;
const RIVAL_SAMPLES: i64 = 30;
/// The peak's score falls if it is blunter than the earlier one by more than this many octaves. The
/// earlier one's sharpness is capped at that of a usual narrow complex.
const BLUNT_OCTAVES: f32 = 0.4;
const PER_OCTAVE_BLUNT: f32 = 8.0;
const SHARP: f32 = 0.9;
/// Within this share of the usual interval after a peak that scores `CLEAR`, a candidate is skipped
/// if its score less its cost as a T wave is under `LEAST_EARLY_SCORE`.
const ROOM_SHARE: f32 = 0.6;
const CLEAR: f32 = 5.0;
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

    /// Whether a candidate could be chosen if its waveform scored well. This rejects most T waves.
    pub(super) fn could_choose(&self, candidate: &Candidate) -> bool {
        let Some(last) = self.open.last().filter(|last| last.score > CLEAR) else { return true };
        let interval_s = seconds_between(last.sample, candidate.sample);
        interval_s > ROOM_SHARE * self.rhythm.usual_s
            || candidate.score - self.rhythm.wave_cost(interval_s, candidate.size - last.size)
                > LEAST_EARLY_SCORE
    }

    /// Takes the next candidate.
    pub(super) fn push(&mut self, mut candidate: Candidate) {
        // A T wave may be larger than its beat in every band, but it is blunter.
        let reach_s = self.rhythm.t_wave_s();
        let near = self
            .open
            .iter()
            .rev()
            .take_while(|other| seconds_between(other.sample, candidate.sample) < reach_s);
        let rivals = near.filter(|other| {
            other.size > candidate.size - RIVAL_OCTAVES
                && candidate.sample - other.sample > RIVAL_SAMPLES
        });
        let sharpest = rivals.map(|other| other.sharpness).fold(f32::MIN, larger);
        candidate.score -= PER_OCTAVE_BLUNT
            * larger(smaller(sharpest, SHARP) - candidate.sharpness - BLUNT_OCTAVES, 0.0);
        self.open.push(candidate);
    }

    /// Decides on the candidates before `until`. All candidates before `horizon` must have been
    /// pushed.
    pub(super) fn decide(&mut self, until: i64, horizon: i64, chosen: &mut Vec<Chosen>) {
        let decided = self.open.partition_point(|candidate| candidate.sample < until);
        if decided == 0 {
            return;
        }
        for candidate in &self.open {
            self.paths.push(best_path_to(candidate, &self.paths, &self.rhythm));
        }
        let worth =
            |path: &Path| path.score - self.rhythm.overdue(seconds_between(path.sample, horizon));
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
    // Later paths tend to score more, so trying them first lets most earlier ones be skipped.
    for (from, path) in paths.iter().enumerate().rev() {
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
