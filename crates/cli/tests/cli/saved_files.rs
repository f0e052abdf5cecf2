//! What researchers save: arrays, workbooks, archives and annotated EDF+.

use std::fs;
use std::path::Path;

use ecg_sim::Artifact;
use stwatch::io::Annotations;

use crate::formats::edf;
use crate::recordings::{quiet, with_episode};
use crate::review::page_data;
use crate::sandbox::{Sandbox, assert_near, assert_says, number};

fn copy(sandbox: &Sandbox, name: &str, to: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/formats");
    sandbox.write(to, fs::read(folder.join(name)).unwrap());
}

#[test]
fn a_folder_stands_for_the_new_kinds_too() {
    let sandbox = Sandbox::new();
    let names = ["dates.xlsx", "plain.npz", "record.zip", "records.npy", "table.csv.gz", "v5.mat"];
    names.iter().for_each(|name| copy(&sandbox, name, &format!("study/{name}")));
    copy(&sandbox, "general-implicit.dcm", "study/IM0001");
    copy(&sandbox, "mebibyte-of-zeros.gz", "study/backup.tar.gz");
    sandbox.write("study/~$dates.xlsx", "Excel's lock");
    sandbox.run("analyze study --no-report");
    let found: Vec<_> =
        sandbox.table("out/recordings.csv").iter().map(|row| row["name"].clone()).collect();
    assert_eq!(found, ["IM0001", "dates", "plain", "record", "records", "table", "v5"]);
    assert_eq!(sandbox.json("out/v5.summary.json")["format"], "matlab");
}

#[test]
fn the_flag_chooses_an_entry_and_another_entry_is_another_recording() {
    let sandbox = Sandbox::new();
    copy(&sandbox, "compressed.npz", "r.npz");
    assert_says(&sandbox.exits(1, "info r.npz --entry x").stderr, &["--entry from: \"ecg_uv\""]);
    sandbox.run("analyze r.npz --entry ecg_uv --no-report");
    copy(&sandbox, "record.zip", "z.zip");
    sandbox.run("analyze z.zip --no-report");
    assert_says(
        &sandbox.run("analyze z.zip --entry study/r.hea --no-report").stderr,
        &["another file"],
    );
}

#[test]
fn beats_and_reference_episodes_come_from_edf_annotations() {
    let sandbox = Sandbox::new();
    let recording = sandbox.record("found", &with_episode());
    sandbox.write("r.edf", edf(&recording, 2));
    sandbox.run("analyze found --no-report");
    let times_s: Vec<_> =
        sandbox.table("out/found.beats.csv").iter().map(|row| number(row, "time_s")).collect();
    let beats = times_s.iter().skip(1).map(|time_s| format!("+{time_s}\x14QRS\x14\0"));
    let mut lists =
        "+0\x14\x14\0+370\x15120\x14ST depression\x14\0".to_owned() + &beats.collect::<String>();
    lists += &"\0"[..lists.len() % 2];
    let first =
        format!("{:168}02.03.2110.00.00{:8}{:44}{:8}{:8}{:4}", "0", "512", "EDF+C", "1", "0", "1");
    let signal = format!("{:216}{:<40}", "EDF Annotations", lists.len() / 2);
    sandbox.write("r.notes", first + &signal + &lists);

    sandbox.run("analyze r.edf --beats r.notes --compare notes");
    assert_eq!(sandbox.table("out/r.beats.csv").len(), times_s.len() - 1);
    let score = &page_data(&sandbox, "out/r.html")["comparison"]["score"];
    assert_eq!([&score["se_tp"], &score["fp"]], [1, 0]);
    assert_says(&sandbox.exits(1, "analyze r.edf --compare edf").stderr, &["no channel of EDF+"]);
}

#[test]
fn bxb_sees_a_shutdown_only_where_no_lead_can_be_read() {
    let sandbox = Sandbox::new();
    let gaps = quiet(1).duration_s(900.0).artifact(Artifact::gap(200.0..500.0).lead(0));
    sandbox.record("r", &gaps.artifact(Artifact::gap(350.0..650.0).lead(1)));
    sandbox.run("analyze r --no-report");
    let annotations = Annotations::read(sandbox.path("out/r.stw")).unwrap();
    let labels = annotations.labels();
    let noise: Vec<_> = (0..labels.len()).filter(|&at| labels[at].symbol() == Some('~')).collect();
    assert_eq!(noise, [noise[0], noise[0] + 1]);
    for (at, bits, time_s) in [(noise[0], 0x30, 350.0), (noise[1], 0, 500.0)] {
        assert_eq!(labels[at].subtype & 0x30, bits);
        assert_near(labels[at].sample as f64 / 250.0, time_s, 20.0);
    }
}
