//! Which channels are read, and at what scale.

use crate::error::quoted;
use crate::label::{Label, classify};
use crate::limits::{MAX_LEADS, MIN_RATE_HZ};
use crate::source::{Catalog, Lead, Scale, Signal};
use crate::{
    Channel, Format, LeadSelector, ReadError, ReadErrorKind, ReadSettings, Unit, Warning,
    WarningKind,
};

/// Units that say that the numbers are not calibrated.
pub(crate) const COUNT_UNITS: &[&str] =
    &["", "-", "?", "adc", "adu", "au", "a.u.", "bit", "bits", "count", "counts", "lsb", "raw"];

pub(crate) fn choose(
    catalog: &Catalog,
    settings: &ReadSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Lead>, ReadError> {
    let indices = if settings.leads.is_empty() {
        ecg_leads(catalog, settings, warnings)?
    } else {
        requested(catalog, &settings.leads)?
    };
    if indices.len() > MAX_LEADS {
        return Err(ReadError::limit(format!(
            "{} leads are over the limit of {MAX_LEADS}; choose some with the `leads` setting",
            indices.len()
        )));
    }
    let lead = |index| Ok(Lead { index, scale: scale(catalog, index, settings, warnings)? });
    indices.into_iter().map(lead).collect()
}

pub(crate) fn channel(catalog: &Catalog, index: usize, step_uv: Option<f64>) -> Channel {
    let Signal { unit, high_pass, .. } = catalog.signals[index].clone();
    Channel { index, name: name(catalog, index), unit, step_uv, high_pass }
}

/// The name that a channel is shown and chosen by.
pub(crate) fn name(catalog: &Catalog, index: usize) -> String {
    match catalog.signals[index].name.as_str() {
        "" => format!("signal {index}"),
        name => name.to_owned(),
    }
}

fn evidence(signal: &Signal, settings: &ReadSettings) -> Label {
    let label = match (classify(&signal.name), classify(&signal.sensor)) {
        (Label::Plain | Label::Unknown, sensor @ (Label::Ecg | Label::Other)) => sensor,
        (label, _) => label,
    };
    let may_be_voltage = signal.unit.parse::<Unit>().is_ok()
        || COUNT_UNITS.contains(&signal.unit.to_lowercase().as_str());
    // A lead with a strange unit is kept, so that the user is asked for its scale.
    let too_slow = settings.rate_hz.is_none() && signal.rate_hz < MIN_RATE_HZ;
    match label {
        _ if signal.is_auxiliary => Label::Other,
        _ if signal.is_ecg => Label::Ecg,
        Label::Ecg => Label::Ecg,
        _ if too_slow || !may_be_voltage => Label::Other,
        label => label,
    }
}

fn ecg_leads(
    catalog: &Catalog,
    settings: &ReadSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<usize>, ReadError> {
    let signals = &catalog.signals;
    let labels: Vec<_> = signals.iter().map(|signal| evidence(signal, settings)).collect();
    let all = |keep: &dyn Fn(usize) -> bool| (0..labels.len()).filter(|&i| keep(i)).collect();
    let in_volts = |i: usize| signals[i].unit.parse::<Unit>().is_ok();

    let mut named: Vec<_> = all(&|i| labels[i] == Label::Ecg);
    // If there are real leads, an "ECG" channel in ohms or at 1 Hz is a derived signal.
    prefer(&mut named, |i| signals[i].rate_hz >= MIN_RATE_HZ);
    prefer(&mut named, in_volts);
    // A voltage with an unknown label is probably a lead, except in EDF or if the file has voltages
    // that are known not to be ECG.
    let is_other_voltage = |i: usize| labels[i] == Label::Other && in_volts(i);
    let trusts_volts = !matches!(catalog.format, Format::Edf | Format::Bdf)
        && !(0..labels.len()).any(is_other_voltage);
    let unnamed: Vec<_> = all(&|i| matches!(labels[i], Label::Plain | Label::Unknown));
    let passed_over: Vec<_> = all(&|i| labels[i] == Label::Ecg && !named.contains(&i));
    if !passed_over.is_empty() {
        let message = format!(
            "left out for want of a usable rate or voltage scale: {}",
            list(catalog, passed_over.into_iter())
        );
        warnings.push(Warning::new(WarningKind::Leads, message));
    }
    if !named.is_empty() {
        // A recorder writes all its leads in one unit.
        let unit = |i: usize| signals[i].unit.parse::<Unit>().ok();
        let is_like_a_lead = |i| in_volts(i) && named.iter().any(|&lead| unit(lead) == unit(i));
        return Ok(all(&|i| {
            named.contains(&i) || trusts_volts && is_like_a_lead(i) && unnamed.contains(&i)
        }));
    }
    let mut taken = unnamed;
    prefer(&mut taken, in_volts);
    let all_plain = taken.iter().all(|&i| labels[i] == Label::Plain);
    let settled =
        taken.len() == 1 || all_plain || trusts_volts && taken.iter().all(|&i| in_volts(i));
    if taken.is_empty() || !settled {
        return Err(needs_leads(catalog, "no channel is labelled as ECG"));
    }
    if !all_plain {
        let message = format!(
            "no channel is labelled as ECG, so these were taken: {}; choose others with \
             the `leads` setting",
            list(catalog, taken.iter().copied())
        );
        warnings.push(Warning::new(WarningKind::Leads, message));
    }
    Ok(taken)
}

/// Narrows `indices` to those that pass `test`, unless none does.
fn prefer(indices: &mut Vec<usize>, test: impl Fn(usize) -> bool) {
    if indices.iter().any(|&index| test(index)) {
        indices.retain(|&index| test(index));
    }
}

fn requested(catalog: &Catalog, selectors: &[LeadSelector]) -> Result<Vec<usize>, ReadError> {
    let mut indices = Vec::new();
    for selector in selectors {
        let mut found: Vec<_> = (0..catalog.signals.len()).collect();
        match selector {
            LeadSelector::Index(index) => found.retain(|i| i == index),
            LeadSelector::Name(wanted) => {
                let is_wanted = |name: &str| name.to_lowercase() == wanted.trim().to_lowercase();
                found.retain(|&i| {
                    is_wanted(&name(catalog, i)) || is_wanted(&catalog.signals[i].alias)
                });
                prefer(&mut found, |i| name(catalog, i) == wanted.trim());
            }
        }
        let shown = quoted(&selector.to_string());
        let fault = match found[..] {
            [] => format!("there is no channel {shown}"),
            [index] if indices.contains(&index) => format!("channel {shown} is chosen twice"),
            [index] => {
                indices.push(index);
                continue;
            }
            _ => format!("several channels are named {shown}"),
        };
        return Err(needs_leads(catalog, &fault));
    }
    Ok(indices)
}

fn needs_leads(catalog: &Catalog, fault: &str) -> ReadError {
    let reason = match catalog.signals.len() {
        0 => "the file holds no signal".to_owned(),
        count => {
            format!("{fault}; choose with the `leads` setting from: {}", list(catalog, 0..count))
        }
    };
    ReadError::new(ReadErrorKind::NeedsLeads, reason)
}

fn list(catalog: &Catalog, indices: impl ExactSizeIterator<Item = usize>) -> String {
    const SHOWN: usize = 100;
    let more = if indices.len() > SHOWN { ", ..." } else { "" };
    let shown = indices.take(SHOWN).map(|i| format!("{i} {}", quoted(&name(catalog, i))));
    shown.collect::<Vec<_>>().join(", ") + more
}

fn scale(
    catalog: &Catalog,
    index: usize,
    settings: &ReadSettings,
    warnings: &mut Vec<Warning>,
) -> Result<Scale, ReadError> {
    let signal = &catalog.signals[index];
    let lead = quoted(&name(catalog, index));
    let stated = signal.unit.parse::<Unit>().ok();
    let (scale, setting) = match (settings.gain_per_mv, settings.unit, stated) {
        (Some(gain), ..) => (Scale::Count(1e3 / gain), "the `gain_per_mv` setting"),
        (None, Some(unit), _) => (Scale::Unit(unit.microvolts()), "the `unit` setting"),
        (None, None, Some(unit)) => return Ok(Scale::Stated(unit.microvolts())),
        (None, None, None) => {
            let fault = match signal.unit.as_str() {
                "" if catalog.format == Format::Memory => format!("{lead} has no unit"),
                "" => format!("the file gives no amplitude scale for {lead}"),
                unit => format!("the unit of {lead} is {}, not a known voltage", quoted(unit)),
            };
            let reason = format!(
                "{fault}; give the `unit` setting as uV, mV or V, or the `gain_per_mv` setting in \
                 counts per mV"
            );
            return Err(ReadError::new(ReadErrorKind::NeedsScale, reason));
        }
    };
    let step = signal.step;
    if step < 0.0 && settings.gain_per_mv.is_some() {
        let message = format!(
            "the file stores {lead} upside down, so it is turned over; {setting} gives only the \
             size of a count"
        );
        warnings.push(Warning::new(WarningKind::Polarity, message));
    }
    if stated
        .is_some_and(|unit| (scale.step_uv(step) / step / unit.microvolts() - 1.0).abs() > 1e-6)
    {
        let message = format!("{setting} replaces the scale that the file states for {lead}");
        warnings.push(Warning::new(WarningKind::Scale, message));
    }
    Ok(scale)
}
