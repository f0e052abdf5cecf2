use crate::{Error, Series};

/// What the average beat of one lead looks like at one time. Unknown values are `NaN`.
///
/// Amplitudes are relative to the isoelectric level.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LeadPoint {
    /// The ST level.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub level_uv: f32,
    /// The standard error of the ST level.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub noise_uv: f32,
    /// The slope of the ST segment; positive when it rises.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub slope_uv_per_s: f32,
    /// The amplitude at the J point.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub j_level_uv: f32,
    /// The mean amplitude of the T wave.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub t_wave_uv: f32,
    /// The peak-to-peak size of the QRS complex.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub qrs_uv: f32,
    /// Its steepness: the RMS slope within 64 ms of the fiducial point.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub qrs_slope_uv_per_s: f32,
    /// The time for which it is steep. This follows the QRS duration, but is shorter.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub qrs_width_ms: f32,
    /// The QRS complex as means over 12 ms, from 48 ms before the fiducial point to 36 ms after it.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub qrs_shape_uv: [f32; 8],
    /// The [family](crate::BeatWindow::family) of the beats that were averaged.
    pub family: u32,
}

impl LeadPoint {
    /// A point where nothing was measured.
    pub const MISSING: Self = Self::from_level_uv(f32::NAN);

    /// A point of which only the ST level is known.
    pub const fn from_level_uv(level_uv: f32) -> Self {
        Self {
            level_uv,
            noise_uv: f32::NAN,
            slope_uv_per_s: f32::NAN,
            j_level_uv: f32::NAN,
            t_wave_uv: f32::NAN,
            qrs_uv: f32::NAN,
            qrs_slope_uv_per_s: f32::NAN,
            qrs_width_ms: f32::NAN,
            qrs_shape_uv: [f32::NAN; 8],
            family: 0,
        }
    }
}

/// Heart rate and every lead's measurements at one time of a [`Trend`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TrendPoint {
    /// A multiple of [`Trend::STEP_S`].
    pub time_s: f64,
    /// The heart rate; `NaN` if unknown.
    #[cfg_attr(feature = "serde", serde(with = "crate::missing"))]
    pub heart_rate_bpm: f32,
    /// One point for each lead.
    pub leads: Vec<LeadPoint>,
}

impl TrendPoint {
    /// A point of a trend.
    pub fn new(time_s: f64, heart_rate_bpm: f32, leads: Vec<LeadPoint>) -> Self {
        Self { time_s, heart_rate_bpm, leads }
    }
}

/// Heart rate and ST measurements of a whole recording, every 2 s from its first sample.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "crate::unchecked::Trend"))]
pub struct Trend {
    heart_rate_bpm: Series,
    leads: Vec<Vec<LeadPoint>>,
}

impl Default for Trend {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Trend {
    /// The time between two points: 0.5 Hz, as in Jager et al. (2003).
    pub const STEP_S: f64 = 2.0;

    /// A trend of `lead_count` leads and no points.
    pub fn new(lead_count: usize) -> Self {
        let heart_rate_bpm = Series::from_checked(0.0, Self::STEP_S, Vec::new());
        Self { heart_rate_bpm, leads: vec![Vec::new(); lead_count] }
    }

    /// The trend of points as a stream gives them: one for each step, from 0 s on.
    pub fn from_points(lead_count: usize, points: &[TrendPoint]) -> Result<Self, Error> {
        let mut trend = Self::new(lead_count);
        for point in points {
            let due_s = trend.heart_rate_bpm.time_s(trend.len());
            if point.time_s != due_s {
                let reason = format!("the point at {} s should be at {due_s} s", point.time_s);
                return Err(Error::input(reason));
            }
            trend.push(point.heart_rate_bpm, &point.leads)?;
        }
        Ok(trend)
    }

    /// A trend of whole series, which must be equally long: a value every 2 s, from 0 s on.
    pub fn from_leads(heart_rate_bpm: Vec<f32>, leads: Vec<Vec<LeadPoint>>) -> Result<Self, Error> {
        let len = heart_rate_bpm.len();
        if let Some(lead) = leads.iter().position(|points| points.len() != len) {
            let own = leads[lead].len();
            return Err(Error::input(format!(
                "lead {lead} has {own} points, but the heart rate has {len}"
            )));
        }
        Ok(Self { heart_rate_bpm: Series::from_checked(0.0, Self::STEP_S, heart_rate_bpm), leads })
    }

    /// Appends the next point, which lies at `len() * STEP_S`.
    pub fn push(&mut self, heart_rate_bpm: f32, leads: &[LeadPoint]) -> Result<(), Error> {
        Error::check_lead_count(self.lead_count(), leads.len())?;
        self.heart_rate_bpm.push(heart_rate_bpm);
        self.leads.iter_mut().zip(leads).for_each(|(points, &point)| points.push(point));
        Ok(())
    }

    /// The number of leads.
    pub fn lead_count(&self) -> usize {
        self.leads.len()
    }

    /// The number of points in time.
    pub fn len(&self) -> usize {
        self.heart_rate_bpm.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.heart_rate_bpm.is_empty()
    }

    /// The points of one lead, if the trend has it.
    pub fn lead(&self, lead: usize) -> Option<&[LeadPoint]> {
        self.leads.get(lead).map(Vec::as_slice)
    }

    /// The points of each lead in turn.
    pub fn leads(&self) -> impl ExactSizeIterator<Item = &[LeadPoint]> + Clone {
        self.leads.iter().map(Vec::as_slice)
    }

    /// The points of each lead in turn, to change in place.
    pub fn leads_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [LeadPoint]> {
        self.leads.iter_mut().map(Vec::as_mut_slice)
    }

    /// The heart rate.
    pub fn heart_rate_bpm(&self) -> &Series {
        &self.heart_rate_bpm
    }

    /// The ST level of one lead, if the trend has it.
    pub fn level_uv(&self, lead: usize) -> Option<Series> {
        let levels_uv = self.lead(lead)?.iter().map(|point| point.level_uv);
        Some(self.heart_rate_bpm.with_values(levels_uv.collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_must_fill_the_grid() {
        let point = |time_s| TrendPoint::new(time_s, 70.0, vec![LeadPoint::from_level_uv(5.0)]);
        let trend = Trend::from_points(1, &[0.0, 2.0].map(point)).unwrap();
        assert_eq!(trend.level_uv(0).unwrap().values(), [5.0, 5.0]);
        let error = Trend::from_points(1, &[0.0, 4.0].map(point)).unwrap_err();
        assert_eq!(error.to_string(), "the point at 4 s should be at 2 s");
    }
}
