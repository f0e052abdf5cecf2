//! The small files that are read and written beside recordings, and their names.

pub(crate) mod beats;
pub(crate) mod convert;
pub(crate) mod json;
pub(crate) mod models;
pub(crate) mod names;
pub(crate) mod polarity;
pub(crate) mod text;
