//! `stwatch review`: what it saves, and whom it refuses. Its page is tested in `crates/report`.

use serde_json::{Value, json};

use crate::recordings::{quiet, with_episode};
use crate::review::{comment, page_data};
use crate::sandbox::{Sandbox, assert_says};
use crate::served::{Answer, Served};

/// Gives the first episode a verdict, as a page with this data would.
fn judge(served: &Served, place: &str, data: &Value, verdict: &str) -> Answer {
    let (mut edits, episode) = (data["edits"].clone(), &data["episodes"][0]);
    let found = json!({ "start_s": episode["start_s"], "end_s": episode["end_s"] });
    edits["episodes"] = json!([{ "lead": 0, "found": found, "verdict": verdict }]);
    let path = format!("{place}edits?revision={}", data["revision"].as_str().unwrap());
    served.ask("PUT", &path, &edits.to_string())
}

fn one_quiet() -> (Sandbox, Served) {
    let sandbox = Sandbox::new();
    sandbox.record("a", &quiet(1));
    let served = sandbox.serve("a");
    (sandbox, served)
}

#[test]
fn an_edit_outlives_the_server_and_gives_the_results_of_analyze() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    let first = sandbox.serve("a");
    assert_eq!(sandbox.table("out/a.episodes.csv").len(), 1);
    assert_eq!(judge(&first, "", &first.json("GET", "data"), "rejected").status, 200);
    let old_token = first.token.clone();
    drop(first);

    let second = sandbox.serve("a");
    assert!(second.token != old_token && second.token.len() == 32);
    assert_eq!(second.json("GET", "data")["summary"]["episode_counts"]["total"], 0);
    assert_eq!(sandbox.table("out/a.episodes.csv").len(), 0);
    assert_eq!(judge(&second, "", &second.json("GET", "data"), "accepted").status, 200);
    second.json("POST", "results");
    sandbox.run("analyze a --edits out/a.edits.json --out again");
    let served_files = sandbox.files("out");
    for (name, content) in sandbox.files("again") {
        assert!(served_files[&name] == content, "{name}");
    }
}

#[test]
fn edits_that_are_stale_faulty_or_foreign_change_nothing() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    let served = sandbox.serve("a --edits mine.json");
    let stale = served.json("GET", "data");
    assert_eq!([0; 2].map(|_| judge(&served, "", &stale, "rejected").status), [200; 2]);
    let (saved, mut foreign) = (sandbox.text("mine.json"), served.json("GET", "data"));
    assert_eq!(judge(&served, "", &stale, "accepted").status, 409);
    assert_eq!(judge(&served, "", &foreign, "perhaps").status, 400);
    foreign["edits"]["recording"]["leads"][0]["digest"] = json!("0");
    assert_eq!(judge(&served, "", &foreign, "accepted").status, 400);
    assert_eq!(sandbox.text("mine.json"), saved);

    sandbox.record("b", &quiet(1));
    sandbox.write("out/b.edits.json", "{");
    for (arguments, phrase) in [
        ("b", "b.edits.json: not an edits file"),
        ("b --edits mine.json", "another recording"),
        ("absent", "absent"),
        (&format!("b --port {}", served.host.split(':').nth(1).unwrap()), "cannot listen"),
    ] {
        let printed = sandbox.exits(1, &format!("review {arguments} --no-open"));
        assert!(printed.stdout.is_empty() && printed.stderr.contains(phrase), "{printed:?}");
    }
    assert_eq!((sandbox.text("out/b.edits.json"), sandbox.text("mine.json")), ("{".into(), saved));
}

#[test]
fn results_that_were_reviewed_elsewhere_are_kept_and_told() {
    let sandbox = Sandbox::new();
    sandbox.record("a", &with_episode());
    let first = sandbox.serve("a --edits mine.json");
    judge(&first, "", &first.json("GET", "data"), "rejected");
    first.json("POST", "results");
    drop(first);
    let warnings =
        sandbox.serve("a --protocol a").json("GET", "data")["summary"]["warnings"].clone();
    assert_says(&warnings.to_string(), &["replaces those results"]);
    assert_eq!(sandbox.json("out/a.summary.json")["edited"], true);
}

#[test]
fn a_study_follows_the_edits_of_its_recordings() {
    let sandbox = Sandbox::new();
    sandbox.record("study/a", &with_episode());
    sandbox.write("study/a.atr", comment("Mr Smith"));
    sandbox.write("study/b.hea", "broken two\n");
    let served = sandbox.serve("study");
    let data = served.json("GET", "0/data");
    assert_eq!(data["notes"], json!([{ "start_s": 4.0, "end_s": 4.0, "text": "Mr Smith" }]));
    assert_eq!(judge(&served, "0/", &data, "rejected").status, 200);
    assert_says(&served.ask("POST", "1/results", "").body, &["b.hea"]);
    served.json("POST", "0/results");
    for rows in [served.json("GET", "rows"), page_data(&sandbox, "out/index.html")] {
        let [a, b] = [&rows["rows"][0], &rows["rows"][1]];
        let facts = json!([a["episodes"][1], a["review"][1], b["fault"]]);
        assert_eq!(facts, json!(["0", "1 of 1 decided", "Failed"]));
    }
    assert_eq!(sandbox.table("out/recordings.csv")[0]["edited"], "true");
    assert!(!sandbox.text("out/a.html").contains("Smith"));
    assert_eq!(served.ask("GET", "2/data", "").status, 404);
}

#[test]
fn only_its_own_token_host_and_origin_are_admitted() {
    let (_sandbox, served) = one_quiet();
    let Served { host, token, .. } = &served;
    let (own, path) = (format!("Host: {host}\r\n"), format!("/{token}/data"));
    let port = host.split(':').nth(1).unwrap();
    for headers in
        [format!("{own}Origin: http://{host}\r\n"), format!("Host: localhost:{port}\r\n")]
    {
        let answer = served.send(&format!("GET {path}"), &headers, "");
        assert_says(&answer.head, &["200 OK", "no-store", "frame-ancestors 'none'", "nosniff"]);
    }
    let paths = ["/".into(), "/data".into(), "//data".into(), format!("/{}/data", &token[..31])];
    let paths =
        paths.into_iter().chain([format!("/{token}0/data"), format!("/{}/", "0".repeat(32))]);
    let headers = [
        String::new(),
        format!("Host: other.invalid:{port}\r\n"),
        format!("Host: localhost.other.invalid:{port}\r\n"),
        "Host: localhost\r\n".into(),
        format!("{own}Host: other.invalid\r\n"),
        format!("{own}Origin: http://other.invalid\r\n"),
        format!("{own}Origin: http://localhost\r\n"),
        format!("{own}Origin: null\r\n"),
    ];
    let refused = paths.map(|path| (path, own.clone())).chain(headers.map(|h| (path.clone(), h)));
    for (path, headers) in refused {
        for method in ["GET", "PUT", "OPTIONS"] {
            let answer = served.send(&format!("{method} {path}"), &headers, "");
            assert!(answer.status == 403 && !answer.body.contains(token), "{path} {headers}");
        }
    }
}

#[test]
fn it_serves_no_file() {
    let (sandbox, served) = one_quiet();
    let absolute = sandbox.path("a.hea").to_string_lossy().replace(' ', "%20");
    for path in ["a.hea", "a.html", "out/a.html", "../a.hea", "%2e%2e/a.hea", "data/", &absolute] {
        assert_eq!(served.ask("GET", path, "").status, 404, "{path}");
    }
}

#[test]
fn requests_are_limited_and_it_goes_on() {
    let (_sandbox, served) = one_quiet();
    let (line, host) =
        (format!("PUT /{}/edits", served.token), format!("Host: {}\r\n", served.host));
    let declared = served.send(&line, &format!("{host}Content-Length: 999999999999\r\n"), "");
    let chunk = format!("{:x}\r\n{}\r\n0\r\n\r\n", (16 << 20) + 1, " ".repeat((16 << 20) + 1));
    let chunked = served.send(&line, &format!("{host}Transfer-Encoding: chunked\r\n"), &chunk);
    let long_head = served.send(&line, &format!("{host}Cookie: {}\r\n", "a".repeat(200_000)), "");
    assert_eq!([declared.status, chunked.status, long_head.status], [413, 413, 431]);
    for query in [
        "strip?middle_s=NaN&length_s=5",
        "strip?middle_s=5&length_s=1e9",
        "strip",
        "disclosure?lead=2&start_s=0&length_s=60",
        "disclosure?lead=0&start_s=-1&length_s=60",
    ] {
        assert_eq!(served.ask("GET", query, "").status, 400, "{query}");
    }
    assert_eq!(served.json("GET", "strip?middle_s=150&length_s=10")["start_s"], 140.0);
    served.json("GET", "disclosure?lead=1&start_s=150&length_s=3600");
}

#[test]
#[cfg(all(target_os = "linux", target_endian = "little"))]
fn its_only_network_sockets_are_on_its_loopback_port() {
    let (_sandbox, served) = one_quiet();
    served.json("GET", "data");
    let process = std::path::PathBuf::from(format!("/proc/{}", served.child.id()));
    let open = std::fs::read_dir(process.join("fd")).unwrap();
    let open: Vec<_> = open.filter_map(|entry| entry.ok()?.path().read_link().ok()).collect();
    let tables = ["tcp", "tcp6", "udp", "udp6"]
        .map(|name| std::fs::read_to_string(process.join("net").join(name)).unwrap_or_default());
    let rows = tables.iter().flat_map(|table| table.lines());
    let rows = rows.map(|row| row.split_whitespace().collect::<Vec<_>>());
    let own = rows.filter(|row| open.contains(&format!("socket:[{}]", row[9]).into()));
    let mut addresses: Vec<_> = own.map(|row| row[1]).collect();
    addresses.dedup();
    let port: u16 = served.host.split(':').nth(1).unwrap().parse().unwrap();
    assert_eq!(addresses, [format!("0100007F:{port:04X}")]);
}
