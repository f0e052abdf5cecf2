use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ecg_core::{Beat, Block, SampleRate};
use ecg_io::{ReadSettings, Reader};
use ecg_klt::Basis;

use crate::beats_file::annotation_rate;
use crate::parallel::thread_count;
use crate::review::ReviewedFile;
use crate::stream::PIECE_LEN;
use crate::{Analysis, AnalysisStream, Edits, Error, SeriesKind, Settings, read_beats};

/// A way to analyse recordings: settings, and anything given from outside.
///
/// One analyzer serves any number of recordings, on any number of threads.
#[derive(Debug, Clone, Default)]
pub struct Analyzer {
    pub(crate) settings: Settings,
    pub(crate) beats: Option<Vec<Beat>>,
    pub(crate) edits: Option<Edits>,
    pub(crate) review: bool,
    pub(crate) beats_file: Option<PathBuf>,
    pub(crate) read_settings: ReadSettings,
    pub(crate) series: BTreeSet<SeriesKind>,
    pub(crate) basis: Option<Basis>,
    /// Those beside the caller's.
    spare_threads: usize,
}

impl Analyzer {
    /// An analyzer with these settings, which are checked here.
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let analyzer = Self { settings: settings.clone(), ..Self::default() };
        analyzer.stream(SampleRate::ANALYSIS, 1)?;
        Ok(analyzer)
    }

    /// Says which leads of a file to read, or its rate or scale.
    #[must_use]
    pub fn with_read_settings(self, read_settings: &ReadSettings) -> Self {
        Self { read_settings: read_settings.clone(), ..self }
    }

    /// Takes these beats instead of detecting them. If they miss the signal's QRS complexes, the
    /// analysis has a warning.
    #[must_use]
    pub fn with_beats(self, beats: &[Beat]) -> Self {
        Self { beats: Some(beats.to_vec()), beats_file: None, ..self }
    }

    /// Takes the beats from a file that [`read_beats`] knows, instead of detecting them.
    #[must_use]
    pub fn with_beats_file(self, path: impl Into<PathBuf>) -> Self {
        Self { beats: None, beats_file: Some(path.into()), ..self }
    }

    /// Applies a reviewer's edits. Any recording but the one that they were made for is refused.
    #[must_use]
    pub fn with_edits(self, edits: &Edits) -> Self {
        Self { edits: Some(edits.clone()), ..self }
    }

    /// Also keeps what a reviewer needs, in [`Analysis::review`]: about 3 MB a lead a day.
    #[must_use]
    pub fn with_review(self) -> Self {
        Self { review: true, ..self }
    }

    /// Also makes a group of series that the detector does not need, in [`Analysis::series`].
    /// They come from the chosen detector's front end.
    #[must_use]
    pub fn with_series(mut self, kind: SeriesKind) -> Self {
        self.series.insert(kind);
        self
    }

    /// Takes the KL coefficients in this basis instead of a built-in one. A basis that does not
    /// fit the beats or the settings is refused.
    pub fn with_basis(self, basis: &Basis) -> Result<Self, Error> {
        crate::papers::check_basis(basis, &self.settings)?;
        Ok(Self { basis: Some(basis.clone()), ..self })
    }

    /// Lets [`file`](Self::file) and [`signal`](Self::signal) use up to this many threads; 0 means
    /// one for each processor. Default: 1. Results do not depend on it.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { spare_threads: thread_count(threads) - 1, ..self }
    }

    /// Analyses a file in any format that [`io::Reader`](Reader) knows, reading it in blocks.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<Analysis, Error> {
        let mut reader = Reader::open(&path, &self.read_settings)?;
        let info = reader.info();
        let analyzer = self.with_beats_read(|| annotation_rate(info, &self.read_settings))?;
        let mut stream = AnalysisStream::new(&analyzer, info.rate, info.leads.len(), &info.leads)?;
        stream.push_all(1 + self.spare_threads, |block| Ok(reader.read(block)?))?;
        let mut analysis = stream.finish_file(Some(reader.info().clone()))?;
        analysis.warnings.splice(..0, reader.warnings().iter().map(ToString::to_string));
        if let Some(review) = &mut analysis.review {
            review.file = Some(ReviewedFile::new(path.as_ref(), reader, &self.read_settings));
        }
        Ok(analysis)
    }

    /// Analyses a signal that is in memory.
    pub fn signal(&self, signal: &Block, rate: SampleRate) -> Result<Analysis, Error> {
        let mut stream = self.stream(rate, signal.lead_count())?;
        let mut pieces = signal.chunks(PIECE_LEN);
        let read = |block: &mut Block| Ok(pieces.next().map(|piece| *block = piece).is_some());
        stream.push_all(1 + self.spare_threads, read)?;
        stream.finish()
    }

    /// Starts an analysis of a signal that comes in blocks.
    pub fn stream(&self, rate: SampleRate, lead_count: usize) -> Result<AnalysisStream, Error> {
        AnalysisStream::new(&*self.with_beats_read(|| rate)?, rate, lead_count, &[])
    }

    /// The times in a file of beats may count samples, so it is read only once the rate is known.
    fn with_beats_read(&self, rate: impl FnOnce() -> SampleRate) -> Result<Cow<'_, Self>, Error> {
        Ok(match &self.beats_file {
            Some(path) => Cow::Owned(self.clone().with_beats(&read_beats(path, rate())?)),
            None => Cow::Borrowed(self),
        })
    }
}
