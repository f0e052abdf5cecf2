use crate::EpisodeKind;

/// One annotation of an episode, as a file states it.
///
/// Standard scoring is defined on marks in file order, which need not pair up into episodes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct EpisodeMark {
    /// When the mark is placed.
    pub time_s: f64,
    /// The point of the episode that it marks.
    pub role: MarkRole,
    /// The lead, if the mark names one.
    pub lead: Option<usize>,
    /// The kind of the episode.
    pub kind: EpisodeKind,
    /// The deviation, if the mark states one: negative for a depression.
    pub deviation_uv: Option<f32>,
}

impl EpisodeMark {
    /// A mark of an unclassified episode that states no deviation.
    pub const fn new(time_s: f64, role: MarkRole, lead: Option<usize>) -> Self {
        Self { time_s, role, lead, kind: EpisodeKind::Unclassified, deviation_uv: None }
    }
}

/// The point of an episode that a mark stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MarkRole {
    /// The onset.
    Start,
    /// The extremum.
    Peak,
    /// The end.
    End,
}
