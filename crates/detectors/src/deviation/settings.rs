use ecg_core::Error;

/// How the reference level is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum ReferenceRule {
    /// It follows drift and jumps at shifts, as in the Long-Term ST Database.
    #[default]
    Tracked,
    /// It is the level of the first stable minutes, as in the European ST-T Database.
    Fixed,
}

/// Settings of a [`DeviationDetector`](crate::DeviationDetector).
///
/// The defaults were chosen on excerpts of the Long-Term ST Database.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct DeviationSettings {
    /// How the reference level is found. Default: tracked.
    pub reference: ReferenceRule,
    /// A level with a larger standard error is not used. Default: 40 µV.
    pub max_noise_uv: f32,
    /// A smaller step in the level is not a shift. Default: 50 µV.
    pub min_shift_uv: f32,
    /// A tracked reference is drawn through levels that lie within this of it. Default: 30 µV.
    pub quiet_uv: f32,
    /// The time constant with which it is smoothed. Default: 300 s.
    pub smoothing_s: f64,
    /// The weight of quiet levels on the side of the reference where the lead has its episodes.
    /// Such levels are often the start or end of an episode. Those on the other side weigh 1.
    /// Default: 0.15.
    pub episode_side_weight: f64,
    /// Whether to count, with a tracked reference, an episode that only takes a standing ST
    /// deviation back to about zero, in a lead whose episodes otherwise deepen it. Default: `false`.
    pub keep_reliefs: bool,
}

impl Default for DeviationSettings {
    fn default() -> Self {
        Self {
            reference: ReferenceRule::Tracked,
            max_noise_uv: 40.0,
            min_shift_uv: 50.0,
            quiet_uv: 30.0,
            smoothing_s: 300.0,
            episode_side_weight: 0.15,
            keep_reliefs: false,
        }
    }
}

impl DeviationSettings {
    pub(crate) const MAX_UV: f32 = 1e6;

    pub(super) fn check(&self) -> Result<(), Error> {
        Error::check_range("max_noise_uv", self.max_noise_uv, 1.0..=Self::MAX_UV)?;
        Error::check_range("min_shift_uv", self.min_shift_uv, 1.0..=Self::MAX_UV)?;
        Error::check_range("quiet_uv", self.quiet_uv, 1.0..=Self::MAX_UV)?;
        Error::check_range("smoothing_s", self.smoothing_s, 1.0..=86_400.0)?;
        Error::check_range("episode_side_weight", self.episode_side_weight, 0.0..=1.0)
    }
}
