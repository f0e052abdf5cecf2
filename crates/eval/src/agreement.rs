use crate::pooling::{mean, ratio};

/// How well measurements agree with their reference, in the measurements' own unit.
///
/// ```
/// // Pairs of a reference value and a measured one.
/// let agreement = st_eval::Agreement::of([(100.0, 60.0), (200.0, 110.0), (300.0, 160.0)]);
/// assert_eq!(agreement.correlation, Some(1.0));
/// assert_eq!((agreement.slope, agreement.intercept), (Some(2.0), Some(-20.0)));
/// assert_eq!(agreement.mean_error, Some(-90.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Agreement {
    /// The number of pairs used.
    pub count: usize,
    /// The mean of measurement minus reference.
    pub mean_error: Option<f64>,
    /// The sample standard deviation of that error.
    pub error_sd: Option<f64>,
    /// Pearson's correlation coefficient.
    pub correlation: Option<f64>,
    /// The slope of the least-squares line `reference = slope * measurement + intercept`, which is
    /// the direction that García et al. (2000) use.
    pub slope: Option<f64>,
    /// The intercept of that line.
    pub intercept: Option<f64>,
}

impl Agreement {
    /// Compares pairs of `(reference, measurement)`. A pair with a missing value is left out.
    pub fn of<T: Into<f64>>(pairs: impl IntoIterator<Item = (T, T)>) -> Self {
        let mut pairs: Vec<(f64, f64)> =
            pairs.into_iter().map(|(a, b)| (a.into(), b.into())).collect();
        pairs.retain(|(reference, measured)| reference.is_finite() && measured.is_finite());
        let (references, reference_mean) = centred(pairs.iter().map(|pair| pair.0));
        let (measured, measured_mean) = centred(pairs.iter().map(|pair| pair.1));
        let (errors, mean_error) = centred(pairs.iter().map(|pair| pair.1 - pair.0));
        let (covariation, spread) = (dot(&references, &measured), dot(&measured, &measured));
        let slope = ratio(covariation, spread);
        let correlation = ratio(covariation, (spread * dot(&references, &references)).sqrt());
        Self {
            count: pairs.len(),
            mean_error,
            error_sd: ratio(dot(&errors, &errors), pairs.len() as f64 - 1.0).map(f64::sqrt),
            correlation: correlation.map(|r| r.clamp(-1.0, 1.0)),
            slope,
            intercept: slope.and_then(|slope| Some(reference_mean? - slope * measured_mean?)),
        }
    }
}

/// The values less their mean, and that mean. Equal values give exact zeros.
fn centred(values: impl Iterator<Item = f64> + Clone) -> (Vec<f64>, Option<f64>) {
    let first = values.clone().next().unwrap_or(0.0);
    let mean = mean(values.clone().map(|value| value - first)).map(|offset| first + offset);
    (values.map(|value| value - mean.unwrap_or(0.0)).collect(), mean)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
