//! The default detector: it subtracts a reference from the ST level, and applies a protocol.
//!
//! This module makes the decisions, and sees the whole recording. The evidence comes from `cues`.

mod assessment;
mod deleted;
mod departures;
mod detector;
mod doubt;
mod drift;
mod families;
mod fixed;
mod gaps;
mod kind;
#[cfg(feature = "serde")]
mod kind_format;
mod knots;
mod level;
mod marks;
mod minutes;
mod offsets;
mod path;
mod quiet;
mod reference;
mod rest;
mod series;
mod settings;
mod shifts;
mod smooth;
mod thresholds;
mod tracking;
mod transient;

pub(crate) use assessment::may_be_recovery;
pub use assessment::{Assessment, assess_episode, locate_peak};
pub use detector::{DeviationDetector, Deviations};
pub use doubt::Doubt;
pub use families::FamilyRun;
pub use kind::{KindFeatures, KindModel};
pub use knots::{ReferenceKnot, reference_from_knots};
pub use series::LeadDeviation;
pub use settings::{DeviationSettings, ReferenceRule};
pub(crate) use thresholds::Thresholds;
