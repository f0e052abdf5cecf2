//! The signals and reference labels of a record.

use anyhow::{Context, Result};
use ecg_io::{Annotations, Beat, Episode, Event, ReadSettings, Recording, SampleRate, WfdbHeader};

use super::{Database, Record};

impl Record {
    /// All ECG leads, whole.
    pub fn read(&self) -> Result<Recording> {
        Ok(ecg_io::read(self.file("hea"), &ReadSettings::default())?)
    }

    pub fn header(&self) -> Result<WfdbHeader> {
        Ok(WfdbHeader::read(self.file("hea"))?)
    }

    pub fn rate(&self) -> Result<SampleRate> {
        Ok(self.header()?.rate())
    }

    pub fn duration_s(&self) -> Result<f64> {
        self.header()?.duration_s().context("the header states no length")
    }

    pub fn annotations(&self, extension: &str) -> Result<Annotations> {
        Ok(Annotations::read(self.existing_file(extension)?)?)
    }

    /// The reference beats.
    pub fn beats(&self) -> Result<Vec<Beat>> {
        Ok(self.annotations("atr")?.beats(self.rate()?))
    }

    /// The reference ST episodes of each lead; those of protocol A for Long-Term ST.
    pub fn episodes(&self) -> Result<Vec<Episode>> {
        Ok(self.st_annotations()?.episodes(self.rate()?, self.duration_s()?))
    }

    /// The reference T-wave episodes of each lead, which only European ST-T has.
    pub fn t_wave_episodes(&self) -> Result<Vec<Episode>> {
        Ok(self.st_annotations()?.t_wave_episodes(self.rate()?, self.duration_s()?))
    }

    /// The reference shifts, noise and unreadable stretches.
    pub fn events(&self) -> Result<Vec<Event>> {
        Ok(self.st_annotations()?.events(self.rate()?, self.duration_s()?))
    }

    fn st_annotations(&self) -> Result<Annotations> {
        match self.database {
            Database::Ltst | Database::LtstLabels | Database::LtstTrends => self.annotations("sta"),
            _ => self.annotations("atr"),
        }
    }
}
