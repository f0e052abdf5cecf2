//! What a monitor saw in one lead of a recording.

use st_predict::Observation;

#[derive(Debug, Clone)]
pub(crate) struct LeadLog {
    pub(crate) lead: usize,
    /// One for every 2 s from time 0, with the time at which it was known.
    pub(crate) observations: Vec<(f64, Observation)>,
}
