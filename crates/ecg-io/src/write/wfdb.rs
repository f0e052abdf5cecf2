use std::io::{self, BufReader, Read, Write};

use ecg_core::Block;

use super::{OutputFile, WriteError};
use crate::{Channel, RecordInfo, StartTime, terminal_text};

/// The resolution for samples whose own is unknown. Whole microvolts stay exact.
const FINE_STEP_UV: f64 = 0.125;
/// The count of a missing sample until it is written, and in format 32.
const MISSING: i32 = i32::MIN;

#[derive(Debug)]
pub(super) struct WfdbWriter {
    header: OutputFile,
    data: OutputFile,
    name: String,
    info: RecordInfo,
    signals: Vec<Signal>,
    /// Whether the samples have outgrown format 16.
    wide: bool,
    frame_count: u64,
    counts: Vec<i32>,
}

/// What the header will say about one signal.
#[derive(Debug)]
struct Signal {
    gain_per_mv: f64,
    first: Option<i32>,
    /// The sum of the samples that are not missing.
    sum: u16,
    missing: u64,
}

impl WfdbWriter {
    pub(super) fn new(header: OutputFile, data: OutputFile, info: &RecordInfo) -> Self {
        let name = data.path().file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let signal = |lead: &Channel| {
            let step_uv =
                lead.step_uv.filter(|step| (1e-6..=1e6).contains(step)).unwrap_or(FINE_STEP_UV);
            // Twelve digits drop what the divisions have added, as in 199.99999999999997.
            let gain_per_mv = format!("{:.11e}", 1e3 / step_uv).parse().unwrap_or(1e3 / step_uv);
            Signal { gain_per_mv, first: None, sum: 0, missing: 0 }
        };
        let (signals, info) = (info.leads.iter().map(signal).collect(), info.clone());
        Self { header, data, name, info, signals, wide: false, frame_count: 0, counts: Vec::new() }
    }

    pub(super) fn write(&mut self, block: &Block) -> Result<(), WriteError> {
        self.counts.resize(block.len() * block.lead_count(), 0);
        let mut largest = 0.0_f64;
        for (place, (lead, signal)) in block.leads().zip(&mut self.signals).enumerate() {
            for (frame, &uv) in self.counts.chunks_exact_mut(block.lead_count()).zip(lead) {
                frame[place] = if uv.is_finite() {
                    let count = f64::from(uv) * (signal.gain_per_mv / 1e3);
                    largest = largest.max(count.abs());
                    (count + 0.5_f64.copysign(count)) as i32
                } else {
                    signal.missing += 1;
                    MISSING
                };
                signal.sum = signal.sum.wrapping_add(frame[place] as u16);
            }
            signal.first.get_or_insert(self.counts[place]);
        }
        if largest.round() > i32::MAX.into() {
            return Err(WriteError::new(
                self.data.path(),
                "a sample is too large for WFDB; write CSV",
            ));
        }
        if !self.wide && largest.round() > i16::MAX.into() {
            self.widen()?;
        }
        self.frame_count += block.len() as u64;
        let bytes: Vec<_> = if self.wide {
            self.counts.iter().flat_map(|count| count.to_le_bytes()).collect()
        } else {
            self.counts.iter().flat_map(|&count| narrow(count).to_le_bytes()).collect()
        };
        self.data.append(&bytes)
    }

    /// Writes the samples so far again in format 32.
    fn widen(&mut self) -> Result<(), WriteError> {
        let mut wide = OutputFile::create(self.data.path())?;
        let mut copy = || -> io::Result<()> {
            let mut written = BufReader::new(self.data.rewound()?);
            let mut pair = [0; 2];
            for _ in 0..self.frame_count * self.signals.len() as u64 {
                written.read_exact(&mut pair)?;
                let count = i16::from_le_bytes(pair);
                wide.write_all(
                    &if count == i16::MIN { MISSING } else { count.into() }.to_le_bytes(),
                )?;
            }
            Ok(())
        };
        copy().map_err(|error| WriteError::new(wide.path(), error))?;
        (self.data, self.wide) = (wide, true);
        Ok(())
    }

    /// The signal file and the header, in the order in which they should appear.
    pub(super) fn finish(mut self) -> Result<[OutputFile; 2], WriteError> {
        let Self { name, info, frame_count, wide, .. } = &self;
        let start = info.start.map(start_fields).unwrap_or_default();
        let mut text =
            format!("{name} {} {} {frame_count}{start}\n", info.leads.len(), info.rate.hz());
        for (lead, signal) in info.leads.iter().zip(&self.signals) {
            let first = signal.first.unwrap_or(0);
            // The low 16 bits of a missing sample are 0 in format 32, and 0x8000 in format 16.
            let (format, first, sum) = match wide {
                true => (32, first, signal.sum),
                false => (16, narrow(first).into(), signal.sum ^ (signal.missing as u16) << 15),
            };
            let (gain, sum, label) = (signal.gain_per_mv, sum as i16, terminal_text(&lead.name));
            text +=
                &format!("{name}.dat {format} {gain}(0)/mV {format} 0 {first} {sum} 0 {label}\n");
        }
        self.header.append(text.as_bytes())?;
        Ok([self.data, self.header])
    }
}

fn narrow(count: i32) -> i16 {
    count.max(i16::MIN.into()) as i16
}

fn start_fields(start: StartTime) -> String {
    let mut fields = format!(" {}", StartTime { date: None, ..start });
    if let Some(date) = start.date {
        fields += &format!(" {:02}/{:02}/{:04}", date.day, date.month, date.year);
    }
    fields
}
