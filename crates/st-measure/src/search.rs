use ecg_core::BeatWindow;

use crate::PointRule;
use crate::points::Points;
use crate::smrdel::SmrdelSearch;
use crate::steady::FamilySearches;

/// Follows the points from beat to beat by one of the rules.
#[derive(Debug, Clone)]
pub(crate) enum Search {
    Steady(FamilySearches),
    Smrdel(SmrdelSearch),
}

impl Search {
    pub(crate) fn new(lead_count: usize, rule: PointRule) -> Self {
        match rule {
            PointRule::Steady => Self::Steady(FamilySearches::new(lead_count)),
            PointRule::Smrdel => Self::Smrdel(SmrdelSearch::new(lead_count)),
        }
    }

    /// How many beats the rule must see before it can place the points of the first.
    pub(crate) fn learning_beats(&self) -> usize {
        match self {
            Self::Steady(_) => 0,
            Self::Smrdel(_) => SmrdelSearch::LEARNING_BEATS,
        }
    }

    pub(crate) fn learn(&mut self, first_beats: &[BeatWindow]) {
        match self {
            Self::Steady(_) => {}
            Self::Smrdel(search) => search.learn(first_beats),
        }
    }

    /// Places the points of the next beat, which has at least one lead.
    pub(crate) fn place(&mut self, window: &BeatWindow, points: &mut Points) {
        match self {
            Self::Steady(search) => search.place(window, points),
            Self::Smrdel(search) => search.place(window, points),
        }
    }
}
