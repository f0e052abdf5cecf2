use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ecg_core::{Block, SampleRate};

use crate::limits::{MAX_DAYS, MAX_RATE_HZ, MAX_WHOLE_SAMPLES, MIN_RATE_HZ};
use crate::source::{Catalog, Container, Lead, Source};
use crate::time::DAY_S;
use crate::{
    MemoryRecording, ReadError, ReadErrorKind, ReadSettings, RecordInfo, Warning, WarningKind,
    choose, detect, mixed_rates, without_extension,
};

/// Samples a lead in each block: few enough that a block stays in the processor's cache.
const BLOCK_SAMPLES: usize = 8192;

/// Reads the ECG leads of a recording in blocks, in memory that does not grow with its length.
#[derive(Debug)]
pub struct Reader {
    info: RecordInfo,
    warnings: Vec<Warning>,
    source: Box<dyn Source>,
    position: u64,
    end: u64,
    stop: Option<Arc<AtomicBool>>,
}

impl Reader {
    /// Opens a recording. A WFDB record is named by its header, with or without `.hea`.
    pub fn open(path: impl AsRef<Path>, settings: &ReadSettings) -> Result<Self, ReadError> {
        let path = path.as_ref();
        settings.check()?;
        let reader = detect::open(path, settings).and_then(|file| Self::of(&*file, settings));
        let mut reader = reader.map_err(|error| error.in_file(path))?;
        let RecordInfo { name, files, .. } = &mut reader.info;
        // The files of an archive have paths below its own.
        if files[0].starts_with(path) && files[0] != path {
            *files = vec![path.to_owned()];
        }
        *name =
            without_extension(&files[0]).file_name().unwrap_or_default().to_string_lossy().into();
        Ok(reader)
    }

    /// Opens a recording that is in no file.
    pub fn from_memory(
        recording: &MemoryRecording,
        settings: &ReadSettings,
    ) -> Result<Self, ReadError> {
        settings.check()?;
        let mut reader = Self::of(&recording.container()?, settings)?;
        reader.info.name.clone_from(&recording.name);
        Ok(reader)
    }

    fn of(container: &dyn Container, settings: &ReadSettings) -> Result<Self, ReadError> {
        let mut warnings = Vec::new();
        let catalog = container.catalog();
        let leads = choose::choose(catalog, settings, &mut warnings)?;
        let rate = settle_rate(catalog, &leads, settings, &mut warnings)?;
        let opened = mixed_rates::open(container, &leads, &mut warnings)?;
        if opened.sample_count == 0 {
            return Err(ReadError::malformed("the recording holds no samples"));
        }
        warnings.dedup();
        check_duration(rate.time_s(opened.sample_count))?;
        let info = describe(container, &leads, rate, opened.sample_count);
        let (source, end) = (opened.source, opened.sample_count);
        Ok(Self { info, warnings, source, position: 0, end, stop: None })
    }

    /// Makes every read fail once `flag` is set, so that another thread can stop a long analysis.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.stop = Some(flag);
    }

    /// The rate, length and leads of the recording.
    pub fn info(&self) -> &RecordInfo {
        &self.info
    }

    /// What the user should know about the file. Ask after the last block, as reading may add some.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Replaces the content of `block` with the next few thousand samples, and reuses its memory.
    /// At the end of the recording the block is left empty and the answer is `false`.
    pub fn read(&mut self, block: &mut Block) -> Result<bool, ReadError> {
        self.read_range(self.position..self.position.saturating_add(BLOCK_SAMPLES as u64), block)?;
        Ok(!block.is_empty())
    }

    /// Replaces the content of `block` with the samples in `range`, as far as the recording has
    /// them. Reading goes on from there.
    pub fn read_range(&mut self, range: Range<u64>, block: &mut Block) -> Result<(), ReadError> {
        block.clear();
        block.grow(self.info.leads.len(), 0).map(drop)?;
        self.seek(range.start);
        while self.position < range.end.min(self.end) {
            if self.stop.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(ReadError::new(ReadErrorKind::Stopped, "reading was stopped"));
            }
            let count = (range.end.min(self.end) - self.position).min(BLOCK_SAMPLES as u64);
            // A source that fails may leave old samples in place of the new ones.
            let len = block.len();
            self.source
                .read(self.position, count as usize, block)
                .inspect_err(|_| block.truncate(len))?;
            self.position += count;
        }
        block.set_rate(self.info.rate);
        for warning in self.source.take_warnings() {
            // A stretch may be read twice.
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Ok(())
    }

    /// Reads all samples, at four bytes each, and goes back to the first.
    pub fn read_whole(&mut self) -> Result<Block, ReadError> {
        let count = self.end * self.info.leads.len() as u64;
        if count > MAX_WHOLE_SAMPLES {
            return Err(ReadError::limit(format!(
                "{count} samples are over the limit of {MAX_WHOLE_SAMPLES} for reading all at once"
            )));
        }
        let mut signal = Block::default();
        self.read_range(0..u64::MAX, &mut signal)?;
        self.seek(0);
        Ok(signal)
    }

    /// Moves to a sample, forwards or backwards, or to the end if the recording is shorter.
    ///
    /// The next read costs the same wherever it is, except in WFDB's format 8 and FLAC, which
    /// are decoded on from the last read, or from the start of the file after a step back. A packed
    /// file is unpacked from the nearest of up to 128 places.
    pub fn seek(&mut self, sample: u64) {
        self.position = sample.min(self.end);
    }

    /// The number of the sample that is read next.
    pub fn position(&self) -> u64 {
        self.position
    }
}

/// A whole recording in memory.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recording {
    /// Its rate, length and leads.
    pub info: RecordInfo,
    /// All samples of the chosen leads.
    pub signal: Block,
    /// What the user should know about the file.
    pub warnings: Vec<Warning>,
}

/// Reads a whole recording, at four bytes a sample. A [`Reader`] needs far less.
pub fn read(path: impl AsRef<Path>, settings: &ReadSettings) -> Result<Recording, ReadError> {
    let mut reader = Reader::open(&path, settings)?;
    let signal = reader.read_whole().map_err(|error| error.in_file(path.as_ref()))?;
    Ok(Recording { info: reader.info, signal, warnings: reader.warnings })
}

fn check_duration(duration_s: f64) -> Result<(), ReadError> {
    let days = duration_s / DAY_S;
    if days <= f64::from(MAX_DAYS) {
        return Ok(());
    }
    Err(ReadError::limit(format!("the recording lasts {days:.1} days; the limit is {MAX_DAYS}")))
}

fn settle_rate(
    catalog: &Catalog,
    leads: &[Lead],
    settings: &ReadSettings,
    warnings: &mut Vec<Warning>,
) -> Result<SampleRate, ReadError> {
    let stated_hz =
        leads.iter().map(|lead| catalog.signals[lead.index].rate_hz).fold(0.0, f64::max);
    let hz = settings.rate_hz.unwrap_or(stated_hz);
    if !(MIN_RATE_HZ..=MAX_RATE_HZ).contains(&hz) {
        return Err(ReadError::limit(format!(
            "the rate of {} Hz is outside the limits of {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz; if the \
             file is wrong about it, give the `rate_hz` setting",
            hz as f32
        )));
    }
    if (hz / stated_hz - 1.0).abs() > 1e-6 {
        let message = format!(
            "the `rate_hz` setting replaces the file's own {} Hz with {hz} Hz",
            stated_hz as f32
        );
        warnings.push(Warning::new(WarningKind::Rate, message));
    }
    Ok(SampleRate::from_hz(hz)?)
}

fn describe(
    container: &dyn Container,
    leads: &[Lead],
    rate: SampleRate,
    sample_count: u64,
) -> RecordInfo {
    let catalog = container.catalog();
    let channel = |index, step_uv| choose::channel(catalog, index, step_uv);
    let step_uv = |lead: &Lead| {
        let signal = &catalog.signals[lead.index];
        signal.on_grid.then(|| lead.scale.step_uv(signal.step).abs())
    };
    let others = (0..catalog.signals.len()).filter(|&i| leads.iter().all(|lead| lead.index != i));
    RecordInfo {
        name: String::new(),
        format: catalog.format,
        rate,
        frame_rate: container.frame_rate(),
        sample_count: Some(sample_count),
        start: catalog.start,
        leads: leads.iter().map(|lead| channel(lead.index, step_uv(lead))).collect(),
        left_out: others.map(|index| channel(index, None)).collect(),
        files: catalog.files.clone(),
    }
}
