use std::path::{Path, PathBuf};

use ecg_core::Block;

use super::WfdbHeader;
use super::segment::Segment;
use crate::file::beside;
use crate::source::{Catalog, Container, Lead, Opened, Signal, Source};
use crate::{Format, ReadError, Warning};

#[derive(Debug)]
pub(crate) struct WfdbRecord {
    path: PathBuf,
    header: WfdbHeader,
    catalog: Catalog,
}

impl WfdbRecord {
    pub(crate) fn open(path: &Path) -> Result<Self, ReadError> {
        let header = WfdbHeader::read_file(path)?;
        let mut files = vec![path.to_owned()];
        let mut signals = Vec::new();
        for line in &header.signals {
            if line.is_stored() {
                files.push(beside(path, &line.file)?);
            }
            signals.push(Signal {
                name: line.name.clone(),
                unit: line.unit.clone(),
                sensor: String::new(),
                rate_hz: header.rate().hz() * line.samples_per_frame as f64,
                step: Some(line.step()),
            });
        }
        files.dedup();
        let catalog = Catalog { format: Format::Wfdb, signals, start: header.start(), files };
        Ok(Self { path: path.to_owned(), header, catalog })
    }
}

impl Container for WfdbRecord {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        let per_frame = |lead: &Lead| self.header.signals[lead.index].samples_per_frame as u64;
        if leads.iter().any(|lead| per_frame(lead) != per_frame(&leads[0])) {
            return Err(ReadError::unsupported("the leads differ in rate; choose with --leads"));
        }
        let mut segment = Segment::default();
        for (place, lead) in leads.iter().enumerate() {
            segment.add_lead((&self.path, &self.header), lead.index, place, lead.scale)?;
        }
        let found = segment.layouts().map(|layout| layout.frame_count).min().unwrap_or(0);
        let stated = self.header.sample_count().unwrap_or(found);
        if found < stated {
            warnings.push(Warning::length("the signal file", stated, found));
        }
        segment.close_files();
        let source = Box::new(WfdbSource { segment, lead_count: leads.len() });
        Ok(Opened { source, sample_count: found.min(stated) * per_frame(&leads[0]) })
    }
}

#[derive(Debug)]
struct WfdbSource {
    segment: Segment,
    lead_count: usize,
}

impl Source for WfdbSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let mut leads: Vec<_> = block.grow(self.lead_count, count)?.collect();
        self.segment.fill(start, &mut leads, 0..count)
    }
}
