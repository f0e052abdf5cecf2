//! Which of two ST levels is the resting one.
//!
//! The level that lasts longer need not be it: an artery can stay occluded for most of a recording.

use ecg_core::LeadPoint;

use crate::cues::qrs_area_uv;
use crate::stats::ramp;

// The weights are relative to the evidence from being nearer to the isoelectric line, which is
// usually at most 1.
/// Recordings usually start at rest, and most end at rest too. It is even less likely that both
/// ends lie in episodes of the same size.
const START_WEIGHT: f32 = 0.3;
const END_WEIGHT: f32 = 0.15;
const BOTH_ENDS_WEIGHT: f32 = 0.3;
/// The range of resting levels among patients. Two levels that are closer than this give weaker
/// evidence, and two that are over twice as far apart give stronger evidence.
const NORMAL_RANGE_UV: f32 = 200.0;
/// A normal ST segment has already risen by this share of the T wave. Taking that off narrows the
/// spread of the resting levels in the Long-Term ST, European ST-T and QT databases.
const T_WAVE_SHARE: f32 = 0.2;
/// After a wide complex, as in bundle branch block, the ST segment is also displaced against the
/// QRS area by this share, as in MIT-BIH records 109, 124 and 207. A complex is wide if it is steep
/// for `WIDE_QRS_MS`.
const DISCORDANT_SHARE: f32 = 0.25;
const WIDE_QRS_MS: [f32; 2] = [75.0, 85.0];
/// A heart this much slower counts as much as the isoelectric line: it is the difference
/// between rest and brisk exercise.
const RATE_BPM: f32 = 40.0;
/// A resting heart rate wanders by less than this.
const SLOWING_BPM: f32 = 8.0;
/// Episodes are transient, so evidence grows with the natural logarithm of a level's duration,
/// times this weight. It stops growing at an hour and a half.
const DURATION_WEIGHT: f32 = 0.5;
pub(super) const LASTING_MINUTES: f32 = 90.0;
/// A level that comes and goes within half an hour loses `DURATION_WEIGHT` once more. Of the
/// labelled episodes in 54 Long-Term ST records, 94 % are that brief.
pub(super) const BRIEF_MINUTES: f32 = 30.0;
/// A level at an end of the recording may have lasted much longer, so 10 min of it count in full.
const CUT_OFF_FACTOR: f32 = LASTING_MINUTES / 10.0;
/// A live detector must not contradict what it has reported, so a known rest outweighs all else.
const KNOWN_WEIGHT: f32 = 10.0;
/// Less evidence than this leaves a doubt. Being the level at the start is not enough by itself.
pub(super) const CLEAR_EVIDENCE: f32 = 0.35;

/// One of the two levels.
#[derive(Debug, Clone, Copy)]
pub(super) struct PossibleRest {
    /// From the isoelectric line.
    pub(super) level_uv: f32,
    /// The [`normal_level_uv`] of its beats.
    pub(super) normal_uv: f32,
    /// `NaN` if unknown.
    pub(super) rate_bpm: f32,
    /// For how long it is held, and whether an end of the recording cuts that short.
    pub(super) minutes: f32,
    pub(super) is_cut_off: bool,
    /// Whether the recording starts, and whether it ends, nearer to it than to the other.
    pub(super) has_start: bool,
    pub(super) has_end: bool,
    /// Whether it is already known to be the resting level.
    pub(super) is_known_rest: bool,
}

impl PossibleRest {
    /// The evidence that this is the resting level; negative if `other` is.
    pub(super) fn evidence_of_rest(&self, other: &Self) -> f32 {
        self.evidence_of_beats(other) + self.own_evidence() - other.own_evidence()
    }

    /// The part of that evidence which comes from the level and the heart rate.
    fn evidence_of_beats(&self, other: &Self) -> f32 {
        let apart_uv =
            (self.level_uv - other.level_uv).abs().clamp(NORMAL_RANGE_UV, 2.0 * NORMAL_RANGE_UV);
        let normal_uv = self.normal_uv.midpoint(other.normal_uv);
        let isoelectric =
            ((other.level_uv - normal_uv).abs() - (self.level_uv - normal_uv).abs()) / apart_uv;
        let calm = ((other.rate_bpm - self.rate_bpm) / RATE_BPM).clamp(-1.0, 1.0);
        isoelectric + or_zero(calm)
    }

    /// Whether this level is more like rest than an earlier one that looked like an episode, by
    /// lying `marked_uv` from a normal level or by a faster heart. Duration is ignored, since this
    /// level has not ended yet.
    pub(super) fn may_be_recovery_from(&self, earlier: &Self, marked_uv: f32) -> bool {
        let evidence = self.evidence_of_beats(earlier);
        evidence > 0.0 && (earlier.level_uv - earlier.normal_uv).abs() >= marked_uv
            || evidence > CLEAR_EVIDENCE + START_WEIGHT - END_WEIGHT
                && earlier.rate_bpm - self.rate_bpm >= SLOWING_BPM
    }

    fn own_evidence(&self) -> f32 {
        let minutes = self.minutes * if self.is_cut_off { CUT_OFF_FACTOR } else { 1.0 };
        KNOWN_WEIGHT * f32::from(self.is_known_rest)
            + START_WEIGHT * f32::from(self.has_start)
            + END_WEIGHT * f32::from(self.has_end)
            + BOTH_ENDS_WEIGHT * f32::from(self.has_start && self.has_end)
            - DURATION_WEIGHT * f32::from(!self.is_cut_off && minutes < BRIEF_MINUTES)
            + DURATION_WEIGHT * minutes.clamp(0.5, LASTING_MINUTES).ln()
    }
}

/// The ST level that a beat of this shape would have at rest: near the isoelectric line.
pub(super) fn normal_level_uv(point: &LeadPoint) -> f32 {
    let discordant_uv =
        DISCORDANT_SHARE * ramp(point.qrs_width_ms, WIDE_QRS_MS) * qrs_area_uv(point);
    or_zero(T_WAVE_SHARE * point.t_wave_uv) - or_zero(discordant_uv)
}

fn or_zero(value: f32) -> f32 {
    if value.is_finite() { value } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The evidence for the first of two levels that share a recording.
    fn for_first([first_uv, last_uv]: [f32; 2], minutes: [f32; 2], slowing_bpm: f32) -> f32 {
        let side = |level_uv, minutes, rate_bpm, has_start: bool| PossibleRest {
            level_uv,
            normal_uv: 0.0,
            rate_bpm,
            minutes,
            is_cut_off: true,
            has_start,
            has_end: !has_start,
            is_known_rest: false,
        };
        side(first_uv, minutes[0], 70.0 + slowing_bpm, true)
            .evidence_of_rest(&side(last_uv, minutes[1], 70.0, false))
    }

    #[test]
    fn the_isoelectric_line_decides_whichever_level_lasts_longer() {
        for minutes in [[10.0, 1400.0], [1400.0, 10.0]] {
            assert!(for_first([20.0, 320.0], minutes, 0.0) > CLEAR_EVIDENCE);
            assert!(for_first([320.0, 20.0], minutes, 0.0) < -CLEAR_EVIDENCE);
        }
    }

    #[test]
    fn levels_equally_far_from_it_are_in_doubt_unless_the_heart_rate_tells() {
        assert!((0.0..CLEAR_EVIDENCE).contains(&for_first([100.0, -100.0], [60.0; 2], 0.0)));
        assert!(for_first([100.0, -100.0], [60.0; 2], 30.0) < -CLEAR_EVIDENCE);
    }
}
