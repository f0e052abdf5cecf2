//! Annotation files, and what their labels mean.

mod beat_labels;
mod beats;
mod build;
mod edf;
mod episodes;
mod events;
mod ishne;
mod long_term;
mod mark_text;
mod mit;
mod notes;
mod waves;

use std::path::Path;

use ecg_core::{Error, SampleRate};

pub use beats::StBeat;
pub use build::{AnnotationBuilder, Spelling};
pub use events::ReferenceMark;
pub use long_term::LongTermBuilder;
pub use notes::Note;
pub use waves::WaveLimits;

use crate::ReadError;
use crate::edf::EdfFile;
use crate::file::InputFile;
use crate::ishne::ANNOTATION_MAGIC;
use crate::limits::{MAX_ANNOTATION_BYTES, MAX_PACKED_ANNOTATION_BYTES};
use crate::unpack::unpack;

/// The mnemonic of each code from 0, as `rdann` prints it; a space where a code has none.
const SYMBOLS: &[u8; 42] = b" NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";

/// The codes of annot(5) that have a meaning here, beats aside.
mod code {
    pub(super) const NOISE: u8 = 14;
    pub(super) const ST_CHANGE: u8 = 18;
    pub(super) const T_CHANGE: u8 = 19;
    pub(super) const NOTE: u8 = 22;
    pub(super) const P_WAVE: u8 = 24;
    pub(super) const T_WAVE: u8 = 27;
    pub(super) const FLUTTER_ON: u8 = 32;
    pub(super) const FLUTTER_OFF: u8 = 33;
    pub(super) const WAVE_ON: u8 = 39;
    pub(super) const WAVE_OFF: u8 = 40;
}

/// One label of an annotation file, with the fields of WFDB's annot(5).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// Its time, in samples of the record or in the file's own [resolution](Annotations::resolution).
    pub sample: u64,
    /// Its type, 1 to 58: for example 1 for a normal beat, 18 for an ST change.
    pub code: u8,
    /// A refinement of the type.
    pub subtype: i8,
    /// The signal that it refers to.
    pub chan: u8,
    /// A number whose meaning the annotator chooses.
    pub num: i8,
    /// Up to 255 further bytes, usually text.
    pub aux: Vec<u8>,
}

impl Annotation {
    /// An annotation whose other fields are zero or empty.
    pub const fn new(sample: u64, code: u8) -> Self {
        Self { sample, code, subtype: 0, chan: 0, num: 0, aux: Vec::new() }
    }

    /// The same annotation with auxiliary bytes.
    #[must_use]
    pub fn with_aux(self, aux: impl Into<Vec<u8>>) -> Self {
        Self { aux: aux.into(), ..self }
    }

    /// The mnemonic of the code, such as `N`, if it has a standard one.
    pub fn symbol(&self) -> Option<char> {
        SYMBOLS.get(usize::from(self.code)).map(|&byte| char::from(byte)).filter(|&c| c != ' ')
    }

    /// The auxiliary bytes as text, up to the first NUL or the first byte that is not UTF-8.
    pub fn text(&self) -> &str {
        let bytes = self.aux.split(|&byte| byte == 0).next().unwrap_or_default();
        bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
    }
}

fn code_of(symbol: char) -> Option<u8> {
    let found = SYMBOLS.iter().position(|&byte| char::from(byte) == symbol && symbol != ' ');
    found.map(|code| code as u8)
}

/// The labels of an annotation file, in file order.
///
/// Methods that give times in seconds take the record's `rate`. It is used unless the file states
/// a [resolution](Self::resolution) of its own.
///
/// ```
/// use ecg_io::{AnnotationBuilder, Annotations, Beat, Episode, SampleRate, Spelling};
///
/// let rate = SampleRate::from_hz(250.0)?;
/// let episode = Episode::new(60.0, 180.0).with_lead(1).with_peak(100.0, -150.0);
/// let mut builder = AnnotationBuilder::new(rate, Spelling::European);
/// builder.beat(Beat::normal(0.8), &[-20.0, 35.0]).episode(episode);
///
/// let annotations = Annotations::from_bytes(&builder.build()?.to_bytes()?)?;
/// assert_eq!(annotations.beats(rate), [Beat::normal(0.8)]);
/// assert_eq!(annotations.episodes(rate, 600.0), [episode]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Annotations {
    labels: Vec<Annotation>,
    resolution: Option<SampleRate>,
    /// Labels have no room for the durations and long texts of EDF+.
    edf_notes: Option<Vec<Note>>,
}

impl Annotations {
    /// Labels whose times count the record's samples, or else ticks of `resolution`.
    pub fn new(labels: Vec<Annotation>, resolution: Option<SampleRate>) -> Self {
        Self { labels, resolution, edf_notes: None }
    }

    /// Reads an annotation file in MIT format, such as `100.atr`, or in ISHNE format, or the
    /// annotations of an EDF+ or BDF+ file. A plain EDF file, which has none, is refused.
    /// The file may be packed as a recording may.
    ///
    /// In EDF+, a text such as `N` or `R peak` is a beat. One such as `(ST0-`, or `ST depression`
    /// with a duration, marks an episode. All other text is a comment.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let path = path.as_ref();
        let read = || {
            let file = InputFile::open(path)?;
            let disk_bytes = file.len();
            let file = unpack(file, None)?.file;
            let is_expanded = file.len() > disk_bytes;
            Self::from_file(
                file,
                if is_expanded { MAX_PACKED_ANNOTATION_BYTES } else { MAX_ANNOTATION_BYTES },
            )
        };
        read().map_err(|error| error.in_file(path))
    }

    /// `max_bytes` applies to the formats that are read whole.
    pub(crate) fn from_file(mut file: InputFile, max_bytes: usize) -> Result<Self, ReadError> {
        if EdfFile::recognises(&file.bytes_at(0, EdfFile::HEAD_BYTES)?) {
            return edf::parse(&mut file);
        }
        Self::from_bytes(&file.whole(max_bytes, "an annotation file")?)
    }

    /// Reads an annotation file from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        if EdfFile::recognises(bytes) {
            edf::parse(&mut InputFile::from_bytes(bytes))
        } else if bytes.starts_with(ANNOTATION_MAGIC) {
            ishne::parse(bytes)
        } else {
            mit::parse(bytes)
        }
    }

    /// The labels as a file in MIT format. A code, time or text that it cannot hold is refused.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        mit::write(self)
    }

    /// Every label.
    pub fn labels(&self) -> &[Annotation] {
        &self.labels
    }

    /// The ticks a second of the labels' times, if the file states it.
    pub fn resolution(&self) -> Option<SampleRate> {
        self.resolution
    }

    /// Every label with its time in seconds.
    pub fn timed(&self, rate: SampleRate) -> impl Iterator<Item = (f64, &Annotation)> {
        let rate = self.resolution.unwrap_or(rate);
        self.labels.iter().map(move |label| (rate.time_s(label.sample), label))
    }
}
