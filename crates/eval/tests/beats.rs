//! Pairing of beats, ST measurements and shifts.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use st_eval::{
    Beat, BeatList, BeatMeasurement, BeatScoreSettings, DetectionScore, EpisodeMark, Event,
    EventKind, MarkRole, SampleRate, ShiftScoreSettings, pair_beats, pair_measurements,
    score_beats, score_shifts,
};

const RATE: SampleRate = SampleRate::ANALYSIS;
const FROM_10: BeatScoreSettings = BeatScoreSettings::starting_at(10.0);

fn beats(times_s: &[f64]) -> Vec<Beat> {
    times_s.iter().copied().map(Beat::normal).collect()
}

fn pairs(reference_s: &[f64], test_s: &[f64]) -> Vec<(Option<f64>, Option<f64>)> {
    let pairs = pair_beats(&beats(reference_s), &beats(test_s), RATE, 100.0, &FROM_10).unwrap();
    pairs.iter().map(|p| (p.reference.map(|b| b.time_s), p.test.map(|b| b.time_s))).collect()
}

#[test]
fn the_window_is_38_samples_at_250_hz() {
    assert_eq!(pairs(&[20.0], &[20.152]), [(Some(20.0), Some(20.152))]);
    assert_eq!(pairs(&[20.0], &[19.844]), [(None, Some(19.844)), (Some(20.0), None)]);
}

#[test]
fn a_tie_goes_to_the_later_beat_unless_it_has_a_better_partner() {
    assert_eq!(pairs(&[20.0], &[19.9, 20.1]), [(None, Some(19.9)), (Some(20.0), Some(20.1))]);
    assert_eq!(
        pairs(&[20.0, 20.12], &[19.9, 20.1]),
        [(Some(20.0), Some(19.9)), (Some(20.12), Some(20.1))]
    );
}

#[test]
fn pairs_may_straddle_the_start() {
    assert_eq!(pairs(&[10.02], &[9.98]), [(Some(10.02), Some(9.98))]);
    assert_eq!(pairs(&[9.98, 11.0], &[10.02, 11.0]), [(Some(11.0), Some(11.0))]);
}

#[test]
fn only_reference_flutter_excuses_detections() {
    let (reference, test) = (beats(&[20.0, 35.0]), beats(&[20.0, 30.0, 36.0, 40.0, 41.0]));
    let flutter_s = [30.0..40.0, 90.0..f64::INFINITY];
    let in_reference =
        score_beats(BeatList::with_flutter(&reference, &flutter_s), &test, RATE, 100.0, &FROM_10);
    assert_eq!(in_reference.unwrap(), DetectionScore::new(1, 0, 1));
    let in_test =
        score_beats(&reference, BeatList::with_flutter(&test, &flutter_s), RATE, 100.0, &FROM_10);
    assert_eq!(in_test.unwrap(), DetectionScore::new(1, 1, 3));
}

#[test]
fn beats_out_of_order_are_refused() {
    for times_s in [[2.0, 1.0], [1.0, f64::NAN], [1.0, f64::INFINITY]] {
        assert!(score_beats(&[], &beats(&times_s), RATE, 100.0, &FROM_10).is_err());
    }
}

#[test]
fn each_extremum_takes_the_values_of_its_nearest_beat() {
    let test = [
        (1.0, Some([10.0, 11.0])),
        (2.0, Some([20.0, 21.0])),
        (3.0, None),
        (4.0, Some([40.0, 41.0])),
        (5.0, None),
    ]
    .map(|(time_s, uv)| BeatMeasurement::new(time_s, uv));
    let measured_uv = |time_s, lead| {
        let mut mark = EpisodeMark::new(time_s, MarkRole::Peak, lead);
        mark.deviation_uv = Some(-85.0);
        let pairs = pair_measurements(&[mark], &test, RATE).unwrap();
        pairs.first().map(|pair| (pair.test_uv, pair.is_discrepant()))
    };
    assert_eq!(measured_uv(1.4, None), Some((10.0, false)));
    assert_eq!(measured_uv(1.5, Some(1)), Some((21.0, true)));
    assert_eq!(measured_uv(3.1, Some(0)), Some((20.0, true)));
    assert_eq!(measured_uv(9.0, Some(0)), Some((40.0, true)));
    assert_eq!(measured_uv(1.0, Some(2)), None);
}

#[test]
fn shifts_pair_one_to_one_within_a_lead() {
    let shift = |lead, time_s| Event::new(lead, EventKind::AxisShift, time_s, time_s);
    let reference = [shift(0, 100.0), shift(0, 160.0), shift(1, 500.0), shift(0, 900.0)];
    let test = [
        shift(0, 150.0),
        Event::new(0, EventKind::ConductionChange, 200.0, 240.0),
        shift(0, 500.0),
        Event::new(0, EventKind::Noise, 900.0, 900.0),
    ];
    let mut settings = ShiftScoreSettings::default();
    assert_eq!(score_shifts(&reference, &test, &settings).unwrap(), DetectionScore::new(2, 2, 1));
    settings.window_s = 20.0;
    assert_eq!(score_shifts(&reference, &test, &settings).unwrap(), DetectionScore::new(1, 3, 2));
}

fn any_times_s() -> impl Strategy<Value = Vec<f64>> {
    prop::collection::btree_set(5000..6000_u64, 0..30)
        .prop_map(|samples| samples.into_iter().map(|sample| RATE.time_s(sample)).collect())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_beat_is_counted_once(reference_s in any_times_s(), test_s in any_times_s()) {
        let pairs = pairs(&reference_s, &test_s);
        prop_assert_eq!(pairs.iter().filter_map(|pair| pair.0).collect::<Vec<_>>(), reference_s);
        prop_assert_eq!(pairs.iter().filter_map(|pair| pair.1).collect::<Vec<_>>(), test_s);
        prop_assert!(pairs.iter().filter_map(|&(a, b)| Some(a? - b?)).all(|s| s.abs() < 0.153));
    }
}
