//! What edits must satisfy, whatever the analysis finds.

use ecg_core::{Error, Event};
use ecg_preproc::HighPassInverse;
use st_measure::{StMeter, StMeterSettings};

use super::unusable::is_unusable;
use super::{Edits, EpisodeEdit, Limits};

/// Far beyond any ECG.
const MAX_LEVEL_UV: f32 = 1e6;
/// Half a page. The review page has the same limit.
const MAX_NOTE_CHARS: usize = 2000;

impl Edits {
    /// Refuses leads and times that the recording lacks, and edits that contradict each other.
    pub(crate) fn check(&self) -> Result<(), Error> {
        Error::check_range("duration_s", self.recording.duration_s, 0.0..=1e12)?;
        check_each("undone_high_pass_hz", &self.undone_high_pass_hz, |earlier, &hz| {
            self.check_lead(earlier.len())?;
            Error::check_range("cutoff_hz", hz, 0.0..=HighPassInverse::MAX_CUTOFF_HZ)
        })?;
        check_each("points", &self.points, |_, point| {
            self.check_time("time_s", point.time_s)?;
            StMeter::with_points(1, &[*point], &StMeterSettings::default()).map(drop)
        })?;
        check_each("unusable", &self.unusable, |_, stretch| {
            if !is_unusable(stretch.kind) {
                return Err(Error::setting("kind", stretch.kind.name(), "noise or unreadable"));
            }
            self.check_event(stretch)
        })?;
        for (list, shifts) in [("shifts", &self.shifts), ("deleted_shifts", &self.deleted_shifts)] {
            check_each(list, shifts, |_, shift| {
                if !shift.kind.is_shift() {
                    let kinds = "axis-shift or conduction-change";
                    return Err(Error::setting("kind", shift.kind.name(), kinds));
                }
                self.check_event(shift)
            })?;
        }
        check_each("global_references", &self.global_references, |earlier, global| {
            self.check_lead(global.lead)?;
            if earlier.iter().any(|other| other.lead == global.lead) {
                return Err(Error::input("the lead has a global reference already"));
            }
            self.check_time("time_s", global.time_s)
        })?;
        check_each("references", &self.references, |earlier, reference| {
            self.check_lead(reference.lead)?;
            if reference.knots.is_empty() {
                return Err(Error::input("a reference needs at least one knot"));
            }
            if earlier.iter().any(|other| other.lead == reference.lead) {
                return Err(Error::input("the lead has a reference already"));
            }
            reference.knots.iter().try_for_each(|knot| {
                Error::check_range("time_s", knot.time_s, -1e12..=1e12)?;
                Error::check_range("level_uv", knot.level_uv, -MAX_LEVEL_UV..=MAX_LEVEL_UV)
            })
        })?;
        check_each("episodes", &self.episodes, |earlier, edit| self.check_episode(earlier, edit))
    }

    fn check_episode(&self, earlier: &[EpisodeEdit], edit: &EpisodeEdit) -> Result<(), Error> {
        edit.lead.into_iter().try_for_each(|lead| self.check_lead(lead))?;
        let note_chars = edit.note.as_ref().map_or(0, |note| note.chars().count());
        Error::check_range("the length of its note", note_chars, 0..=MAX_NOTE_CHARS)?;
        match (edit.found, edit.limits) {
            (None, None) => return Err(Error::input("it needs `found`, `limits` or both")),
            (Some(found), _) => {
                Error::check_range("start_s", found.start_s, -1e12..=1e12)?;
                Error::check_range("end_s", found.end_s, found.start_s..=1e12)?;
            }
            (None, Some(_)) => {}
        }
        edit.limits.into_iter().try_for_each(|limits| self.check_limits(limits))?;
        let Some(limits) = edit.drawn() else { return Ok(()) };
        if limits.duration_s() == 0.0 {
            return Err(Error::input("it ends where it starts"));
        }
        let same_lead = earlier.iter().filter(|other| other.lead == edit.lead);
        if same_lead.filter_map(EpisodeEdit::drawn).any(|other| other.overlap_s(limits) > 0.0) {
            return Err(Error::input("its limits overlap those of another episode in the lead"));
        }
        Ok(())
    }

    fn check_event(&self, event: &Event) -> Result<(), Error> {
        self.check_lead(event.lead)?;
        self.check_limits(Limits::new(event.start_s, event.end_s))
    }

    fn check_lead(&self, lead: usize) -> Result<(), Error> {
        match self.recording.lead_count() {
            count if lead < count => Ok(()),
            count => Err(Error::setting("lead", lead, format!("less than {count}"))),
        }
    }

    fn check_time(&self, name: &'static str, time_s: f64) -> Result<(), Error> {
        Error::check_range(name, time_s, 0.0..=self.recording.duration_s)
    }

    fn check_limits(&self, limits: Limits) -> Result<(), Error> {
        self.check_time("start_s", limits.start_s)?;
        Error::check_range("end_s", limits.end_s, limits.start_s..=self.recording.duration_s)
    }
}

/// Checks each item, given those before it, and names the one that fails.
fn check_each<T>(
    list: &str,
    items: &[T],
    check: impl Fn(&[T], &T) -> Result<(), Error>,
) -> Result<(), Error> {
    items.iter().enumerate().try_for_each(|(index, item)| {
        check(&items[..index], item)
            .map_err(|error| Error::input(format!("the edit {list}[{index}]: {error}")))
    })
}
