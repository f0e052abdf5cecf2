//! Reads each file named on the command line, and prints what it holds.
//!
//! `cargo run -p ecg-io --example describe -- recording.edf`

use std::process::ExitCode;

use ecg_io::{Block, ReadError, ReadSettings, Reader, terminal_text};

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in std::env::args_os().skip(1) {
        if let Err(error) = Reader::open(path, &ReadSettings::default()).and_then(describe) {
            eprintln!("{error}");
            status = ExitCode::FAILURE;
        }
    }
    status
}

fn describe(mut reader: Reader) -> Result<(), ReadError> {
    let mut sums = vec![(0.0, 0_u64); reader.info().leads.len()];
    let mut block = Block::default();
    while reader.read(&mut block)? {
        for (lead, (sum_uv, count)) in block.leads().zip(&mut sums) {
            for &uv in lead.iter().filter(|uv| !uv.is_nan()) {
                (*sum_uv, *count) = (*sum_uv + f64::from(uv), *count + 1);
            }
        }
    }
    let info = reader.info();
    println!("{}, {} Hz, {} samples", info.format, info.rate.hz(), reader.position());
    for (lead, (sum_uv, count)) in info.leads.iter().zip(sums) {
        let (name, missing) = (terminal_text(&lead.name), reader.position() - count);
        println!("  {name}: mean {:.3} µV, {missing} missing", sum_uv / count as f64);
    }
    reader.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    Ok(())
}
