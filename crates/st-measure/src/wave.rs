use ecg_core::{BeatWindow, Error};

pub(crate) const SAMPLE_MS: f32 = BeatWindow::SAMPLE_MS;
/// The samples that are read ahead of the fiducial point.
pub(crate) const BEFORE: usize = 64;
/// The samples that are read from the fiducial point on.
pub(crate) const AFTER: usize = 104;
/// Levels are means over this time (Smrdel and Jager).
pub(crate) const LEVEL_MS: f32 = 20.0;

/// One lead of a beat. Offsets count from the fiducial point.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wave<'a>(&'a [f32; BEFORE + AFTER]);

/// Refuses a window that cannot be measured, or that does not follow the one at `last_s`.
pub(crate) fn check(window: &BeatWindow, lead_count: usize, last_s: f64) -> Result<(), Error> {
    Error::check_lead_count(lead_count, window.lead_count())?;
    let time_s = window.time_s;
    if !time_s.is_finite() || time_s <= last_s {
        return Err(Error::input(format!("the beat at {time_s} s is out of time order")));
    }
    let before = window.fiducial_index();
    let after = window.sample_count() - before;
    if before < BEFORE || after < AFTER {
        return Err(Error::input(format!(
            "the beat at {time_s} s has {before} samples before its fiducial point and {after} \
             from it on, but measuring takes {BEFORE} and {AFTER}"
        )));
    }
    Ok(())
}

/// The leads that a window has, each with its index.
pub(crate) fn present(window: &BeatWindow) -> impl Iterator<Item = (usize, Wave<'_>)> + Clone {
    (0..window.lead_count()).filter_map(|lead| Some((lead, Wave::of(window, lead)?)))
}

impl<'a> Wave<'a> {
    #[inline]
    pub(crate) fn of(window: &'a BeatWindow, lead: usize) -> Option<Self> {
        window.span(lead, -(BEFORE as isize)..AFTER as isize)?.try_into().ok().map(Self)
    }

    /// `N` samples from `offset` on.
    #[inline]
    pub(crate) fn samples<const N: usize>(self, offset: i32) -> &'a [f32; N] {
        self.0[(BEFORE as i32 + offset) as usize..].first_chunk().expect("searches stay inside")
    }

    /// The amplitude at any time, by linear interpolation.
    #[inline]
    pub(crate) fn at_ms(self, offset_ms: f32) -> f32 {
        let (index, share) = Self::split(offset_ms);
        self.0[index] + share * (self.0[index + 1] - self.0[index])
    }

    /// The mean of the 20 ms around a time.
    #[inline]
    pub(crate) fn level_at_ms(self, offset_ms: f32) -> f32 {
        self.mean_ms(offset_ms - LEVEL_MS / 2.0, offset_ms + LEVEL_MS / 2.0)
    }

    /// The mean between two times. The samples at the ends count in part, so that the mean moves
    /// smoothly with the times.
    #[inline]
    pub(crate) fn mean_ms(self, from_ms: f32, to_ms: f32) -> f32 {
        let (first, left_out) = Self::split(from_ms + SAMPLE_MS / 2.0);
        let (last, taken) = Self::split(to_ms + SAMPLE_MS / 2.0);
        let whole: f32 = self.0[first..last].iter().sum();
        let sum = whole - left_out * self.0[first] + taken * self.0[last];
        sum / ((last - first) as f32 - left_out + taken)
    }

    /// The index of the sample at or before a time, and the share of a sample beyond it.
    #[inline]
    fn split(offset_ms: f32) -> (usize, f32) {
        let position = BEFORE as f32 + offset_ms / SAMPLE_MS;
        let index = (position as u32).min((BEFORE + AFTER - 2) as u32);
        (index as usize, position - index as f32)
    }
}
