//! The earlier home of what is now in [`series`](crate::series) and [`detect`](crate::detect).

pub use crate::detect::DetectionFunction;
pub use crate::series::{
    KlSeries, KltSettings, PaperSeries, RmsFrontEndSettings, RmsSeries, SeriesKind,
};
