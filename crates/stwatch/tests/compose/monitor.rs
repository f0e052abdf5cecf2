use stwatch::{
    EpisodeKind, Error, Monitor, MonitorEvent, MonitorEventKind, MonitorOutput, OwnStages,
    Settings, Stage,
};

use crate::decision::{contrary_model, high_threshold};
use crate::front_end::{Gain, Slopes};
use crate::series::doubled_levels;
use crate::{ECG, TRUE_PEAKS, refusal};

fn monitor(stages: &OwnStages) -> Result<Monitor, Error> {
    let mut settings = Settings::default();
    settings.monitor.details = true;
    Monitor::with_stages(ECG.rate, 2, stages, None, &settings)
}

pub(crate) fn watch(stages: &OwnStages) -> MonitorOutput {
    monitor(stages).unwrap().run(&ECG.signal).unwrap()
}

fn ends(out: &MonitorOutput) -> impl Iterator<Item = &MonitorEvent> {
    out.events.iter().filter(|event| event.kind == MonitorEventKind::EpisodeEnd)
}

fn peaks(out: &MonitorOutput, step_uv: f32) -> Vec<(usize, f32)> {
    ends(out)
        .map(|end| (end.lead, (end.deviation_uv.unwrap() / step_uv).round() * step_uv))
        .collect()
}

#[test]
fn causal_stages_decide_what_a_monitor_tells() {
    let scaled = |gain: f32| TRUE_PEAKS.map(|(lead, uv)| (lead, gain * uv));
    let beats = OwnStages::new().with_beat_detector("slopes", Slopes::default(), 0.0);
    assert_eq!(peaks(&watch(&beats), 50.0), TRUE_PEAKS);
    let baseline = OwnStages::new().with_baseline_filter("inverse", Gain(-1.0));
    assert_eq!(peaks(&watch(&baseline), 50.0), scaled(-1.0));
    assert_eq!(peaks(&watch(&doubled_levels()), 100.0), scaled(2.0));
    let gate = OwnStages::new().with_noise_gate("lead 0", |beat| beat.reject_lead(1));
    assert_eq!(peaks(&watch(&gate), 50.0), TRUE_PEAKS[..1]);
    assert_eq!(peaks(&watch(&OwnStages::new().without_detector()), 50.0), []);
}

#[test]
fn an_own_detector_gives_the_episodes_and_the_state_of_each_lead() {
    let out = watch(&high_threshold());
    assert_eq!(peaks(&out, 50.0), TRUE_PEAKS[1..]);
    let in_episode = |lead: usize| out.deviations.iter().any(|all| all[lead].in_episode);
    assert_eq!([0, 1].map(in_episode), [false, true]);
}

#[test]
fn kinds_are_the_users() {
    let kinds =
        |stages| ends(&watch(&stages)).map(|end| end.verdict.unwrap().kind).collect::<Vec<_>>();
    assert!(kinds(OwnStages::new()).contains(&EpisodeKind::Ischemic));
    let model = OwnStages::new().with_kind_model("contrary", &contrary_model());
    assert_eq!(kinds(model), [EpisodeKind::RateRelated; 2]);
    assert_eq!(kinds(OwnStages::new().without_kinds()), [EpisodeKind::Unclassified; 2]);
}

#[test]
fn a_stage_that_looks_ahead_is_refused() {
    for stages in [
        OwnStages::new().with_beat_finder("own", |_, _| Ok(Vec::new())),
        OwnStages::new().with_baseline_remover("own", |_| ()),
        OwnStages::new().with_trend_filter("own", |_| ()),
        OwnStages::new().with_beat_series("own", |_, _| 0.0),
    ] {
        assert!(refusal(monitor(&stages)).contains("\"own\" needs the whole recording"));
    }
}

#[test]
fn a_state_resumes_only_with_the_same_stages() {
    let state = monitor(&doubled_levels()).unwrap().state();
    assert!(monitor(&doubled_levels()).unwrap().resume(&state).is_ok());
    assert!(refusal(monitor(&OwnStages::new()).unwrap().resume(&state)).contains("doubled"));
    let own = monitor(&high_threshold()).unwrap();
    assert!(refusal(own.clone().resume(&own.state())).contains("cannot resume"));
}
