//! What a monitor needs to go on after a restart, and its file.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use ecg_core::Episode;
use ecg_io::OutputFile;
use serde::{Deserialize, Serialize};
use st_detectors::LiveState;

use super::outage::Outage;
use crate::files::text::{peek, read_text};
use crate::stages::role;
use crate::{Error, StageError};

const FORMAT_VERSION: u64 = 1;
/// It stands among the first bytes, and tells a state from any other file.
const CONTENT: &str = "stwatch monitor state";
/// The clock is this near to that of the detector, unless the state is damaged.
const MAX_LAG_S: f64 = 3600.0;

/// The memory of a [`Monitor`](crate::Monitor): its clock, the last hours of its ST trend, and what
/// it has told. It holds measurements of a patient, but no samples.
///
/// ```
/// use stwatch::{Monitor, MonitorOutput, MonitorState, SampleRate, Settings, Stage};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("bed-4.json");
/// # let samples = ecg_sim::Simulation::new(1).run()?.signal;
///
/// let new_monitor = || Monitor::new(SampleRate::from_hz(250.0)?, 2, &Settings::default());
/// let mut monitor = new_monitor()?;
/// monitor.push(&samples, &mut MonitorOutput::default())?;
/// monitor.state().write(&path)?;
///
/// let monitor = new_monitor()?.resume(&MonitorState::read(&path)?)?;
/// assert_eq!(monitor.state().read_s(), 60.0);
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MonitorState {
    format_version: u64,
    content: String,
    pub(super) feed: Feed,
    read_s: f64,
    pub(super) outages: Vec<Outage>,
    pub(super) detector: LiveState,
}

/// What must be the same after a restart, for the old levels to hold.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Feed {
    pub(super) rate_hz: f64,
    pub(super) leads: Vec<usize>,
    /// The high-pass filter that is undone in each lead, or 0.
    pub(super) undone_hz: Vec<f64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) own_stages: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Versioned {
    format_version: u64,
}

impl MonitorState {
    pub(super) fn new(feed: Feed, read_s: f64, outages: Vec<Outage>, detector: LiveState) -> Self {
        let (format_version, content) = (FORMAT_VERSION, CONTENT.to_owned());
        Self { format_version, content, feed, read_s, outages, detector }
    }

    /// How much signal had been read. A monitor that resumes counts its times on from here.
    pub fn read_s(&self) -> f64 {
        self.read_s
    }

    /// The episodes that have started and not ended, unless the detector is your own. Leads are
    /// numbered as in the events.
    pub fn episodes(&self) -> impl Iterator<Item = Episode> {
        let is_built_in = !self.feed.own_stages.contains_key(role::DETECTOR);
        let number =
            |episode: Episode| Some(episode.with_lead(*self.feed.leads.get(episode.lead?)?));
        self.detector.episodes().filter(move |_| is_built_in).filter_map(number)
    }

    /// The state as JSON.
    pub fn to_json(&self) -> Result<String, Error> {
        let json = serde_json::to_string(self).map_err(|error| Error::content(None, error))?;
        Ok(json + "\n")
    }

    /// Reads what [`to_json`](Self::to_json) gave. A newer format is refused by name.
    pub fn from_json(json: &str) -> Result<Self, Error> {
        let json = json.trim_start_matches('\u{feff}');
        let malformed = |error| Error::content(None, format!("not a monitor's state: {error}"));
        let Versioned { format_version } = serde_json::from_str(json).map_err(malformed)?;
        StageError::check_format_version("the state", format_version, FORMAT_VERSION)?;
        serde_json::from_str(json).map_err(malformed)
    }

    /// Reads a file that [`write`](Self::write) or `stwatch monitor --state` wrote.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_json(&read_text(path.as_ref())?).map_err(|error| error.in_file(path.as_ref()))
    }

    /// Writes the state whole or not at all, even if the power fails. Of existing files, it
    /// replaces only a state or an empty one.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|old| old.len() > 0) && !peek(path).contains(CONTENT) {
            let reason = "exists and is not a monitor's state; write to another place";
            return Err(Error::file(path, reason));
        }
        let mut file = OutputFile::create(path)?;
        file.write_all(self.to_json()?.as_bytes()).map_err(|error| Error::write(path, error))?;
        file.sync()?;
        Ok(file.commit()?)
    }

    /// Refuses a state that is damaged, or is of another feed.
    pub(super) fn check(&self, feed: &Feed) -> Result<(), Error> {
        let own = &self.feed;
        let difference = if own.leads != feed.leads {
            format!("the leads {:?}, not {:?}", own.leads, feed.leads)
        } else if own.rate_hz != feed.rate_hz {
            format!("{} Hz, not {} Hz", own.rate_hz, feed.rate_hz)
        } else if own.undone_hz != feed.undone_hz {
            format!("high-pass filters of {:?} Hz undone, not {:?}", own.undone_hz, feed.undone_hz)
        } else if own.own_stages != feed.own_stages {
            format!("the own stages {:?}, not {:?}", own.own_stages, feed.own_stages)
        } else {
            StageError::check_lead_count(feed.leads.len(), self.outages.len())?;
            let next_s = self.detector.next_s();
            StageError::check_range("the detector's clock", next_s, 0.0..=self.read_s + 2.0)?;
            return Ok(StageError::check_range("read_s", self.read_s, 0.0..=next_s + MAX_LAG_S)?);
        };
        Err(Error::content(None, format!("the state is of another feed: it has {difference}")))
    }
}
