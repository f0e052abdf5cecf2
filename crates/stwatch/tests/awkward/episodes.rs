//! Scoring and annotations, on episodes, beats and events of the caller's making.

use stwatch::eval::{
    Agreement, BeatList, BeatMeasurement, BeatScoreSettings, ConfidenceSettings, Counts,
    DetectionScore, EpisodeMark, EpisodeScoreSettings, MarkRole, confidence_interval,
    merge_episodes, pair_measurements, score_beats, score_episodes, score_kinds, score_marks,
    score_shifts, score_warnings,
};
use stwatch::io::{AnnotationBuilder, Spelling};
use stwatch::{Beat, Episode, Event, EventKind, SampleRate, StageError};

use crate::{ECG, with_pairs};

fn score_all(a: f64, b: f64, rate: SampleRate, duration_s: f64, from_s: f64) {
    let episodes =
        [Episode::new(a, b).with_peak(b, a as f32), Episode::new(5.0, 9.0).with_lead(b as usize)];
    let events = [Event::new(a as usize, EventKind::AxisShift, a, b)];
    let marks = [(a, MarkRole::Start), (b, MarkRole::Peak), (b, MarkRole::End)];
    let marks = marks.map(|(time_s, role)| {
        let mut mark = EpisodeMark::new(time_s, role, Some(a as usize));
        mark.deviation_uv = Some(b as f32);
        mark
    });
    let (beats, flutter_s) = ([a, b].map(Beat::normal), [a..b, b..a]);
    let settings = EpisodeScoreSettings::starting_at(from_s);

    let _ = score_episodes(&episodes, &episodes[1..], duration_s, &settings);
    let _ = score_kinds(&episodes, &episodes, duration_s, &settings);
    let _ = score_marks(&marks, &marks[1..], rate, duration_s, &settings);
    let _ = score_shifts(&events, &events, &Default::default());
    let _ = score_warnings(&episodes, &[a, b], duration_s, &Default::default());
    let _ = pair_measurements(&marks, &[BeatMeasurement::new(a, Some([b as f32; 2]))], rate);
    let _ = (merge_episodes(&episodes), Counts::combined(&episodes, &events));
    let settings = BeatScoreSettings::starting_at(from_s);
    let _ = score_beats(&beats[..], &beats[1..], rate, duration_s, &settings);
    let _ = score_beats(
        BeatList::with_flutter(&[], &flutter_s),
        &beats[..1],
        rate,
        duration_s,
        &settings,
    );

    for spelling in [Spelling::European, Spelling::LongTerm] {
        let mut builder = AnnotationBuilder::new(rate, spelling);
        builder.beat(beats[0], &[b as f32]).episode(episodes[0]).event(events[0]);
        if let Ok(annotations) = builder.build() {
            let _ = (annotations.to_bytes(), annotations.episodes(rate, duration_s));
        }
    }
}

#[test]
fn times_and_leads() {
    with_pairs(|a, b| score_all(a, b, ECG.rate, 3600.0, 0.0));
}

#[test]
fn scored_spans_and_rates() {
    with_pairs(|duration_s, from_s| score_all(1.0, 2.0, ECG.rate, duration_s, from_s));
    with_pairs(|hz, duration_s| {
        score_all(1.0, 2.0, SampleRate::from_hz(hz)?, duration_s, 0.0);
        Ok::<_, StageError>(())
    });
}

#[test]
fn statistics() {
    with_pairs(|a, b| Agreement::of([(a, b), (b, a), (1.0, 2.0)]));
    with_pairs(|a, b| {
        let scores = [DetectionScore::new(a as usize, b as usize, 1); 2];
        let mut settings = ConfidenceSettings::default();
        settings.resamples = 10;
        let _ = confidence_interval(&scores, DetectionScore::se, &settings);
        (settings.level, settings.resamples) = (a, b as usize);
        confidence_interval(&scores, DetectionScore::pp, &settings)
    });
}
