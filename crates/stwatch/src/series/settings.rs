use ecg_core::Error;
use ecg_klt::{
    AdaptiveSettings, Basis, KlGateSettings, OscillationSettings, Projector, SalvoSettings,
    ShapeSettings,
};
use ecg_preproc::{FrontEndSettings, LowPassDesign, NoiseRule};
use serde::{Deserialize, Serialize};

/// The parts of the front end that the RMS detectors set differently: by default, as
/// García et al. (2000) do. The ST level and the rest of the analysis then use them too.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RmsFrontEndSettings {
    /// Replaces `low_pass.design`. Default: linear phase.
    pub design: LowPassDesign,
    /// Replaces `low_pass.cutoff_hz`. Default: 25 Hz.
    pub cutoff_hz: f64,
    /// Replaces `window.max_baseline_jump_uv`. Default: 400 µV.
    pub max_baseline_jump_uv: f32,
    /// Replaces `noise_gate.rule`. Default: SNR.
    pub noise_rule: NoiseRule,
}

impl Default for RmsFrontEndSettings {
    fn default() -> Self {
        let garcia = FrontEndSettings::garcia();
        Self {
            design: garcia.low_pass.design,
            cutoff_hz: garcia.low_pass.cutoff_hz,
            max_baseline_jump_uv: garcia.window.max_baseline_jump_uv,
            noise_rule: garcia.noise_gate.rule,
        }
    }
}

impl RmsFrontEndSettings {
    pub(crate) fn applied_to(&self, usual: &FrontEndSettings) -> FrontEndSettings {
        let mut settings = usual.clone();
        settings.low_pass.design = self.design;
        settings.low_pass.cutoff_hz = self.cutoff_hz;
        settings.window.max_baseline_jump_uv = self.max_baseline_jump_uv;
        settings.noise_gate.rule = self.noise_rule;
        settings
    }
}

/// The uses of the KL transform in an analysis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct KltSettings {
    /// Whether the ST-T complex is corrected for heart rate. A basis of the user's own decides
    /// this for itself. Default: false.
    pub bazett: bool,
    /// The coefficients kept for each lead; fewer if the basis has fewer vectors. Default: 4.
    pub coefficient_count: usize,
    /// The first so many of them vote in the KL detector. Default: 2 (Laguna et al., 1996).
    pub voting_coefficients: usize,
    /// Whether the KL noise gate of Jager et al. (2003) follows the front end's, for every
    /// detector and series. Default: false.
    pub use_gate: bool,
    /// The LMS filter of the adaptive series.
    pub adaptive: AdaptiveSettings,
    /// The KL noise gate.
    pub gate: KlGateSettings,
    /// The shape features.
    pub shape: ShapeSettings,
    /// For `klt::find_salvos`; an analysis itself does not search.
    pub salvos: SalvoSettings,
    /// For `klt::compare_inflation`, likewise.
    pub oscillation: OscillationSettings,
}

impl Default for KltSettings {
    fn default() -> Self {
        Self {
            bazett: false,
            coefficient_count: 4,
            voting_coefficients: 2,
            use_gate: false,
            adaptive: AdaptiveSettings::default(),
            gate: KlGateSettings::default(),
            shape: ShapeSettings::default(),
            salvos: SalvoSettings::default(),
            oscillation: OscillationSettings::default(),
        }
    }
}

/// All that the taking of KL coefficients reads of the [`KltSettings`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct KlProjection {
    bazett: bool,
    coefficient_count: usize,
    voting_coefficients: usize,
}

impl KltSettings {
    pub(crate) fn projection(&self) -> KlProjection {
        let Self { bazett, coefficient_count, voting_coefficients, .. } = *self;
        KlProjection { bazett, coefficient_count, voting_coefficients }
    }

    pub(crate) fn check_counts(&self) -> Result<(), Error> {
        Error::check_range("coefficient_count", self.coefficient_count, 1..=500)?;
        let voting = self.voting_coefficients;
        Error::check_range("voting_coefficients", voting, 1..=self.coefficient_count)
    }
}

impl KlProjection {
    /// A projector onto the user's basis, or else a built-in one. It must have the vectors that vote.
    pub(crate) fn projector(
        self,
        lead_count: usize,
        own: Option<&Basis>,
    ) -> Result<Projector, Error> {
        let built_in = || if self.bazett { Basis::st_t_bazett() } else { Basis::st_t() };
        let basis = own.unwrap_or_else(|| built_in());
        let (voting, vectors) = (self.voting_coefficients, basis.vector_count());
        if voting > vectors {
            let requirement = format!("at most the number of vectors in the basis, {vectors}");
            return Err(Error::setting("voting_coefficients", voting, requirement).in_table("klt"));
        }
        Projector::new(lead_count, basis, self.coefficient_count.min(vectors))
    }
}
