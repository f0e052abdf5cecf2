//! The detectors, on series and trends of the caller's making.

use stwatch::detectors::{
    DeviationDetector, EpisodeTracker, KlSteps, LiveDetector, LivePoint, ReferenceKnot,
    ReferenceRule, RmsInterval, assess_episode, detect_kl, detect_rms, find_candidates,
    find_centered_candidates, find_episodes, locate_peak, reference_from_knots,
};
use stwatch::klt::{AdaptiveFilter, Coefficients};
use stwatch::{
    BeatSeries, Episode, Event, EventKind, LeadPoint, Protocol, Series, Stage, StageError, Trend,
};

use crate::{with_each, with_pairs};

/// Ten minutes of points, with two minutes of `odd` in the middle.
fn values(odd: f64) -> Vec<f32> {
    (0..300).map(|at| if (150..210).contains(&at) { odd as f32 } else { (at % 7) as f32 }).collect()
}

fn trend(len: usize, level: f64, rest: f64) -> Trend {
    let mut trend = Trend::new(1);
    for (level_uv, rest) in values(level).into_iter().zip(values(rest)).take(len) {
        let mut point = LeadPoint::from_level_uv(level_uv);
        (point.noise_uv, point.t_wave_uv, point.j_level_uv) = (rest.min(20.0), rest, rest);
        (point.qrs_uv, point.qrs_slope_uv_per_s, point.qrs_width_ms) = (rest, rest, rest);
        trend.push(rest, &[point]).unwrap();
    }
    trend
}

fn detector() -> DeviationDetector {
    DeviationDetector::new(&Protocol::A.into(), &Default::default()).unwrap()
}

fn coefficients(value: f64, last_s: f64) -> Result<Coefficients, StageError> {
    let mut coefficients = Coefficients::new(1, 2);
    for (at, value) in values(value).into_iter().enumerate() {
        coefficients.push(at as f64, &[value, -value])?;
    }
    coefficients.push(last_s, &[1.0; 2])?;
    Ok(coefficients)
}

#[test]
fn deviations() {
    with_pairs(|step_s, value| {
        let series = Series::new(0.0, step_s, values(value))?;
        let _ = find_candidates(&series, &Default::default());
        let _ = find_centered_candidates(&series, &Default::default());
        find_episodes(&series, &Protocol::A.into())
    });
    with_pairs(|time_s, value| {
        let points = [(0.0, 200.0), (40.0, 200.0), (time_s, value as f32)];
        EpisodeTracker::new(&Protocol::A.into())?.run(&points)
    });
}

#[test]
fn trends() {
    with_pairs(|level, rest| detector().detect(&trend(300, level, rest)));
    with_each(|len| detector().detect(&trend(len as usize, 0.0, 0.0)));
    assert!(!crate::panics(|| detector().detect(&Trend::default())));
}

#[test]
fn knots_shifts_and_episodes_in_a_trend() {
    let (whole, short) = (trend(300, 200.0, 70.0), trend(3, 0.0, 70.0));
    let leads = detector().detect(&whole).unwrap().leads;
    with_pairs(|a, b| {
        let knots = [ReferenceKnot::new(a, b as f32), ReferenceKnot::new(b, a as f32)];
        let _ = reference_from_knots(whole.heart_rate_bpm(), &knots);
        for lead in [0, a as usize] {
            let _ = detector().with_reference(lead, &knots).detect(&whole);
            let _ =
                detector().with_shift(Event::new(lead, EventKind::AxisShift, a, b)).detect(&whole);
            for episode in [Episode::new(a, b), Episode::new(300.0, 420.0).with_peak(b, 1.0)] {
                let episode = episode.with_lead(lead);
                locate_peak(&leads, &episode);
                assess_episode(&whole, &leads, &episode);
                assess_episode(&short, &leads, &episode);
                assess_episode(&Trend::default(), &leads, &episode);
                assess_episode(&whole, &[], &episode);
            }
        }
    });
}

#[test]
fn live_points() {
    with_pairs(|level, rest| {
        let point = |(at, (level_uv, rest)): (usize, (f32, f32))| {
            let mut point = LivePoint::new(2.0 * at as f64, level_uv);
            (point.noise_uv, point.heart_rate_bpm, point.qrs_uv) = (rest, rest, [rest; 5]);
            point
        };
        let points = values(level).into_iter().zip(values(rest)).enumerate().map(point);
        let points: Vec<_> = points.chain([LivePoint::new(rest, 0.0)]).collect();
        LiveDetector::new(&Protocol::A.into(), ReferenceRule::Tracked, &Default::default())?
            .run(&points)
    });
}

#[test]
fn series_of_beats() {
    with_pairs(|value, time_s| {
        let coefficients = coefficients(value, time_s.max(300.0))?;
        AdaptiveFilter::new(&Default::default())?.run(&coefficients)?;
        coefficients.series(value as usize, time_s as usize);
        let series = coefficients.series(0, 0);
        // Hours of KL steps are slow, and no different.
        let duration_s = if time_s == 3e4 { 600.0 } else { time_s };
        let _ = series.resample(value, duration_s, time_s);
        let _ = KlSteps::new(&series, duration_s, &Default::default());
        let _ = detect_kl(&[vec![series.clone()], Vec::new()], duration_s, &Default::default());
        let _ = detect_kl(&[vec![series.clone(); 2]], duration_s, &Default::default());
        let leads = [series, BeatSeries::default()];
        detect_rms(&leads, duration_s, RmsInterval::St, &Default::default())
    });
    with_each(|duration_s| detect_rms(&[], duration_s, RmsInterval::St, &Default::default()));
    with_each(|duration_s| detect_kl(&[], duration_s, &Default::default()));
}

#[cfg(feature = "spectra")]
#[test]
fn rhythms() {
    use stwatch::klt::{compare_inflation, find_oscillation, find_salvos};
    with_each(|value| find_salvos(&coefficients(value, 3000.0)?, &Default::default()));
    with_each(|last_s| find_salvos(&coefficients(500.0, last_s)?, &Default::default()));
    with_each(|value| {
        let series = coefficients(value, 300.0)?.series(0, 0);
        find_oscillation(&series, &series, 100.0..250.0, &Default::default())
    });
    with_pairs(|a_s, b_s| {
        let beats = [a_s, b_s].map(stwatch::Beat::normal);
        let coefficients = coefficients(50.0, 300.0)?;
        let _ = compare_inflation(&coefficients, &beats, 0.0..9.0, 9.0..19.0, &Default::default());
        compare_inflation(&coefficients, &[], a_s..b_s, b_s..a_s.max(30.0), &Default::default())
    });
}
