//! A recorder's high-pass filter, from an EDF file and from the flag.

use serde_json::{Value, json};

use crate::recordings::quiet;
use crate::sandbox::{Sandbox, assert_says};

/// Five minutes of two leads as `r.edf`, with these prefiltering fields.
fn with_edf(prefiltering: [&str; 2]) -> Sandbox {
    let mut bytes = Vec::new();
    let mut put = |text: &str, width: usize| bytes.extend(format!("{text:width$}").bytes());
    let first = ["0", "", "01.01.2000.00.00", "768", "", "1", "300", "2"];
    first.into_iter().zip([8, 160, 16, 8, 44, 8, 8, 4]).for_each(|(text, width)| put(text, width));
    let [unit, low, high, count, blank] = ["uV", "-32768", "32767", "75000", ""].map(|t| [t; 2]);
    let fields = [["V4", "V5"], blank, unit, low, high, low, high, prefiltering, count, blank];
    for (texts, width) in fields.into_iter().zip([16, 80, 8, 8, 8, 8, 8, 80, 8, 32]) {
        texts.into_iter().for_each(|text| put(text, width));
    }
    let signal = quiet(1).duration_s(300.0).run().unwrap().signal;
    bytes.extend(signal.leads().flatten().flat_map(|&uv| (uv as i16).to_le_bytes()));
    let sandbox = Sandbox::new();
    sandbox.write("r.edf", bytes);
    sandbox
}

fn filters(sandbox: &Sandbox) -> Value {
    let summary = sandbox.json("out/r.summary.json");
    json!([summary["leads"][0]["high_pass"], summary["leads"][1]["high_pass"]])
}

#[test]
fn each_lead_has_the_filter_of_its_file_unless_the_flag_says_otherwise() {
    let sandbox = with_edf(["HP:0.67Hz LP:40Hz", "HP:DC"]);
    let printed = sandbox.exits(0, "analyze r.edf");
    assert_says(&printed.stderr, &["high-pass filter of 0.67 Hz in lead 0 (V4) was undone"]);
    assert_eq!(filters(&sandbox), json!([{"cutoff_hz": 0.67, "undone": true}, null]));

    sandbox.exits(0, "analyze r.edf --skip-done --high-pass 0.5");
    assert_eq!(filters(&sandbox)[1], json!({"cutoff_hz": 0.5, "undone": true}));
    let printed = sandbox.exits(0, "analyze r.edf --skip-done --high-pass 0");
    assert!(!printed.stderr.contains("high-pass"), "{}", printed.stderr);
    assert_eq!(filters(&sandbox), json!([null, null]));

    assert_says(&sandbox.exits(0, "predict r.edf").stderr, &["0.67 Hz in lead 0"]);
    assert_says(&sandbox.exits(0, "convert r.edf r.csv").stderr, &["0.67 Hz", "--high-pass"]);
    assert_says(&sandbox.exits(0, "info r.edf").stdout, &["high-pass of 0.67 Hz in lead 0"]);
}

#[test]
fn a_filter_that_cannot_be_undone_is_in_the_statement() {
    for field in ["HP:0.5Hz 4th order", "HP:10Hz", "HP:on"] {
        let sandbox = with_edf(["", field]);
        let printed = sandbox.exits(0, "analyze r.edf --no-report");
        assert_says(&printed.stderr, &["high-pass", "lead 1", "cannot be trusted"]);
        assert_says(&printed.stdout, &["The ST levels of lead 1 cannot be trusted"]);
        assert_eq!(filters(&sandbox)[1]["undone"], false);
    }
}

#[test]
fn a_bad_cutoff_is_wrong_usage_in_every_command() {
    let sandbox = Sandbox::new();
    for command in ["analyze r", "monitor --rate 250 --unit uV", "predict r", "klt salvos r"] {
        for value in ["-1", "nan", "inf", "300", "low"] {
            let printed = sandbox.exits(2, &format!("{command} --high-pass {value}"));
            assert_says(&printed.stderr, &["--high-pass"]);
        }
    }
}
