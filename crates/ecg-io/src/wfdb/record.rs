//! A whole record: its signals across segments.

use std::collections::HashSet;
use std::path::Path;

use ecg_core::SampleRate;

use super::layout::FileLayout;
use super::parts::{Content, HeaderFile, Part, Parts};
use super::segment::Segment;
use super::signal_line::{DEFAULT_GAIN, SignalLine};
use super::source::{Span, WfdbSource};
use crate::error::quoted;
use crate::file::beside;
use crate::folder::Folder;
use crate::source::{Catalog, Container, Lead, Opened, Scale, Signal};
use crate::{Format, ReadError, Unit, Warning, WarningKind, choose, gaps};

#[derive(Debug)]
pub(crate) struct WfdbRecord {
    parts: Parts,
    /// The record's signals, as its layout or else its first segment describes them.
    lines: Vec<SignalLine>,
    catalog: Catalog,
}

impl WfdbRecord {
    pub(crate) fn open(folder: &Folder, path: &Path) -> Result<Self, ReadError> {
        let parts = Parts::read(folder, path)?;
        let Some(model) = parts.layout.as_deref().or_else(|| parts.stored().next()) else {
            return Err(ReadError::malformed("none of the record's segments is there"));
        };
        let lines = model.header.signals.clone();
        let mut files = Vec::new();
        for file in &parts.headers {
            let mut names = HashSet::new();
            files.push(file.path.clone());
            for line in
                file.header.signals.iter().filter(|l| l.is_stored() && names.insert(&l.file))
            {
                files.push(beside(&file.path, &line.file)?);
            }
        }
        let top = &parts.top().header;
        let describe = |line: &SignalLine| Signal {
            name: line.name.clone(),
            unit: line.unit.clone(),
            rate_hz: top.rate().hz() * line.samples_per_frame as f64,
            step: line.step(),
            // Each segment has a gain of its own.
            on_grid: top.segments.is_empty(),
            ..Signal::default()
        };
        let signals = lines.iter().map(describe).collect();
        let catalog = Catalog { format: Format::Wfdb, signals, start: top.start(), files };
        Ok(Self { parts, lines, catalog })
    }

    /// The number in `file` of the record's signal `index`, if that segment has it.
    fn find(&self, file: &HeaderFile, index: usize) -> Option<usize> {
        let (name, own) = (&self.lines[index].name, &file.header.signals);
        let earlier_namesakes =
            self.lines[..index].iter().filter(|line| line.name == *name).count();
        let by_name = (0..own.len()).filter(|&i| own[i].name == *name).nth(earlier_namesakes);
        // Without a layout, signals keep their places, and their labels may name the segment.
        let fixed = self.parts.layout.is_none() && own.len() == self.lines.len();
        let is_free = |&i: &usize| self.lines.iter().all(|line| line.name != own[i].name);
        by_name.or(fixed.then_some(index).filter(is_free)).filter(|&i| own[i].is_stored())
    }

    fn segment(
        &self,
        file: &HeaderFile,
        leads: &[Lead],
        warnings: &mut Vec<Warning>,
    ) -> Result<Segment, ReadError> {
        let mut segment = Segment::default();
        for (place, lead) in leads.iter().enumerate() {
            let Some(signal) = self.find(file, lead.index) else { continue };
            let (line, model) = (&file.header.signals[signal], &self.lines[lead.index]);
            let name = quoted(&choose::name(&self.catalog, lead.index));
            let unfit =
                |what| ReadError::unsupported(format!("{name} changes {what}")).in_file(&file.path);
            let scale = match (lead.scale, line.unit.parse::<Unit>()) {
                _ if line.samples_per_frame != model.samples_per_frame => {
                    return Err(unfit("its rate"));
                }
                (Scale::Stated(_), Ok(unit)) => Scale::Stated(unit.microvolts()),
                (Scale::Stated(_), Err(_)) => return Err(unfit("to a unit that is no voltage")),
                (given, _) => given,
            };
            if line.gain.is_none() && !matches!(scale, Scale::Count(_)) {
                let message = format!(
                    "{name} is uncalibrated, so WFDB's default of {DEFAULT_GAIN} counts per mV \
                     applies and ST levels may be out of scale; give the `gain_per_mv` setting if \
                     it is known"
                );
                add_once(warnings, Warning::new(WarningKind::Scale, message));
            }
            if line.skew > 0 && line.samples_per_frame > 1 {
                let message = format!(
                    "the skew of {name} is taken as {} frames, as WFDB's programs take it, though \
                     header(5) speaks of samples",
                    line.skew
                );
                add_once(warnings, Warning::new(WarningKind::Content, message));
            }
            if line.name != model.name {
                let message = format!("{name} has another label in some segments");
                add_once(warnings, Warning::new(WarningKind::Leads, message));
            }
            segment.add_lead(file, signal, place, scale)?;
        }
        Ok(segment)
    }

    /// The segment of a part, unless its files are absent from a multi-segment record.
    fn load(
        &self,
        part: &Part,
        leads: &[Lead],
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Segment>, ReadError> {
        match &part.content {
            Content::Gap => Ok(Some(Segment::default())),
            Content::Absent => Ok(None),
            Content::Signals(file) => match self.segment(file, leads, warnings) {
                Err(error) if error.is_not_found() && self.parts.stored().nth(1).is_some() => {
                    Ok(None)
                }
                segment => segment.map(Some),
            },
        }
    }
}

impl Container for WfdbRecord {
    fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn frame_rate(&self) -> Option<SampleRate> {
        Some(self.parts.top().header.rate())
    }

    fn open(&self, leads: &[Lead], warnings: &mut Vec<Warning>) -> Result<Opened, ReadError> {
        let per_frame = self.lines[leads[0].index].samples_per_frame as u64;
        let samples = |frames: u64| frames.saturating_mul(per_frame);
        let mut spans = Vec::new();
        let (mut start, mut end, mut absent, mut gap_count, mut gap_frames) = (0_u64, 0, 0, 0, 0.0);
        for part in &self.parts.parts {
            let segment = self.load(part, leads, warnings)?;
            let held = segment.iter().flat_map(Segment::layouts).map(|l| l.frame_count).max();
            let stated = part.frame_count.or(held).unwrap_or(0);
            // A file far too long is the sign of a wrong format or number of signals.
            let most = if self.parts.parts.len() > 1 { u64::MAX } else { longest(stated) };
            let misfits = |layout: &&FileLayout| !(stated..=most).contains(&layout.frame_count);
            for layout in segment.iter().flat_map(Segment::layouts).filter(misfits) {
                let name = quoted(&layout.file_name());
                add_once(
                    warnings,
                    Warning::length(name, samples(stated), samples(layout.frame_count)),
                );
            }
            match (segment, held) {
                (None, _) => absent += 1,
                (Some(segment), Some(held)) => {
                    end = start.saturating_add(samples(held.min(stated)));
                    spans.push(Span { start, end, segment });
                }
                (Some(_), None) => {
                    end = start.saturating_add(samples(stated));
                    (gap_count, gap_frames) = (gap_count + 1, gap_frames + stated as f64);
                }
            }
            start = start.saturating_add(samples(stated));
            // Gaps after an absent segment are no reason to read on.
            if absent > 0 {
                end = spans.last().map_or(0, |span| span.end);
            }
        }
        if absent > 0 {
            let message = format!(
                "{absent} segments are absent: the header states {start} samples, and those that \
                 are there end at {end}"
            );
            warnings.push(Warning::new(WarningKind::Length, message));
        } else {
            warnings
                .extend(gaps::warning(gap_count, gap_frames / self.parts.top().header.rate().hz()));
        }
        let sample_count = if spans.is_empty() { 0 } else { end };
        let source = WfdbSource::new(spans, leads.len());
        Ok(Opened { source: Box::new(source), sample_count })
    }
}

/// The most frames that padding to a block explains, in a file that should hold `stated`.
fn longest(stated: u64) -> u64 {
    stated.saturating_add((stated / 10).max(1024))
}

/// Adds a warning, unless it is a duplicate or there are already too many to read.
fn add_once(warnings: &mut Vec<Warning>, warning: Warning) {
    const MAX_WARNINGS: usize = 100;
    if warnings.len() < MAX_WARNINGS && !warnings.contains(&warning) {
        warnings.push(warning);
    }
}
