use ecg_core::Error;

use crate::Features;

/// One pattern to learn from.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Example {
    /// The input.
    pub features: Features,
    /// Whether it calls for a warning. With `None` it is not trained on, but still gives the
    /// network its context for the next example.
    pub warn: Option<bool>,
}

impl Example {
    /// An example.
    pub const fn new(features: Features, warn: Option<bool>) -> Self {
        Self { features, warn }
    }
}

pub(crate) fn check_both_classes(sequences: &[Vec<Example>]) -> Result<(), Error> {
    for (warn, what) in [(true, "at the onset of an episode"), (false, "away from episodes")] {
        if !sequences.iter().flatten().any(|example| example.warn == Some(warn)) {
            return Err(Error::input(format!("there is no candidate {what} to learn from")));
        }
    }
    Ok(())
}
