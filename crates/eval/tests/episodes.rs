//! Episode scoring: each rule of the standard, and a plain twin that counts second by second.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use st_eval::MarkRole::{End, Peak, Start};
use st_eval::{
    Counts, Episode, EpisodeKind, EpisodeMark, EpisodeScore, EpisodeScoreSettings,
    EpisodeStatistics, MarkRole, SampleRate, merge_episodes, score_episodes, score_kinds,
    score_marks,
};

const FROM_0: EpisodeScoreSettings = EpisodeScoreSettings::starting_at(0.0);

fn counts(score: EpisodeScore) -> [usize; 4] {
    [score.se_tp, score.fn_, score.pp_tp, score.fp]
}

fn score(reference: &[Episode], test: &[Episode]) -> EpisodeScore {
    score_episodes(reference, test, 2000.0, &EpisodeScoreSettings::default()).unwrap()
}

/// Scores marks against themselves.
fn read(marks: &[(f64, MarkRole, usize)], lead: Option<usize>) -> (usize, f64) {
    let marks: Vec<_> =
        marks.iter().map(|&(s, role, lead)| EpisodeMark::new(s, role, Some(lead))).collect();
    let mut settings = FROM_0;
    settings.lead = lead;
    let score = score_marks(&marks, &marks, SampleRate::ANALYSIS, 100.0, &settings).unwrap();
    (score.se_tp, score.ref_duration_s)
}

#[test]
fn half_an_episode_is_enough() {
    let reference = [Episode::new(400.0, 600.0)];
    assert_eq!(counts(score(&reference, &[Episode::new(500.0, 700.0)])), [1, 0, 1, 0]);
    assert_eq!(counts(score(&reference, &[Episode::new(500.004, 700.004)])), [0, 1, 0, 1]);
    let pieces = [Episode::new(400.0, 450.0), Episode::new(550.0, 600.0)];
    assert_eq!(counts(score(&reference, &pieces)), [1, 0, 2, 0]);
}

#[test]
fn only_the_last_extremum_of_leads_0_and_1_can_make_a_match() {
    let test = [Episode::new(400.0, 410.0)];
    let peaked = Episode::new(400.0, 600.0).with_peak(410.0, -150.0);
    assert_eq!(score(&[peaked], &test).se_tp, 1);
    assert_eq!(score(&[peaked.with_lead(1)], &test).se_tp, 1);
    assert_eq!(score(&[peaked.with_lead(2)], &test).se_tp, 0);
    let later = Episode::new(500.0, 600.0).with_peak(550.0, -100.0);
    assert_eq!(score(&[peaked.with_lead(0), later.with_lead(0)], &test).se_tp, 0);
    assert_eq!(score(&[peaked.with_lead(0), later.with_lead(1)], &test).se_tp, 1);
}

#[test]
fn episodes_are_cut_to_the_scored_time() {
    let episodes =
        [(10.0, 20.0), (200.0, 350.0), (1900.0, f64::INFINITY)].map(|(a, b)| Episode::new(a, b));
    let both = score(&episodes, &episodes);
    assert_eq!((counts(both), both.overlap_s), ([2, 0, 2, 0], 150.0));
    let ends_at_start = [Episode::new(200.0, 300.0)];
    assert_eq!(counts(score(&ends_at_start, &ends_at_start)), [0, 1, 0, 1]);
    let too_short = score_episodes(&episodes, &episodes, 250.0, &EpisodeScoreSettings::default());
    assert_eq!(too_short.unwrap(), EpisodeScore::default());
}

#[test]
fn file_order_decides_between_marks_on_one_sample() {
    assert_eq!(
        read(&[(1.0, Start, 0), (5.0, End, 0), (5.0, Start, 1), (9.0, End, 1)], None),
        (2, 8.0)
    );
    assert_eq!(
        read(&[(1.0, Start, 0), (5.0, Start, 1), (5.0, End, 0), (9.0, End, 1)], None),
        (1, 8.0)
    );
}

#[test]
fn a_surplus_onset_stays_open_only_when_leads_are_merged() {
    let marks = [(0.5, End, 0), (0.6, Peak, 0), (1.0, Start, 0), (2.0, Start, 0), (5.0, End, 0)];
    assert_eq!(read(&marks, None), (1, 99.0));
    assert_eq!(read(&marks, Some(0)), (1, 4.0));
    assert_eq!(read(&marks, Some(1)), (0, 0.0));
}

#[test]
fn averages_leave_out_records_with_nothing_to_count() {
    let [a, b, c] = [400.0, 800.0, 1200.0].map(|start_s| Episode::new(start_s, start_s + 100.0));
    let scores = [score(&[a, b, c], &[a, b, c]), score(&[a], &[]), score(&[], &[])];
    let (gross, average) = (EpisodeStatistics::gross(&scores), EpisodeStatistics::average(&scores));
    assert_eq!((gross.episode_se, gross.duration_se), (Some(0.75), Some(0.75)));
    assert_eq!((average.episode_se, average.episode_pp), (Some(0.5), Some(1.0)));
    assert!((average.geometric_mean().unwrap() - 0.5_f64.sqrt()).abs() < 1e-12);
    assert_eq!(EpisodeStatistics::gross(&[]).episode_se, None);
}

#[test]
fn merging_keeps_the_largest_peak_and_the_gravest_kind() {
    let parts = [
        Episode::new(50.0, 90.0).with_kind(EpisodeKind::RateRelated).with_peak(60.0, 120.0),
        Episode::new(10.0, 60.0).with_lead(1).with_peak(20.0, 110.0),
        Episode::new(30.0, 40.0).with_kind(EpisodeKind::Ischemic).with_peak(35.0, -200.0),
        Episode::new(90.0, 95.0).with_lead(0),
    ];
    let whole = Episode::new(10.0, 90.0).with_kind(EpisodeKind::Ischemic).with_peak(35.0, -200.0);
    assert_eq!(merge_episodes(&parts).unwrap(), [whole, Episode::new(90.0, 95.0)]);
    let combined = Counts::combined(&parts, &[]).unwrap();
    assert_eq!((combined.episodes.count, combined.episodes.duration_s), (2, 85.0));
    assert_eq!((combined.ischemic.duration_s, combined.unclassified.count), (10.0, 2));
}

#[test]
fn kinds_are_judged_on_the_episodes_found() {
    use EpisodeKind::{Ischemic, RateRelated, Unclassified};
    let episodes = |list: &[(f64, f64, EpisodeKind)]| -> Vec<_> {
        list.iter()
            .map(|&(start_s, end_s, kind)| Episode::new(start_s, end_s).with_kind(kind))
            .collect()
    };
    let reference = episodes(&[
        (0.0, 100.0, Ischemic),
        (200.0, 300.0, Ischemic),
        (400.0, 500.0, Ischemic),
        (600.0, 700.0, RateRelated),
        (800.0, 900.0, Unclassified),
    ]);
    let test = episodes(&[
        (0.0, 90.0, Ischemic),
        (200.0, 300.0, Unclassified),
        (400.0, 410.0, RateRelated),
        (600.0, 630.0, Ischemic),
        (640.0, 700.0, RateRelated),
        (800.0, 900.0, Ischemic),
    ]);
    let kinds = score_kinds(&reference, &test, 1000.0, &FROM_0).unwrap();
    assert_eq!((kinds.ischemic_right(), kinds.rate_related_right()), (Some(0.5), Some(1.0)));
    assert_eq!((kinds.ischemic.unclassified, kinds.ischemic.rate_related), (1, 0));
}

#[test]
fn unusable_times_are_refused() {
    for bad in [Episode::new(f64::NAN, 1.0), Episode::new(1.0, f64::NAN), Episode::new(2.0, 1.0)] {
        assert!(score_episodes(&[], &[bad], 10.0, &FROM_0).is_err());
        assert!(merge_episodes(&[bad]).is_err());
    }
    assert!(score_episodes(&[], &[], f64::NAN, &FROM_0).is_err());
    let backwards = [EpisodeMark::new(5.0, Start, None), EpisodeMark::new(4.0, End, None)];
    let error = score_marks(&backwards, &[], SampleRate::ANALYSIS, 10.0, &FROM_0).unwrap_err();
    assert_eq!(error.to_string(), "an episode mark at 4 s is out of time order");
}

#[cfg(feature = "serde")]
#[test]
fn json_has_the_documented_names() {
    let json = serde_json::to_string(&score(&[Episode::new(400.0, 500.0)], &[])).unwrap();
    let expected = r#"{"se_tp":0,"fn":1,"pp_tp":0,"fp":0,"ref_duration_s":100.0,"test_duration_s":0.0,"overlap_s":0.0}"#;
    assert_eq!(json, expected);
}

fn any_episodes() -> impl Strategy<Value = Vec<Episode>> {
    let episode = (0..100_u32, 1..20_u32, 0..3_usize).prop_map(|(start, len, lead)| {
        Episode::new(start.into(), (start + len).into()).with_lead(lead)
    });
    prop::collection::vec(episode, 0..8)
}

/// The matched and unmatched subjects, their seconds, and the seconds shared.
fn count_seconds(subjects: &[Episode], others: &[Episode]) -> (usize, usize, f64, f64) {
    let covered =
        |&second: &u32| others.iter().any(|e| (e.start_s..e.end_s).contains(&second.into()));
    let (mut matched, mut unmatched, mut total, mut shared) = (0, 0, 0, 0);
    for episode in merge_episodes(subjects).unwrap() {
        let seconds = episode.start_s as u32..episode.end_s as u32;
        let overlap = seconds.clone().filter(covered).count();
        *if 2 * overlap >= seconds.len() { &mut matched } else { &mut unmatched } += 1;
        (total, shared) = (total + seconds.len(), shared + overlap);
    }
    (matched, unmatched, total as f64, shared as f64)
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn scores_equal_a_count_of_seconds(reference in any_episodes(), test in any_episodes()) {
        let s = score_episodes(&reference, &test, 200.0, &FROM_0).unwrap();
        prop_assert_eq!((s.se_tp, s.fn_, s.ref_duration_s, s.overlap_s), count_seconds(&reference, &test));
        prop_assert_eq!((s.pp_tp, s.fp, s.test_duration_s, s.overlap_s), count_seconds(&test, &reference));
    }
}
