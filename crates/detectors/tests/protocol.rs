//! The episode protocols, on deviations made of level stretches.

use st_detectors::{EpisodeTracker, EpisodeUpdate, Protocol, Series, Stage, find_episodes};

const GAP: f32 = f32::NAN;

fn deviation(stretches: &[(usize, f32)]) -> Series {
    let values = stretches.iter().flat_map(|&(seconds, uv)| std::iter::repeat_n(uv, seconds / 2));
    Series::new(0.0, 2.0, values.collect()).unwrap()
}

fn limits(stretches: &[(usize, f32)], protocol: Protocol) -> Vec<(f64, f64)> {
    let episodes = find_episodes(&deviation(stretches), &protocol.into()).unwrap();
    episodes.iter().map(|episode| (episode.start_s, episode.end_s)).collect()
}

#[test]
fn each_protocol_has_its_own_size_and_duration() {
    let found = |seconds, uv| {
        [Protocol::A, Protocol::B, Protocol::C]
            .map(|protocol| limits(&[(60, 0.0), (seconds, uv), (60, 0.0)], protocol).len())
    };
    assert_eq!(found(28, -300.0), [0, 0, 0]);
    assert_eq!(found(600, 74.0), [0, 0, 0]);
    assert_eq!(found(40, 80.0), [1, 0, 0]);
    assert_eq!(found(40, -100.0), [1, 1, 0]);
    assert_eq!(found(70, -100.0), [1, 1, 1]);
}

#[test]
fn limits_lie_at_50_uv_and_a_short_recovery_does_not_split() {
    let with_pause = |pause_s| {
        let stretches =
            [(60, 40.0), (20, 60.0), (40, 150.0), (pause_s, 10.0), (40, 150.0), (60, 0.0)];
        limits(&stretches, Protocol::B)
    };
    assert_eq!(with_pause(20), [(60.0, 180.0)]);
    assert_eq!(with_pause(40), [(60.0, 120.0), (160.0, 200.0)]);
}

#[test]
fn gaps_neither_make_nor_split_an_episode() {
    assert_eq!(limits(&[(10, 150.0), (100, GAP), (10, 150.0), (60, 0.0)], Protocol::B), []);
    assert_eq!(
        limits(&[(40, 150.0), (100, GAP), (40, 150.0), (60, 0.0)], Protocol::B),
        [(0.0, 180.0)]
    );
    assert_eq!(limits(&[(40, 150.0), (700, GAP), (60, 0.0)], Protocol::B), [(0.0, 38.0)]);
}

/// The updates for a deviation whose missing values are left out.
fn updates_without_gaps(stretches: &[(usize, f32)]) -> Vec<EpisodeUpdate> {
    let values: Vec<_> = deviation(stretches).iter().filter(|(_, uv)| uv.is_finite()).collect();
    EpisodeTracker::new(&Protocol::B.into()).unwrap().run(&values).unwrap()
}

#[test]
fn only_measured_time_confirms_and_a_long_gap_breaks_the_run() {
    for (high_s, gap_s, count) in
        [(18, 240, 0), (18, 40, 0), (10, 20, 0), (18, 10, 1), (40, 240, 1)]
    {
        let stretches = [(60, 0.0), (high_s, 150.0), (gap_s, GAP), (high_s, 150.0), (60, 0.0)];
        assert_eq!(limits(&stretches, Protocol::B).len(), count, "{stretches:?}");
        assert_eq!(updates_without_gaps(&stretches).len(), 2 * count, "{stretches:?}");
    }
    assert_eq!(updates_without_gaps(&[(2, 150.0), (100, GAP), (2, 150.0)]), []);
}

#[test]
fn absent_values_end_an_episode_only_as_missing_ones_do() {
    let brief_calm = [(40, 150.0), (2, 0.0), (100, GAP), (2, 0.0), (40, 150.0)];
    assert_eq!(updates_without_gaps(&brief_calm).len(), 2);
    assert_eq!(updates_without_gaps(&[(40, 150.0), (700, GAP), (40, 150.0)]).len(), 4);
}

#[test]
fn a_coarse_series_has_no_gaps() {
    let minutes = Series::new(0.0, 60.0, vec![0.0, 150.0, 150.0, 0.0, 0.0]).unwrap();
    assert_eq!(find_episodes(&minutes, &Protocol::C.into()).unwrap().len(), 1);
    let values: Vec<_> = minutes.iter().collect();
    assert_eq!(EpisodeTracker::new(&Protocol::C.into()).unwrap().run(&values).unwrap().len(), 2);
}

#[test]
fn a_start_is_told_when_the_protocol_is_met_and_the_peak_keeps_its_sign() {
    let values: Vec<_> =
        deviation(&[(10, -60.0), (40, -110.0), (2, -200.0), (20, -90.0)]).iter().collect();
    let updates = EpisodeTracker::new(&Protocol::B.into()).unwrap().run(&values).unwrap();
    let [EpisodeUpdate::Started(started), EpisodeUpdate::Ended(ended)] = updates[..] else {
        panic!("{updates:?}");
    };
    assert_eq!((started.start_s, started.end_s), (0.0, 38.0));
    assert_eq!((ended.peak_s, ended.peak_uv, ended.end_s), (Some(50.0), Some(-200.0), 70.0));
}
