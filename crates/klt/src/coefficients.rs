use ecg_core::{BeatSeries, Error};

/// The KL coefficients of successive beats, for each lead, in microvolts.
///
/// A coefficient is an inner product with a vector of unit length: a deflection of 100 µV that
/// lasts 100 samples and has the vector's shape gives 1000 µV.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Unchecked"))]
pub struct Coefficients {
    lead_count: usize,
    coefficient_count: usize,
    times_s: Vec<f64>,
    /// By beat, then lead, then order. `NaN` where a beat lacks a lead.
    #[cfg_attr(feature = "serde", serde(with = "ecg_core::missing"))]
    values_uv: Vec<f32>,
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Unchecked {
    lead_count: usize,
    coefficient_count: usize,
    times_s: Vec<f64>,
    #[serde(with = "ecg_core::missing")]
    values_uv: Vec<f32>,
}

#[cfg(feature = "serde")]
impl TryFrom<Unchecked> for Coefficients {
    type Error = Error;

    fn try_from(stored: Unchecked) -> Result<Self, Error> {
        let width = stored.lead_count.saturating_mul(stored.coefficient_count);
        if width.checked_mul(stored.times_s.len()) != Some(stored.values_uv.len()) {
            return Err(Error::input("the coefficients do not fill their beats and leads"));
        }
        let mut table = Self::new(stored.lead_count, stored.coefficient_count);
        for (beat, &time_s) in stored.times_s.iter().enumerate() {
            table.push(time_s, &stored.values_uv[beat * width..][..width])?;
        }
        Ok(table)
    }
}

impl Coefficients {
    /// An empty table with `coefficient_count` coefficients in each of `lead_count` leads.
    pub fn new(lead_count: usize, coefficient_count: usize) -> Self {
        Self { lead_count, coefficient_count, ..Self::default() }
    }

    /// Appends a beat: lead 0's coefficients, then lead 1's, and so on, with `NaN` for a lead
    /// that it lacks. Times must rise.
    pub fn push(&mut self, time_s: f64, values_uv: &[f32]) -> Result<(), Error> {
        if Some(values_uv.len()) != self.lead_count.checked_mul(self.coefficient_count) {
            return Err(Error::input(format!(
                "{} values do not fill {} leads of {} coefficients",
                values_uv.len(),
                self.lead_count,
                self.coefficient_count
            )));
        }
        if !time_s.is_finite() || self.times_s.last().is_some_and(|&last_s| time_s <= last_s) {
            return Err(Error::input(format!("the beat at {time_s} s is out of time order")));
        }
        self.times_s.push(time_s);
        self.values_uv.extend_from_slice(values_uv);
        Ok(())
    }

    /// The number of leads.
    pub fn lead_count(&self) -> usize {
        self.lead_count
    }

    /// The number of coefficients in each lead.
    pub fn coefficient_count(&self) -> usize {
        self.coefficient_count
    }

    /// The number of beats.
    pub fn len(&self) -> usize {
        self.times_s.len()
    }

    /// Whether there are no beats.
    pub fn is_empty(&self) -> bool {
        self.times_s.is_empty()
    }

    /// Each beat's time in seconds with its values, laid out as [`push`](Self::push) takes them.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (f64, &[f32])> {
        (self.times_s.iter().enumerate()).map(|(beat, &time_s)| {
            let width = self.lead_count * self.coefficient_count;
            (time_s, &self.values_uv[beat * width..][..width])
        })
    }

    /// The coefficient of one order in one lead: order 0 is the paper's `kl0`. Empty if the table
    /// has no such lead or order.
    pub fn series(&self, lead: usize, order: usize) -> BeatSeries {
        let mut series = BeatSeries::default();
        if lead < self.lead_count && order < self.coefficient_count {
            for (time_s, values_uv) in self.iter() {
                let value_uv = values_uv[lead * self.coefficient_count + order];
                series.push(time_s, value_uv).expect("the times were checked on entry");
            }
        }
        series
    }

    /// Lets an empty table serve as the output of any stage.
    pub(crate) fn adopt(
        &mut self,
        lead_count: usize,
        coefficient_count: usize,
    ) -> Result<(), Error> {
        if self.is_empty() {
            (self.lead_count, self.coefficient_count) = (lead_count, coefficient_count);
        }
        Error::check_lead_count(self.lead_count, lead_count)?;
        Error::check_range(
            "coefficient_count",
            coefficient_count,
            self.coefficient_count..=self.coefficient_count,
        )
    }
}
