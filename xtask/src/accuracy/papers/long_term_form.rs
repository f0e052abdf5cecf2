//! Our files in the form of the Long-Term ST Database, beside the database's own.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result};
use ecg_io::Annotations;
use stwatch::{Analyzer, EpisodeKind, Protocol, Settings};

use crate::data::{Data, Database, map_records};
use crate::report::Section;

pub fn measure(data: &Data) -> Result<Section> {
    let mut section = Section::new("Files in the form of the Long-Term ST Database");
    let mut known = BTreeSet::new();
    for record in data.records_with(Database::LtstLabels, "sta")? {
        known.extend(forms(&record.annotations("sta")?));
    }
    let mut settings = Settings::default();
    settings.protocol = Protocol::A;
    let (analyzer, records) = (Analyzer::new(&settings)?, data.records(Database::Ltst)?);
    let written = map_records(&records, |record| {
        let mut analysis = analyzer.file(record.file("hea"))?;
        // A reviewer must decide on these, as the database has no word for them.
        analysis.episodes.retain(|episode| episode.kind != EpisodeKind::Unclassified);
        let labels = Annotations::from_bytes(&analysis.long_term_annotations()?.to_bytes()?)?;
        let read = labels.episodes(analysis.rate, analysis.duration_s);
        let limits = |own: &ecg_core::Episode| (own.kind, own.start_s.round(), own.end_s.round());
        Ok((forms(&labels), read.iter().map(limits).eq(analysis.episodes.iter().map(limits))))
    })?;
    let ours: BTreeSet<_> = written.iter().flat_map(|own| own.0.clone()).collect();
    let foreign: Vec<_> = ours.difference(&known).collect();
    let read_back = written.iter().filter(|own| own.1).count();
    section.text(format!(
        "The annotations of {} `ltst` records use {} forms of mark, of which {} stand in the database's \
         own files, with the same code, subtype and channel. The episodes of {read_back} are read back \
         unchanged.",
        records.len(),
        ours.len(),
        ours.len() - foreign.len(),
    ));
    section.detail(format!("Forms that the database lacks: {foreign:?}"));
    section.count("forms that the database lacks", foreign.len(), 0);
    section.count("records read back", read_back, records.len());

    let mut trends = Vec::new();
    analyzer
        .file(data.record(Database::Edb, "e0103")?.file("hea"))?
        .write_long_term_trends(&mut trends)?;
    let theirs = fs::read_to_string(data.record(Database::LtstTrends, "s20011")?.file("stf"))?;
    let layout = layout_of(theirs.lines().next().context("s20011.stf is empty")?);
    let rows = String::from_utf8(trends)?;
    let alike = rows.lines().filter(|row| layout_of(row) == layout).count();
    section.at_least("rows of e0103.stf laid out as those of s20011.stf", alike as f64, 1790.0);
    Ok(section)
}

/// Each mark with one 9 for every number, and whether its channel is the lead that it names.
fn forms(labels: &Annotations) -> BTreeSet<(u8, i8, bool, String)> {
    let form = |label: &ecg_io::Annotation| {
        let lead = label.text().chars().find_map(|letter| letter.to_digit(10));
        let mut letters: Vec<_> =
            label.text().chars().map(|own| if own.is_ascii_digit() { '9' } else { own }).collect();
        letters.dedup_by(|a, b| (*a, *b) == ('9', '9'));
        (label.code, label.subtype, lead == Some(label.chan.into()), String::from_iter(letters))
    };
    labels.labels().iter().map(form).collect()
}

/// The length of a row, and the places of its decimal points.
fn layout_of(row: &str) -> (usize, Vec<usize>) {
    (row.len(), row.match_indices('.').map(|(at, _)| at).collect())
}
