//! The short-time-energy candidates.

use st_detectors::{CandidateSettings, Series, find_candidates, find_centered_candidates};

fn series(values_uv: impl IntoIterator<Item = f32>) -> Series {
    Series::new(0.0, 2.0, values_uv.into_iter().collect()).unwrap()
}

/// Equation 1 of the paper, or with `power` 1 a moving average.
fn centered_mean(values: &[f64], half: usize, power: i32) -> Vec<f64> {
    let mean = |at: usize| {
        let window = &values[at.saturating_sub(half)..(at + half + 1).min(values.len())];
        window.iter().map(|value| value.powi(power)).sum::<f64>() / window.len() as f64
    };
    (0..values.len()).map(mean).collect()
}

#[test]
fn centered_candidates_follow_the_papers_equation() {
    let wave = |i: usize| 70.0 * (i as f64 / 40.0).sin() + 30.0 * (i as f64 / 3.0).sin();
    let values: Vec<f64> =
        (0..1000).map(|i| if (100..900).contains(&i) { wave(i) } else { 0.0 }).collect();
    let mut settings = CandidateSettings::centered();
    (settings.low_pass_s, settings.first_window_s, settings.second_window_s) = (10.0, 42.0, 14.0);

    let energy = centered_mean(&centered_mean(&centered_mean(&values, 2, 1), 10, 2), 3, 2);
    let found = find_centered_candidates(&series(values.iter().map(|&uv| uv as f32)), &settings);
    let found = found.unwrap();
    assert!(found.len() >= 5, "{found:?}");
    for (index, energy) in energy.iter().enumerate() {
        let within = found.iter().any(|span| span.contains(&(2.0 * index as f64)));
        assert_eq!(within, *energy > 50f64.powi(4), "value {index}");
    }
}

#[test]
fn only_centered_candidates_come_before_a_sudden_change() {
    for size_uv in [-300.0, 300.0] {
        let step = series((0..300).map(|i| if i < 100 { 0.0 } else { size_uv }));
        let settings = CandidateSettings::centered();
        assert!(find_candidates(&step, &settings).unwrap()[0].start >= 200.0);
        assert!(find_centered_candidates(&step, &settings).unwrap()[0].start < 180.0);
    }
}

#[test]
fn missing_values_neither_make_nor_split_a_candidate() {
    let settings = CandidateSettings::default();
    assert_eq!(find_candidates(&series([f32::NAN; 50]), &settings).unwrap(), []);
    assert_eq!(find_centered_candidates(&series([]), &settings).unwrap(), []);
    let holed = series((0..50).map(|i| if i % 3 == 2 { f32::NAN } else { 80.0 }));
    let found = find_candidates(&holed, &settings).unwrap();
    assert_eq!((found.len(), found[0].clone()), (1, 0.0..100.0));
}

#[test]
fn a_window_of_no_known_length_is_refused() {
    let mut settings = CandidateSettings::default();
    settings.first_window_s = f64::NAN;
    let error = find_candidates(&series([0.0]), &settings).unwrap_err();
    assert!(error.to_string().starts_with("first_window_s is NaN"), "{error}");
}
