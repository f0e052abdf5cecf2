//! DICOM waveforms.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stwatch_fuzz::read_file(bytes));
