//! Every number in the settings is either refused, or works: also at the limits of its range.

use stwatch::{Error, Monitor, MonitorOutput, Settings, Stage};
use toml::{Table, Value};

use crate::pipeline::with_everything;
use crate::{ECG, NUMBERS, panics};

/// The dotted key of each number, and whether it is a whole one.
fn number_keys(table: &Table, prefix: &str) -> Vec<(String, bool)> {
    let of = |(name, value): (&String, &Value)| match value {
        Value::Table(inner) => number_keys(inner, &format!("{prefix}{name}.")),
        Value::Integer(_) | Value::Float(_) => {
            vec![(format!("{prefix}{name}"), value.is_integer())]
        }
        _ => Vec::new(),
    };
    table.iter().flat_map(of).collect()
}

fn run(settings: &Settings) -> Result<(), Error> {
    let signal = ECG.signal.slice(20_000..35_000);
    with_everything(settings)?.signal(&signal, ECG.rate)?.summary();
    Monitor::new(ECG.rate, 2, settings)?.push(&signal, &mut MonitorOutput::default())?;
    Ok(())
}

#[test]
fn a_number_is_refused_or_works() {
    let mut all = Settings::default();
    all.custom_protocol = Some(all.episode_settings());
    let keys = number_keys(&Table::try_from(&all).unwrap(), "");
    assert!(keys.len() > 70, "{keys:?}");
    let mut faults = Vec::new();
    for (key, is_whole) in keys {
        let read = |number: f64| {
            let value = if is_whole { Value::from(number as i64) } else { Value::from(number) };
            Settings::from_toml(&format!("{key} = {value}"))
        };
        let refusal = read(if is_whole { 1e18 } else { f64::NAN }).err().map(|e| e.to_string());
        let Some((_, requirement)) = refusal.as_ref().and_then(|text| text.split_once("must be"))
        else {
            faults.push(format!("{key} has no range: {refusal:?}"));
            continue;
        };
        if !refusal.as_ref().is_some_and(|text| text.starts_with(&format!("line 1: {key} is "))) {
            faults.push(format!("{key} is not named with its table and line: {refusal:?}"));
        }
        let limits = requirement.split([' ', ',']).filter_map(|word| word.parse().ok());
        let mut accepted: Vec<_> =
            limits.chain(NUMBERS).filter_map(|number| Some((number, read(number).ok()?))).collect();
        accepted.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (number, settings) in accepted.first().into_iter().chain(accepted.last()) {
            if panics(|| run(settings)) {
                faults.push(format!("{key} = {number} panics"));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
