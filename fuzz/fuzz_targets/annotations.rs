//! MIT, ISHNE and EDF+ annotations.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stwatch_fuzz::interpret_annotations(bytes));
