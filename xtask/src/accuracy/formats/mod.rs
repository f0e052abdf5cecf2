//! The readers, on files that other programs and real devices wrote.

/// The writers of the readers' own tests.
#[path = "../../../../crates/ecg-io/tests/formats/encode/mod.rs"]
mod encode;
mod exports;
mod records;

use anyhow::{Context, Result};
use rayon::prelude::*;
use stwatch::Analyzer;

use crate::data::{Data, Database};
use crate::report::Section;

/// A record with episodes, whose samples are counts of 5 µV.
const REWRITTEN_RECORD: &str = "e0103";
/// As far as its first episodes.
const REWRITTEN_SAMPLES: usize = 40 * 60 * 250;

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("File formats");
    records::measure(&data.path("formats")?, &mut section)?;
    exports::measure(&data.path("exports")?, &mut section)?;
    rewrite(data, &mut section)?;
    Ok(section)
}

/// Analyses one recording in every form.
fn rewrite(data: &Data, section: &mut Section) -> Result<()> {
    let recording = data.record(Database::Edb, REWRITTEN_RECORD)?.read()?;
    let signal = recording.signal.slice(0..REWRITTEN_SAMPLES);
    let counts = signal.leads().map(|lead| lead.iter().map(|uv| (uv / 5.0) as i32).collect());
    let counts: encode::Counts = counts.collect::<Vec<_>>().try_into().ok().context("two leads")?;
    let analyzer = Analyzer::default();
    let expected = analyzer.signal(&signal, recording.info.rate)?;
    let agrees = |(form, files): (String, encode::Files)| -> Result<bool> {
        let folder = tempfile::tempdir()?;
        let found = analyzer.file(files.save(folder.path())?).context(form)?;
        Ok(found.beats == expected.beats && found.episodes == expected.episodes)
    };
    let verdicts = encode::every_form(&counts).par_bridge().map(agrees);
    let verdicts = verdicts.collect::<Result<Vec<_>>>()?;
    let same = verdicts.iter().filter(|&&same| same).count();
    section.text(format!(
        "The first {:.0} min of `edb/{REWRITTEN_RECORD}` give identical beats and episodes in {same} of {} \
         formats and variants of text.",
        expected.duration_s / 60.0,
        verdicts.len(),
    ));
    section.at_least("episodes in the rewritten record", expected.episodes.len() as f64, 1.0);
    section.count("forms with the same beats and episodes", same, verdicts.len());
    Ok(())
}
