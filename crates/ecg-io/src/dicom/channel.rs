//! One item of the channel definition sequence.

use super::data_set::DataSet;
use super::tags;
use crate::error::quoted;
use crate::source::Signal;
use crate::{HighPass, ReadError, Warning, WarningKind};

/// The leads by their number, which SCP-ECG and ISO/IEEE 11073 share (DICOM PS3.16, CID 3001).
#[rustfmt::skip]
const LEADS: &[(u16, &[&str])] = &[
    (1, &["I", "II", "V1", "V2", "V3", "V4", "V5", "V6", "V7", "V2R", "V3R", "V4R", "V5R", "V6R",
        "V7R", "X", "Y", "Z", "CC5", "CM5"]),
    (61, &["III", "aVR", "aVL", "aVF", "-aVR", "V8", "V9"]),
    (131, &["ES", "AS", "AI"]),
];
/// One pole falls by 6 dB an octave, and two by 12.
const MAX_FIRST_ORDER_DB_PER_OCTAVE: f64 = 9.0;

/// The channel, and the count that stands for zero.
pub(super) fn describe(
    channel: &DataSet,
    rate_hz: f64,
    warnings: &mut Vec<Warning>,
) -> Result<(Signal, f64), ReadError> {
    let source = channel.items(tags::CHANNEL_SOURCE).first();
    let lead = source.and_then(lead_number);
    let labels = [
        channel.text(tags::CHANNEL_LABEL),
        source.map(|code| code.text(tags::CODE_MEANING)).unwrap_or_default(),
    ];
    let alias = labels.into_iter().find(|label| !label.is_empty()).unwrap_or_default();
    let name = lead.and_then(lead_name).map_or_else(|| alias.clone(), str::to_owned);

    let status = channel.text(tags::CHANNEL_STATUS);
    if !matches!(status.as_str(), "" | "OK") {
        let message = format!("the file gives {} the status {}", quoted(&name), quoted(&status));
        warnings.push(Warning::new(WarningKind::Content, message));
    }
    let correction = channel.decimal(tags::SENSITIVITY_CORRECTION)?.unwrap_or(1.0);
    let step = channel.decimal(tags::SENSITIVITY)?.map(|sensitivity| sensitivity * correction);
    let step = step.filter(|step| step.is_normal());
    let unit = channel.items(tags::SENSITIVITY_UNITS).first().filter(|_| step.is_some());
    let baseline = channel.decimal(tags::BASELINE)?.unwrap_or(0.0);
    let zero = step.map_or(0.0, |step| -baseline / step);
    let signal = Signal {
        name,
        alias,
        unit: unit.map(|code| code.text(tags::CODE_VALUE)).unwrap_or_default(),
        is_ecg: lead.is_some(),
        rate_hz,
        step: step.unwrap_or(1.0),
        on_grid: zero.fract() == 0.0,
        high_pass: high_pass(channel)?,
        ..Signal::default()
    };
    Ok((signal, zero))
}

fn lead_number(code: &DataSet) -> Option<u16> {
    let prefix = match code.text(tags::CODING_SCHEME).as_str() {
        "SCPECG" => "5.6.3-9-",
        "MDC" => "2:",
        _ => return None,
    };
    // Higher terms of the same partition are other signals.
    code.text(tags::CODE_VALUE).strip_prefix(prefix)?.parse::<u8>().ok().map(u16::from)
}

fn lead_name(number: u16) -> Option<&'static str> {
    LEADS
        .iter()
        .find_map(|(first, names)| names.get(usize::from(number.checked_sub(*first)?)).copied())
}

fn high_pass(channel: &DataSet) -> Result<Option<HighPass>, ReadError> {
    let Ok(low_hz) = channel.decimal(tags::FILTER_LOW_HZ) else {
        return Ok(Some(HighPass::UNREADABLE));
    };
    let Some(low_hz) = low_hz.filter(|&hz| hz > 0.0) else { return Ok(None) };
    // Some writers put the low-pass filter under "low", and so swap the edges of the band.
    let high_hz = channel.decimal(tags::FILTER_HIGH_HZ).ok().flatten().filter(|&hz| hz > 0.0);
    let traits = channel.items(tags::LOW_FILTER_TRAITS);
    let mut is_first_order = traits.len() <= 1;
    for filter in traits {
        for analog in filter.items(tags::ANALOG_FILTER) {
            let roll_off = analog.decimal(tags::ROLL_OFF_DB_PER_OCTAVE)?;
            is_first_order &= roll_off.is_none_or(|db| db.abs() <= MAX_FIRST_ORDER_DB_PER_OCTAVE);
        }
        for digital in filter.items(tags::DIGITAL_FILTER) {
            is_first_order &= digital.decimal(tags::FILTER_ORDER)? == Some(1.0);
        }
    }
    Ok(Some(HighPass {
        cutoff_hz: Some(high_hz.map_or(low_hz, |hz| hz.min(low_hz))),
        is_first_order,
    }))
}
