use ecg_core::Error;

/// One ADC unit of the European ST-T Database, which we take for the unit of the ST-T threshold.
const ADC_UNIT_UV: f32 = 5.0;
/// One unit of the paper's ST series is 4.33 µV of labelled deviation, and 1 µV of ours is 1.06 µV.
const ST_UNIT_UV: f32 = 4.1;

/// The stretch of each beat that the RMS detector compares with its template.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RmsInterval {
    /// The ST segment.
    St,
    /// The whole ST-T complex, which shows T-wave changes too.
    StT,
}

/// Settings of an [`RmsMeter`](crate::RmsMeter) and of [`detect_rms`](crate::detect_rms).
///
/// Those that begin with `st_` or `stt_` apply to one [`RmsInterval`], and the rest to both. The
/// defaults are those of García et al. (2000), unless marked as ours.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct RmsSettings {
    /// The interval starts this long after the fiducial point, plus the next term. Default: 40 ms.
    pub onset_ms: f64,
    /// The factor of the square root of the RR interval, in milliseconds. Default: 1.3.
    pub onset_rr_factor: f64,
    /// A lead's template is the mean of this many of its first beats. Default: 100.
    pub template_beats: usize,
    /// The length of the median filter; odd. Default: 5 beats.
    pub median_beats: usize,
    /// The sampling interval of the resampled series. Default: 1 s.
    pub step_s: f64,
    /// Beats farther apart leave a gap in the series. Default: 120 s (ours).
    pub max_gap_s: f64,
    /// The time constant of the exponential averager. Default: 20 s.
    pub smoothing_s: f64,
    /// At most this many leads are summed: those farthest above their baselines. Default: 2.
    pub summed_leads: usize,
    /// The shortest episode. Default: 45 s.
    pub min_duration_s: f64,
    /// Episodes less far apart are joined. Default: 120 s.
    pub min_separation_s: f64,
    /// The length of the ST interval. Default: 50 ms.
    pub st_length_ms: f64,
    /// The threshold η for a sum of two leads. Default: 74.2 µV, the paper's 18.1.
    pub st_threshold_uv: f32,
    /// The fraction β of the way to the series that the baseline moves in a second. Default:
    /// 0.0083.
    pub st_baseline_rate: f64,
    /// A value enters the baseline only if no episode follows within this time.
    /// Default: 300 s (ours); 0 is the paper's formula as printed.
    pub st_baseline_lag_s: f64,
    /// The length of the ST-T interval. Default: 300 ms.
    pub stt_length_ms: f64,
    /// As `st_threshold_uv`. Default: 55.5 µV, which is 11.1 ADC units.
    pub stt_threshold_uv: f32,
    /// As `st_baseline_rate`. Default: 0.0017.
    pub stt_baseline_rate: f64,
    /// As `st_baseline_lag_s`. Default: 0.
    pub stt_baseline_lag_s: f64,
    /// Whether the correlation stage looks for small copies of the largest episode. Default: false.
    pub correlation: bool,
    /// The correlation with the largest episode that a copy must exceed. Default: 0.8.
    pub min_correlation: f64,
    /// The least height of a copy, as a share of the largest episode's. Default: 0.25.
    pub min_height_share: f64,
    /// The least time between a copy and any other episode. Default: `min_separation_s`.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub copy_separation_s: Option<f64>,
}

impl Default for RmsSettings {
    fn default() -> Self {
        Self {
            onset_ms: 40.0,
            onset_rr_factor: 1.3,
            template_beats: 100,
            median_beats: 5,
            step_s: 1.0,
            max_gap_s: 120.0,
            smoothing_s: 20.0,
            summed_leads: 2,
            min_duration_s: 45.0,
            min_separation_s: 120.0,
            st_length_ms: 50.0,
            st_threshold_uv: 18.1 * ST_UNIT_UV,
            st_baseline_rate: 0.0083,
            st_baseline_lag_s: 300.0,
            stt_length_ms: 300.0,
            stt_threshold_uv: 11.1 * ADC_UNIT_UV,
            stt_baseline_rate: 0.0017,
            stt_baseline_lag_s: 0.0,
            correlation: false,
            min_correlation: 0.8,
            min_height_share: 0.25,
            copy_separation_s: None,
        }
    }
}

/// All that an [`RmsMeter`](crate::RmsMeter) reads of the [`RmsSettings`]. While these are equal,
/// so are its series, and only [`detect_rms`](crate::detect_rms) needs to run again.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RmsMeterSettings {
    pub(super) onset_ms: f64,
    pub(super) onset_rr_factor: f64,
    pub(super) length_ms: f64,
    pub(super) template_beats: usize,
}

/// The settings of the decision that depend on the interval.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tuning {
    pub(super) threshold_uv: f32,
    pub(super) baseline_rate: f64,
    pub(super) baseline_lag_s: f64,
}

impl RmsSettings {
    /// Checks every setting, and picks those of one interval.
    pub(super) fn tuning(&self, interval: RmsInterval) -> Result<Tuning, Error> {
        self.check()?;
        Ok(match interval {
            RmsInterval::St => Tuning {
                threshold_uv: self.st_threshold_uv,
                baseline_rate: self.st_baseline_rate,
                baseline_lag_s: self.st_baseline_lag_s,
            },
            RmsInterval::StT => Tuning {
                threshold_uv: self.stt_threshold_uv,
                baseline_rate: self.stt_baseline_rate,
                baseline_lag_s: self.stt_baseline_lag_s,
            },
        })
    }

    /// Checks every setting, and picks those that measure one interval.
    pub fn for_meter(&self, interval: RmsInterval) -> Result<RmsMeterSettings, Error> {
        self.check()?;
        let Self { onset_ms, onset_rr_factor, template_beats, .. } = *self;
        let length_ms = match interval {
            RmsInterval::St => self.st_length_ms,
            RmsInterval::StT => self.stt_length_ms,
        };
        Ok(RmsMeterSettings { onset_ms, onset_rr_factor, length_ms, template_beats })
    }

    /// Refuses a setting that is out of range.
    pub fn check(&self) -> Result<(), Error> {
        for (name, value, range) in [
            ("onset_ms", self.onset_ms, 0.0..=1000.0),
            ("onset_rr_factor", self.onset_rr_factor, 0.0..=20.0),
            ("step_s", self.step_s, 0.1..=60.0),
            ("max_gap_s", self.max_gap_s, 1.0..=1e9),
            ("smoothing_s", self.smoothing_s, 0.0..=3600.0),
            ("min_duration_s", self.min_duration_s, 0.0..=1e9),
            ("min_separation_s", self.min_separation_s, 0.0..=1e9),
            ("st_length_ms", self.st_length_ms, 4.0..=1000.0),
            ("st_baseline_rate", self.st_baseline_rate, 0.0..=1.0),
            ("st_baseline_lag_s", self.st_baseline_lag_s, 0.0..=86_400.0),
            ("stt_length_ms", self.stt_length_ms, 4.0..=1000.0),
            ("stt_baseline_rate", self.stt_baseline_rate, 0.0..=1.0),
            ("stt_baseline_lag_s", self.stt_baseline_lag_s, 0.0..=86_400.0),
            ("min_correlation", self.min_correlation, 0.0..=1.0),
            ("min_height_share", self.min_height_share, 0.0..=1.0),
            ("copy_separation_s", self.copy_separation_s.unwrap_or_default(), 0.0..=1e9),
        ] {
            Error::check_range(name, value, range)?;
        }
        Error::check_range("st_threshold_uv", self.st_threshold_uv, 0.1..=1e6)?;
        Error::check_range("stt_threshold_uv", self.stt_threshold_uv, 0.1..=1e6)?;
        Error::check_range("template_beats", self.template_beats, 1..=100_000)?;
        Error::check_range("summed_leads", self.summed_leads, 1..=1024)?;
        if self.median_beats.is_multiple_of(2) || self.median_beats > 1001 {
            return Err(Error::setting("median_beats", self.median_beats, "odd and at most 1001"));
        }
        Ok(())
    }
}
