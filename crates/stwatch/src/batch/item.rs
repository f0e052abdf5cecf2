//! The recordings of a batch one at a time, as a reviewer opens them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ecg_core::threads_or_all;

use super::run_key::RunKey;
use super::{Batch, Outcome, losses};
use crate::files::names::distinct_names;
use crate::output::{Guard, Target};
use crate::{Analysis, Analyzer, Edits, Error, Summary};

/// One recording of a [`Batch`], which can be analysed and written again with its own edits.
#[derive(Debug, Clone)]
pub struct BatchItem {
    batch: Arc<Batch>,
    guard: Arc<Guard>,
    input: PathBuf,
    name: String,
}

impl Batch {
    /// An item for each input, with the name that [`run`](Self::run) would give it.
    pub fn items(&self, inputs: &[impl AsRef<Path>]) -> Vec<BatchItem> {
        let inputs: Vec<&Path> = inputs.iter().map(AsRef::as_ref).collect();
        let (batch, guard) = (Arc::new(self.clone()), Arc::new(self.guard_of(&inputs)));
        let item = |(input, name): (&&Path, String)| BatchItem {
            batch: Arc::clone(&batch),
            guard: Arc::clone(&guard),
            input: input.to_path_buf(),
            name,
        };
        inputs.iter().zip(distinct_names(&inputs)).map(item).collect()
    }

    /// Writes a further file about these outcomes into the folder, and gives its path. It
    /// replaces no input.
    pub fn write_file(
        &self,
        name: &str,
        outcomes: &[Outcome],
        text: &str,
    ) -> Result<PathBuf, Error> {
        self.write_about(name, outcomes, |out| out.write_all(text.as_bytes()))
    }
}

impl BatchItem {
    /// What its files are called before their suffix.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The place of its edits: `NAME.edits.json` among its results.
    pub fn edits_path(&self) -> PathBuf {
        self.batch.folder.join(format!("{}.edits.json", self.name))
    }

    /// Analyses it, with these edits in place of the analyzer's. Nothing is written.
    pub fn analyze(&self, edits: Option<&Edits>) -> Result<Analysis, Error> {
        let analyzer = self.analyzer(edits).with_threads(self.batch.threads);
        analyzer.file(&self.input).map_err(|error| error.in_file(&self.input))
    }

    /// Its results in the folder, if they are [done](Batch::with_skip_done) with these edits.
    /// Without edits, any reviewed results count as done, so that they are not lost.
    pub fn done(&self, edits: Option<&Edits>) -> Option<Outcome> {
        let stored = self.batch.stored(&self.name)?.ok()?;
        let is_done = self.run_key(edits).is_done(&stored, &self.batch.folder);
        (is_done || (stored.edited && edits.is_none()))
            .then(|| Outcome { skipped: true, ..self.outcome(Ok(stored)) })
    }

    /// Writes the files of an analysis that was made with these edits, or tells why there is none.
    pub fn write(&self, analysis: Result<&Analysis, Error>, edits: Option<&Edits>) -> Outcome {
        let Batch { folder, outputs, threads, .. } = &*self.batch;
        let (run_key, threads) = (self.run_key(edits), threads_or_all(*threads));
        let stored = self.batch.stored(&self.name);
        let result = analysis.and_then(|analysis| {
            let analysis = analysis.reconciled();
            let summary = Summary { run_key: Some(run_key.to_string()), ..analysis.summary() };
            let target = Target { folder, name: &self.name, guard: &self.guard, threads };
            outputs.write_with(&analysis, summary, &target)
        });
        let warnings = losses(run_key, stored, &result);
        Outcome { warnings, ..self.outcome(result) }
    }

    fn analyzer(&self, edits: Option<&Edits>) -> Analyzer {
        let mut analyzer = self.batch.analyzer.clone();
        analyzer.plan.edits = edits.cloned();
        analyzer
    }

    fn run_key(&self, edits: Option<&Edits>) -> RunKey {
        let [own, others] = self.batch.files_read(&self.input);
        RunKey::new(&self.analyzer(edits), &self.batch.outputs).with_files(&own, &others)
    }

    fn outcome(&self, result: Result<Summary, Error>) -> Outcome {
        let (input, name) = (self.input.clone(), self.name.clone());
        Outcome { input, name, skipped: false, warnings: Vec::new(), result }
    }
}
