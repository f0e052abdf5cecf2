//! Recognises a lead that is inverted, exchanged with another or amplified.

use std::array;

use super::MeanBeat;

/// An inverted or exchanged lead differs from its original by less than this share of its size,
/// which allows for breathing and for other isoelectric and J points.
const MAX_MISFIT: f32 = 0.35;
/// It keeps its size within this factor. A larger change is a step in gain...
const MIN_GAIN_STEP: f32 = 1.4;
/// ...if the copy is this exact and the size on either side this steady. Posture can scale a beat
/// too, but less exactly and over some seconds.
const MAX_GAIN_MISFIT: f32 = 0.12;
const MAX_UNSTEADINESS: f32 = 0.03;
/// For an exchange, a lead must match the other lead's earlier beat this many times better than its
/// own.
const EXCHANGE_ADVANTAGE: f32 = 2.0;
/// The ST level and the T wave each count as this many QRS values, because they last longer.
const SLOW_WAVE_WEIGHT: f32 = 2.0;

/// For each lead, whether the beat after a sudden change is an altered copy of one before it.
pub(super) fn altered(leads: &[[MeanBeat; 2]]) -> Vec<bool> {
    let copy = |to: usize, from: usize| ScaledCopy::of(&leads[from][0], &leads[to][1]);
    let keeps_size = |gain: f32| (1.0 / MIN_GAIN_STEP..MIN_GAIN_STEP).contains(&gain);
    let is_altered = |lead: usize| {
        let own = copy(lead, lead);
        let is_exchanged = |other: usize| {
            [(lead, other), (other, lead)].into_iter().all(|(to, from)| {
                let (exchanged, stayed) = (copy(to, from), copy(to, to));
                let stayed_misfit = stayed.misfit.max((1.0 - 1.0 / stayed.gain).abs());
                exchanged.misfit < MAX_MISFIT.min(stayed_misfit / EXCHANGE_ADVANTAGE)
                    && keeps_size(exchanged.gain.abs())
            })
        };
        let is_steady =
            |beat: &MeanBeat| beat.qrs_uv.variance().sqrt() < MAX_UNSTEADINESS * beat.qrs_uv.mean();
        (own.misfit < MAX_MISFIT && keeps_size(-own.gain))
            || (own.misfit < MAX_GAIN_MISFIT
                && !keeps_size(own.gain)
                && leads[lead].iter().all(is_steady))
            || (0..leads.len()).any(|other| other != lead && is_exchanged(other))
    };
    (0..leads.len()).map(is_altered).collect()
}

/// The least-squares fit of one beat as a multiple of another.
struct ScaledCopy {
    gain: f32,
    /// The residual as a share of the copy's size; `NaN` if either beat is unknown.
    misfit: f32,
}

impl ScaledCopy {
    fn of(original: &MeanBeat, copy: &MeanBeat) -> Self {
        let [original, copy] = [original, copy].map(|beat| -> [f32; 10] {
            let slow_uv = [beat.level_uv, beat.t_wave_uv].map(|uv| SLOW_WAVE_WEIGHT.sqrt() * uv);
            array::from_fn(|i| if i < 2 { slow_uv[i] } else { beat.qrs_shape_uv[i - 2] })
        });
        let dot = |a: &[f32; 10], b: &[f32; 10]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
        let gain = dot(&original, &copy) / dot(&original, &original);
        let left = array::from_fn(|i| copy[i] - gain * original[i]);
        Self { gain, misfit: (dot(&left, &left) / dot(&copy, &copy)).sqrt() }
    }
}

#[cfg(test)]
mod tests {
    use ecg_core::LeadPoint;

    use super::*;
    use crate::cues::drawn::beat;

    fn changed(before: [LeadPoint; 2], after: [LeadPoint; 2]) -> Vec<bool> {
        let mean = |point: LeadPoint| MeanBeat::of([point].iter());
        altered(&[0, 1].map(|lead| [mean(before[lead]), mean(after[lead])]))
    }

    #[test]
    fn inversion_gain_and_exchange_differ_from_posture_and_conduction() {
        let (first, mut second) = (beat(50.0, 1.0), beat(-20.0, 0.6));
        second.qrs_shape_uv.reverse();
        let before = [first, second];
        assert_eq!(changed(before, [beat(-50.0, -1.0), second]), [true, false]);
        assert_eq!(changed(before, [beat(100.0, 2.0), second]), [true, false]);
        assert_eq!(changed(before, [second, first]), [true, true]);

        assert_eq!(changed(before, [beat(-100.0, 1.3), second]), [false, false]);
        let mut blocked = beat(200.0, -1.0);
        blocked.t_wave_uv = 500.0;
        assert_eq!(changed(before, [blocked, second]), [false, false]);
    }
}
