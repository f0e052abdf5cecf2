use stwatch::io::{MemoryChannel, MemoryRecording, ReadSettings, Reader};
use stwatch::{Analyzer, BeatClass, OwnStages};

use crate::{ECG, TRUE_PEAKS, USUAL, peaks, refusal};

fn reader() -> Reader {
    let channels = ["V5", "II"].map(|name| MemoryChannel::new(name, "uV"));
    let count = ECG.signal.len() as u64;
    let recording = MemoryRecording::new(ECG.rate.hz(), count, channels, |leads, samples, out| {
        let part = |&lead| &ECG.signal.lead(lead).unwrap()[samples.start as _..samples.end as _];
        out.iter_mut().zip(leads.iter().flat_map(part)).for_each(|(out, &uv)| *out = uv.into());
        Ok(())
    });
    Reader::from_memory(&recording, &ReadSettings::default()).unwrap()
}

#[test]
fn a_recording_in_memory_gives_the_result_of_its_signal_and_keeps_its_names() {
    let mut moved = reader();
    moved.seek(5000);
    let analysis = Analyzer::default().with_review().reader(moved).unwrap();
    assert_eq!((&analysis.episodes, &analysis.beats), (&USUAL.episodes, &USUAL.beats));
    assert_eq!(analysis.lead_name(1), "II");
    assert!(refusal(analysis.read_labels("atr")).contains("not a file"));
    let file = analysis.review.unwrap().file.unwrap();
    assert_eq!(file.read(7..9).unwrap().into_leads(), ECG.signal.slice(7..9).into_leads());
}

#[test]
fn beats_given_by_their_times_are_classified_and_must_lie_in_the_signal() {
    let analyzer = |times_s: &[f64]| {
        Analyzer::default().with_stages(&OwnStages::new().with_beat_times("given", times_s))
    };
    let times_s = Vec::from_iter(ECG.truth.beats.iter().map(|beat| beat.time_s));
    assert_eq!(peaks(&analyzer(&times_s).reader(reader()).unwrap()), TRUE_PEAKS);
    assert!(refusal(analyzer(&[360.0, 3600.0]).reader(reader())).contains("must be seconds"));

    let ectopic = crate::simulation(2).ventricular_ectopics(0.1).run().unwrap();
    let times_s = Vec::from_iter(ectopic.truth.beats.iter().map(|beat| beat.time_s));
    let analysis = analyzer(&times_s).signal(&ectopic.signal, ectopic.rate).unwrap();
    assert!(analysis.beats.iter().filter(|b| b.class == BeatClass::Ventricular).count() > 80);
}
