//! WFDB records made by hand, byte for byte.

use ecg_io::{ReadSettings, read};

#[test]
fn format_212_gives_microvolts_and_missing_samples() {
    let dir = tempfile::tempdir().unwrap();
    let header = "r 2 250 2\nr.dat 212 200 12 0 0 0 0 V4\nr.dat 212 100(1)/mV 12 0 0 0 0 MLIII\n";
    std::fs::write(dir.path().join("r.hea"), header).unwrap();
    std::fs::write(dir.path().join("r.dat"), [0x02, 0xf1, 0xff, 0x00, 0x08, 0x03]).unwrap();
    let recording = read(dir.path().join("r"), &ReadSettings::default()).unwrap();
    assert_eq!(format!("{:?}", recording.samples.into_leads()), "[[1290.0, NaN], [-20.0, 20.0]]");
}
