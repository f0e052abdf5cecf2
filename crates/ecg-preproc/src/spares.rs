//! Used windows, kept so that a beat needs no allocation.

use std::fmt;

use ecg_core::BeatWindow;

/// More than the beats of the longest piece of signal that a stage takes at once.
const MAX_SPARES: usize = 1024;

/// Memory and no more: a copy is empty, and all are equal.
#[derive(Default)]
pub(crate) struct Spares(Vec<BeatWindow>);

impl Spares {
    pub(crate) fn keep(&mut self, windows: impl IntoIterator<Item = BeatWindow>) {
        let room = MAX_SPARES - self.0.len();
        self.0.extend(windows.into_iter().take(room));
    }

    /// A window of this shape, whose times and leads are all still to be set.
    #[inline]
    pub(crate) fn take(&mut self, lead_count: usize, before: usize, after: usize) -> BeatWindow {
        let fits = |window: &BeatWindow| {
            (window.lead_count(), window.fiducial_index(), window.sample_count())
                == (lead_count, before, before + after)
        };
        let spare = self.0.pop().filter(fits);
        spare.unwrap_or_else(|| BeatWindow::new(0.0, 0.0, lead_count, before, after))
    }

    pub(crate) fn copy_of(&mut self, window: &BeatWindow) -> BeatWindow {
        let Some(mut copy) = self.0.pop() else { return window.clone() };
        copy.clone_from(window);
        copy
    }
}

impl Clone for Spares {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl PartialEq for Spares {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Spares {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Spares").finish_non_exhaustive()
    }
}
