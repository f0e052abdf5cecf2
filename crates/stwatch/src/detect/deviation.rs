//! The default detector: the deviations that meet the protocol, each with its kind.

use ecg_core::Error;

use super::{Detection, EpisodeDetector, Measurements};

pub(crate) struct Deviation;

impl EpisodeDetector for Deviation {
    fn name(&self) -> &str {
        "deviation"
    }

    fn detect(&self, measured: &Measurements) -> Result<Detection, Error> {
        Ok(Detection::new(measured.protocol_episodes.to_vec()).classified())
    }
}
