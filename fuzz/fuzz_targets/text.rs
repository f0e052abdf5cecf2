//! Tables of text, as a file and as a feed.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stwatch_fuzz::read_file(bytes);
    let settings = ecg_io::ReadSettings::default().with_unit(ecg_io::Unit::Microvolt);
    let mut rows = ecg_io::RowParser::new(&settings).expect("valid settings");
    let mut block = ecg_io::Block::default();
    if rows.push(bytes, &mut block).and_then(|()| rows.finish(&mut block)).is_ok() {
        assert!(block.leads().flatten().all(|uv| !uv.is_infinite()));
    }
});
