//! Long recordings, made by repeating a short one.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use ecg_core::Block;

pub const DAY_S: usize = 86_400;
/// The rate of the European ST-T Database.
pub const RATE_HZ: usize = 250;
/// Its converter's step.
const STEP_UV: f32 = 5.0;
/// Twelve bits, without the code for a missing sample.
const MAX_COUNT: f32 = 2047.0;

/// A signal of whole seconds, and how long its repetitions are to last.
#[derive(Clone, Copy)]
pub struct Repeated<'a> {
    pub signal: &'a Block,
    pub rate_hz: usize,
    pub duration_s: usize,
}

#[derive(Clone, Copy)]
pub enum WfdbFormat {
    Little16 = 16,
    Packed212 = 212,
}

impl Repeated<'_> {
    /// Writes a WFDB record, and gives its header's path.
    pub fn write_wfdb(self, folder: &Path, name: &str, format: WfdbFormat) -> Result<PathBuf> {
        let frame = |at| self.signal.leads().map(move |lead| count(lead[at]));
        let counts: Vec<_> = (0..self.signal.len()).flat_map(frame).collect();
        let packed =
            |&[a, b]: &[i16; 2]| [a, (a >> 8 & 0x0f) | (b >> 4 & 0xf0), b].map(|x| x as u8);
        let bytes: Vec<u8> = match format {
            WfdbFormat::Little16 => counts.into_iter().flat_map(i16::to_le_bytes).collect(),
            WfdbFormat::Packed212 => counts.as_chunks().0.iter().flat_map(packed).collect(),
        };
        self.write_repeated(&folder.join(format!("{name}.dat")), &[], &bytes)?;

        let (leads, samples) = (self.signal.lead_count(), self.rate_hz * self.duration_s);
        let mut header = format!("{name} {leads} {} {samples}\n", self.rate_hz);
        for (lead, samples_uv) in self.signal.leads().enumerate() {
            let sum = |len| samples_uv[..len].iter().map(|&uv| i64::from(count(uv))).sum::<i64>();
            let len = samples_uv.len();
            let checksum = (sum(len) * (samples / len) as i64 + sum(samples % len)) as i16;
            let (format, gain, first) = (format as u8, 1000.0 / STEP_UV, count(samples_uv[0]));
            header +=
                &format!("{name}.dat {format} {gain}/mV 12 0 {first} {checksum} 0 ECG{lead}\n");
        }
        let path = folder.join(format!("{name}.hea"));
        fs::write(&path, header)?;
        Ok(path)
    }

    /// Writes an EDF file with records of one second.
    pub fn write_edf(self, path: &Path) -> Result<()> {
        let leads = self.signal.lead_count();
        let mut header = format!(
            "{:168}01.01.0000.00.00{:<52}{:<8}{:<8}{leads:<4}",
            "0",
            256 * (leads + 1),
            self.duration_s,
            1
        );
        header.extend((0..leads).map(|lead| format!("ECG{lead:<13}")));
        let limits = [-MAX_COUNT * STEP_UV, MAX_COUNT * STEP_UV, -MAX_COUNT, MAX_COUNT];
        let mut fields = vec![format!("{:80}", ""), format!("{:8}", "uV")];
        fields.extend(limits.map(|limit| format!("{limit:<8}")));
        fields.extend([format!("{:80}", ""), format!("{:<8}", self.rate_hz), format!("{:32}", "")]);
        header.extend(fields.iter().map(|field| field.repeat(leads)));

        let records = self.signal.chunks(self.rate_hz).flat_map(Block::into_leads).flatten();
        let bytes: Vec<_> = records.flat_map(|uv| count(uv).to_le_bytes()).collect();
        self.write_repeated(path, header.as_bytes(), &bytes)
    }

    fn write_repeated(self, path: &Path, header: &[u8], bytes: &[u8]) -> Result<()> {
        let mut file = File::create(path)?;
        file.write_all(header)?;
        let source_s = self.signal.len() / self.rate_hz;
        for start_s in (0..self.duration_s).step_by(source_s) {
            let taken_s = source_s.min(self.duration_s - start_s);
            file.write_all(&bytes[..bytes.len() / source_s * taken_s])?;
        }
        // Or the disk would still be busy during the runs.
        Ok(file.sync_all()?)
    }
}

fn count(uv: f32) -> i16 {
    (uv / STEP_UV).round().clamp(-MAX_COUNT, MAX_COUNT) as i16
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_reads_back_as_the_repeated_signal() {
        let lead =
            |step: i32| (0..500).map(|at| ((at * step) % 4001 - 2000) as f32 * 5.0).collect();
        let signal = Block::from_leads(vec![lead(7), lead(311)]).unwrap();
        let repeated = Repeated { signal: &signal, rate_hz: 250, duration_s: 5 };
        let folder = tempfile::tempdir().unwrap();
        let edf = folder.path().join("c.edf");
        repeated.write_edf(&edf).unwrap();
        let wfdb = |name, format| repeated.write_wfdb(folder.path(), name, format).unwrap();
        let expected = signal.leads().map(|lead| lead.repeat(3)[..1250].to_vec());
        let expected = Block::from_leads(expected.collect()).unwrap();
        for path in [wfdb("a", WfdbFormat::Packed212), wfdb("b", WfdbFormat::Little16), edf] {
            let read = ecg_io::read(&path, &Default::default()).unwrap();
            assert_eq!(read.signal, expected, "{}", path.display());
            assert_eq!(read.warnings, []);
        }
    }
}
