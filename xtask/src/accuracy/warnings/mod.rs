//! Warnings before episodes: the monitor's, and those of the paper's form.

mod cases;
pub mod live;
mod outcome;
pub mod paper;
mod trial;
