//! The way from a recording's samples to its [`Analysis`](crate::Analysis).

pub(crate) mod analyzer;
mod average_series;
mod beats_check;
pub(crate) mod collector;
mod decision;
mod from_trend;
mod knot_mover;
pub(crate) mod measurer;
mod own_meter;
mod pairing;
pub(crate) mod plan;
mod redetect;
mod reviewer;
mod revise;
pub(crate) mod stream;
