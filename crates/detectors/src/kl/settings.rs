use ecg_core::Error;

/// Where an episode of [`detect_kl`](crate::detect_kl) starts and ends.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum KlLimits {
    /// Where the vote begins and ends, as in the paper. That is about a minute beyond the change.
    #[default]
    Vote,
    /// Within the vote, where the coefficients are over half their largest distance from rest. That
    /// is nearer to what annotators mark.
    HalfHeight,
}

/// Settings of [`detect_kl`](crate::detect_kl). The defaults are those of Laguna et al. (1996),
/// unless marked as ours.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct KlSettings {
    /// The sampling interval of the resampled series. Default: 0.5 s.
    pub step_s: f64,
    /// Beats farther apart leave a gap in the series. Default: 120 s (ours).
    pub max_gap_s: f64,
    /// The cut-off of the low-pass differentiator. Default: 0.02 Hz.
    pub cutoff_hz: f64,
    /// The length of its impulse response. Default: 60 s.
    pub differentiator_s: f64,
    /// The length of the integral. Default: 100 s.
    pub integral_s: f64,
    /// The integral at which a series votes: how far its coefficient has moved, up and down, in
    /// that time. The squared series is compared with its square. Default: 300 µV (ours, tuned on
    /// European ST-T and Long-Term ST excerpts).
    pub threshold_uv: f32,
    /// The votes needed; all series, if the voting leads have fewer. Default: 3.
    pub votes: usize,
    /// At most this many leads vote: those with the most votes. Default: 2.
    pub voting_leads: usize,
    /// The shortest episode. Default: 150 s (ours). One step or spike stays in the integral for
    /// about 100 s, and the rise and fall of an episode for longer.
    pub min_duration_s: f64,
    /// Detections less far apart are joined, so that the rise and the fall of an episode make
    /// one. Default: 240 s (ours).
    pub min_separation_s: f64,
    /// Where an episode starts and ends. Default: with the vote.
    pub limits: KlLimits,
}

impl Default for KlSettings {
    fn default() -> Self {
        Self {
            step_s: 0.5,
            max_gap_s: 120.0,
            cutoff_hz: 0.02,
            differentiator_s: 60.0,
            integral_s: 100.0,
            threshold_uv: 300.0,
            votes: 3,
            voting_leads: 2,
            min_duration_s: 150.0,
            min_separation_s: 240.0,
            limits: KlLimits::Vote,
        }
    }
}

impl KlSettings {
    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        Error::check_range("step_s", self.step_s, 0.1..=60.0)?;
        Error::check_range("max_gap_s", self.max_gap_s, 1.0..=1e9)?;
        Error::check_range("cutoff_hz", self.cutoff_hz, 1e-4..=0.5 / self.step_s)?;
        Error::check_range("differentiator_s", self.differentiator_s, 2.0 * self.step_s..=3600.0)?;
        Error::check_range("integral_s", self.integral_s, self.step_s..=86_400.0)?;
        Error::check_range("threshold_uv", self.threshold_uv, 0.1..=1e9)?;
        Error::check_range("votes", self.votes, 1..=1024)?;
        Error::check_range("voting_leads", self.voting_leads, 1..=1024)?;
        Error::check_range("min_duration_s", self.min_duration_s, 0.0..=1e9)?;
        Error::check_range("min_separation_s", self.min_separation_s, 0.0..=1e9)
    }
}
