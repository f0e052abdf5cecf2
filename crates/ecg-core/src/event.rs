use std::fmt;

/// A change or fault in a lead that is not an episode.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Event {
    /// The lead that shows it.
    pub lead: usize,
    /// What happened.
    pub kind: EventKind,
    /// When it begins.
    pub start_s: f64,
    /// When it ends; equal to `start_s` for an instant.
    pub end_s: f64,
    /// For a drift, a shift or a change of leads: how far the ST level moves, if that is known.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub size_uv: Option<f32>,
}

impl Event {
    /// An event in one lead.
    pub const fn new(lead: usize, kind: EventKind, start_s: f64, end_s: f64) -> Self {
        Self { lead, kind, start_s, end_s, size_uv: None }
    }

    /// The same event with a known size.
    #[must_use]
    pub const fn with_size_uv(self, size_uv: f32) -> Self {
        Self { size_uv: Some(size_uv), ..self }
    }
}

/// The kinds of [`Event`]. The first four are those of the Long-Term ST Database.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum EventKind {
    /// A step in ST level and QRS amplitude together, as after a change of posture.
    AxisShift,
    /// A step in ST level together with a change of QRS width.
    ConductionChange,
    /// A stretch where noise makes the ST level unreliable.
    Noise,
    /// A stretch with no measurement.
    Unreadable,
    /// A lead is inverted, is exchanged with another, or steps in gain.
    LeadChange,
    /// A slow change of the ST level, which the reference follows.
    Drift,
}

impl EventKind {
    /// The name used in output files.
    pub const fn name(self) -> &'static str {
        match self {
            Self::AxisShift => "axis-shift",
            Self::ConductionChange => "conduction-change",
            Self::Noise => "noise",
            Self::Unreadable => "unreadable",
            Self::LeadChange => "lead-change",
            Self::Drift => "drift",
        }
    }

    /// Whether this is an axis shift or a conduction change.
    pub const fn is_shift(self) -> bool {
        matches!(self, Self::AxisShift | Self::ConductionChange)
    }
}

impl fmt::Display for EventKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
