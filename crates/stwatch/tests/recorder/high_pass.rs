use std::f64::consts::PI;

use ecg_sim::Artifact;
use stwatch::detectors::ReferenceKnot;
use stwatch::edits::ReferenceEdit;
use stwatch::{Edits, MonitorEventKind};

use super::*;

/// Through one pole, then an offset of 4 mV and a converter with steps of 5 µV.
fn recorded(signal: &Block, rate: SampleRate, cutoff_hz: f64) -> Block {
    let (mut signal, warped) = (signal.clone(), (PI * cutoff_hz / rate.hz()).tan());
    for lead_uv in signal.leads_mut() {
        let (mut last_in, mut out) = (0.0, 0.0);
        for uv in lead_uv {
            let change = f64::from(*uv - std::mem::replace(&mut last_in, *uv));
            out = (change + (1.0 - warped) * out) / (1.0 + warped);
            *uv = (out as f32 / 5.0).round() * 5.0 + 4000.0;
        }
    }
    signal
}

fn told(cutoff_hz: f64) -> Settings {
    let mut settings = Settings::default();
    settings.high_pass_hz = Some(cutoff_hz);
    settings
}

fn undoing(cutoff_hz: f64) -> Analyzer {
    Analyzer::new(&told(cutoff_hz)).unwrap()
}

fn filtered_episode() -> Block {
    recorded(&with_episode().run().unwrap().signal, RATE, 0.67)
}

#[test]
fn the_levels_come_back_at_any_rate() {
    for (hz, cutoff_hz) in [(50.0, 0.67), (128.0, 0.5), (250.0, 0.67), (513.6, 2.0), (2000.0, 0.67)]
    {
        let rate = SampleRate::from_hz(hz).unwrap();
        let signal = with_episode().rate(rate).run().unwrap().signal;
        let (truth, filtered) = (analyze(&signal, rate), recorded(&signal, rate, cutoff_hz));
        assert!(level_error_uv(&analyze(&filtered, rate), &truth).0 > 30.0, "{hz} Hz");
        let found = undoing(cutoff_hz).signal(&filtered, rate).unwrap();
        let (error_uv, points) = level_error_uv(&found, &truth);
        assert!(error_uv < 10.0 && points > 290, "{hz} Hz: {error_uv} µV in {points}");
        assert_eq!(found.episodes.len(), 1);
        assert_eq!(
            count_saying(&found.warnings, &format!("high-pass filter of {cutoff_hz} Hz")),
            1
        );
        assert!(!found.summary().statement.contains("trusted"));
    }
}

#[test]
fn gaps_and_a_late_start_cost_only_their_own_time() {
    let mut signal = filtered_episode();
    for lead_uv in signal.leads_mut() {
        // The amplifier is off at first, so the offset comes as a step.
        lead_uv[..5000].fill(0.0);
        lead_uv[25_010..25_100].fill(f32::NAN);
        lead_uv[50_000..55_000].fill(f32::NAN);
        lead_uv[70_000] = f32::INFINITY;
    }
    let truth = analyze(&with_episode().run().unwrap().signal, RATE);
    let (error_uv, points) = level_error_uv(&undoing(0.67).signal(&signal, RATE).unwrap(), &truth);
    assert!(error_uv < 20.0 && points > 270, "{error_uv} µV in {points}");
    assert_same_in_any_blocks(&undoing(0.67), &signal.slice(0..30_000), RATE);
}

#[test]
fn a_diagnostic_filter_is_left_alone_and_a_steep_one_is_distrusted() {
    let signal = filtered_episode();
    let plain = analyze(&signal, RATE);
    for cutoff_hz in [0.0, 0.05, 5.0] {
        let found = undoing(cutoff_hz).signal(&signal, RATE).unwrap();
        assert_eq!(level_error_uv(&found, &plain).0, 0.0);
        let (summary, is_steep) = (found.summary(), cutoff_hz > 2.0);
        assert_eq!(summary.warnings.len(), usize::from(is_steep));
        assert_eq!(count_saying(&summary.warnings, "cannot be trusted"), usize::from(is_steep));
        assert_eq!(summary.statement.contains("cannot be trusted"), is_steep);
    }
    for cutoff_hz in [-0.5, f64::NAN, 1e9] {
        assert!(Analyzer::new(&told(cutoff_hz)).is_err());
        assert!(Monitor::new(RATE, 1, &told(cutoff_hz)).is_err());
    }
}

#[test]
fn much_clipping_spoils_the_undoing() {
    let clipped = with_episode().artifact(Artifact::saturation(600.0)).run().unwrap().signal;
    let summary = undoing(0.67).signal(&clipped, RATE).unwrap().summary();
    assert!(summary.statement.contains("cannot be trusted: clipping"), "{}", summary.statement);
}

#[test]
fn the_monitor_undoes_it_and_says_so_once() {
    let out = monitor(&filtered_episode(), RATE, &told(0.67));
    let end = out.events.iter().find(|event| event.kind == MonitorEventKind::EpisodeEnd).unwrap();
    assert!((end.deviation_uv.unwrap() + 220.0).abs() < 20.0, "{end:?}");
    assert_eq!((out.notes.len(), count_saying(&out.notes, "0.67 Hz")), (1, 1));
}

#[test]
fn knots_drawn_on_filtered_levels_move_with_the_level_once() {
    let signal = filtered_episode();
    let seen = Analyzer::default().with_review().signal(&signal, RATE).unwrap();
    let resting_uv = |analysis: &Analysis| analysis.leads[0].level_uv.values()[50];
    let mut edits = seen.review.clone().unwrap().edits;
    let knot = ReferenceKnot::new(100.0, resting_uv(&seen) + 20.0);
    edits.references.push(ReferenceEdit::new(0, vec![knot]));
    assert!(!edits.to_json().unwrap().contains("high_pass"));

    let apply = |edits: &Edits| undoing(0.67).with_review().with_edits(edits).signal(&signal, RATE);
    let first = apply(&edits).unwrap();
    assert!((resting_uv(&first) - resting_uv(&seen)).abs() > 30.0);
    assert!((first.leads[0].deviation_uv.values()[50] + 20.0).abs() < 5.0);
    assert_eq!(count_saying(&first.warnings, "knots were moved"), 1);

    let saved = Edits::from_json(&first.review.unwrap().edits.to_json().unwrap()).unwrap();
    let second = apply(&saved).unwrap();
    assert_eq!(second.leads[0].knots, first.leads[0].knots);
    assert_eq!(count_saying(&second.warnings, "knots were moved"), 0);
}
