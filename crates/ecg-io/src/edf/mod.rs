//! EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003), and their 24-bit form BDF.

mod annotations;
mod header;
mod onsets;
mod prefilter;
mod source;

pub(crate) use annotations::{EdfAnnotation, read_annotations};
use header::{EdfSignal, Header};
use source::EdfSource;

use crate::error::quoted;
use crate::file::InputFile;
use crate::source::{Catalog, Container, Lead, Opened, Scale, Signal};
use crate::{ReadError, ReadErrorKind, Warning, gaps};

#[derive(Debug)]
pub(crate) struct EdfFile {
    file: InputFile,
    header: Header,
    catalog: Catalog,
    /// The whole records in the file.
    held_records: u64,
}

impl EdfFile {
    /// Enough of a file to recognise it.
    pub(crate) const HEAD_BYTES: usize = 256;

    pub(crate) fn recognises(head: &[u8]) -> bool {
        header::format(head).is_some()
    }

    pub(crate) fn open(mut file: InputFile) -> Result<Self, ReadError> {
        let header = Header::read(&mut file)?;
        if !header.has_samples() {
            return Err(ReadError::malformed("the file holds no signal, at most annotations"));
        }
        let first_onset_s = onsets::first_onset_s(&mut file, &header)?;
        let describe = |signal: &EdfSignal| Signal {
            name: signal.label.clone(),
            unit: signal.calibration.map(|_| signal.unit.clone()).unwrap_or_default(),
            sensor: signal.transducer.clone(),
            rate_hz: signal.samples_per_record as f64 / header.record_s,
            step: signal.calibration.map_or(1.0, |calibration| calibration.step),
            on_grid: signal.calibration.is_none_or(|calibration| calibration.zero.fract() == 0.0),
            high_pass: prefilter::high_pass(&signal.prefiltering),
            ..Signal::default()
        };
        let catalog = Catalog {
            format: header.format,
            signals: header.signals.iter().map(describe).collect(),
            start: header.start.map(|start| start.later_by(first_onset_s)),
            files: vec![file.path().to_owned()],
        };
        let held_records = header.held_records(file.len());
        Ok(Self { file, header, catalog, held_records })
    }

    fn check(&self, lead: &Lead) -> Result<(), ReadError> {
        let signal = &self.header.signals[lead.index];
        let name = quoted(&signal.label);
        if signal.is_annotations() || signal.samples_per_record == 0 {
            let reason =
                format!("channel {name} holds no samples; choose another with the `leads` setting");
            return Err(ReadError::new(ReadErrorKind::NeedsLeads, reason));
        }
        if signal.calibration.is_none() && !matches!(lead.scale, Scale::Count(_)) {
            let reason = format!(
                "channel {name} has no usable range; give the `gain_per_mv` setting in counts \
                 per mV"
            );
            return Err(ReadError::new(ReadErrorKind::NeedsScale, reason));
        }
        Ok(())
    }
}

impl Container for EdfFile {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        leads.iter().try_for_each(|lead| self.check(lead))?;
        let per_record = self.header.signals[leads[0].index].samples_per_record;
        let stated = self.header.record_count.unwrap_or(self.held_records);
        if stated != self.held_records {
            let (stated, held) = (stated * per_record, self.held_records * per_record);
            warnings.push(Warning::length("the file", stated, held));
        }
        let records = stated.min(self.held_records);
        let mut file = self.file.clone();
        let found = onsets::find_gaps(&mut file, &self.header, records, per_record)?;
        let missing: f64 = found.iter().map(|gap| gap.missing as f64).sum();
        warnings
            .extend(gaps::warning(found.len(), missing * self.header.record_s / per_record as f64));
        let source = Box::new(EdfSource::new(file, &self.header, leads));
        Ok(gaps::insert(Opened { source, sample_count: records * per_record }, &found, leads.len()))
    }
}
