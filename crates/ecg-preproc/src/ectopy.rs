//! Tells when ectopic beats are so frequent that their neighbours must be measured too.

/// Ectopy is frequent after 6 s at 250 Hz without three normal beats in a row. The trend bridges
/// twice that.
const ONSET_SAMPLES: u64 = 1500;
/// It is over after so many undisturbed beats in a row, which make an average by themselves.
const STEADY_BEATS: u32 = 8;

#[derive(Debug, Clone, Default)]
pub(crate) struct Ectopy {
    /// The sample of the last normal beat between normal beats.
    last_undisturbed: Option<u64>,
    /// While ectopy is frequent, the number of such beats in a row that would end it.
    until_steady: u32,
}

impl Ectopy {
    /// Takes the next beat.
    pub(crate) fn is_frequent_with(&mut self, sample: u64, is_undisturbed: bool) -> bool {
        if is_undisturbed {
            self.last_undisturbed = Some(sample);
            self.until_steady = self.until_steady.saturating_sub(1);
        } else if self.until_steady > 0
            || self.last_undisturbed.is_none_or(|last| sample > last + ONSET_SAMPLES)
        {
            self.until_steady = STEADY_BEATS;
        }
        self.until_steady > 0
    }
}
