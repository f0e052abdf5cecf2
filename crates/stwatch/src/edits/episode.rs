use ecg_core::{Episode, EpisodeKind};
use serde::{Deserialize, Serialize};

/// The start and end of an episode.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// When it begins.
    pub start_s: f64,
    /// When it ends.
    pub end_s: f64,
}

impl Limits {
    /// From `start_s` to `end_s`.
    pub const fn new(start_s: f64, end_s: f64) -> Self {
        Self { start_s, end_s }
    }

    pub(crate) fn of(episode: &Episode) -> Self {
        Self::new(episode.start_s, episode.end_s)
    }

    pub(super) fn duration_s(self) -> f64 {
        self.end_s - self.start_s
    }

    pub(super) fn overlap_s(self, other: Self) -> f64 {
        (self.end_s.min(other.end_s) - self.start_s.max(other.start_s)).max(0.0)
    }
}

/// What a reviewer thinks of an episode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// It is real.
    Accepted,
    /// It is not, and is left out of every result.
    Rejected,
}

/// A reviewer's decision on a detected episode, or an episode that the reviewer adds.
///
/// A decision follows its episode when other edits or settings move the limits. It applies to
/// each episode of its lead that shares half of the shorter of the two with `found`, and has at
/// least a quarter of its own time there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct EpisodeEdit {
    /// The lead; `None` for an episode of all leads together.
    pub lead: Option<usize>,
    /// Where the detector had the episode; `None` for one that is added.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub found: Option<Limits>,
    /// The reviewer's own limits. An episode that has them stands whatever the detector finds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<Limits>,
    /// Whether it is real. An episode with no verdict is kept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// The cause, in place of the detector's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<EpisodeKind>,
    /// The reviewer's remark, of at most 2,000 characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

impl EpisodeEdit {
    /// An edit of a detected episode that changes nothing yet.
    pub fn of(episode: &Episode) -> Self {
        let found = Some(Limits::of(episode));
        Self { lead: episode.lead, found, limits: None, verdict: None, kind: None, note: None }
    }

    /// Adds an episode with this lead, kind and limits. Its peak is measured.
    pub fn added(episode: &Episode) -> Self {
        let (limits, kind) = (Some(Limits::of(episode)), Some(episode.kind));
        Self { lead: episode.lead, found: None, limits, verdict: None, kind, note: None }
    }

    /// The same edit with a verdict.
    #[must_use]
    pub fn with_verdict(self, verdict: Verdict) -> Self {
        Self { verdict: Some(verdict), ..self }
    }

    /// The same edit with another cause.
    #[must_use]
    pub fn with_kind(self, kind: EpisodeKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The same edit with other limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits: Some(limits), ..self }
    }

    /// The same edit with a remark.
    #[must_use]
    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: Some(note.into()), ..self }
    }

    pub(super) fn rejects(&self) -> bool {
        self.verdict == Some(Verdict::Rejected)
    }

    /// The reviewer's own limits, unless the episode is rejected.
    pub(super) fn drawn(&self) -> Option<Limits> {
        self.limits.filter(|_| !self.rejects())
    }
}
