//! The waves of a beat, each of unit height. A lead is a weighted sum of them.

use crate::rhythm::PlannedBeat;

pub(crate) const WAVE_COUNT: usize = 7;

/// A smooth pulse that is exactly zero outside its limits, so that they can be stated as truth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wave {
    pub(crate) start_s: f64,
    /// It is at full height from `top_s` to `fall_s`.
    top_s: f64,
    fall_s: f64,
    pub(crate) end_s: f64,
    form: Form,
}

#[derive(Debug, Clone, Copy)]
enum Form {
    Round,
    /// With longer tails.
    Peaked,
    /// Multiplied by a line that is zero at `zero_s` and rises by 1 in 80 ms.
    Tilted {
        zero_s: f64,
    },
}

impl Wave {
    fn pulse(start_s: f64, top_s: f64, end_s: f64, form: Form) -> Self {
        Self { start_s, top_s, fall_s: top_s, end_s, form }
    }

    #[inline(always)]
    pub(crate) fn at(&self, time_s: f64) -> f32 {
        let rising = ((self.top_s - time_s) as f32 / (self.top_s - self.start_s) as f32).max(0.0);
        let falling = ((time_s - self.fall_s) as f32 / (self.end_s - self.fall_s) as f32).max(0.0);
        let arch = (1.0 - rising * rising - falling * falling).max(0.0);
        match self.form {
            Form::Round => arch * arch,
            Form::Peaked => arch * arch * arch,
            Form::Tilted { zero_s } => arch * arch * (time_s - zero_s) as f32 / 0.08,
        }
    }
}

/// P, Q, R, S, T, ST level and ST tilt, in the order of [`crate::morphology::Amplitudes::weights_uv`].
pub(crate) fn waves(beat: &PlannedBeat) -> [Wave; WAVE_COUNT] {
    let qrs = |share: f64| beat.qrs_onset_s + share * beat.qrs_s;
    let j_s = beat.j_s();
    let pr_s = beat.pr_s.unwrap_or(0.16);
    let p_s = beat.qrs_onset_s - pr_s;
    let st_offset_s = st_offset_s(beat.heart_rate_bpm);
    let t_top_s = j_s + (0.66 * beat.jt_s).max(st_offset_s + 0.03);
    let t_end_s = t_top_s + 0.38 * beat.jt_s;
    let (r, t) = if beat.is_wide() {
        let r = Wave::pulse(qrs(0.0), beat.peak_s(), qrs(0.8), Form::Round);
        (r, Wave::pulse(qrs(0.8), t_top_s - 0.03, t_end_s, Form::Round))
    } else {
        let r = Wave::pulse(qrs(0.08), beat.peak_s(), qrs(0.72), Form::Peaked);
        (r, Wave::pulse(j_s + 0.6 * st_offset_s, t_top_s, t_end_s, Form::Peaked))
    };
    let fall_s = j_s + st_offset_s + 0.02;
    let st = Wave { start_s: qrs(0.5), top_s: j_s, fall_s, end_s: t_end_s, form: Form::Round };
    [
        Wave::pulse(p_s, p_s + 0.33 * pr_s, p_s + 0.62 * pr_s, Form::Round),
        Wave::pulse(qrs(0.0), qrs(0.15), qrs(0.36), Form::Round),
        r,
        Wave::pulse(qrs(0.46), qrs(0.7), qrs(1.0), Form::Round),
        t,
        st,
        Wave { form: Form::Tilted { zero_s: j_s + st_offset_s }, ..st },
    ]
}

/// Where the ST level is read, after the J point (Jager et al. 2003).
fn st_offset_s(heart_rate_bpm: f64) -> f64 {
    match heart_rate_bpm {
        ..100.0 => 0.080,
        100.0..110.0 => 0.072,
        110.0..120.0 => 0.064,
        _ => 0.060,
    }
}
