//! All the recordings of a server, and the files that list them.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex};

use stwatch::{Batch, Outcome};

use super::recording::{Opened, Recording, lock};
use crate::index::{Index, Row};
use crate::{Error, write_index};

/// So many analyses stay in memory. Another is made again when it is needed.
const MAX_OPEN: usize = 3;

pub(super) struct Study {
    batch: Batch,
    pub(super) recordings: Vec<Recording>,
    pub(super) has_index: bool,
    /// The extension of the reference annotations.
    pub(super) compare: Option<String>,
    /// The open recordings, the latest first.
    recent: Mutex<VecDeque<usize>>,
    /// The outcomes that the index and the table in the folder were made from.
    listed: Mutex<Vec<Arc<Outcome>>>,
}

impl Study {
    pub(super) fn new(batch: &Batch, inputs: &[impl AsRef<Path>]) -> Self {
        Self {
            batch: batch.clone(),
            recordings: batch.items(inputs).into_iter().map(Recording::new).collect(),
            has_index: inputs.len() != 1,
            compare: None,
            recent: Mutex::default(),
            listed: Mutex::default(),
        }
    }

    /// A recording's analysis with its saved edits.
    pub(super) fn open(&self, index: usize) -> Result<Arc<Opened>, Error> {
        let opened = self.recordings[index].analyse(true)?;
        let mut recent = lock(&self.recent);
        recent.retain(|&other| other != index);
        recent.push_front(index);
        let kept = recent.len().min(MAX_OPEN);
        recent.drain(kept..).for_each(|other| self.recordings[other].close());
        Ok(opened)
    }

    /// The same with any edits, for what does not depend on them and must not wait.
    pub(super) fn any_opened(&self, index: usize) -> Result<Arc<Opened>, Error> {
        self.recordings[index].opened().map_or_else(|| self.open(index), Ok)
    }

    /// Brings one recording's files up to date, and the lists too once all are known.
    pub(super) fn write_results(&self, index: usize) -> Result<(), Error> {
        let recording = &self.recordings[index];
        recording.write_results();
        if self.has_index {
            self.write_lists()?;
        }
        let failure =
            recording.outcome().and_then(|outcome| outcome.result.as_ref().err().cloned());
        failure.map_or(Ok(()), |error| Err(error.into()))
    }

    pub(super) fn write_all_results(&self) {
        for index in 0..self.recordings.len() {
            // The list shows a recording's failure, and the next edit tries the lists again.
            let _ = self.write_results(index);
        }
    }

    fn write_lists(&self) -> Result<(), Error> {
        let mut listed = lock(&self.listed);
        let known: Option<Vec<_>> = self.recordings.iter().map(Recording::outcome).collect();
        let is_new = |now: &Vec<_>| !now.iter().map(Arc::as_ptr).eq(listed.iter().map(Arc::as_ptr));
        let Some(now) = known.filter(is_new) else { return Ok(()) };
        let outcomes: Vec<_> = now.iter().map(|outcome| Outcome::clone(outcome)).collect();
        self.batch.write_table(&outcomes)?;
        write_index(&self.batch, &outcomes)?;
        *listed = now;
        Ok(())
    }

    pub(super) fn index(&self) -> Index {
        let row = |(index, recording): (usize, &Recording)| {
            Row::new(recording.item.name(), format!("{index}/"), recording.outcome().as_deref())
        };
        Index::new(self.recordings.iter().enumerate().map(row).collect())
    }
}
