//! The deviation detector for a live feed: nothing that it reports depends on later signal.
//!
//! It has no method of its own. The detector of whole recordings reanalyses the last hours again
//! and again, and this module decides when a finding is certain enough to report.

mod detector;
mod history;
mod lead;
mod output;
mod point;
mod reanalysis;
mod reported;
mod settings;
mod single;
mod smoother;
mod state;
mod waiting;

pub use detector::LiveDeviationDetector;
pub use output::{LiveDeviation, LiveFinding, LiveOutput, LiveUpdate};
pub use point::LivePoint;
pub use settings::LiveSettings;
pub use single::LiveDetector;
pub use state::LiveState;
