use std::f64::consts::TAU;

use ecg_core::{Block, Error, SampleRate, Stage};

/// Where the pole is moved to. The ST error that is left is in proportion to it, and a pole at 0
/// would add up the converter's offset without end. docs/methods/recorder.md has the errors.
const POLE_HZ: f64 = 0.01;
/// No baseline moves this far. The offset has changed, as when an amplifier is switched on.
const MAX_RESTORED_UV: f64 = 10_000.0;

/// Undoes a recorder's first-order high-pass filter, by moving its pole down to 0.01 Hz.
///
/// The filter takes the signal's integral off it, and this stage puts that back. An offset that
/// was added after the filter is estimated and left out. The estimate is the mean so far, so the
/// first three seconds are restored less well. Missing samples stay missing, and nothing is held back.
///
/// ```
/// use ecg_preproc::{Block, HighPassInverse, SampleRate, Stage};
///
/// // A minute of rest, then a step of 100 µV that a 0.67 Hz filter has made to fade.
/// let faded_uv = (0..50).map(|i| 100.0 * (-std::f32::consts::TAU * 0.67 * i as f32 / 250.0).exp());
/// let signal = Block::from_lead(Vec::from_iter([0.0; 15_000].into_iter().chain(faded_uv)));
/// let restored = HighPassInverse::new(SampleRate::ANALYSIS, &[0.67])?.run(&signal)?;
/// assert!((restored.lead(0).unwrap()[15_049] - 100.0).abs() < 2.0);
/// # Ok::<(), ecg_preproc::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct HighPassInverse {
    /// The least weight of a sample in the offset.
    pole_weight: f64,
    leads: Vec<LeadInverse>,
}

#[derive(Debug, Clone, Default)]
struct LeadInverse {
    /// The cutoff in radians a sample; 0 for a lead that passes unchanged.
    cutoff: f64,
    /// The samples in the offset, as long as all weigh alike.
    count: f64,
    offset_uv: f64,
    restored_uv: f64,
}

impl HighPassInverse {
    /// The highest cutoff that is undone. The error that the tolerance of a recorder's parts
    /// leaves grows with the cutoff.
    pub const MAX_CUTOFF_HZ: f64 = 2.0;
    /// After this long, the output no longer depends on where the signal began, but for a constant.
    pub const SETTLING_S: f64 = 4.0 / (TAU * POLE_HZ);

    /// Undoes a filter of the given cutoff in each lead. A lead with 0 passes unchanged.
    pub fn new(rate: SampleRate, cutoffs_hz: &[f64]) -> Result<Self, Error> {
        crate::check_lead_count(cutoffs_hz.len())?;
        Error::check_range("rate_hz", rate.hz(), 50.0..=10_000.0)?;
        let lead = |&hz: &f64| {
            Error::check_range("cutoff_hz", hz, 0.0..=Self::MAX_CUTOFF_HZ)?;
            let cutoff = if hz > POLE_HZ { TAU * hz / rate.hz() } else { 0.0 };
            Ok(LeadInverse { cutoff, ..LeadInverse::default() })
        };
        let leads = cutoffs_hz.iter().map(lead).collect::<Result<_, Error>>()?;
        Ok(Self { pole_weight: TAU * POLE_HZ / rate.hz(), leads })
    }

    /// Restores the samples from `start` on, in place.
    pub(crate) fn restore_from(&mut self, start: usize, signal: &mut Block) {
        let leads = self.leads.iter_mut().zip(signal.leads_mut());
        for (lead, samples_uv) in leads.filter(|(lead, _)| lead.cutoff > 0.0) {
            for uv in samples_uv[start..].iter_mut().filter(|uv| uv.is_finite()) {
                *uv = lead.step(f64::from(*uv), self.pole_weight) as f32;
            }
        }
    }
}

impl LeadInverse {
    fn step(&mut self, uv: f64, pole_weight: f64) -> f64 {
        if self.restored_uv.abs() > MAX_RESTORED_UV {
            *self = Self { cutoff: self.cutoff, ..Self::default() };
        }
        let weight = if self.count * pole_weight < 1.0 {
            self.count += 1.0;
            1.0 / self.count
        } else {
            pole_weight
        };
        self.offset_uv += weight * (uv - self.offset_uv);
        let centred_uv = uv - self.offset_uv;
        self.restored_uv += self.cutoff * centred_uv;
        // By the trapezoid rule, the newest sample counts half.
        centred_uv + self.restored_uv - 0.5 * self.cutoff * centred_uv
    }
}

impl Stage for HighPassInverse {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, input: &Block, out: &mut Block) -> Result<(), Error> {
        if input.is_empty() {
            return Ok(());
        }
        Error::check_lead_count(self.leads.len(), input.lead_count())?;
        let start = out.len();
        out.append(input)?;
        self.restore_from(start, out);
        Ok(())
    }

    fn finish(self, out: &mut Block) -> Result<(), Error> {
        out.grow(self.leads.len(), 0).map(drop)
    }
}
