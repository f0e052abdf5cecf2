//! The size of the QRS complexes, by which a wrong amplitude scale shows.
//!
//! It is taken from the raw samples, so it is known even when no beat could be found.

use std::ops::RangeInclusive;

use ecg_core::{Block, SampleRate, Trend};

/// Peak to peak, in a recording's largest lead. Low voltage is under 500 µV in every limb lead,
/// and the largest chest leads of hypertrophy reach about 6 mV.
pub(crate) const PLAUSIBLE_QRS_UV: RangeInclusive<f32> = 200.0..=8000.0;
/// A probe is as long as the slowest heart's interval, so it holds a complex.
const PROBE_S: f64 = 2.0;
/// A probe's parts are as long as a complex, which keeps baseline wander out of their range.
const PARTS: u64 = 16;
/// Every probe of the first minute is taken, and one in this many later.
const SPARSE: u64 = 30;

/// Takes the largest peak-to-peak range within 125 ms, in probes spread over the recording.
#[derive(Debug, Clone)]
pub(crate) struct QrsGauge {
    rate: SampleRate,
    part_len: u64,
    position: u64,
    leads: Vec<LeadGauge>,
}

#[derive(Debug, Clone, Default)]
struct LeadGauge {
    low_uv: f32,
    high_uv: f32,
    /// The number and size of each probe.
    probes: Vec<(u64, f32)>,
}

impl QrsGauge {
    pub(crate) fn new(rate: SampleRate, lead_count: usize) -> Self {
        let part_len = rate.sample_at(PROBE_S / PARTS as f64).max(2);
        Self { rate, part_len, position: 0, leads: vec![LeadGauge::default(); lead_count] }
    }

    pub(crate) fn push(&mut self, block: &Block) {
        let (start, probe_len) = (self.position, self.part_len * PARTS);
        let end = start + block.len() as u64;
        while self.position < end {
            let (at, probe) = (self.position, self.position / probe_len);
            let taken = probe < SPARSE || probe.is_multiple_of(SPARSE);
            let step = if taken { self.part_len } else { probe_len };
            self.position = (at - at % step + step).min(end);
            let range = (at - start) as usize..(self.position - start) as usize;
            for (gauge, samples) in self.leads.iter_mut().zip(block.leads()).filter(|_| taken) {
                gauge.add(probe, at.is_multiple_of(step), &samples[range.clone()]);
            }
        }
    }

    /// Each lead's median size where it was measured, or else wherever it is not flat.
    pub(crate) fn sizes_uv(&self, trend: &Trend) -> Vec<Option<f32>> {
        let size = |(gauge, points): (&LeadGauge, &[ecg_core::LeadPoint])| {
            let measured = |probe: u64| {
                let time_s = self.rate.time_s((probe * PARTS + PARTS / 2) * self.part_len);
                points
                    .get((time_s / Trend::STEP_S) as usize)
                    .is_some_and(|p| p.level_uv.is_finite())
            };
            gauge.median_uv(measured).or_else(|| gauge.median_uv(|_| true))
        };
        self.leads.iter().zip(trend.leads()).map(size).collect()
    }

    /// Each lead's median size wherever it is not flat.
    pub(crate) fn all_sizes_uv(&self) -> Vec<Option<f32>> {
        self.leads.iter().map(|gauge| gauge.median_uv(|_| true)).collect()
    }
}

impl LeadGauge {
    fn add(&mut self, probe: u64, starts_part: bool, samples_uv: &[f32]) {
        if starts_part {
            (self.low_uv, self.high_uv) = (f32::INFINITY, f32::NEG_INFINITY);
        }
        let (mut low_uv, mut high_uv) = (self.low_uv, self.high_uv);
        // Times 0, an infinite sample is `NaN`, which no comparison takes.
        for uv in samples_uv.iter().map(|uv| uv + uv * 0.0) {
            low_uv = if uv < low_uv { uv } else { low_uv };
            high_uv = if uv > high_uv { uv } else { high_uv };
        }
        (self.low_uv, self.high_uv) = (low_uv, high_uv);
        let range_uv = (self.high_uv - self.low_uv).min(f32::MAX);
        match self.probes.last_mut() {
            Some((last, size_uv)) if *last == probe => *size_uv = size_uv.max(range_uv),
            _ => self.probes.push((probe, range_uv)),
        }
    }

    fn median_uv(&self, wanted: impl Fn(u64) -> bool) -> Option<f32> {
        let probes = self.probes.iter().filter(|&&(probe, uv)| uv > 0.0 && wanted(probe));
        let mut sizes_uv: Vec<_> = probes.map(|&(_, uv)| uv).collect();
        sizes_uv.sort_by(f32::total_cmp);
        sizes_uv.get(sizes_uv.len() / 2).copied()
    }
}

/// A warning if the largest lead cannot be an ECG. `subject` says what was gauged in a lead.
pub(crate) fn implausible_size(
    sizes_uv: &[Option<f32>],
    subject: impl Fn(usize) -> String,
) -> Option<String> {
    let sizes = sizes_uv.iter().enumerate().filter_map(|(lead, uv)| Some((lead, (*uv)?)));
    let (lead, uv) = sizes.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let how = if uv < *PLAUSIBLE_QRS_UV.start() { "small" } else { "large" };
    (!PLAUSIBLE_QRS_UV.contains(&uv)).then(|| {
        format!(
            "{} is {} peak to peak, too {how} to be plausible for an ECG (a QRS is usually 0.5 to \
             4 mV); if the scale is wrong, so is every ST value: check the `unit` setting or \
             the `gain_per_mv` setting",
            subject(lead),
            voltage(uv)
        )
    })
}

pub(crate) fn voltage(uv: f32) -> String {
    match uv {
        ..0.1 => format!("{uv:.1e} µV"),
        ..10.0 => format!("{uv:.1} µV"),
        ..1e3 => format!("{uv:.0} µV"),
        ..1e6 => format!("{:.1} mV", uv / 1e3),
        _ => format!("{:.1} V", uv / 1e6),
    }
}
