use anyhow::Result;
use ecg_core::{BeatWindow, Block, Stage};
use ecg_io::{ReadSettings, Reader};
use ecg_preproc::{FrontEnd, FrontEndOutput, FrontEndSettings};

use super::Record;

impl Record {
    /// Streams the record through the front end, and hands over its clean beats piece by piece.
    pub fn for_each_window_batch(
        &self,
        settings: &FrontEndSettings,
        mut take: impl FnMut(&[BeatWindow]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = Reader::open(self.file("hea"), &ReadSettings::default())?;
        let mut front_end = FrontEnd::new(reader.info().rate, reader.info().leads.len(), settings)?;
        let (mut block, mut out) = (Block::default(), FrontEndOutput::default());
        while reader.read(&mut block)? {
            front_end.push(&block, &mut out)?;
            take(&out.windows)?;
            out.clear();
        }
        front_end.finish(&mut out)?;
        take(&out.windows)
    }

    /// The record's clean beats, at 2 kB for each of two leads.
    pub fn windows(&self, settings: &FrontEndSettings) -> Result<Vec<BeatWindow>> {
        let mut windows = Vec::new();
        self.for_each_window_batch(settings, |batch| {
            windows.extend_from_slice(batch);
            Ok(())
        })?;
        Ok(windows)
    }
}
