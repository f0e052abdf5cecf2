//! The deviation detector for a live feed: nothing that it tells depends on what comes later.
//!
//! There is no second method here. The detector of whole recordings reviews the last hours again
//! and again, and this module decides when its findings are ripe to be told.

mod detector;
mod history;
mod lead;
mod output;
mod point;
mod review;
mod settings;
mod single;
mod smoother;
mod state;
mod told;
mod waiting;

pub use detector::LiveDeviationDetector;
pub use output::{LiveDeviation, LiveFinding, LiveOutput, LiveStep};
pub use point::LivePoint;
pub use settings::LiveSettings;
pub use single::LiveDetector;
pub use state::LiveState;
