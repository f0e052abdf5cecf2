use ecg_core::{Block, SampleRate};

use super::{OutputFile, WriteError};
use crate::{RecordInfo, csv_cell};

const VALUE_DECIMALS: u32 = 3;
/// Enough for a reader to work out any rate again.
const MAX_TIME_DECIMALS: u32 = 6;

#[derive(Debug)]
pub(super) struct CsvWriter {
    file: OutputFile,
    rate: SampleRate,
    time_decimals: u32,
    written: u64,
    row: Vec<u8>,
}

impl CsvWriter {
    pub(super) fn new(mut file: OutputFile, info: &RecordInfo) -> Result<Self, WriteError> {
        let mut heading = "time_s".to_owned();
        for lead in &info.leads {
            heading = heading + "," + &csv_cell(&format!("{} (uV)", lead.name));
        }
        file.append((heading + "\n").as_bytes())?;
        let is_exact =
            |decimals: &u32| (f64::from(10_u32.pow(*decimals)) / info.rate.hz()).fract() == 0.0;
        let time_decimals = (3..MAX_TIME_DECIMALS).find(is_exact).unwrap_or(MAX_TIME_DECIMALS);
        Ok(Self { file, rate: info.rate, time_decimals, written: 0, row: Vec::new() })
    }

    pub(super) fn write(&mut self, block: &Block) -> Result<(), WriteError> {
        for index in 0..block.len() {
            self.row.clear();
            push_fixed(&mut self.row, self.rate.time_s(self.written), self.time_decimals);
            for uv in block.leads().map(|lead| lead[index]) {
                self.row.push(b',');
                if uv.is_finite() {
                    push_fixed(
                        &mut self.row,
                        uv.into(),
                        if uv == uv as i32 as f32 { 0 } else { VALUE_DECIMALS },
                    );
                }
            }
            self.row.push(b'\n');
            self.file.append(&self.row)?;
            self.written += 1;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> OutputFile {
        self.file
    }
}

/// Appends `value` as `{:.decimals$}` would, but for ties and the sign of zero, and far faster.
fn push_fixed(row: &mut Vec<u8>, value: f64, decimals: u32) {
    let scaled = value.abs() * f64::from(10_u32.pow(decimals)) + 0.5;
    if scaled >= u64::MAX as f64 {
        return row.extend(format!("{value:e}").bytes());
    }
    if value < 0.0 && scaled >= 1.0 {
        row.push(b'-');
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(scaled as u64).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals as usize));
    row.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if decimals > 0 {
        row.push(b'.');
        row.resize(row.len() + decimals as usize - fraction.len(), b'0');
        row.extend_from_slice(fraction);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_are_written_as_the_standard_library_writes_them() {
        for (value, decimals) in
            [(0.0, 3), (0.004, 3), (-0.0126, 3), (-1290.0, 0), (86_399.997_222_2, 6)]
        {
            let mut row = Vec::new();
            super::push_fixed(&mut row, value, decimals);
            assert_eq!(row, format!("{value:.*}", decimals as usize).as_bytes());
        }
    }
}
