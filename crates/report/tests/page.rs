//! What a page holds. The tests in `browser-tests` check what it does.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use ecg_sim::{Simulation, StEpisode};
use serde_json::{Value, json};
use st_report::{Error, Labels, Page};
use stwatch::edits::{EpisodeEdit, Limits, Verdict};
use stwatch::{Analysis, Analyzer, Block, Episode, SampleRate};

const RATE: SampleRate = SampleRate::ANALYSIS;

/// A depression in lead 0 from 400 to 640 s, and an elevation in lead 1 from 900 to 1100 s.
fn signal() -> Block {
    let simulation = Simulation::new(1)
        .duration_s(1500.0)
        .st_episode(StEpisode::new(400.0..640.0, -220.0).lead(0))
        .st_episode(StEpisode::new(900.0..1100.0, 200.0).lead(1));
    simulation.run().unwrap().signal
}

fn analyse(signal: &Block) -> Analysis {
    Analyzer::default().with_review().signal(signal, RATE).unwrap()
}

fn html_of(page: &Page) -> String {
    let mut bytes = Vec::new();
    page.write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The data, cut out as a browser does: up to the first end tag.
fn data_of(page: &Page) -> Value {
    let html = html_of(page);
    let (_, rest) = html.split_once(r#"type="application/json">"#).unwrap();
    serde_json::from_str(rest.split_once("</script").unwrap().0).unwrap()
}

fn unpack(packed: &Value) -> Vec<Option<f32>> {
    let bytes = STANDARD_NO_PAD.decode(packed.as_str().unwrap()).unwrap();
    let codes = bytes.split_inclusive(|byte| *byte < 0x80);
    let codes =
        codes.map(|code| code.iter().rfold(0, |sum, byte| sum << 7 | i32::from(byte & 0x7f)));
    let mut last = 0;
    let value = |code: i32| {
        (code > 0).then(|| {
            last += if code % 2 == 1 { code / 2 } else { -code / 2 };
            last as f32
        })
    };
    codes.map(value).collect()
}

fn rounded(values: &[f32]) -> Vec<Option<f32>> {
    values.iter().map(|value| value.is_finite().then(|| value.round())).collect()
}

fn field(list: &Value, name: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item[name].clone()).collect()
}

#[test]
fn series_are_whole_to_the_microvolt_and_gaps_stay_gaps() {
    let mut signal = signal();
    signal.leads_mut().for_each(|lead| lead[25_000..50_000].fill(f32::NAN));
    let analysis = analyse(&signal);
    let data = data_of(&Page::new(&analysis));
    for (lead, st) in analysis.leads.iter().enumerate() {
        let deviation_uv = unpack(&data["leads"][lead]["deviation_uv"]["values"]);
        assert_eq!(deviation_uv, rounded(st.deviation_uv.values()));
        assert_eq!(deviation_uv[75], None);
        let level_uv = unpack(&data["leads"][lead]["level_uv"]["values"]);
        assert_eq!(level_uv, rounded(st.level_uv.values()));
    }
}

#[test]
fn the_first_st_coefficient_follows_a_depression_and_that_of_the_qrs_complex_does_not() {
    let data = data_of(&Page::new(&analyse(&signal())));
    let curves = &data["leads"][0]["kl_uv"];
    assert_eq!(field(curves, "name"), json!(["ST 1", "ST 2", "QRS 1", "QRS 2"]));
    let change_uv = |curve: usize| {
        let values_uv = unpack(&curves[curve]["series"]["values"]);
        values_uv[520 / 12].unwrap() - values_uv[200 / 12].unwrap()
    };
    assert!((-260.0..-150.0).contains(&change_uv(0)), "{}", change_uv(0));
    assert!(change_uv(2).abs() < 40.0, "{}", change_uv(2));
}

#[test]
fn strips_hold_the_samples_before_at_and_after_each_episode() {
    let signal = signal();
    let analysis = analyse(&signal);
    let data = data_of(&Page::new(&analysis).with_signal(&signal));
    assert_eq!(analysis.episodes.len(), 2);
    for (episode, listed) in analysis.episodes.iter().zip(data["episodes"].as_array().unwrap()) {
        let [before_s, peak_s, after_s] = [0, 1, 2].map(|role| {
            let strip = &data["strips"][listed["strips"][role].as_u64().unwrap() as usize];
            let start_s = strip["start_s"].as_f64().unwrap();
            let samples_uv = &signal.lead(1).unwrap()[RATE.sample_at(start_s) as usize..][..1500];
            assert_eq!(unpack(&strip["leads_uv"][1]), rounded(samples_uv));
            start_s + 3.0
        });
        assert!(before_s < episode.start_s - 30.0 && after_s > episode.end_s + 30.0);
        assert!((peak_s - episode.peak_s.unwrap()).abs() < 0.01);
    }
}

#[test]
fn strips_show_the_signal_with_the_recorders_filter_undone() {
    let (signal, mut filtered) = (signal(), signal());
    let weight = std::f32::consts::TAU * 0.67 / 250.0;
    for lead_uv in filtered.leads_mut() {
        let mut slow_uv = 0.0;
        for uv in lead_uv {
            *uv -= slow_uv;
            slow_uv += weight * *uv;
        }
    }
    let mut settings = stwatch::Settings::default();
    settings.high_pass_hz = Some(0.67);
    let analysis = Analyzer::new(&settings).unwrap().with_review().signal(&filtered, RATE).unwrap();
    let data = data_of(&Page::new(&analysis).with_signal(&filtered));
    let strip = &data["strips"][data["episodes"][0]["strips"][1].as_u64().unwrap() as usize];
    let start = RATE.sample_at(strip["start_s"].as_f64().unwrap()) as usize;
    let spread_uv = |shown_uv: &[f32]| {
        let errors = shown_uv.iter().zip(&signal.lead(0).unwrap()[start..]).map(|(a, b)| a - b);
        errors.clone().fold(f32::MIN, f32::max) - errors.fold(f32::MAX, f32::min)
    };
    let shown_uv: Vec<_> = unpack(&strip["leads_uv"][0]).into_iter().flatten().collect();
    assert_eq!(shown_uv.len(), 1500);
    assert!(spread_uv(&filtered.lead(0).unwrap()[start..][..1500]) > 100.0);
    assert!(spread_uv(&shown_uv) < 30.0, "{}", spread_uv(&shown_uv));
}

#[test]
fn a_long_recording_keeps_a_beat_a_minute_and_those_of_its_episodes() {
    let (mut signal, piece) = (Block::default(), Block::from_lead(signal().lead(0).unwrap()));
    (0..5).for_each(|_| signal.append(&piece).unwrap());
    let analysis = analyse(&signal);
    let times_s = field(&data_of(&Page::new(&analysis))["averages"], "time_s");
    let times_s: Vec<f64> = serde_json::from_value(times_s).unwrap();
    assert!((125..=140).contains(&times_s.len()), "{}", times_s.len());
    assert!(times_s.windows(2).all(|pair| (0.0..75.0).contains(&(pair[1] - pair[0]))));
    assert_eq!(analysis.episodes.len(), 5);
    for at_s in analysis.episodes.iter().flat_map(|e| [e.start_s, e.peak_s.unwrap(), e.end_s]) {
        assert!(times_s.iter().any(|time_s| (time_s - at_s).abs() < 8.0), "none near {at_s}");
    }
}

#[test]
fn labels_show_misses_and_false_detections_in_the_analysed_leads() {
    let analysis = analyse(&signal());
    let spans = [(0, 420.0, 620.0), (0, 1300.0, 1600.0), (2, 900.0, 1100.0), (0, 1700.0, 1800.0)];
    let episodes = spans.map(|(lead, start_s, end_s)| Episode::new(start_s, end_s).with_lead(lead));
    let labels = Labels::new("theirs", episodes.to_vec(), Vec::new());
    let data = data_of(&Page::new(&analysis).with_labels(labels));
    let listed = &data["episodes"];
    assert_eq!(field(listed, "origin"), json!(["detected", "detected", "label", "label"]));
    assert_eq!(field(listed, "matched"), json!([true, false, true, false]));
    assert_eq!(listed[3]["end_s"], 1500.0);
    let score = &data["comparison"]["score"];
    assert_eq!([&score["se_tp"], &score["fn"], &score["fp"]], [1, 1, 1]);
}

#[test]
fn a_page_after_edits_still_has_what_was_detected() {
    let signal = signal();
    let first = analyse(&signal);
    let mut edits = first.review.unwrap().edits;
    edits.episodes = vec![
        EpisodeEdit::of(&first.episodes[0]).with_limits(Limits::new(380.0, 700.0)),
        EpisodeEdit::of(&first.episodes[1]).with_verdict(Verdict::Rejected),
    ];
    let second = Analyzer::default().with_review().with_edits(&edits).signal(&signal, RATE);
    let data = data_of(&Page::new(&second.unwrap()));
    assert_eq!(field(&data["episodes"], "origin"), json!(["detected", "detected", "edited"]));
    assert_eq!(stwatch::Edits::from_json(&data["edits"].to_string()).unwrap(), edits);
}

#[test]
fn text_cannot_leave_the_data_and_nothing_points_outside_the_page() {
    let text = "</script><!--<script><img src=x onerror=alert(1)>&amp;\"'";
    let mut analysis = analyse(&signal().slice(0..2500));
    analysis.warnings = vec![text.to_owned(), "\u{202e}V5".to_owned()];
    let page = Page::new(&analysis).with_labels(Labels::new(text, Vec::new(), Vec::new()));
    let (html, data) = (html_of(&page), data_of(&page));
    let warnings = data["summary"]["warnings"].as_array().unwrap();
    assert!(warnings.contains(&json!(text)) && warnings.contains(&json!(r"\u{202e}V5")));
    assert_eq!(data["comparison"]["name"], text);
    assert_eq!(html.matches("<script").count(), 2);
    assert!(!html.contains("<img") && !html.contains("://"));
}

#[test]
fn empty_flat_and_missing_signals_have_a_page() {
    for (uv, len, strips) in [(0.0, 0, 0), (0.0, 1, 1), (0.0, 50_000, 3), (f32::NAN, 50_000, 3)] {
        let signal = Block::from_lead(vec![uv; len]);
        let data = data_of(&Page::new(&analyse(&signal)).with_signal(&signal));
        assert_eq!(data["strips"].as_array().unwrap().len(), strips, "{len} of {uv}");
        assert_eq!((&data["averages"], &data["episodes"]), (&json!([]), &json!([])));
    }
}

#[test]
fn what_a_page_cannot_be_made_from_is_refused() {
    let signal = signal().slice(0..2500);
    let plain = Analyzer::default().signal(&signal, RATE).unwrap();
    assert!(matches!(Page::new(&plain).write(Vec::new()), Err(Error::NoReview)));
    let analysis = analyse(&signal);
    assert!(matches!(Labels::read(&analysis, "atr"), Err(Error::NoFile)));
    let one_lead = Block::from_lead(signal.lead(0).unwrap());
    let other_signal = Page::new(&analysis).with_signal(&one_lead).write(Vec::new());
    assert!(matches!(other_signal, Err(Error::Input(_))));
    assert!(matches!(Page::new(&analysis).write(&mut [0; 100][..]), Err(Error::Write(_))));
}

#[test]
fn an_analysis_that_a_user_has_changed_gives_a_page_or_an_error() {
    type Change = fn(&mut Analysis);
    let signal = signal();
    let original = analyse(&signal);
    let changes: [(Change, bool); 8] = [
        (|analysis| analysis.episodes[0].lead = Some(99), false),
        (|analysis| analysis.episodes[0].start_s = f64::NAN, false),
        (|analysis| analysis.duration_s = f64::INFINITY, false),
        (|analysis| analysis.duration_s = 1000.0, false),
        (|analysis| analysis.leads.truncate(1), false),
        (|analysis| analysis.episodes[0].peak_s = Some(f64::NAN), true),
        (|analysis| analysis.assessments.clear(), true),
        (|analysis| analysis.episodes.push(Episode::new(1400.0, 1e6)), true),
    ];
    for (index, (change, has_page)) in changes.into_iter().enumerate() {
        let mut analysis = original.clone();
        change(&mut analysis);
        let written = Page::new(&analysis).with_signal(&signal).write(Vec::new());
        assert_eq!(written.is_ok(), has_page, "change {index}: {written:?}");
    }
}
