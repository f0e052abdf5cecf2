/// The points of one beat, as offsets from its fiducial point.
#[derive(Debug, Clone)]
pub(crate) struct Points {
    /// One for each lead; that of an absent lead means nothing.
    pub(crate) isoelectric_ms: Vec<f32>,
    pub(crate) j_ms: f32,
}
