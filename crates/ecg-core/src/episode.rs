use std::fmt;

/// A transient ST episode.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Episode {
    /// The lead that shows it; `None` for an episode of all leads together.
    pub lead: Option<usize>,
    /// Its likely cause.
    pub kind: EpisodeKind,
    /// When it begins.
    pub start_s: f64,
    /// When the deviation is largest, if known.
    pub peak_s: Option<f64>,
    /// When it ends.
    pub end_s: f64,
    /// The deviation at the peak, if known: negative for a depression.
    pub peak_uv: Option<f32>,
}

impl Episode {
    /// An unclassified episode of all leads together, with no known peak.
    pub const fn new(start_s: f64, end_s: f64) -> Self {
        let kind = EpisodeKind::Unclassified;
        Self { lead: None, kind, start_s, peak_s: None, end_s, peak_uv: None }
    }

    /// The same episode in one lead.
    #[must_use]
    pub const fn with_lead(self, lead: usize) -> Self {
        Self { lead: Some(lead), ..self }
    }

    /// The same episode with another kind.
    #[must_use]
    pub const fn with_kind(self, kind: EpisodeKind) -> Self {
        Self { kind, ..self }
    }

    /// The same episode with a known peak.
    #[must_use]
    pub const fn with_peak(self, peak_s: f64, peak_uv: f32) -> Self {
        Self { peak_s: Some(peak_s), peak_uv: Some(peak_uv), ..self }
    }

    /// The time from start to end.
    pub fn duration_s(&self) -> f64 {
        self.end_s - self.start_s
    }

    /// The time that it shares with another episode, whatever their leads.
    pub fn overlap_s(&self, other: &Self) -> f64 {
        (self.end_s.min(other.end_s) - self.start_s.max(other.start_s)).max(0.0)
    }
}

/// The likely cause of an episode, in the terms of the Long-Term ST Database.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum EpisodeKind {
    /// Compatible with myocardial ischemia.
    Ischemic,
    /// Explained by a change in heart rate.
    RateRelated,
    /// Not judged.
    Unclassified,
}

impl EpisodeKind {
    /// The name used in output files.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ischemic => "ischemic",
            Self::RateRelated => "rate-related",
            Self::Unclassified => "unclassified",
        }
    }
}

impl fmt::Display for EpisodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
