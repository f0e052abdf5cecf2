use ecg_core::{Block, Error, SampleRate};
use serde::{Deserialize, Serialize};

// Stored edits hold the digests, so none of these constants may change within a format version.
/// Samples are summed in runs of this many, which vectorises, and the sums are hashed.
const RUN_LEN: usize = 256;
/// The 64-bit offset basis and prime of the FNV hash.
const FNV_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01b3;
/// Adding 1.5 × 2²³ to an `f32` rounds it to a whole number, which stands in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// What identifies a recording: its length and the samples of its analysed leads.
///
/// Samples count to the nearest microvolt. Names and file formats play no part, so a renamed or
/// converted copy is the same recording. This guards against mistakes, not against forgery.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fingerprint {
    /// Only for messages.
    #[serde(default)]
    name: String,
    pub(super) duration_s: f64,
    leads: Vec<LeadPrint>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct LeadPrint {
    /// The lead's index in the file; only for messages.
    signal: usize,
    digest: String,
}

impl Fingerprint {
    pub(super) fn lead_count(&self) -> usize {
        self.leads.len()
    }

    /// Notes which signals of which file the leads are.
    pub(crate) fn describe(&mut self, file: &ecg_io::RecordInfo) {
        self.name.clone_from(&file.name);
        self.leads.iter_mut().zip(&file.leads).for_each(|(lead, own)| lead.signal = own.index);
    }

    /// Takes the names that a copy of the recording has.
    pub(crate) fn rename_as(&mut self, copy: &Self) {
        self.name.clone_from(&copy.name);
        self.leads.clone_from(&copy.leads);
    }

    /// Refuses to go on with edits made for `self`, unless `analysed` is the same recording.
    pub(crate) fn check_same(&self, analysed: &Self) -> Result<(), Error> {
        // A rate that is read from a time column is only nearly the same after a conversion.
        let same_length = (self.duration_s - analysed.duration_s).abs() <= 1e-6 * self.duration_s;
        if same_length && self.digests().eq(analysed.digests()) {
            return Ok(());
        }
        if same_length && self.digests().any(|own| analysed.digests().any(|other| own == other)) {
            return Err(self.other_leads());
        }
        Err(Error::input(format!(
            "the edits were made for another recording{}, or for this one with another value of \
             the `leads` setting, the `rate_hz` setting, the `unit` setting or \
             the `gain_per_mv` setting",
            self.quoted_name()
        )))
    }

    /// Refuses another number of leads, which is known before any sample is read.
    pub(crate) fn check_lead_count(&self, lead_count: usize) -> Result<(), Error> {
        if lead_count == self.lead_count() { Ok(()) } else { Err(self.other_leads()) }
    }

    fn other_leads(&self) -> Error {
        let signals: Vec<_> = self.leads.iter().map(|lead| lead.signal.to_string()).collect();
        Error::input(format!(
            "the edits were made for another recording or choice of leads: they need \
             the `leads` setting {} of their recording{}",
            signals.join(","),
            self.quoted_name()
        ))
    }

    fn quoted_name(&self) -> String {
        if self.name.is_empty() { String::new() } else { format!(" ({:?})", self.name) }
    }

    fn digests(&self) -> impl Iterator<Item = &str> {
        self.leads.iter().map(|lead| lead.digest.as_str())
    }
}

/// Makes a [`Fingerprint`] from blocks of any size.
#[derive(Debug, Clone)]
pub(crate) struct Fingerprinter {
    rate: SampleRate,
    samples: u64,
    leads: Vec<Digest>,
}

#[derive(Debug, Clone, Copy)]
struct Digest {
    hash: u64,
    run_sum: u32,
    run_len: usize,
}

impl Fingerprinter {
    pub(crate) fn new(rate: SampleRate, lead_count: usize) -> Self {
        let empty = Digest { hash: FNV_BASIS, run_sum: 0, run_len: 0 };
        Self { rate, samples: 0, leads: vec![empty; lead_count] }
    }

    pub(crate) fn push(&mut self, block: &Block) {
        self.samples += block.len() as u64;
        self.leads.iter_mut().zip(block.leads()).for_each(|(digest, lead)| digest.push(lead));
    }

    pub(crate) fn finish(self) -> Fingerprint {
        let leads = self.leads.into_iter().enumerate().map(|(signal, mut digest)| {
            digest.close_run();
            LeadPrint { signal, digest: format!("{:016x}", digest.hash) }
        });
        let duration_s = self.rate.time_s(self.samples);
        Fingerprint { name: String::new(), duration_s, leads: leads.collect() }
    }
}

impl Digest {
    fn push(&mut self, mut samples_uv: &[f32]) {
        let whole = |uv: f32| if uv.is_nan() { 0 } else { (uv + ROUNDER).to_bits() };
        while !samples_uv.is_empty() {
            let (run, rest) = samples_uv.split_at(samples_uv.len().min(RUN_LEN - self.run_len));
            self.run_sum = run.iter().fold(self.run_sum, |sum, &uv| sum.wrapping_add(whole(uv)));
            self.run_len += run.len();
            if self.run_len == RUN_LEN {
                self.close_run();
            }
            samples_uv = rest;
        }
    }

    fn close_run(&mut self) {
        self.hash = (self.hash ^ u64::from(self.run_sum)).wrapping_mul(FNV_PRIME);
        (self.run_sum, self.run_len) = (0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn print_of(samples_uv: &[f32], block_len: usize) -> Fingerprint {
        let mut printer = Fingerprinter::new(SampleRate::ANALYSIS, 1);
        Block::from_lead(samples_uv).chunks(block_len).for_each(|block| printer.push(&block));
        printer.finish()
    }

    fn sawtooth_uv() -> Vec<f32> {
        (0..1000).map(|i| if i == 300 { f32::NAN } else { (i % 37 * 5 - 90) as f32 }).collect()
    }

    #[test]
    fn the_digest_is_the_same_in_every_release_and_for_any_blocks() {
        for block_len in [1, 255, 256, 257, 1000] {
            let print = print_of(&sawtooth_uv(), block_len);
            assert_eq!(print.leads[0].digest, "3e9f7bca356ae92f", "blocks of {block_len}");
        }
    }

    #[test]
    fn one_microvolt_counts_but_rounding_errors_do_not() {
        let mut samples_uv = sawtooth_uv();
        let original = print_of(&samples_uv, 100);
        samples_uv.iter_mut().for_each(|uv| *uv += 0.001);
        assert!(original.check_same(&print_of(&samples_uv, 100)).is_ok());
        samples_uv[999] += 1.0;
        assert!(original.check_same(&print_of(&samples_uv, 100)).is_err());
    }
}
