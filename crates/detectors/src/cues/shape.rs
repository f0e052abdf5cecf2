//! How the QRS complex differs between two times.

use ecg_core::LeadPoint;

use super::is_measured;
use crate::stats::Moments;

/// The number of values of a QRS shape up to the fiducial point. Ischemia alters the end of the
/// complex, but leaves this early part nearly as it was.
pub(super) const EARLY: usize = 5;
/// A large ST change moves the fiducial point by up to this many values of a shape: 12 ms.
const MAX_SLIP: f32 = 1.0;
/// A bundle branch block widens a complex of 90 ms to 120 ms or more. The time for which it is steep
/// grows by about half that share.
const WIDENING: f32 = 0.17;
/// A delta wave is too shallow to count as width. It is recognised by having reached this share of
/// the complex's size 48 ms before the fiducial point.
const DELTA_SHARE: f32 = 0.08;

/// The mean of some points of one lead. Unknown values are `NaN`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MeanBeat {
    pub(crate) level_uv: f32,
    pub(super) t_wave_uv: f32,
    pub(super) qrs_uv: Moments,
    pub(super) qrs_slope_uv_per_s: Moments,
    pub(super) qrs_width_ms: Moments,
    pub(super) qrs_shape_uv: [f32; 8],
}

impl MeanBeat {
    pub(crate) fn of<'a>(points: impl Iterator<Item = &'a LeadPoint> + Clone) -> Self {
        let fields = |point: &LeadPoint| {
            let LeadPoint { level_uv, t_wave_uv, qrs_uv, qrs_slope_uv_per_s, qrs_width_ms, .. } =
                *point;
            let [a, b, c, d, e, f, g, h] = point.qrs_shape_uv;
            [a, b, c, d, e, f, g, h, level_uv, t_wave_uv, qrs_uv, qrs_slope_uv_per_s, qrs_width_ms]
        };
        let [shape @ .., level, t_wave, qrs_uv, qrs_slope_uv_per_s, qrs_width_ms] =
            Moments::of_each(points.filter(|point| is_measured(point)).map(fields));
        Self {
            level_uv: level.mean(),
            t_wave_uv: t_wave.mean(),
            qrs_uv,
            qrs_slope_uv_per_s,
            qrs_width_ms,
            qrs_shape_uv: shape.map(Moments::mean),
        }
    }

    /// The RMS difference of the early QRS complex, less what a moved fiducial point explains.
    fn early_change_uv(&self, other: &Self) -> f32 {
        let (own_uv, other_uv) = (&self.qrs_shape_uv, &other.qrs_shape_uv);
        let change_uv = |i: usize| own_uv[i] - other_uv[i];
        let mean_uv = |i: usize| own_uv[i].midpoint(other_uv[i]);
        let slope_uv = |i: usize| (mean_uv(i + 1) - mean_uv(i.saturating_sub(1))) / 2.0;
        // One value past the fiducial point is needed to tell a move from a change of size.
        let along =
            |of: &dyn Fn(usize) -> f32| (0..=EARLY).map(|i| of(i) * slope_uv(i)).sum::<f32>();
        let slip =
            (along(&change_uv) / (along(&slope_uv) + f32::MIN_POSITIVE)).clamp(-MAX_SLIP, MAX_SLIP);
        rms((0..EARLY).map(|i| change_uv(i) - slip * slope_uv(i)))
    }

    /// That difference as a share of the size of the two complexes.
    pub(super) fn early_change_share(&self, other: &Self) -> f32 {
        self.early_change_uv(other) / rms(self.qrs_shape_uv.into_iter().chain(other.qrs_shape_uv))
    }
}

/// The change of the early QRS complex over the change of the ST level, each summed in squares over
/// the leads that have both. `None` if none has.
///
/// It is 0.4 in the median labelled episode of the Long-Term ST and European ST-T databases and
/// at most 1.5, and mostly 2 or more where the axis or conduction has changed.
pub(crate) fn early_qrs_ratio(leads: impl Iterator<Item = [MeanBeat; 2]>) -> Option<f32> {
    changes_uv(leads).map(|(qrs_uv, st_uv)| qrs_uv / st_uv).filter(|ratio| !ratio.is_nan())
}

/// Whether the QRS complex changed too in a sudden change of level. An ST change alone can start a
/// new family of beats, but leaves the early complex as it was.
pub(crate) fn is_qrs_change(leads: impl Iterator<Item = [MeanBeat; 2]>) -> bool {
    /// Pre-excitation, which alters the complex least, gives twice this in MIT-BIH record 230.
    const MIN_RATIO: f32 = 0.5;
    /// Breathing changes a complex by this much.
    const MIN_CHANGE_UV: f32 = 60.0;
    changes_uv(leads).is_none_or(|(qrs_uv, st_uv)| qrs_uv >= (MIN_RATIO * st_uv).max(MIN_CHANGE_UV))
}

/// The changes of the early QRS complex and of the ST level, over the leads that have both.
fn changes_uv(leads: impl Iterator<Item = [MeanBeat; 2]>) -> Option<(f32, f32)> {
    let changes_uv = leads.map(|[a, b]| (a.early_change_uv(&b), (a.level_uv - b.level_uv).abs()));
    changes_uv
        .filter(|(qrs_uv, st_uv)| (qrs_uv + st_uv).is_finite())
        .reduce(|sum, lead| (sum.0.hypot(lead.0), sum.1.hypot(lead.1)))
}

/// Whether the width has changed either way, in the leads weighted by their size.
pub(crate) fn is_widened(leads: &[[MeanBeat; 2]]) -> bool {
    let changes = leads.iter().map(|[before, after]| {
        let size_uv = before.qrs_uv.mean() + after.qrs_uv.mean();
        let widening = (after.qrs_width_ms.mean() / before.qrs_width_ms.mean()).ln() / WIDENING;
        let [from, to] =
            [before, after].map(|beat| beat.qrs_shape_uv[0].abs() / beat.qrs_uv.mean());
        let slurring = (to - from) / DELTA_SHARE;
        (size_uv, if slurring.abs() > widening.abs() { slurring } else { widening })
    });
    let known = changes.filter(|(size_uv, change)| (size_uv + change).is_finite());
    let (total_uv, sum) =
        known.fold((0.0, 0.0), |sum, (uv, change)| (sum.0 + uv, sum.1 + uv * change));
    sum.abs() > total_uv
}

fn rms(values: impl Iterator<Item = f32>) -> f32 {
    let (squares, count) = values.fold((0.0, 0.0), |(sum, count), uv| (sum + uv * uv, count + 1.0));
    (squares / count).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cues::drawn::beat;

    fn ratio(leads: &[[LeadPoint; 2]]) -> Option<f32> {
        early_qrs_ratio(leads.iter().map(|pair| pair.map(|point| MeanBeat::of([point].iter()))))
    }

    #[test]
    fn only_the_early_complex_counts_and_only_leads_that_show_it() {
        let mut ischemic = beat(200.0, 1.0);
        ischemic.qrs_shape_uv[6] = 0.0;
        assert_eq!(ratio(&[[beat(0.0, 1.0), ischemic]]), Some(0.0));

        let (turned, bare) =
            ([beat(0.0, 1.0), beat(-100.0, 1.5)], [0.0, 900.0].map(LeadPoint::from_level_uv));
        assert!(ratio(&[turned, bare]).is_some_and(|ratio| (ratio - 3.2).abs() < 0.05));
        assert_eq!(ratio(&[bare]), None);
    }
}
