//! Many recordings in one run.

mod inputs;
mod item;
mod run_key;
mod table;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use ecg_core::threads_or_all;
pub use inputs::find_recordings;
pub use item::BatchItem;

use crate::files::names::{distinct_names, record_file};
use crate::output::{Guard, Staging, Target, summary_path};
use crate::parallel::run_tasks;
use crate::{Analyzer, Error, Outputs, Summary};
use run_key::RunKey;

/// Analyses recordings in parallel, and writes the files of each into one folder.
///
/// ```no_run
/// use stwatch::{Analyzer, Batch, find_recordings};
///
/// let inputs = find_recordings("study/RECORDS")?;
/// for outcome in Batch::new(&Analyzer::default(), "out").run(&inputs, |_| ()) {
///     println!("{}: {}", outcome.name, outcome.result?.statement);
/// }
/// # Ok::<(), stwatch::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Batch {
    analyzer: Analyzer,
    folder: PathBuf,
    outputs: Outputs,
    threads: usize,
    skip_done: bool,
    protected: Vec<PathBuf>,
    companions: Vec<String>,
}

/// What became of one input of a [`Batch`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The input, as it was given.
    pub input: PathBuf,
    /// What its files are called before their suffix: its file stem, with `-2`, `-3` and so on
    /// for a later input of the same stem.
    pub name: String,
    /// Whether the summary is that of an earlier run.
    pub skipped: bool,
    /// What the user should know about the run, one sentence each: that it replaced reviewed
    /// results, or those of another file. The summary has the warnings about the recording.
    pub warnings: Vec<String>,
    /// Its summary, or why there is none.
    pub result: Result<Summary, Error>,
}

impl Batch {
    /// The name of the table that [`write_table`](Self::write_table) writes.
    pub const TABLE_NAME: &str = "recordings.csv";

    /// A batch that writes the default [`Outputs`] into `folder`, on every processor.
    pub fn new(analyzer: &Analyzer, folder: impl Into<PathBuf>) -> Self {
        Self {
            analyzer: analyzer.clone().with_threads(1),
            folder: folder.into(),
            outputs: Outputs::default(),
            threads: 0,
            skip_done: false,
            protected: analyzer.beats_file.iter().cloned().collect(),
            companions: Vec::new(),
        }
    }

    /// Writes these files for each recording.
    #[must_use]
    pub fn with_outputs(self, outputs: Outputs) -> Self {
        Self { outputs, ..self }
    }

    /// Uses at most this many threads, whatever the analyzer says; 0 means one for each processor.
    /// Each takes a recording. If there are fewer recordings, they share the spare threads.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Passes over a recording whose files are all there, and were made by this release with the
    /// same settings from an input of the same size and modification time, even if it was moved.
    /// Results to which a reviewer's edits have since been applied count as done, and so are kept.
    #[must_use]
    pub fn with_skip_done(self, skip_done: bool) -> Self {
        Self { skip_done, ..self }
    }

    /// Names a further file that no result may replace, such as that of the settings.
    #[must_use]
    pub fn with_protected(mut self, path: impl Into<PathBuf>) -> Self {
        self.protected.push(path.into());
        self
    }

    /// Says that an output also depends on the file with this extension beside each recording.
    /// That file is protected, and a change to it means that the recording is not done.
    #[must_use]
    pub fn with_companion(mut self, extension: &str) -> Self {
        self.companions.push(extension.to_owned());
        self
    }

    /// Refuses a folder that is a file or lies in one, which would fail every recording in turn.
    pub fn check_folder(&self) -> Result<(), Error> {
        match self.folder.ancestors().find(|place| place.exists()) {
            Some(place) if !place.is_dir() => Err(Error::file(place, "this is not a folder")),
            _ => Ok(()),
        }
    }

    /// Analyses each input, and gives the outcomes in the same order. One failure does not stop
    /// the rest, and no input is replaced. `progress` is called as each one ends, on any thread.
    pub fn run(
        &self,
        inputs: &[impl AsRef<Path>],
        progress: impl Fn(&Outcome) + Sync,
    ) -> Vec<Outcome> {
        let inputs: Vec<&Path> = inputs.iter().map(AsRef::as_ref).collect();
        let names = distinct_names(&inputs);
        let files: Vec<_> = inputs.iter().map(|input| self.files_read(input)).collect();
        let guard = Guard::new(files.iter().flatten().flatten().chain(&self.protected));
        let shared_key = RunKey::new(&self.analyzer, &self.outputs);
        let threads = threads_or_all(self.threads);
        let threads_each = (threads / inputs.len().max(1)).max(1);
        let analyzer = self.analyzer.clone().with_threads(threads_each);
        let bytes = |file: &PathBuf| file.metadata().map_or(0, |found| found.len());
        let sizes: Vec<u64> = files.iter().map(|[own, _]| own.iter().map(bytes).sum()).collect();
        run_tasks(&sizes, threads, |index| {
            let target = Target {
                folder: &self.folder,
                name: &names[index],
                guard: &guard,
                threads: threads_each,
            };
            let [own, others] = &files[index];
            let run_key = shared_key.with_files(own, others);
            let outcome = self.run_one(&analyzer, inputs[index], run_key, &target);
            progress(&outcome);
            outcome
        })
    }

    /// Writes a table with a row for each outcome into the folder, and gives its path.
    pub fn write_table(&self, outcomes: &[Outcome]) -> Result<PathBuf, Error> {
        self.write_about(Self::TABLE_NAME, outcomes, |out| table::write(outcomes, out))
    }

    /// Writes one file into the folder, unless it would replace an input of these outcomes.
    fn write_about(
        &self,
        name: &str,
        outcomes: &[Outcome],
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<PathBuf, Error> {
        let inputs: Vec<&Path> = outcomes.iter().map(|outcome| &*outcome.input).collect();
        let guard = self.guard_of(&inputs);
        Staging::new(&self.folder, &guard)?.write(name, write)?.0.commit()?;
        Ok(self.folder.join(name))
    }

    fn guard_of(&self, inputs: &[&Path]) -> Guard {
        let files = inputs.iter().flat_map(|input| self.files_read(input).concat());
        Guard::new(files.chain(self.protected.iter().cloned()))
    }

    /// The files of a recording, and the others that its results depend on.
    fn files_read(&self, input: &Path) -> [Vec<PathBuf>; 2] {
        let companions = self.companions.iter().map(|extension| record_file(input, extension));
        [inputs::files_of(input), companions.chain(self.analyzer.beats_file.clone()).collect()]
    }

    fn stored(&self, name: &str) -> Option<Result<Summary, Error>> {
        let path = summary_path(&self.folder, name);
        path.is_file().then(|| Summary::read(path))
    }

    fn run_one(
        &self,
        analyzer: &Analyzer,
        input: &Path,
        run_key: RunKey,
        target: &Target,
    ) -> Outcome {
        let name = target.name;
        let stored = self.stored(name);
        let is_done = |stored: &&Summary| self.skip_done && run_key.is_done(stored, &self.folder);
        let done = stored.iter().flatten().find(is_done).cloned();
        let skipped = done.is_some();
        let result = done.map(Ok).unwrap_or_else(|| {
            let analysis = analyzer.file(input).map_err(|error| error.in_file(input))?;
            let summary = Summary { run_key: Some(run_key.to_string()), ..analysis.summary() };
            self.outputs.write_with(&analysis, summary, target)
        });
        let warnings = if skipped { Vec::new() } else { losses(run_key, stored, &result) };
        Outcome { input: input.to_owned(), name: name.to_owned(), skipped, warnings, result }
    }
}

/// What is lost when new results replace the `stored` ones, if there are any.
fn losses(
    run_key: RunKey,
    stored: Option<Result<Summary, Error>>,
    new: &Result<Summary, Error>,
) -> Vec<String> {
    let losses = match (&stored, new) {
        (Some(Ok(stored)), Ok(new)) => run_key.losses(stored, new),
        (Some(Err(_)), Ok(_)) => vec![
            "its results replace some whose summary cannot be read; they may have been reviewed, \
             or be of another file",
        ],
        _ => Vec::new(),
    };
    losses.into_iter().map(str::to_owned).collect()
}
