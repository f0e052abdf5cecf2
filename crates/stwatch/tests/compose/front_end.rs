use ecg_sim::Artifact;
use stwatch::preproc::{BeatDetector, LowPass, MainsCanceller};
use stwatch::{
    Analyzer, Batch, Beat, BeatClass, Block, OwnStages, SampleRate, Settings, Stage, StageError,
};

use crate::{ECG, TRUE_PEAKS, USUAL, analyze, peaks, refusal, simulation, write_csv};

/// Marks the first steep slope of each complex in lead 0, and calls every beat normal.
#[derive(Clone, Default)]
pub(crate) struct Slopes {
    recent_uv: [f32; 5],
    taken: u64,
    next_s: f64,
}

impl Slopes {
    fn take(&mut self, signal: &Block, rate: SampleRate, out: &mut Vec<Beat>) {
        for &uv in signal.lead(0).unwrap_or_default() {
            let time_s = rate.time_s(self.taken);
            let earlier_uv = std::mem::replace(&mut self.recent_uv[self.taken as usize % 5], uv);
            if self.taken > 5 && time_s >= self.next_s && (uv - earlier_uv).abs() > 250.0 {
                out.push(Beat::new(time_s, BeatClass::Normal));
                self.next_s = time_s + 0.35;
            }
            self.taken += 1;
        }
    }

    fn finder(rate_of: fn(SampleRate) -> SampleRate) -> OwnStages {
        OwnStages::new().with_beat_finder("slopes", move |signal, rate| {
            let mut beats = Vec::new();
            Self::default().take(signal, rate_of(rate), &mut beats);
            Ok(beats)
        })
    }
}

impl Stage for Slopes {
    type Input = Block;
    type Output = Vec<Beat>;

    fn push(&mut self, signal: &Block, out: &mut Vec<Beat>) -> Result<(), StageError> {
        self.take(signal, SampleRate::ANALYSIS, out);
        Ok(())
    }

    fn finish(self, _: &mut Vec<Beat>) -> Result<(), StageError> {
        Ok(())
    }
}

/// Stands in for a baseline filter whose effect is plain to see.
#[derive(Clone)]
pub(crate) struct Gain(pub(crate) f32);

impl Stage for Gain {
    type Input = Block;
    type Output = Block;

    fn push(&mut self, signal: &Block, out: &mut Block) -> Result<(), StageError> {
        let mut scaled = signal.clone();
        scaled.leads_mut().flatten().for_each(|uv| *uv *= self.0);
        out.append(&scaled)
    }

    fn finish(self, _: &mut Block) -> Result<(), StageError> {
        Ok(())
    }
}

#[test]
fn each_recording_of_a_batch_gets_its_own_beats() {
    let folder = tempfile::tempdir().unwrap();
    let ecgs = [55.0, 90.0].map(|bpm| simulation(2).heart_rate_bpm(bpm).run().unwrap());
    let inputs = [0, 1].map(|at| {
        let (ecg, name) = (&ecgs[at], format!("r{at}"));
        let times = ecg.truth.beats.iter().map(|beat| format!("{}\n", beat.time_s));
        let table = "time_s\n".to_owned() + &String::from_iter(times);
        std::fs::write(folder.path().join(format!("{name}.marks")), table).unwrap();
        write_csv(&ecg.signal, ecg.rate, folder.path(), &name)
    });
    let reader = OwnStages::new().with_beat_reader("marks", |file| {
        stwatch::read_beats(file.files[0].with_extension("marks"), file.rate)
    });
    let streaming = OwnStages::new().with_beat_detector("slopes", Slopes::default(), 0.0);
    for stages in [Slopes::finder(|rate| rate), reader, streaming] {
        let batch =
            Batch::new(&Analyzer::default().with_stages(&stages), folder.path().join("out"));
        for (outcome, ecg) in batch.run(&inputs, |_| ()).into_iter().zip(&ecgs) {
            let summary = outcome.result.unwrap();
            assert!(summary.own_stages.contains_key("beats"));
            assert!(summary.beats.total.abs_diff(ecg.truth.beats.len()) <= 1, "{stages:?}");
            assert_eq!((summary.findings.episodes.len(), summary.warnings), (2, vec![]));
        }
    }
}

#[test]
fn a_batch_does_its_work_again_for_a_stage_of_another_name() {
    let folder = tempfile::tempdir().unwrap();
    let input = write_csv(&ECG.signal.slice(0..20_000), ECG.rate, folder.path(), "short");
    let skips = |name| {
        let analyzer =
            Analyzer::default().with_stages(&OwnStages::new().with_noise_gate(name, |_| ()));
        let batch = Batch::new(&analyzer, folder.path().join("out")).with_skip_done(true);
        batch.run(&[&input], |_| ())[0].skipped
    };
    assert_eq!(["first", "first", "second"].map(skips), [false, true, false]);
}

#[test]
fn found_beats_are_classified_unless_their_classes_are_trusted() {
    let ecg = simulation(3).duration_s(1000.0).ventricular_ectopics(0.1).run().unwrap();
    let marks = ecg.truth.beats.iter().map(|beat| Beat::new(beat.time_s, BeatClass::Normal));
    let marks: Vec<_> = marks.collect();
    let stages = OwnStages::new().with_beat_finder("all normal", move |_, _| Ok(marks.clone()));
    let ventricular = |stages: &OwnStages| {
        let analysis = Analyzer::default().with_stages(stages).signal(&ecg.signal, ecg.rate);
        analysis.unwrap().summary().beats.ventricular
    };
    let truth = ecg.truth.beats.iter().filter(|beat| beat.class == BeatClass::Ventricular).count();
    assert!(truth > 50 && ventricular(&stages).abs_diff(truth) <= 3);
    assert_eq!(ventricular(&stages.with_own_beat_classes()), 0);
}

#[test]
fn beats_that_cannot_be_used_are_refused() {
    let at_250_hz = Slopes::finder(|_| SampleRate::ANALYSIS);
    assert!(refusal(analyze(&at_250_hz)).contains("must be seconds, of a signal at 360 Hz"));
    let analyzer = Analyzer::default().with_stages(&at_250_hz);
    assert!(refusal(analyzer.stream(ECG.rate, 2)).ends_with("needs a file or a whole signal"));
    let twice = analyzer.with_beats(&ECG.truth.plain_beats()).signal(&ECG.signal, ECG.rate);
    assert!(refusal(twice).starts_with("beats are given, but"));
    let reader = OwnStages::new().with_beat_reader("marks", |_| Ok(Vec::new()));
    assert!(refusal(analyze(&reader)).ends_with("needs a file"));
}

#[test]
fn the_levels_come_from_the_own_baseline_filter() {
    let streaming = analyze(&OwnStages::new().with_baseline_filter("inverse", Gain(-1.0))).unwrap();
    assert_eq!(peaks(&streaming), TRUE_PEAKS.map(|(lead, uv)| (lead, -uv)));
    let invert = |lead_uv: &mut [f32]| lead_uv.iter_mut().for_each(|uv| *uv = -*uv);
    let whole = analyze(&OwnStages::new().with_baseline_remover("inverse", invert)).unwrap();
    assert_eq!(format!("{:?}", whole.trend), format!("{:?}", streaming.trend));
    assert_eq!(whole.summary(), streaming.summary());
}

#[test]
fn without_the_spline_wander_stays_in_the_levels() {
    let ecg =
        simulation(4).duration_s(1000.0).artifact(Artifact::baseline_wander(300.0)).run().unwrap();
    let noise_uv = |text: &str| {
        let analyzer = Analyzer::new(&Settings::from_toml(text).unwrap()).unwrap();
        let analysis = analyzer.signal(&ecg.signal, ecg.rate).unwrap();
        let levels = &analysis.trend.lead(0).unwrap()[20..150];
        levels.windows(2).map(|pair| (pair[1].level_uv - pair[0].level_uv).abs()).sum::<f32>()
    };
    let [with, without] = ["", "front_end.window.spline_baseline = false"].map(noise_uv);
    assert!(without > 2.0 * with, "{with} and {without}");
}

#[test]
fn what_the_own_gate_rejects_is_not_measured() {
    let gate = OwnStages::new().with_noise_gate("late lead 1", |beat| {
        if beat.time_s > 700.0 {
            beat.reject_lead(1);
        }
    });
    let analysis = analyze(&gate).unwrap();
    assert_eq!((peaks(&USUAL), peaks(&analysis)), (TRUE_PEAKS.to_vec(), TRUE_PEAKS[..1].to_vec()));
    assert!((690.0..730.0).contains(&analysis.summary().leads[1].analysed_s));
}

#[test]
fn a_wrong_rate_is_refused_or_told() {
    let (rate, settings) = (ECG.rate, Default::default());
    let refusals = [
        BeatDetector::at_rate(rate, 2, &settings).err(),
        LowPass::at_rate(rate, 2, &Default::default()).err(),
        MainsCanceller::at_rate(rate, 2).err(),
    ];
    assert!(refusals.iter().all(|own| own.as_ref().unwrap().to_string().contains("250 Hz")));
    let detector = BeatDetector::at_rate(SampleRate::ANALYSIS, 2, &settings).unwrap();
    assert!(detector.run(&ECG.signal).unwrap_err().to_string().contains("taken at 360 Hz"));
    let nearly = Analyzer::default().signal(&ECG.signal, SampleRate::from_hz(350.0).unwrap());
    assert!(nearly.unwrap().warnings[0].contains("taken at 360 Hz, not at 350 Hz"));
}
