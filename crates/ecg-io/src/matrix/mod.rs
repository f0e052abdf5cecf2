//! Samples that lie in a file at even steps, as those of arrays and DICOM waveforms do.

mod element;
mod source;

pub(crate) use element::{Element, Kind};

use self::source::MatrixSource;
use crate::file::InputFile;
use crate::gaps::{self, Gap};
use crate::source::{Catalog, Container, Lead, Opened};
use crate::{ReadError, Warning};

#[derive(Debug, Clone)]
pub(crate) struct Matrix {
    pub(crate) data: InputFile,
    pub(crate) sample_count: u64,
    /// The bytes from one sample of a column to its next.
    pub(crate) stride: usize,
    pub(crate) columns: Vec<Column>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Column {
    /// Where the frames that hold it begin. Interleaved columns share that.
    pub(crate) start: u64,
    /// Its place in each frame.
    pub(crate) offset: usize,
    pub(crate) element: Element,
    /// The number that stands for zero.
    pub(crate) zero: f64,
    /// The number that stands for a missing sample, or `NaN`.
    pub(crate) padding: f64,
}

impl Column {
    pub(crate) fn new(start: u64, offset: usize, element: Element) -> Self {
        Self { start, offset, element, zero: 0.0, padding: f64::NAN }
    }
}

/// A recording whose channels are the columns of a matrix.
#[derive(Debug)]
pub(crate) struct MatrixFile {
    pub(crate) catalog: Catalog,
    pub(crate) matrix: Matrix,
    pub(crate) gaps: Vec<Gap>,
    pub(crate) warnings: Vec<Warning>,
}

impl Container for MatrixFile {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        let signal = |lead: &Lead| &self.catalog.signals[lead.index];
        let missing: f64 = self.gaps.iter().map(|gap| gap.missing as f64).sum();
        warnings.extend_from_slice(&self.warnings);
        warnings.extend(gaps::warning(self.gaps.len(), missing / signal(&leads[0]).rate_hz));
        let taps = leads
            .iter()
            .map(|lead| (self.matrix.columns[lead.index], lead.scale.step_uv(signal(lead).step)));
        let source = Box::new(MatrixSource::new(&self.matrix, taps));
        let stored = Opened { source, sample_count: self.matrix.sample_count };
        Ok(gaps::insert(stored, &self.gaps, leads.len()))
    }
}
