use ecg_core::{Beat, SampleRate};

use super::{Annotations, code};

/// The marked waves of one beat, as in the QT Database and LUDB. Unmarked points are `None`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct WaveLimits {
    /// The beat, at the peak of its QRS complex.
    pub beat: Beat,
    /// The onset of the P wave before it.
    pub p_onset_s: Option<f64>,
    /// The end of that P wave.
    pub p_end_s: Option<f64>,
    /// The onset of the QRS complex.
    pub qrs_onset_s: Option<f64>,
    /// The end of the QRS complex: the J point.
    pub qrs_end_s: Option<f64>,
    /// The peak of the T wave after it; the first, if there are two.
    pub t_peak_s: Option<f64>,
    /// The end of that T wave.
    pub t_end_s: Option<f64>,
}

/// A P or T wave further than this from a beat belongs to another beat, which is not marked.
const MAX_WAVE_DISTANCE_S: f64 = 0.8;

impl Annotations {
    /// The wave limits of each beat: a `(` just before a peak label is that wave's onset, and a
    /// `)` just after it its end.
    pub fn wave_limits(&self, rate: SampleRate) -> Vec<WaveLimits> {
        let labels: Vec<_> = self.timed(rate).collect();
        let time_if = |index: usize, code| {
            labels.get(index).filter(|(_, label)| label.code == code).map(|&(time_s, _)| time_s)
        };
        let mut beats: Vec<WaveLimits> = Vec::new();
        let mut p_wave = None;
        for (index, &(time_s, label)) in labels.iter().enumerate() {
            let onset_s = time_if(index.wrapping_sub(1), code::WAVE_ON);
            let end_s = time_if(index + 1, code::WAVE_OFF);
            let is_near = |other_s: f64| time_s - other_s <= MAX_WAVE_DISTANCE_S;
            if let Some(class) = label.beat_class() {
                let (_, p_onset_s, p_end_s) =
                    p_wave.take().filter(|&(peak_s, _, _)| is_near(peak_s)).unwrap_or_default();
                beats.push(WaveLimits {
                    beat: Beat::new(time_s, class),
                    p_onset_s,
                    p_end_s,
                    qrs_onset_s: onset_s,
                    qrs_end_s: end_s,
                    t_peak_s: None,
                    t_end_s: None,
                });
            } else if label.code == code::P_WAVE {
                p_wave = Some((time_s, onset_s, end_s));
            } else if label.code == code::T_WAVE
                && let Some(last) = beats.last_mut().filter(|last| is_near(last.beat.time_s))
            {
                last.t_peak_s = last.t_peak_s.or(Some(time_s));
                last.t_end_s = end_s.or(last.t_end_s);
            }
        }
        beats
    }
}
