//! WFDB's sample records, against their checksums and the `wfdb` crate.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use ecg_io::{ReadSettings, wfdb_checksums};

use crate::report::Section;

pub(super) fn measure(folder: &Path, section: &mut Section) -> Result<()> {
    let headers = headers(folder)?;
    // A segment is reached both by its own header and by its record's.
    let mut sums = BTreeMap::new();
    let (mut compared, mut agreeing) = (0, 0);
    for header in &headers {
        for sum in wfdb_checksums(header)?.into_iter().filter(|sum| sum.stated.is_some()) {
            sums.insert((sum.header.clone(), sum.signal), sum.matches());
        }
        if let Some(record) = suits_the_crate(header)? {
            compared += 1;
            agreeing += usize::from(agrees(header, &record).context(header.display().to_string())?);
        }
    }
    let matching = sums.values().filter(|&&matches| matches).count();
    for ((header, signal), _) in sums.iter().filter(|(_, matches)| !**matches) {
        eprintln!("{}: signal {signal} does not match its checksum", header.display());
    }
    section.text(format!(
        "In {} WFDB sample records, {matching} of {} signals decode to their checksums. Of the \
         {compared} records that the `wfdb` crate reads correctly, {agreeing} agree with it in \
         every sample.",
        headers.len(),
        sums.len(),
    ));
    section.at_least("signals with a checksum", sums.len() as f64, 100.0);
    section.count("signals that match their checksum", matching, sums.len());
    section.at_least("records compared with the wfdb crate", compared as f64, 15.0);
    section.count("records that agree with the wfdb crate", agreeing, compared);
    Ok(())
}

fn headers(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(headers(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "hea") {
            found.push(path);
        }
    }
    Ok(found)
}

/// The crate refuses some headers, and misreads segments, skew, FLAC and several samples a frame.
fn suits_the_crate(header: &Path) -> Result<Option<wfdb::Record>> {
    let text = ecg_io::decode_text(&fs::read(header)?);
    let lines = text.lines().filter(|line| !line.starts_with('#')).skip(1);
    let mut formats = lines.filter_map(|line| line.split_whitespace().nth(1));
    let is_plain = formats.all(|format| {
        !format.contains(['x', ':']) && !["0", "508", "516", "524"].contains(&format)
    });
    Ok(wfdb::Record::open(header).ok().filter(|record| is_plain && !record.is_multi_segment()))
}

fn agrees(header: &Path, record: &wfdb::Record) -> Result<bool> {
    // Every signal, at one microvolt a count, whatever it measures.
    let signals = 0..record.signal_count();
    let settings = ReadSettings::default().with_leads(signals).with_gain_per_mv(1e3);
    let ours = ecg_io::read(header, &settings.with_rate_hz(250.0))?.signal;
    let mut reader = record.multi_signal_reader()?;
    let next = |_| reader.read_frame().ok().filter(|frame| !frame.is_empty());
    let frames: Vec<_> = (0..ours.len()).map_while(next).collect();
    // It loses the unfinished last group of format 311.
    let mut same = frames.len() + 2 >= ours.len();
    for (signal, lead) in ours.leads().enumerate() {
        let baseline = record.signal_reader(signal)?.baseline();
        same &= frames.iter().zip(lead).all(|(frame, &uv)| match frame[signal] {
            i32::MIN => uv.is_nan(),
            count => uv == (count - baseline) as f32,
        });
    }
    if !same {
        eprintln!("{}: differs from the wfdb crate", header.display());
    }
    Ok(same)
}
