//! Rows of samples for `monitor`, and its lines.

use std::fs::File;

use ecg_sim::Simulation;
use serde_json::Value;

use crate::sandbox::{Printed, Sandbox};

pub(crate) const MONITOR: &str = "monitor --rate 250 --unit uV";

pub(crate) fn rows(simulation: &Simulation) -> Vec<String> {
    let leads = simulation.run().unwrap().signal.into_leads();
    leads[0].iter().zip(&leads[1]).map(|(a, b)| format!("{a:.0},{b:.0}\n")).collect()
}

#[track_caller]
pub(crate) fn feed(sandbox: &Sandbox, status: i32, arguments: &str, text: &str) -> Printed {
    sandbox.write("rows.csv", text);
    let input = File::open(sandbox.path("rows.csv")).unwrap();
    let output = sandbox.command(arguments).stdin(input).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|b| String::from_utf8(b).unwrap());
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    Printed { stdout, stderr }
}

pub(crate) fn lines(printed: &Printed) -> Vec<Value> {
    printed.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The lines with this `event`.
pub(crate) fn lines_of(printed: &Printed, event: &str) -> Vec<Value> {
    lines(printed).into_iter().filter(|line| line["event"] == event).collect()
}

#[track_caller]
pub(crate) fn assert_key(line: &Value, key: &str, expected: f64, tolerance: f64) {
    let is_near = line[key].as_f64().is_some_and(|found| (found - expected).abs() <= tolerance);
    assert!(is_near, "{key} is not {expected} in {line}");
}
