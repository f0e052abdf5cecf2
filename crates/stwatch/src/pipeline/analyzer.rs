//! The ready-made pipeline for whole recordings.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use ecg_core::{Beat, Block, SampleRate, Trend, threads_or_all};
use ecg_io::{ReadSettings, Reader};
use ecg_klt::Basis;

use super::collector::check_basis;
use super::plan::Plan;
use super::stream::{AnalysisStream, PIECE_LEN};
use crate::files::beats::{annotation_rate, read_beats};
use crate::files::polarity::explain_refused_edits;
use crate::review::ReviewedFile;
use crate::stages::role;
use crate::{Analysis, Edits, Error, OwnStages, SeriesKind, Settings, StageError};

/// A way to analyse recordings: settings, and anything given from outside.
///
/// One analyzer serves any number of recordings, on any number of threads.
#[derive(Debug, Clone, Default)]
pub struct Analyzer {
    pub(crate) plan: Plan,
    pub(crate) beats_file: Option<PathBuf>,
    pub(crate) read_settings: ReadSettings,
    /// The extension of the WFDB comments, if notes are wanted.
    notes: Option<String>,
}

impl Analyzer {
    /// An analyzer with these settings, which are checked here.
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        settings.check_tables()?;
        let plan = Plan { settings: settings.clone(), ..Plan::default() };
        let analyzer = Self { plan, ..Self::default() };
        analyzer.stream(SampleRate::ANALYSIS, 1)?;
        Ok(analyzer)
    }

    /// Says which leads of a file to read, or its rate or scale. The threads are
    /// [the analyzer's](Self::with_threads), whatever these settings say.
    #[must_use]
    pub fn with_read_settings(self, read_settings: &ReadSettings) -> Self {
        Self { read_settings: read_settings.clone().with_threads(1), ..self }
    }

    /// Runs your own stages in place of the built-in ones.
    #[must_use]
    pub fn with_stages(mut self, stages: &OwnStages) -> Self {
        self.plan.stages = stages.clone();
        self
    }

    /// Takes these beats instead of detecting them. If they miss the signal's QRS complexes, the
    /// analysis has a warning. For many recordings, see [`OwnStages::with_beat_reader`].
    #[must_use]
    pub fn with_beats(mut self, beats: &[Beat]) -> Self {
        (self.plan.beats, self.beats_file) = (Some(beats.to_vec()), None);
        self
    }

    /// Takes the beats from a file that [`read_beats`] knows, instead of detecting them.
    #[must_use]
    pub fn with_beats_file(mut self, path: impl Into<PathBuf>) -> Self {
        (self.plan.beats, self.beats_file) = (None, Some(path.into()));
        self
    }

    /// Applies a reviewer's edits. Any recording but the one that they were made for is refused.
    #[must_use]
    pub fn with_edits(mut self, edits: &Edits) -> Self {
        self.plan.edits = Some(edits.clone());
        self
    }

    /// Also keeps what a reviewer needs, in [`Analysis::review`]: about 3 MB a lead a day.
    #[must_use]
    pub fn with_review(mut self) -> Self {
        self.plan.review = true;
        self
    }

    /// Also keeps a file's [own notes](ReviewedFile::notes) in its review, and so puts them on its
    /// page. They can name a patient. `extension` is that of the WFDB comments, usually `atr`.
    #[must_use]
    pub fn with_notes(self, extension: &str) -> Self {
        Self { notes: Some(extension.to_owned()), ..self.with_review() }
    }

    /// Also makes a group of series that the detector does not need, in [`Analysis::series`].
    /// They come from the chosen detector's front end.
    #[must_use]
    pub fn with_series(mut self, kind: SeriesKind) -> Self {
        self.plan.series.insert(kind);
        self
    }

    /// Takes the KL coefficients in this basis instead of a built-in one. A basis that does not
    /// fit the beats or the settings is refused.
    pub fn with_basis(mut self, basis: &Basis) -> Result<Self, Error> {
        let settings = &self.plan.settings;
        check_basis(settings.klt.projection(), Some(basis), &settings.front_end)?;
        self.plan.basis = Some(basis.clone());
        Ok(self)
    }

    /// Lets an analysis use up to this many threads; 0 means one for each processor. Default: 1.
    ///
    /// Results do not depend on it. Each of your own stages is still called in order and never twice
    /// at once, but from any of the threads. A [`stream`](Self::stream) uses them only when it ends.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.plan.spare_threads = threads_or_all(threads) - 1;
        self
    }

    /// Analyses a file in any format that [`io::Reader`](Reader) knows, reading it in blocks.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Analysis, Error> {
        let settings = self.read_settings.clone().with_threads(self.plan.threads());
        self.read(Reader::open(&path, &settings)?, Some(path.as_ref()))
    }

    /// Analyses a recording that is already open, from its first sample: a
    /// [`MemoryRecording`](ecg_io::MemoryRecording), or a file that another thread may
    /// [stop](Reader::stop_on). Open it with the analyzer's [read settings](Self::with_read_settings).
    pub fn reader(&self, mut reader: Reader) -> Result<Analysis, Error> {
        reader.seek(0);
        let path = reader.info().files.first().cloned();
        self.read(reader, path.as_deref())
    }

    /// Annotations lie beside `path`.
    fn read(&self, mut reader: Reader, path: Option<&Path>) -> Result<Analysis, Error> {
        let labels_rate = annotation_rate(reader.info(), &self.read_settings);
        let find = || self.plan.stages.beats_of_file(&mut reader);
        let plan = self.plan_with_beats(find, labels_rate)?;
        let info = reader.info();
        let mut stream = AnalysisStream::new(&plan, info.rate, info.leads.len(), &info.leads)?;
        stream.push_all(|block| Ok(reader.read(block)?))?;
        let mut analysis = stream
            .finish_file(Some(reader.info().clone()))
            .map_err(|e| explain_refused_edits(e, &reader))?;
        analysis.warnings.splice(..0, reader.warnings().iter().map(ToString::to_string));
        analysis.origin.annotated = path.map(|path| (path.to_owned(), labels_rate));
        if let Some(review) = &mut analysis.review {
            let file = ReviewedFile::beside(path, reader, &self.read_settings);
            review.notes = self.notes.as_ref().map_or(Ok(Vec::new()), |own| file.notes(own))?;
            review.file = Some(file);
        }
        Ok(analysis)
    }

    /// Analyses a signal that is in memory.
    pub fn signal(&self, signal: &Block, rate: SampleRate) -> Result<Analysis, Error> {
        let plan = self.plan_with_beats(|| self.plan.stages.beats_of_signal(signal, rate), rate)?;
        let mut stream = AnalysisStream::new(&plan, rate, signal.lead_count(), &[])?;
        let mut pieces = signal.chunks(PIECE_LEN);
        let read = |block: &mut Block| Ok(pieces.next().map(|piece| *block = piece).is_some());
        stream.push_all(read)?;
        stream.finish()
    }

    /// Starts an analysis of a signal that comes in blocks.
    pub fn stream(&self, rate: SampleRate, lead_count: usize) -> Result<AnalysisStream, Error> {
        AnalysisStream::new(&*self.plan_with_beats(|| Ok(None), rate)?, rate, lead_count, &[])
    }

    /// Finds the reference, events and episodes in a trend that you have measured yourself.
    ///
    /// The analysis gives the summary, files, page and scores like any other, but its `rate` is a
    /// nominal 250 Hz, and it has beats only if they were [given](Self::with_beats). Shifts are found
    /// only if the trend has the shape of the QRS complex, and kinds only with the heart rate and the
    /// T wave. To replace the level and keep those, see [`OwnStages::with_st_meter`].
    pub fn trend(&self, trend: &Trend) -> Result<Analysis, Error> {
        Ok(self.plan_with_beats(|| Ok(None), SampleRate::ANALYSIS)?.analyze_trend(trend)?)
    }

    /// The plan for one recording, with any beats that the user's stage can `find` in it. The times
    /// in a file of beats may count samples, so that is read only now that `rate` is known.
    fn plan_with_beats(
        &self,
        find: impl FnOnce() -> Result<Option<Vec<Beat>>, Error>,
        rate: SampleRate,
    ) -> Result<Cow<'_, Plan>, Error> {
        let are_given = self.plan.beats.is_some() || self.beats_file.is_some();
        if let Some(name) = self.plan.stages.names.get(role::BEATS).filter(|_| are_given) {
            let reason = format!("beats are given, but the stage {name:?} is to find them too");
            return Err(StageError::input(reason).into());
        }
        let read = self.beats_file.as_ref().map(|path| read_beats(path, rate)).transpose()?;
        Ok(match find()?.or(read) {
            Some(beats) => Cow::Owned(Plan { beats: Some(beats), ..self.plan.clone() }),
            None => Cow::Borrowed(&self.plan),
        })
    }
}
