//! The global reference of Jager et al. (2003), section 2.7.

use ecg_core::Series;
use serde::{Deserialize, Serialize};

use super::Edits;
use crate::Analysis;

/// The detector reads the level within this of the chosen time.
const READ_S: f64 = 60.0;
/// The paper asks for a level that is stable for 5 min.
const STABLE_S: f64 = 150.0;

/// A time at which a lead's ST level is at rest. A fixed reference is that level, and a tracked
/// one passes through it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct GlobalReference {
    /// The lead.
    pub lead: usize,
    /// The time.
    pub time_s: f64,
}

impl GlobalReference {
    /// That of a lead, at a time.
    pub const fn new(lead: usize, time_s: f64) -> Self {
        Self { lead, time_s }
    }

    /// The tenth, fiftieth and ninetieth percentile of the values within `reach_s` of it.
    fn percentiles(&self, series: &Series, reach_s: f64) -> Option<[f32; 3]> {
        let near = series.iter().filter(|(time_s, _)| (time_s - self.time_s).abs() < reach_s);
        let mut values: Vec<_> = near.map(|own| own.1).filter(|uv| uv.is_finite()).collect();
        values.sort_by(f32::total_cmp);
        (!values.is_empty()).then(|| [1, 5, 9].map(|tenths| values[values.len() * tenths / 10]))
    }

    fn fault(&self, edits: &Edits, analysis: &Analysis) -> Option<&'static str> {
        let (lead, onset_uv) =
            (&analysis.leads[self.lead], analysis.settings.episode_settings().onset_uv);
        if edits.references.iter().any(|drawn| drawn.lead == self.lead) {
            return Some("does not apply, because that lead's reference is redrawn");
        }
        let Some([_, off_uv, _]) = self.percentiles(&lead.deviation_uv, READ_S) else {
            return Some("does not apply, because nothing was measured there");
        };
        let [low_uv, _, high_uv] = self.percentiles(&lead.level_uv, STABLE_S)?;
        if high_uv - low_uv > onset_uv {
            Some("lies where the level is not stable for 5 min; choose a steadier time")
        } else {
            (off_uv.abs() > onset_uv).then_some("could not be met by the tracked reference")
        }
    }
}

impl Edits {
    /// A sentence for each global reference that does not do what it should.
    pub(super) fn global_reference_warnings(&self, analysis: &Analysis) -> Vec<String> {
        let warning = |own: &GlobalReference| {
            let (fault, lead) = (own.fault(self, analysis)?, analysis.file_lead(own.lead));
            Some(format!("the global reference of lead {lead} at {:.0} s {fault}", own.time_s))
        };
        self.global_references.iter().filter_map(warning).collect()
    }
}
