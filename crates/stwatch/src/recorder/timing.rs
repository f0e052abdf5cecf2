//! The durations of an average beat, found without assuming how long they should be.

use ecg_core::BeatWindow;

/// The QRS complex lasts while the signal moves at this share of its greatest speed.
const QRS_SPEED_SHARE: f32 = 0.25;
/// It may pause for this many samples, at the turn of a wave.
const QRS_PAUSE: usize = 6;

/// The durations that a wrong rate stretches alike.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    pub(super) rr_ms: f32,
    /// The steep part of the QRS complex, which is shorter than the whole.
    pub(super) qrs_ms: f32,
    /// From the start of that to the peak of the T wave.
    pub(super) qt_peak_ms: f32,
}

impl Timing {
    pub(super) fn of(window: &BeatWindow) -> Option<Self> {
        let len = window.sample_count();
        // Both are squared, and summed over the leads.
        let (mut speeds, mut sizes) = (vec![0.0_f32; len.checked_sub(1)?], vec![0.0_f32; len]);
        for lead_uv in (0..window.lead_count()).filter_map(|lead| window.lead(lead)) {
            let steps_uv = lead_uv[1..].iter().zip(lead_uv).map(|(to, from)| to - from);
            speeds.iter_mut().zip(steps_uv).for_each(|(sum, uv)| *sum += uv * uv);
            sizes.iter_mut().zip(lead_uv).for_each(|(sum, uv)| *sum += uv * uv);
        }
        let samples_in = |s: f32| (1e3 * s / BeatWindow::SAMPLE_MS) as usize;
        let (fiducial, rr_s) = (window.fiducial_index(), window.rr_s.min(window.next_rr_s));
        let reach = samples_in(0.3 * rr_s).min(fiducial);
        let near = fiducial - reach..(fiducial + reach).min(speeds.len());
        let steepest = near.clone().max_by_key(|&at| speeds[at].to_bits())?;
        let edge = |outwards: &mut dyn Iterator<Item = usize>| {
            let steep =
                outwards.filter(|&at| speeds[at] >= QRS_SPEED_SHARE.powi(2) * speeds[steepest]);
            steep.fold(steepest, |edge, at| if at.abs_diff(edge) <= QRS_PAUSE { at } else { edge })
        };
        let (start, end) =
            (edge(&mut (near.start..steepest).rev()), edge(&mut (steepest..near.end)));
        let width = end + 1 - start;
        // The T wave comes after the last slopes of the QRS complex, and before the next P wave.
        let t_span =
            end + width.max(QRS_PAUSE)..(fiducial + samples_in(0.65 * rr_s)).min(speeds.len());
        let t_peak = t_span.max_by_key(|&at| sizes[at].to_bits())?;
        Some(Self {
            rr_ms: 1e3 * window.rr_s,
            qrs_ms: width as f32 * BeatWindow::SAMPLE_MS,
            qt_peak_ms: (t_peak - start) as f32 * BeatWindow::SAMPLE_MS,
        })
    }

    // The limits below were set beside the records of the `faults` section in docs/accuracy.md.

    /// Whether all three are as most adults have them.
    pub(super) fn is_ordinary(self) -> bool {
        (500.0..=1400.0).contains(&self.rr_ms)
            && (36.0..=110.0).contains(&self.qrs_ms)
            && (220.0..=420.0).contains(&self.qt_peak_ms)
    }

    /// Bradycardia, a bundle branch block or a long QT interval each explain only one of them, and
    /// the slower the heart, the less is asked of the QRS complex.
    pub(super) fn is_stretched(self) -> bool {
        let Self { rr_ms, qrs_ms, qt_peak_ms } = self;
        let is_slow_and_wide =
            rr_ms >= 1750.0 && qrs_ms >= 78.0 || rr_ms >= 1200.0 && qrs_ms >= 110.0;
        // The T wave may then lie beyond the window.
        let is_extreme = rr_ms >= 2400.0 && qrs_ms >= 140.0;
        is_slow_and_wide && qt_peak_ms >= 460.0 || is_extreme
    }

    /// A tachycardia leaves the QRS complex as it is, and shortens QT only by Bazett's rule.
    pub(super) fn is_squeezed(self) -> bool {
        let corrected_ms = self.qt_peak_ms / (self.rr_ms / 1e3).sqrt();
        self.rr_ms <= 750.0 && self.qrs_ms <= 46.0 && corrected_ms <= 255.0
    }

    /// The median of each duration.
    pub(super) fn median(all: &[Self]) -> Option<Self> {
        let median = |of: fn(&Self) -> f32| {
            let mut values: Vec<_> = all.iter().map(of).collect();
            values.sort_by(f32::total_cmp);
            values.get(values.len() / 2).copied()
        };
        Some(Self {
            rr_ms: median(|timing| timing.rr_ms)?,
            qrs_ms: median(|timing| timing.qrs_ms)?,
            qt_peak_ms: median(|timing| timing.qt_peak_ms)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use ecg_core::LeadQuality;

    use super::*;

    #[test]
    fn durations_are_those_of_the_plain_lengths_of_the_leads_vector() {
        for half_width in 4..14 {
            // The QRS complex at sample 60, and a T wave that peaks at another time in each lead.
            let uv = |lead: usize, at: usize| {
                let hump = |middle: usize, half: usize| {
                    half.saturating_sub(at.abs_diff(middle)) as f32 / half as f32
                };
                [900.0, -700.0][lead] * hump(60 + 3 * lead, half_width + lead)
                    + [150.0, -260.0][lead] * hump(125 + 9 * lead, 25)
            };
            let mut window = BeatWindow::new(0.0, 1.0, 2, 60, 140);
            for lead in 0..2 {
                window
                    .set_lead_from(lead, (0..200).map(|at| uv(lead, at)), LeadQuality::SINGLE)
                    .unwrap();
            }
            let speed = |at: usize| (uv(0, at + 1) - uv(0, at)).hypot(uv(1, at + 1) - uv(1, at));
            let size = |at: usize| uv(0, at).hypot(uv(1, at));
            let least = QRS_SPEED_SHARE * (0..90).map(speed).fold(0.0, f32::max);
            let steep = Vec::from_iter((0..90).filter(|&at| speed(at) >= least));
            let t_peak = (100..199).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap();
            let plain = [steep[steep.len() - 1] + 1, t_peak].map(|at| 4.0 * (at - steep[0]) as f32);
            let timing = Timing::of(&window).unwrap();
            assert_eq!([timing.qrs_ms, timing.qt_peak_ms], plain, "{half_width} samples");
        }
    }
}
