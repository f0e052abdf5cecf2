//! Which high-pass filter each lead went through, and whether it is undone.

use ecg_core::Error;
use ecg_io::{Channel, HighPass};
use ecg_preproc::HighPassInverse;
use serde::{Deserialize, Serialize};

/// Half of the lowest sampling rate.
const MAX_GIVEN_HZ: f64 = ecg_io::limits::MIN_RATE_HZ / 2.0;

/// A recorder's high-pass filter that changes the ST level of a lead.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecorderFilter {
    /// Its cutoff; `None` if the file names a filter in words that cannot be read.
    pub cutoff_hz: Option<f64>,
    /// Whether it was undone. If not, the lead's ST levels cannot be trusted.
    pub undone: bool,
}

impl RecorderFilter {
    fn of(filter: HighPass) -> Option<Self> {
        let is_low = filter.cutoff_hz.is_some_and(|hz| hz <= HighPassInverse::MAX_CUTOFF_HZ);
        let undone = filter.is_first_order && is_low;
        filter.distorts_st().then_some(Self { cutoff_hz: filter.cutoff_hz, undone })
    }

    fn warning(self, leads: &str) -> String {
        let Some(cutoff) = self.cutoff_hz.map(HighPass::first_order) else {
            return format!(
                "the file names a high-pass filter for {leads}, but its cutoff cannot be read, so \
                 it was not undone and the ST levels cannot be trusted"
            );
        };
        let max_hz = HighPassInverse::MAX_CUTOFF_HZ;
        let reason = match self.undone {
            true => {
                return format!(
                    "the recorder's high-pass filter of {cutoff} in {leads} was undone as one of \
                     the first order; the ST levels are right only if it is one"
                );
            }
            false if self.cutoff_hz > Some(max_hz) => format!("above {max_hz} Hz"),
            false => "not of the first order".to_owned(),
        };
        format!(
            "the recorder's high-pass filter of {cutoff} in {leads} is {reason} and cannot be \
             undone, so the ST levels cannot be trusted"
        )
    }
}

/// The filter of each lead: that of the settings, or else the one that its channel states.
pub(crate) fn filters(
    given_hz: Option<f64>,
    lead_count: usize,
    channels: &[Channel],
) -> Result<Vec<Option<RecorderFilter>>, Error> {
    Error::check_range("lead_count", lead_count, 1..=ecg_io::limits::MAX_LEADS)?;
    if let Some(hz) = given_hz {
        Error::check_range("high_pass_hz", hz, 0.0..=MAX_GIVEN_HZ)?;
    }
    let given = given_hz.map(HighPass::first_order);
    let filter = |lead| {
        RecorderFilter::of(
            given.or_else(|| channels.get(lead).and_then(|c: &Channel| c.high_pass))?,
        )
    };
    Ok((0..lead_count).map(filter).collect())
}

/// The cutoff that is undone in each lead; 0 for none.
pub(crate) fn undone_hz(filters: &[Option<RecorderFilter>]) -> Vec<f64> {
    let undone = |filter: &Option<RecorderFilter>| filter.filter(|f| f.undone)?.cutoff_hz;
    filters.iter().map(|filter| undone(filter).unwrap_or(0.0)).collect()
}

/// A sentence for each different filter. `label` names a lead.
pub(crate) fn filter_warnings(
    filters: &[Option<RecorderFilter>],
    label: impl Fn(usize) -> String,
) -> Vec<String> {
    let firsts = (0..filters.len()).filter(|&lead| !filters[..lead].contains(&filters[lead]));
    let warning = |first: usize| {
        let same = (0..filters.len()).filter(|&lead| filters[lead] == filters[first]);
        let labels: Vec<_> = same.map(&label).collect();
        let is_all = labels.len() == filters.len() && labels.len() > 1;
        let leads = if is_all { "every lead".to_owned() } else { labels.join(", ") };
        Some(filters[first]?.warning(&leads))
    };
    firsts.filter_map(warning).collect()
}
