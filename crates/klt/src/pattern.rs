use ecg_core::{BeatWindow, Error};

const SAMPLE_MS: f64 = BeatWindow::SAMPLE_MS as f64;

/// The stretch of a beat that makes a pattern vector, sampled at 250 Hz.
///
/// A stretch that would reach the next beat's P wave is cut short and filled up with zeros.
///
/// # Departures from the paper
/// Laguna et al. (1996) give only the length of the ST-T pattern. Its start, the cut before the
/// next beat and the way Bazett's correction is applied are our choices.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Pattern {
    /// Its start, counted from the fiducial point.
    pub start_ms: f64,
    /// Its length.
    pub length_ms: f64,
    /// Whether time after the start is divided by the square root of the RR interval in seconds,
    /// which brings the T wave to where it would be at 60 beats/min.
    pub bazett: bool,
    /// It is cut this long before the next beat...
    pub next_beat_margin_ms: f64,
    /// ...but not before this share of the interval to that beat has passed.
    pub min_interval_share: f64,
}

impl Default for Pattern {
    fn default() -> Self {
        Self::ST_T
    }
}

impl Pattern {
    /// The ST-T complex: 600 ms from 84 ms after the fiducial point.
    pub const ST_T: Self = Self::new(84.0, 600.0);
    /// The ST-T complex with Bazett's correction for heart rate.
    pub const ST_T_BAZETT: Self = Self { bazett: true, ..Self::ST_T };
    /// The ST segment, as in the Long-Term ST Database: 40 to 168 ms after the fiducial point.
    pub const ST: Self = Self::new(40.0, 128.0);
    /// The QRS complex: 96 ms before to 32 ms after the fiducial point.
    pub const QRS: Self = Self::new(-96.0, 128.0);

    /// A stretch without correction, cut 240 ms before the next beat or at two thirds of the
    /// interval, whichever is later.
    pub const fn new(start_ms: f64, length_ms: f64) -> Self {
        let (next_beat_margin_ms, min_interval_share) = (240.0, 2.0 / 3.0);
        Self { start_ms, length_ms, bazett: false, next_beat_margin_ms, min_interval_share }
    }

    /// The number of samples in a pattern vector.
    pub fn sample_count(&self) -> usize {
        (self.length_ms / SAMPLE_MS).round() as usize
    }

    /// The pattern vector of one lead in microvolts, or `None` if the window lacks that lead.
    /// Fails if the window is too short.
    pub fn vector_uv(&self, window: &BeatWindow, lead: usize) -> Result<Option<Vec<f32>>, Error> {
        self.check()?;
        let mut vector_uv = vec![0.0; self.sample_count()];
        Ok(self.fill(window, lead, &mut vector_uv)?.then_some(vector_uv))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        Error::check_range("start_ms", self.start_ms, -2000.0..=2000.0)?;
        Error::check_range("length_ms", self.length_ms, SAMPLE_MS..=2000.0)?;
        Error::check_range("next_beat_margin_ms", self.next_beat_margin_ms, 0.0..=2000.0)?;
        Error::check_range("min_interval_share", self.min_interval_share, 0.0..=1.0)
    }

    /// Writes `sample_count` samples to `out`, and tells whether the window has the lead.
    pub(crate) fn fill(
        &self,
        window: &BeatWindow,
        lead: usize,
        out: &mut [f32],
    ) -> Result<bool, Error> {
        let Some(samples_uv) = window.lead(lead) else { return Ok(false) };
        let offset = (self.start_ms / SAMPLE_MS).round() as isize;
        let rest_uv = (window.fiducial_index().checked_add_signed(offset))
            .and_then(|start| samples_uv.get(start..))
            .filter(|rest_uv| rest_uv.len() >= out.len())
            .ok_or_else(|| self.misfit(window))?;
        let kept_uv = &rest_uv[..self.samples_before_cut(window).min(rest_uv.len())];
        if self.bazett && window.rr_s > 0.0 && window.rr_s.is_finite() {
            stretch(kept_uv, window.rr_s.sqrt(), out);
        } else {
            let (head, tail) = out.split_at_mut(kept_uv.len().min(out.len()));
            head.copy_from_slice(&kept_uv[..head.len()]);
            tail.fill(0.0);
        }
        Ok(true)
    }

    fn samples_before_cut(&self, window: &BeatWindow) -> usize {
        let interval_ms = 1000.0 * f64::from(window.next_rr_s);
        if interval_ms.is_nan() {
            return usize::MAX;
        }
        let cut_ms =
            (interval_ms - self.next_beat_margin_ms).max(self.min_interval_share * interval_ms);
        ((cut_ms - self.start_ms) / SAMPLE_MS + 0.5) as usize
    }

    fn misfit(&self, window: &BeatWindow) -> Error {
        let first_ms = -(window.fiducial_index() as f64) * SAMPLE_MS;
        let last_ms = first_ms + window.sample_count() as f64 * SAMPLE_MS;
        Error::input(format!(
            "the pattern spans {} to {} ms from the fiducial point, but the beats hold only \
             {first_ms} to {last_ms} ms",
            self.start_ms,
            self.start_ms + self.length_ms,
        ))
    }
}

/// Reads `samples` every `step` samples by linear interpolation; zero past their end.
fn stretch(samples: &[f32], step: f32, out: &mut [f32]) {
    for (index, value) in out.iter_mut().enumerate() {
        let position = index as f32 * step;
        let before = position as usize;
        *value = match samples.get(before..) {
            Some([from, to, ..]) => from + (position - before as f32) * (to - from),
            Some([last]) => *last,
            _ => 0.0,
        };
    }
}
