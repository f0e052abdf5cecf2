//! Confidence intervals, agreement and sweeps.

use st_eval::{
    Agreement, ConfidenceSettings, DetectionScore, Episode, EpisodeScoreSettings, Error, Sweep,
    SweepRecord, confidence_interval,
};

#[test]
fn the_interval_of_a_share_is_the_binomial_one() {
    let scores: Vec<_> = (0..400)
        .map(|i| if i < 320 { DetectionScore::new(1, 0, 0) } else { DetectionScore::new(0, 1, 0) })
        .collect();
    let interval = |scores| {
        confidence_interval(scores, DetectionScore::se, &ConfidenceSettings::default()).unwrap()
    };
    let se = interval(&scores).unwrap();
    let half_width = 1.96 * (0.8 * 0.2 / 400.0_f64).sqrt();
    assert!((se.low - (0.8 - half_width)).abs() < 0.005, "{se:?}");
    assert!((se.high - (0.8 + half_width)).abs() < 0.005, "{se:?}");
    assert_eq!(interval(&scores), Some(se));
    assert_eq!(interval(&scores[..1]), None);
    assert_eq!(interval(&[DetectionScore::new(0, 0, 1); 3]), None);
}

#[test]
fn agreement_equals_a_worked_example() {
    let agreement = Agreement::of([
        (2.0, 1.0),
        (4.0, 2.0),
        (5.0, 3.0),
        (4.0, 4.0),
        (5.0, 5.0),
        (f64::NAN, 1.0),
    ]);
    assert_eq!(agreement.count, 5);
    for (value, expected) in [
        (agreement.slope, 0.6),
        (agreement.intercept, 2.2),
        (agreement.correlation, 0.6_f64.sqrt()),
        (agreement.mean_error, -1.0),
        (agreement.error_sd, 1.0),
    ] {
        assert!((value.unwrap() - expected).abs() < 1e-12, "{agreement:?}");
    }
    let constant = Agreement::of([(1.0, 0.1), (2.0, 0.1), (3.0, 0.1)]);
    assert_eq!((constant.correlation, constant.slope), (None, None));
    assert_eq!(Agreement::of::<f32>([]).mean_error, None);
}

#[test]
fn a_sweep_chooses_by_the_geometric_mean() {
    // Candidates of falling size: true, false, true, false, false.
    let candidates: Vec<_> =
        (0..5).map(|i| Episode::new(f64::from(i) * 100.0, f64::from(i) * 100.0 + 50.0)).collect();
    let reference = vec![candidates[0], candidates[2]];
    let records = [SweepRecord::new(candidates, reference, 1000.0)];
    let detect =
        |candidates: &Vec<Episode>, &count: &usize| Ok::<_, Error>(candidates[..count].to_vec());
    let sweep =
        Sweep::run(&records, 0..=5, detect, &EpisodeScoreSettings::starting_at(0.0)).unwrap();
    assert_eq!(sweep.best_gross().unwrap().parameter, 3);
    assert_eq!(sweep.best_average().unwrap().parameter, 3);
    assert_eq!(sweep.roc().iter().map(|point| point.parameter).collect::<Vec<_>>(), [1, 3]);
    let tied = Sweep::run(&records, [3, 3, 4], detect, &EpisodeScoreSettings::starting_at(0.0));
    assert_eq!(tied.unwrap().roc().len(), 2);
}
