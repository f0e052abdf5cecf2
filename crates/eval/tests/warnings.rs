//! Scoring of warnings before episodes.

use st_eval::{Episode, WarningScore, WarningScoreSettings, score_warnings};

fn score(spans_s: &[(f64, f64)], warnings_s: &[f64]) -> WarningScore {
    let episodes: Vec<_> =
        spans_s.iter().map(|&(start_s, end_s)| Episode::new(start_s, end_s)).collect();
    score_warnings(&episodes, warnings_s, 3600.0, &WarningScoreSettings::default()).unwrap()
}

fn counts(score: &WarningScore) -> [usize; 4] {
    [score.se_tp, score.fn_, score.pp_tp, score.fp]
}

#[test]
fn a_late_warning_is_right_but_does_not_warn() {
    for (warning_s, expected) in [
        (699.9, [0, 1, 0, 1]),
        (700.0, [1, 0, 1, 0]),
        (1030.0, [1, 0, 1, 0]),
        (1030.1, [0, 1, 1, 0]),
        (1200.0, [0, 1, 1, 0]),
        (1200.1, [0, 1, 0, 1]),
    ] {
        assert_eq!(counts(&score(&[(1000.0, 1200.0)], &[warning_s])), expected, "{warning_s} s");
    }
}

#[test]
fn several_warnings_count_once_and_the_first_gives_the_lead() {
    let score = score(&[(1000.0, 1200.0)], &[1100.0, 900.0, 990.0]);
    assert_eq!((counts(&score), score.lead_times_s), ([1, 0, 1, 0], vec![100.0]));
}

#[test]
fn close_nested_and_running_episodes_are_left_out_with_their_warnings() {
    let spans_s =
        [(0.0, 50.0), (1000.0, 1200.0), (1100.0, 1150.0), (1800.0, 1900.0), (2501.0, 2600.0)];
    let score = score(&spans_s, &[20.0, 1790.0]);
    assert_eq!((counts(&score), score.left_out), ([0, 2, 0, 0], 2));
}

#[test]
fn records_pool() {
    let one = |warnings_s: &[f64]| score(&[(1000.0, 1200.0)], warnings_s);
    let pooled: WarningScore =
        [one(&[900.0]), one(&[1010.0]), one(&[1030.0]), one(&[3000.0])].iter().sum();
    assert_eq!(
        (pooled.se(), pooled.pp(), pooled.false_per_hour()),
        (Some(0.75), Some(0.75), Some(0.25))
    );
    assert_eq!((pooled.median_lead_time_s(), pooled.mean_lead_time_s()), (Some(-10.0), Some(20.0)));
    assert_eq!(
        (pooled.mean_absolute_lead_time_s(), pooled.before_onset()),
        (Some(140.0 / 3.0), Some(0.25))
    );
    assert_eq!(WarningScore::default().median_lead_time_s(), None);
}

#[test]
fn a_warning_without_a_time_is_refused() {
    assert!(score_warnings(&[], &[f64::NAN], 10.0, &WarningScoreSettings::default()).is_err());
}
