use ecg_core::Block;
use multiversion::multiversion;

use super::header::Header;
use crate::ReadError;
use crate::file::InputFile;
use crate::source::{Lead, Source};

/// Records up to this size are read many at a time. Of larger ones, only the leads' parts are.
const SMALL_RECORD_BYTES: u64 = 16 << 10;
const CHUNK_BYTES: u64 = 256 << 10;

/// The stored samples of leads that share a rate.
#[derive(Debug)]
pub(super) struct EdfSource {
    file: InputFile,
    data_offset: u64,
    record_bytes: u64,
    sample_bytes: u64,
    per_record: u64,
    taps: Vec<Tap>,
    /// The bytes last read, and where they begin in the file.
    cache: Vec<u8>,
    cache_offset: u64,
}

#[derive(Debug, Clone, Copy)]
struct Tap {
    offset: u64,
    zero: f64,
    step_uv: f64,
    /// The count that stands for a missing sample, or one that cannot occur.
    invalid: i32,
}

impl EdfSource {
    pub(super) fn new(file: InputFile, header: &Header, leads: &[Lead]) -> Self {
        let lowest_code = i32::MIN >> (32 - 8 * header.sample_bytes());
        let tap = |lead: &Lead| {
            let signal = &header.signals[lead.index];
            // EDF has no mark for a missing sample. Converters from WFDB keep the lowest code
            // for it, outside the stated range.
            let spare = signal.calibration.is_some_and(|c| c.lowest_count > lowest_code.into());
            Tap {
                offset: signal.offset,
                zero: signal.calibration.map_or(0.0, |c| c.zero),
                step_uv: lead.scale.step_uv(signal.calibration.map_or(1.0, |c| c.step)),
                invalid: if spare { lowest_code } else { i32::MIN },
            }
        };
        Self {
            file,
            data_offset: header.data_offset(),
            record_bytes: header.record_bytes,
            sample_bytes: header.sample_bytes() as u64,
            per_record: header.signals[leads[0].index].samples_per_record,
            taps: leads.iter().map(tap).collect(),
            cache: Vec::new(),
            cache_offset: 0,
        }
    }

    /// Makes the cache hold the bytes from `from` to `to`, and any it takes up to `ahead`.
    fn cache(&mut self, from: u64, to: u64, ahead: u64) -> Result<(), ReadError> {
        if from < self.cache_offset || to > self.cache_offset + self.cache.len() as u64 {
            self.cache_offset = from;
            let read = self.file.read_at(from, (ahead - from) as usize, &mut self.cache);
            read.inspect_err(|_| self.cache.clear())?;
        }
        Ok(())
    }
}

impl Source for EdfSource {
    fn read(&mut self, start: u64, count: usize, block: &mut Block) -> Result<(), ReadError> {
        let mut leads: Vec<_> = block.grow_to_overwrite(self.taps.len(), count)?.collect();
        let end = start + count as u64;
        let end_offset = self.data_offset + end.div_ceil(self.per_record) * self.record_bytes;
        let mut at = start;
        while at < end {
            let record = self.data_offset + at / self.per_record * self.record_bytes;
            let skipped = at % self.per_record;
            let taken = (self.per_record - skipped).min(end - at);
            if self.record_bytes <= SMALL_RECORD_BYTES {
                self.cache(
                    record,
                    record + self.record_bytes,
                    end_offset.min(record + CHUNK_BYTES),
                )?;
            }
            for (index, lead) in leads.iter_mut().enumerate() {
                let tap = self.taps[index];
                let from = record + tap.offset + skipped * self.sample_bytes;
                let to = from + taken * self.sample_bytes;
                self.cache(from, to, to)?;
                let bytes = &self.cache[(from - self.cache_offset) as usize..];
                let out = &mut lead[(at - start) as usize..][..taken as usize];
                decode(tap, self.sample_bytes, bytes, out);
            }
            at += taken;
        }
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn decode(tap: Tap, sample_bytes: u64, bytes: &[u8], out: &mut [f32]) {
    let microvolts = |count: i32| {
        let uv = ((f64::from(count) - tap.zero) * tap.step_uv) as f32;
        if count == tap.invalid { f32::NAN } else { uv }
    };
    if sample_bytes == 2 {
        for (uv, &pair) in out.iter_mut().zip(bytes.as_chunks().0) {
            *uv = microvolts(i16::from_le_bytes(pair).into());
        }
    } else {
        for (uv, &[a, b, c]) in out.iter_mut().zip(bytes.as_chunks().0) {
            *uv = microvolts(i32::from_le_bytes([0, a, b, c]) >> 8);
        }
    }
}
