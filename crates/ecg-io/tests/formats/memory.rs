use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use ecg_io::{
    Block, MemoryChannel, MemoryRecording, ReadErrorKind, ReadSettings, Reader, Unit, WarningKind,
};

const SAMPLES: u64 = 300_000;

/// Each value is its sample's number plus its channel's. The list has the length of each fetch.
fn ramps(channels: Vec<MemoryChannel>) -> (MemoryRecording, Arc<Mutex<Vec<u64>>>) {
    let fetches = Arc::new(Mutex::new(Vec::new()));
    let log = fetches.clone();
    let recording = MemoryRecording::new(250.0, SAMPLES, channels, move |indices, samples, out| {
        log.lock().unwrap().push(samples.end - samples.start);
        let values = indices.iter().flat_map(|&c| samples.clone().map(move |s| s + c as u64));
        out.iter_mut().zip(values).for_each(|(out, value)| *out = value as f64);
        Ok(())
    });
    (recording, fetches)
}

fn headed(headings: &[&str]) -> Vec<MemoryChannel> {
    headings.iter().copied().map(MemoryChannel::from_heading).collect()
}

#[test]
fn a_run_is_fetched_in_few_pieces_and_a_strip_alone() {
    let (recording, fetches) = ramps(headed(&["V5 (uV)", "Resp", "II (uV)"]));
    let mut reader = Reader::from_memory(&recording, &ReadSettings::default()).unwrap();
    let ramp = |from: u64, count: u64| Vec::from_iter((from..from + count).map(|at| at as f32));
    assert_eq!(reader.read_whole().unwrap().into_leads(), [ramp(0, SAMPLES), ramp(2, SAMPLES)]);
    assert_eq!(std::mem::take(&mut *fetches.lock().unwrap()).len(), 4);

    let mut block = Block::default();
    reader.read_range(1000..1010, &mut block).unwrap();
    assert_eq!(block.into_leads(), [ramp(1000, 10), ramp(1002, 10)]);
    assert_eq!(*fetches.lock().unwrap(), [10]);
}

#[test]
fn a_scale_is_never_guessed_and_a_gain_applies_to_counts() {
    let second = |channel: MemoryChannel, settings: ReadSettings| {
        let mut reader = Reader::from_memory(&ramps(vec![channel]).0, &settings)?;
        let kinds = Vec::from_iter(reader.warnings().iter().map(ecg_io::Warning::kind));
        reader.read_whole().map(|signal| (signal.lead(0).unwrap()[1], kinds))
    };
    let (plain, none) = (MemoryChannel::default(), ReadSettings::default());
    assert_eq!(second(plain.clone(), none.clone()).unwrap_err().kind(), ReadErrorKind::NeedsScale);
    assert_eq!(second(plain.clone(), none.clone().with_unit(Unit::Volt)), Ok((1e6, vec![])));
    assert_eq!(second(plain, none.clone().with_gain_per_mv(200.0)), Ok((5.0, vec![])));
    let mut calibrated = MemoryChannel::new("II", "mV");
    calibrated.step = Some(1.0 / 200.0);
    let halved = second(calibrated, none.with_gain_per_mv(400.0));
    assert_eq!(halved, Ok((500.0, vec![WarningKind::Scale])));
}

#[test]
fn a_stated_kind_overrules_the_label() {
    let mut channels = headed(&["Fp1 (uV)", "II (uV)"]);
    (channels[0].is_ecg, channels[1].is_ecg) = (Some(true), Some(false));
    let reader = Reader::from_memory(&ramps(channels).0, &ReadSettings::default()).unwrap();
    assert_eq!(Vec::from_iter(reader.info().leads.iter().map(|lead| lead.index)), [0]);
}

#[test]
fn values_beyond_any_voltage_are_missing_and_a_failed_fetch_is_told() {
    let recording = MemoryRecording::new(250.0, 3, headed(&["II (mV)"]), |_, samples, out| {
        if samples.start > 0 {
            return Err(io::Error::other("gone"));
        }
        out.copy_from_slice(&[f64::INFINITY, 1e300, 1.0]);
        Ok(())
    });
    let open = || Reader::from_memory(&recording, &ReadSettings::default()).unwrap();
    assert_eq!(format!("{:?}", open().read_whole().unwrap().into_leads()), "[[NaN, NaN, 1000.0]]");
    assert_eq!(open().read_range(1..3, &mut Block::default()).unwrap_err().to_string(), "gone");
}

#[test]
fn a_set_flag_stops_the_next_read() {
    let recording = ramps(headed(&["II (uV)"])).0;
    let mut reader = Reader::from_memory(&recording, &ReadSettings::default()).unwrap();
    let (flag, mut block) = (Arc::new(AtomicBool::new(false)), Block::default());
    reader.stop_on(flag.clone());
    assert_eq!(reader.read(&mut block), Ok(true));
    flag.store(true, Ordering::Relaxed);
    assert_eq!(reader.read(&mut block).unwrap_err().kind(), ReadErrorKind::Stopped);
}
