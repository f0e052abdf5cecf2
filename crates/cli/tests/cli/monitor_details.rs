//! What `monitor` tells besides warnings and episodes, and the settings that reach it.

use ecg_sim::{Artifact, Shift, Simulation, StEpisode};
use serde_json::json;

use crate::feed::{MONITOR, assert_key, feed, lines, lines_of, rows};
use crate::recordings::with_episode;
use crate::sandbox::{Printed, Sandbox, assert_says};

fn in_detail(sandbox: &Sandbox, flags: &str, rows: &[String]) -> Printed {
    feed(sandbox, 0, &format!("{MONITOR} --details {flags}"), &rows.concat())
}

#[test]
fn details_add_keys_and_lines_and_change_none() {
    let (sandbox, rows) = (Sandbox::new(), rows(&with_episode()));
    let plain = lines(&feed(&sandbox, 0, MONITOR, &rows.concat()));
    let mut detailed = lines(&in_detail(&sandbox, "", &rows));
    detailed.retain(|line| line["event"] != "status");
    assert_eq!(detailed[2]["kind"], "ischemic");
    assert_key(&detailed[2], "confidence", 0.75, 0.2);
    for line in &mut detailed[1..] {
        let keys = line.as_object_mut().unwrap();
        assert!(["kind", "confidence", "doubt"].iter().all(|key| keys.remove(*key).is_some()));
    }
    assert_eq!((plain.len(), detailed), (3, plain));
}

#[test]
fn each_lead_has_a_status_every_minute() {
    let printed = in_detail(&Sandbox::new(), "", &rows(&with_episode().heart_rate_bpm(80.0)));
    let statuses = lines_of(&printed, "status");
    assert_eq!(statuses.len(), 18);
    for (index, status) in statuses.iter().enumerate() {
        assert_key(status, "time_s", 60.0 * (index / 2 + 1) as f64, 0.0);
        assert_key(status, "heart_rate_bpm", 80.0, 5.0);
        assert_eq!(status["lead"], index % 2);
    }
    let [rest, episode, other_lead] = [8, 12, 13].map(|index| &statuses[index]);
    assert_key(rest, "deviation_uv", 0.0, 15.0);
    assert_key(episode, "deviation_uv", -250.0, 25.0);
    assert_key(episode, "level_uv", rest["level_uv"].as_f64().unwrap() - 250.0, 25.0);
    assert_key(other_lead, "deviation_uv", 0.0, 15.0);
    assert_eq!([&rest["in_episode"], &statuses[14]["in_episode"]], [false, true]);
}

#[test]
fn a_lost_lead_is_told_and_its_status_is_not_zero() {
    let off = Artifact::gap(100.0..250.0).lead(1);
    let printed =
        in_detail(&Sandbox::new(), "", &rows(&Simulation::new(1).duration_s(330.0).artifact(off)));
    for (event, time_s) in [("lead-lost", 105.0), ("lead-regained", 260.0)] {
        let [line] = &lines_of(&printed, event)[..] else { panic!("{}", printed.stdout) };
        assert_eq!(line["lead"], 1);
        assert_key(line, "time_s", time_s, 15.0);
    }
    let [measured, lost] = [4, 5].map(|index| lines_of(&printed, "status").remove(index));
    assert_key(&measured, "deviation_uv", 0.0, 15.0);
    assert_eq!(json!([lost["level_uv"], lost["deviation_uv"]]), json!([null, null]));
}

#[test]
fn a_feed_that_has_only_missing_samples_so_far_is_not_silent() {
    let mut feed_rows = vec!["NaN\n".to_owned(); 200 * 250];
    feed_rows.extend(rows(&with_episode()));
    let printed = in_detail(&Sandbox::new(), "", &feed_rows);
    assert_key(&lines_of(&printed, "lead-lost")[0], "at_s", 70.0, 15.0);
    assert_key(&lines_of(&printed, "status")[0], "time_s", 60.0, 0.0);
    assert_key(&lines_of(&printed, "episode-start")[0], "time_s", 566.0, 6.0);
}

#[test]
fn shifts_and_changes_of_leads_are_told_and_start_nothing() {
    let quiet = Simulation::new(2).duration_s(600.0);
    let shifted = |shift: Shift| rows(&quiet.clone().shift(shift.lead(0)));
    let mut inverted = rows(&quiet);
    for row in &mut inverted[300 * 250..] {
        let (first, second) = row.split_once(',').unwrap();
        *row = format!("{},{second}", -first.parse::<f32>().unwrap());
    }
    for (event, rows, size_uv) in [
        ("axis-shift", shifted(Shift::axis(300.0..900.0, -130.0)), Some(-130.0)),
        ("conduction-change", shifted(Shift::conduction(300.0..900.0, -220.0)), Some(-220.0)),
        ("lead-change", inverted, None),
    ] {
        let printed = in_detail(&Sandbox::new(), "", &rows);
        let told = lines_of(&printed, event);
        let mut own = told.iter().filter(|line| line["lead"] == 0);
        let (Some(line), None) = (own.next(), own.next()) else { panic!("{}", printed.stdout) };
        assert_key(line, "time_s", 300.0, 20.0);
        size_uv.into_iter().for_each(|size_uv| assert_key(line, "size_uv", size_uv, 45.0));
        assert!(!printed.stdout.contains("episode-start"), "{}", printed.stdout);
    }
}

#[test]
fn a_feed_that_begins_with_a_marked_elevation_says_so_without_details_too() {
    let standing = StEpisode::new(-100.0..900.0, 350.0).lead(1);
    let (sandbox, rows) =
        (Sandbox::new(), rows(&Simulation::new(1).duration_s(120.0).st_episode(standing)));
    let plain = feed(&sandbox, 0, MONITOR, &rows.concat());
    assert_says(&plain.stderr, &["marked standing ST elevation", "in lead 1"]);
    assert_eq!(plain.stdout, "");
    let told = lines_of(&in_detail(&sandbox, "", &rows), "standing-elevation");
    assert_eq!((told.len(), &told[0]["lead"]), (1, &json!(1)));
    assert_key(&told[0], "size_uv", 350.0, 60.0);
}

#[test]
fn a_setting_is_used_or_named_as_unused() {
    let shift = Shift::axis(300.0..900.0, -130.0).lead(0);
    let (sandbox, rows) =
        (Sandbox::new(), rows(&Simulation::new(2).duration_s(600.0).shift(shift)));
    let settings = "detector = 'kl'\n[deviation]\nmin_shift_uv = 400\n\
                    [monitor]\nstatus_interval_s = 200\n";
    sandbox.write("s.toml", settings);
    let printed = in_detail(&sandbox, "--config s.toml", &rows);
    assert_says(&printed.stderr, &["does not use: detector"]);
    let counts = ["axis-shift", "status"].map(|own| lines_of(&printed, own).len());
    assert_eq!(counts, [0, 4], "{}", printed.stdout);
    assert_key(&lines_of(&printed, "status")[2], "deviation_uv", -130.0, 20.0);
}

#[test]
fn a_recorders_high_pass_filter_is_undone() {
    let clean = with_episode().run().unwrap().signal.into_leads().remove(0);
    let keep = 1.0 / (1.0 + std::f32::consts::TAU * 0.67 / 250.0);
    let mut filtered_uv = 0.0;
    let filtered = clean.windows(2).map(|pair| {
        filtered_uv = keep * (filtered_uv + pair[1] - pair[0]);
        format!("{filtered_uv:.1}\n")
    });
    let (sandbox, filtered) = (Sandbox::new(), filtered.collect::<Vec<_>>());
    let peak_uv = |flags, rows: &[String]| {
        lines_of(&in_detail(&sandbox, flags, rows), "episode-end")[0]["deviation_uv"].as_f64()
    };
    let clean: Vec<_> = clean.iter().map(|uv| format!("{uv:.1}\n")).collect();
    let error_uv =
        |flags| (peak_uv(flags, &filtered).unwrap() - peak_uv("", &clean).unwrap()).abs();
    assert!(error_uv("") > 30.0 && error_uv("--high-pass 0.67") < 10.0);
}
