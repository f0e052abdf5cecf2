//! One recording in each format, and `stwatch convert`.

use std::fmt::Write;

use ecg_sim::{Artifact, Recording};

use crate::recordings::{interleaved_uv, quiet, sixteen_bits, with_episode};
use crate::sandbox::{Sandbox, as_editors_save, assert_says, number};

const PATIENT: [&str; 5] = ["Mustermann", "Erika", "1964-08", "/1964", "-1964"];

/// EDF with samples of two bytes, or BDF with three, in records of a second.
pub(crate) fn edf(recording: &Recording, sample_bytes: usize) -> Vec<u8> {
    let (version, limit): (&[u8], _) =
        if sample_bytes == 2 { (b"0       ", 32_767) } else { (b"\xffBIOSEMI", 8_388_607) };
    let patient = "X F 12-AUG-1964 Erika_Mustermann";
    let seconds = recording.signal.len() / 250;
    let mut header =
        format!("{patient:80}{:80}02.03.2110.00.00{:<52}{seconds:<8}1       2   ", "", 768);
    write!(header, "{:16}{:16}{:160}uV      uV      ", "ECG V5", "ECG II", "").unwrap();
    for bound in [-limit, limit, -limit, limit] {
        write!(header, "{bound:<8}{bound:<8}").unwrap();
    }
    write!(header, "{:160}250     250     {:64}", "", "").unwrap();
    let mut bytes = [version, header.as_bytes()].concat();
    for second in recording.signal.chunks(250) {
        for uv in second.leads().flatten() {
            bytes.extend(&(uv.round() as i32).to_le_bytes()[..sample_bytes]);
        }
    }
    bytes
}

fn ishne(recording: &Recording) -> Vec<u8> {
    let mut bytes = vec![0; 522];
    let mut put = |at: usize, field: &[u8]| bytes[at..][..field.len()].copy_from_slice(field);
    let shorts = |values: &[i16]| values.iter().flat_map(|v| v.to_le_bytes()).collect::<Vec<_>>();
    put(0, b"ISHNE1.0");
    put(14, &[recording.signal.len() as i32, 522, 522].map(i32::to_le_bytes).concat());
    put(28, b"Erika");
    put(68, b"Mustermann");
    put(132, &shorts(&[12, 8, 1964, 2, 3, 2021]));
    // The number of leads and their codes, their steps in nV, and the rate.
    put(156, &shorts(&[2, 15, 6]));
    put(206, &shorts(&[1000, 1000]));
    put(272, &shorts(&[250]));
    bytes.extend(interleaved_uv(recording).flat_map(sixteen_bits));
    bytes
}

/// A sandbox with the same recording as `r.hea`, `edf.edf`, `bdf.bdf` and `ishne.ecg`.
fn in_binary_formats() -> (Sandbox, Recording) {
    let sandbox = Sandbox::new();
    let recording = sandbox.record("r", &with_episode());
    sandbox.write("r.hea", sandbox.text("r.hea") + "# Name: Erika Mustermann, born 12/08/1964\n");
    sandbox.write("edf.edf", edf(&recording, 2));
    sandbox.write("bdf.bdf", edf(&recording, 3));
    sandbox.write("ishne.ecg", ishne(&recording));
    (sandbox, recording)
}

#[track_caller]
fn assert_same_results(sandbox: &Sandbox, names: &[&str]) {
    assert_eq!(sandbox.table("out/r.episodes.csv").len(), 1);
    let files = sandbox.files("out");
    for name in names {
        for suffix in ["beats.csv", "episodes.csv", "events.csv", "trend.csv"] {
            let [own, expected] = [name, "r"].map(|name| &files[&format!("{name}.{suffix}")]);
            assert!(own == expected, "{name}.{suffix}");
        }
    }
}

#[test]
fn each_binary_format_gives_the_same_results() {
    let (sandbox, _) = in_binary_formats();
    sandbox.run("convert edf.edf copy.hea");
    sandbox.run("analyze . --no-report");
    assert_same_results(&sandbox, &["edf", "bdf", "ishne", "copy"]);
}

#[test]
fn each_form_of_text_gives_the_same_results() {
    let sandbox = Sandbox::new();
    let recording = sandbox.record("r", &with_episode());
    let counts: Vec<_> = interleaved_uv(&recording).map(|uv| f64::from(uv.round())).collect();
    let table = |heading: &str, row: &dyn Fn(usize, f64, f64) -> String| {
        let rows = counts.chunks(2).enumerate().map(|(n, uv)| row(n, uv[0], uv[1]) + "\n");
        heading.to_owned() + &rows.collect::<String>()
    };
    sandbox.run("convert r copy.csv");
    let german = table("Langzeit-EKG\n\nZeit (ms);V5 (mV);II (mV)\n", &|n, a, b| {
        format!("{};{};{}", 4 * n, a / 1e3, b / 1e3).replace('.', ",")
    });
    sandbox.write("german.csv", german);
    let clock = table("\"Time\"\t\"V5\"\t\"II\"\nhh:mm:ss\tµV\tµV\n", &|n, a, b| {
        format!("10:{:02}:{:06.3}\t{a}\t{b}", n / 15_000, (n % 15_000) as f64 / 250.0)
    });
    let [utf16, ..] = as_editors_save(&clock);
    sandbox.write("clock.txt", utf16);
    sandbox.run("analyze . --no-report");

    sandbox.write("bare.txt", table("", &|_, a, b| format!("{} {}", 2.0 * a, 2.0 * b)));
    assert_says(&sandbox.exits(1, "analyze bare.txt --gain 2000").stderr, &["--rate"]);
    assert_says(&sandbox.exits(1, "analyze bare.txt --rate 250").stderr, &["--unit", "--gain"]);
    sandbox.run("analyze bare.txt --rate 250 --gain 2000 --no-report");
    assert_same_results(&sandbox, &["copy", "german", "clock", "bare"]);
}

#[test]
fn no_output_tells_who_the_patient_is() {
    let (sandbox, _) = in_binary_formats();
    let mut told = String::new();
    for input in ["r", "edf.edf", "ishne.ecg"] {
        for command in ["analyze", "analyze --json", "info", "info --json"] {
            write!(told, "{:?}", sandbox.run(&format!("{command} {input}"))).unwrap();
        }
        sandbox.run(&format!("convert {input} out/copy.hea"));
        told += &sandbox.text("out/copy.hea");
    }
    told.extend(sandbox.files("out").values().map(|bytes| String::from_utf8_lossy(bytes)));
    for word in PATIENT {
        assert!(!told.contains(word), "{word}");
    }
}

#[test]
fn a_table_has_times_microvolts_and_empty_cells_for_missing_samples() {
    let sandbox = Sandbox::new();
    let simulation = quiet(1).duration_s(4.0).artifact(Artifact::gap(1.0..2.0).lead(1));
    let signal = sandbox.record("r", &simulation).signal;
    assert_says(&sandbox.run("convert r new/t.csv --leads 1").stdout, &["4 s of II", "t.csv"]);
    assert_eq!(sandbox.text("new/t.csv").lines().next(), Some("time_s,II (uV)"));
    let rows = sandbox.table("new/t.csv");
    assert_eq!(rows.len(), 1000);
    for (index, (row, uv)) in rows.iter().zip(signal.lead(1).unwrap()).enumerate() {
        assert_eq!(number(row, "time_s"), index as f64 / 250.0);
        assert_eq!(row["II (uV)"].parse().ok(), Some(uv.round()).filter(|uv| !uv.is_nan()));
    }
}

#[test]
fn convert_replaces_no_input_and_writes_no_formula() {
    let sandbox = Sandbox::new();
    sandbox.record("r", &quiet(1).duration_s(4.0));
    sandbox.edit("r.hea", " V5", " =V5");
    sandbox.write("other.hea", sandbox.text("r.hea"));
    let before = sandbox.files(".");
    for arguments in ["r ./r.hea", "other r.hea"] {
        assert_says(&sandbox.exits(1, &format!("convert {arguments}")).stderr, &["input"]);
    }
    assert_says(&sandbox.exits(2, "convert r r.edf").stderr, &[".csv or .hea"]);
    assert!(before == sandbox.files("."));
    sandbox.run("convert r t.csv --leads 0");
    assert!(sandbox.text("t.csv").starts_with("time_s,'=V5"));
}
