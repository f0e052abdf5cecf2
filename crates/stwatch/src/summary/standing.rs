//! Resting levels so far from zero that they matter, although they are no episode.

use super::words::listed;
use super::{Status, Summary};

/// The highest limits of the Minnesota Code: 2 mm of elevation (9-2, in V1 to V4; 1 mm in other
/// leads) and of depression (4-1-1). One limit serves, as ambulatory leads are not the standard ones.
const MARKED_UV: f32 = 200.0;
/// In a long recording, a lead that was measured for less may have shown only noise.
const MIN_MEASURED_S: f64 = 30.0;

/// The side on which a resting level is marked.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Elevation,
    Depression,
}

impl Standing {
    pub(crate) fn of(level_uv: f32) -> Option<Self> {
        let side = if level_uv > 0.0 { Self::Elevation } else { Self::Depression };
        (level_uv.abs() >= MARKED_UV).then_some(side)
    }

    /// `levels` names them and their leads.
    pub(crate) fn finding(self, levels: &str) -> String {
        let (side, code) = match self {
            Self::Elevation => ("elevation", "9-2"),
            Self::Depression => ("depression", "4-1-1"),
        };
        format!(
            "a marked standing ST {side} of {levels}; the limit is {MARKED_UV} µV (Minnesota Code {code})"
        )
    }
}

/// A sentence for each side on which leads lie beyond the limit.
pub(super) fn sentences(summary: &Summary) -> Vec<String> {
    let is_short = summary.status == Status::TooShort;
    let found = [Standing::Elevation, Standing::Depression].into_iter().filter_map(|side| {
        let leads = summary.leads.iter().filter(|l| is_short || l.analysed_s >= MIN_MEASURED_S);
        let mut marked: Vec<_> =
            leads.filter_map(|lead| Some((lead.lead, lead.st_level_uv?))).collect();
        marked.retain(|&(_, uv)| Standing::of(uv) == Some(side));
        marked.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let levels =
            marked.iter().map(|(lead, uv)| format!("{uv:+.0} µV in {}", summary.label(*lead)));
        (!marked.is_empty()).then(|| format!("There is {}.", side.finding(&listed(levels))))
    });
    found.collect()
}
