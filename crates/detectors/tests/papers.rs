//! The RMS and KL detectors, on series whose answer is known.

use std::ops::Range;

use ecg_core::{BeatWindow, LeadQuality};
use st_detectors::{
    BeatSeries, KlLimits, KlSettings, KlSteps, RmsDetection, RmsInterval, RmsMeter, RmsSettings,
    Stage, detect_kl, detect_rms,
};

const HOUR_S: f64 = 3600.0;

/// An hour of beats, one a second.
fn beats(value_uv: impl Fn(f64) -> f64) -> BeatSeries {
    let mut series = BeatSeries::default();
    (0..3600).map(f64::from).for_each(|s| series.push(s, value_uv(s) as f32).unwrap());
    series
}

fn during(span_s: Range<f64>, uv: f64) -> impl Fn(f64) -> f64 {
    move |s| if span_s.contains(&s) { uv } else { 0.0 }
}

/// A triangle 300 s wide.
fn hump(peak_s: f64, uv: f64) -> impl Fn(f64) -> f64 {
    move |s| uv * (1.0 - (s - peak_s).abs() / 150.0).max(0.0)
}

fn rms(leads: &[BeatSeries], change: impl FnOnce(&mut RmsSettings)) -> RmsDetection {
    let mut settings = RmsSettings::default();
    // The signals below are sized for this threshold.
    settings.st_threshold_uv = 90.0;
    change(&mut settings);
    detect_rms(leads, HOUR_S, RmsInterval::St, &settings).unwrap()
}

fn rms_count(leads: &[BeatSeries]) -> usize {
    rms(leads, |_| ()).episodes.len()
}

#[test]
fn the_meter_measures_from_the_papers_onset_for_any_size_of_piece() {
    // Each sample is its own time in ms. From beat 100 on, the interval is 0.4 s and not 0.9 s.
    let samples: Vec<f32> = (0..176).map(|at| 4.0 * at as f32).collect();
    let windows: Vec<_> = (0..110)
        .map(|beat| {
            let mut window =
                BeatWindow::new(beat.into(), if beat < 100 { 0.9 } else { 0.4 }, 2, 0, 176);
            window.set_lead(0, &samples, LeadQuality::SINGLE).unwrap();
            window
        })
        .collect();
    let mut meter = RmsMeter::new(2, RmsInterval::StT, &RmsSettings::default()).unwrap();
    let whole = meter.clone().run(&windows).unwrap();
    assert!(whole[0].values()[50].abs() < 1e-3 && whole[1].is_empty());
    assert!((whole[0].values()[105] - 1.3 * (20.0 - 30.0)).abs() < 1e-3);
    assert_eq!(meter.clone().run(&windows[..7]).unwrap()[0].len(), 7);

    let mut pieces = Vec::new();
    windows.chunks(3).for_each(|piece| meter.push(piece, &mut pieces).unwrap());
    meter.finish(&mut pieces).unwrap();
    assert_eq!(pieces, whole);
}

#[test]
fn an_rms_episode_has_its_limits_lead_and_size() {
    let found = rms(&[beats(|_| 5.0), beats(during(1000.0..1300.0, -180.0))], |_| ());
    let [only] = found.episodes[..] else { panic!("{:?}", found.episodes) };
    let episode = only.episode;
    assert!((episode.start_s - 1000.0).abs() < 10.0 && (episode.end_s - 1300.0).abs() < 10.0);
    assert_eq!((only.peak_lead, episode.peak_uv.map(f32::round)), (1, Some(-180.0)));
}

#[test]
fn the_default_threshold_finds_the_smallest_labelled_episode_above_noise() {
    let leads = [beats(|_| 10.0), beats(|s| during(1000.0..1300.0, 100.0)(s).max(15.0))];
    let found = detect_rms(&leads, 2000.0, RmsInterval::St, &RmsSettings::default()).unwrap();
    assert_eq!((found.episodes.len(), rms_count(&leads)), (1, 0));
}

#[test]
fn drift_spikes_and_short_crossings_make_no_rms_episode() {
    let spikes = |s: f64| if s % 5.0 < 2.0 && s > 900.0 { 900.0 } else { 0.0 };
    assert_eq!(rms_count(&[beats(|s| s * 0.1), beats(spikes)]), 0);
    assert_eq!(rms_count(&[beats(|_| 0.0), beats(during(1000.0..1030.0, 200.0))]), 0);
}

#[test]
fn rms_episodes_join_only_within_two_minutes() {
    let pair = |gap_s: f64| {
        let (first, second) = (during(600.0..800.0, 180.0), during(800.0 + gap_s..1200.0, 180.0));
        rms_count(&[beats(|_| 0.0), beats(|s| first(s) + second(s))])
    };
    assert_eq!((pair(100.0), pair(140.0)), (1, 2));
}

#[test]
fn the_lag_keeps_a_slow_rise_out_of_the_baseline() {
    let leads = [beats(|_| 0.0), beats(hump(1000.0, 150.0))];
    assert_eq!(rms_count(&leads), 1);
    assert_eq!(rms(&leads, |settings| settings.st_baseline_lag_s = 0.0).episodes, []);
}

#[test]
fn the_rms_threshold_suits_the_number_of_usable_leads() {
    let small = beats(during(1000.0..1300.0, 60.0));
    assert_eq!(rms_count(&[small.clone(), beats(|_| 0.0)]), 0);
    assert_eq!(rms_count(&[small, BeatSeries::default()]), 1);
    assert_eq!(rms_count(&vec![beats(during(1000.0..1300.0, 30.0)); 12]), 0);
    // A noisy lead that drops out and comes back makes no step.
    let flickering = beats(|s| if (1000.0..2000.0).contains(&s) { f64::NAN } else { 150.0 });
    assert_eq!(rms_count(&[flickering, beats(|_| 10.0)]), 0);
}

#[test]
fn correlation_recovers_small_copies_but_not_tiny_ones_or_other_shapes() {
    let humps = [hump(500.0, 80.0), hump(1200.0, 250.0), hump(1900.0, 40.0)];
    let step = |s: f64| ((s - 2600.0) * 2.0).clamp(0.0, 80.0);
    let leads =
        [beats(|_| 0.0), beats(|s| humps.iter().map(|hump| hump(s)).sum::<f64>() + step(s))];
    assert_eq!(rms_count(&leads), 1);
    let found = rms(&leads, |settings| settings.correlation = true);
    let peaks =
        found.episodes.iter().map(|e| ((e.episode.peak_s.unwrap() / 100.0).round(), e.recovered));
    assert_eq!(peaks.collect::<Vec<_>>(), [(5.0, true), (12.0, false)]);
}

#[test]
fn the_kl_integral_is_the_distance_moved_and_is_not_delayed() {
    let ramp = beats(|s| 7000.0 - 3.0 * (s - 1000.0).clamp(0.0, 400.0));
    let steps = KlSteps::new(&ramp, HOUR_S, &KlSettings::default()).unwrap();
    let at = |series: &st_detectors::Series, s| series.values()[series.index_at(s)];
    assert!((at(&steps.slope_uv_per_s, 1200.0) + 3.0).abs() < 0.01);
    assert!((at(&steps.squared_uv2, 1200.0).sqrt() - 300.0).abs() < 1.0);
    assert!((at(&steps.integral_uv, 1000.0) - 150.0).abs() < 3.0);
    assert!(at(&steps.integral_uv, 2.0) < 0.1);
}

#[test]
fn half_height_limits_are_those_of_the_change_and_the_votes_are_wider() {
    let lead = [-1500.0, 900.0].map(|uv| beats(|s| 700.0 + during(1000.0..1200.0, uv)(s))).to_vec();
    let limits_s = |limits| {
        let mut settings = KlSettings::default();
        settings.limits = limits;
        let found = detect_kl(std::slice::from_ref(&lead), 2000.0, &settings).unwrap().episodes;
        assert_eq!(found.len(), 1);
        (found[0].start_s, found[0].end_s)
    };
    let [vote, half] = [KlLimits::Vote, KlLimits::HalfHeight].map(limits_s);
    assert!(vote.0 < 960.0 && vote.1 > 1240.0, "{vote:?}");
    assert!((half.0 - 1000.0).abs() < 2.0 && (half.1 - 1200.0).abs() < 2.0, "{half:?}");
}

#[test]
fn the_kl_vote_follows_its_rule_for_any_number_of_leads() {
    let count = |leads: &[&str]| {
        let series = |mark| match mark {
            '#' => beats(during(1000.0..1200.0, 900.0)),
            '.' => beats(|_| 0.0),
            _ => BeatSeries::default(),
        };
        let leads: Vec<Vec<_>> =
            leads.iter().map(|lead| lead.chars().map(series).collect()).collect();
        detect_kl(&leads, HOUR_S, &KlSettings::default()).unwrap().episodes.len()
    };
    assert_eq!([count(&["##", ".#"]), count(&["##", ".."]), count(&["#.", ".#"])], [1, 0, 0]);
    assert_eq!(
        [count(&["##"]), count(&["#."]), count(&["##", "  "]), count(&["  "])],
        [1, 0, 1, 0]
    );
    assert_eq!([count(&["..", "#.", "..", "##"]), count(&["#.", "#.", "#.", ".#"])], [1, 0]);
    assert_eq!(count(&["  ", "##", "  "]), 1);
}

#[test]
fn odd_input_gives_a_result_or_an_error() {
    let mut correlating = RmsSettings::default();
    (correlating.correlation, correlating.min_duration_s, correlating.smoothing_s) =
        (true, 0.0, 0.0);
    let wild = beats(|s| if s % 700.0 < 9.0 { 3e38 } else { -3e38 * f64::from(s > 2000.0) });
    for series in [BeatSeries::default(), wild] {
        for duration_s in [0.0, 0.3, 10.0, HOUR_S, -1.0, f64::NAN, f64::INFINITY] {
            let leads = [series.clone()];
            let usable = (0.0..=HOUR_S).contains(&duration_s);
            assert_eq!(
                detect_rms(&leads, duration_s, RmsInterval::St, &correlating).is_ok(),
                usable
            );
            assert_eq!(
                detect_kl(&[leads.into()], duration_s, &KlSettings::default()).is_ok(),
                usable
            );
        }
    }
    assert!(detect_rms(&[], HOUR_S, RmsInterval::St, &correlating).is_err());
    assert!(detect_kl(&[vec![]], HOUR_S, &KlSettings::default()).is_err());
}
