//! The flags of the review page. The page itself is tested in `crates/report`.

use serde_json::{Value, json};

use crate::recordings::{quiet, with_episode};
use crate::sandbox::{Sandbox, as_editors_save, assert_says};

pub(crate) fn page_data(sandbox: &Sandbox, page: &str) -> Value {
    let html = sandbox.text(page);
    let (_, rest) = html.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

/// Analyses `a`, and gives the edits that reject its episode, as its page would save them.
pub(crate) fn rejection(sandbox: &Sandbox) -> String {
    sandbox.record("a", &with_episode());
    sandbox.run("analyze a");
    let data = page_data(sandbox, "out/a.html");
    let (mut edits, episode) = (data["edits"].clone(), &data["episodes"][0]);
    let found = json!({ "start_s": episode["start_s"], "end_s": episode["end_s"] });
    edits["episodes"] = json!([{ "lead": 0, "found": found, "verdict": "rejected" }]);
    format!("{edits:#}")
}

#[test]
fn the_page_is_written_unless_declined_and_changes_no_result() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    assert_says(&sandbox.run("analyze a").stdout, &["Review page:", "a.html"]);
    sandbox.run("analyze a --no-report --out bare");
    let (mut with_page, mut bare) = (sandbox.files("out"), sandbox.files("bare"));
    with_page.remove("a.html").unwrap();
    // A summary lists the files beside it.
    assert_ne!(with_page.remove("a.summary.json"), bare.remove("a.summary.json"));
    assert!(with_page == bare);
}

#[test]
fn strips_are_the_same_from_a_table_of_text() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    sandbox.run("convert a b.csv");
    sandbox.run("analyze a b.csv");
    let [a, b] = ["out/a.html", "out/b.html"].map(|page| page_data(&sandbox, page));
    assert_eq!(a["strips"].as_array().unwrap().len(), 6);
    assert!(a["strips"] == b["strips"]);
}

#[test]
fn edits_apply_however_an_editor_saved_them() {
    let sandbox = Sandbox::new();
    for saved in as_editors_save(&rejection(&sandbox)) {
        sandbox.write("edits.json", saved);
        let printed = sandbox.run("analyze a --edits edits.json --no-report --out edited");
        assert_says(&printed.stdout, &["with a reviewer's edits"]);
        assert_eq!(sandbox.json("edited/a.summary.json")["edited"], true);
        assert_eq!(sandbox.table("edited/a.episodes.csv").len(), 0);
    }
    assert_eq!(sandbox.table("out/a.episodes.csv").len(), 1);
    assert_eq!(sandbox.json("out/a.summary.json")["edited"], false);
}

#[test]
fn edits_that_do_not_fit_are_refused_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    let edits = rejection(&sandbox);
    sandbox.record("b", &quiet(1));
    sandbox.write("edits.json", &edits);
    sandbox.write("cut.json", &edits[..edits.len() / 2]);
    for (status, arguments, phrases) in [
        (1, "b --edits edits.json", ["b:", "made for another recording"]),
        (1, "a --edits edits.json --leads 1", ["a:", "--leads 0,1"]),
        (1, "a --edits cut.json", ["cut.json", "not an edits file"]),
        (2, "a b --edits edits.json", ["--edits", "one input"]),
    ] {
        let printed = sandbox.exits(status, &format!("analyze {arguments} --out refused"));
        assert_says(&printed.stderr, &phrases);
        assert!(!sandbox.path("refused").exists());
    }
}

#[test]
fn compare_follows_the_leads_of_the_file_and_needs_its_annotations() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    assert_says(&sandbox.exits(1, "analyze a --compare ref").stderr, &["error: a.ref: "]);
    sandbox.exits(2, "analyze a --compare ref --no-report");
    sandbox.run("analyze a");
    std::fs::copy(sandbox.path("out/a.stw"), sandbox.path("a.ref")).unwrap();
    sandbox.run("analyze a --compare ref --leads 1,0");
    let label = &page_data(&sandbox, "out/a.html")["episodes"][1];
    let facts = json!([label["origin"], label["lead"], label["matched"]]);
    assert_eq!(facts, json!(["label", 1, true]));
}

#[test]
fn another_detector_shows_its_function() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    for (detector, count) in [("deviation", 0), ("rms-st", 3), ("kl", 2)] {
        sandbox.run(&format!("analyze a --detector {detector}"));
        let curves = &page_data(&sandbox, "out/a.html")["detector_uv"];
        assert_eq!(curves.as_array().unwrap().len(), count, "{detector}");
    }
}

#[test]
fn a_study_keeps_reviewed_results_or_says_that_it_replaces_them() {
    let sandbox = Sandbox::new();
    sandbox.write("edits.json", rejection(&sandbox));
    sandbox.record("b", &quiet(1));
    assert_eq!(sandbox.run("analyze a --edits edits.json").stderr, "");
    let row = |arguments: &str| {
        let stderr = sandbox.run(arguments).stderr;
        let row = &sandbox.table("out/recordings.csv")[0];
        format!("{} {} {}", row["episodes"], row["edited"], stderr.contains("replace reviewed"))
    };
    assert_eq!(row("analyze a b --skip-done"), "0 true false");
    assert_eq!(row("analyze a b"), "1 false true");
}

#[test]
fn edits_from_the_page_of_another_detector_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("edits.json", rejection(&sandbox));
    let printed = sandbox.run("analyze a --edits edits.json --detector rms-st --no-report");
    assert_says(&printed.stderr, &["another detector"]);
}

#[test]
fn a_study_gets_an_index_that_replaces_no_page() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    sandbox.record("index", &quiet(1).duration_s(20.0));
    assert_says(&sandbox.exits(1, "analyze a index absent").stdout, &["index-2.html"]);
    assert_eq!(page_data(&sandbox, "out/index.html")["summary"]["record"], "index");
    let rows = page_data(&sandbox, "out/index-2.html")["rows"].clone();
    let brief = |at: usize| json!([rows[at]["link"], rows[at]["episodes"][1], rows[at]["fault"]]);
    let expected = json!([
        ["a.html", "1", null],
        ["index.html", null, "No result: too short"],
        [null, null, "Failed"]
    ]);
    assert_eq!(json!([0, 1, 2].map(brief)), expected);
    sandbox.run("analyze a index --no-report --out bare");
    assert!(!sandbox.files("bare").keys().any(|name| name.ends_with(".html")));
}

#[test]
fn notes_are_saved_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &quiet(1));
    sandbox.write("a.atr", comment("Mr Smith"));
    let has_name = |flags: &str| {
        sandbox.run(&format!("analyze a --skip-done {flags}"));
        let files = sandbox.files("out").into_iter();
        let named = files.filter(|(_, bytes)| String::from_utf8_lossy(bytes).contains("Smith"));
        named.map(|(name, _)| name).collect::<String>()
    };
    let all = ["", "--notes", "--compare atr", "--notes=other"].map(has_name);
    assert_eq!(all, ["", "a.html", "", ""]);
    sandbox.exits(2, "analyze a --notes --no-report");
}

/// A WFDB annotation file with one comment, of an even length, at sample 1000.
pub(crate) fn comment(text: &str) -> Vec<u8> {
    let words = [22 << 10 | 1000, 63 << 10 | text.len() as u16].map(u16::to_le_bytes);
    [words.as_flattened(), text.as_bytes(), &[0, 0]].concat()
}
