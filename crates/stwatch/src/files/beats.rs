//! Beats that were found elsewhere.

use std::path::Path;

use ecg_core::{Beat, BeatClass, SampleRate};
use ecg_io::{Annotation, Annotations, ReadSettings, RecordInfo};

use crate::Error;
use crate::files::text::{peek, read_text};

/// WFDB's marks of rhythm, noise, notes and waves, which a table of annotations has among its beats.
const OTHER_MARKS: [&str; 9] = ["+", "~", "|", "\"", "(", ")", "[", "]", "!"];

/// Reads the beats of a WFDB, ISHNE or EDF+ annotation file, or of a table with the columns
/// `time_s` and, optionally, `class`, such as `NAME.beats.csv`. A class is a WFDB mnemonic, and normal if
/// it is left out. The beats are given in time order.
///
/// `rate` is that of the record's samples, for annotations that do not state their own.
/// A file without a single beat is refused.
pub fn read_beats(path: impl AsRef<Path>, rate: SampleRate) -> Result<Vec<Beat>, Error> {
    let path = path.as_ref();
    let named_as_table = path.extension().is_some_and(|ext| ext.eq_ignore_ascii_case("csv"));
    let mut beats = if named_as_table || find_table(&peek(path)).is_some() {
        parse_table(&read_text(path)?).map_err(|error| error.in_file(path))?
    } else {
        Annotations::read(path)?.beats(rate)
    };
    if beats.is_empty() {
        return Err(Error::file(path, "there are no beats in this file"));
    }
    beats.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    beats.dedup_by_key(|beat| beat.time_s);
    Ok(beats)
}

/// The rate that a record's annotations count in: WFDB's count frames, not samples.
pub(crate) fn annotation_rate(info: &RecordInfo, settings: &ReadSettings) -> SampleRate {
    info.frame_rate.filter(|_| settings.rate_hz.is_none()).unwrap_or(info.rate)
}

fn parse_table(text: &str) -> Result<Vec<Beat>, Error> {
    let (skipped, table, delimiter) =
        find_table(text).ok_or_else(|| Error::content(None, "there is no column time_s"))?;
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(table.as_bytes());
    let headings = reader.headers().map_err(|error| Error::content(None, error))?.clone();
    let column = |name| headings.iter().position(|heading| is_named(heading, name));
    let (time, class) = (column("time_s"), column("class"));
    let mut beats = Vec::new();
    for row in reader.records() {
        let row = row.map_err(|error| Error::content(None, error))?;
        let cell = |column: Option<usize>| column.and_then(|at| row.get(at)).unwrap_or_default();
        // Not any `#`: a spreadsheet's errors begin with one.
        let is_comment = cell(Some(0)) == "#" || cell(Some(0)).starts_with("# ");
        let is_note = is_comment || beats.is_empty() && is_named(cell(time), "s");
        let is_mark = OTHER_MARKS.contains(&cell(class));
        let beat = if row.iter().all(str::is_empty) || is_note || is_mark {
            continue;
        } else if row.iter().skip(headings.len()).any(|cell| !cell.is_empty()) {
            Err(format!("{} cells under {} headings", row.len(), headings.len()))
        } else {
            parse_beat(cell(time), cell(class))
        };
        let line = row.position().map(|position| skipped + position.line());
        beats.push(beat.map_err(|reason| Error::content(line, reason))?);
    }
    Ok(beats)
}

/// The number of title lines, the text from the heading on, and its delimiter.
fn find_table(text: &str) -> Option<(u64, &str, u8)> {
    let mut rest = text;
    for (skipped, line) in (0..).zip(text.split_inclusive('\n')) {
        // A single column counts as parted by semicolons, so that it may have decimal commas.
        let parts = |&delimiter: &u8| {
            line.split(char::from(delimiter)).any(|heading| is_named(heading, "time_s"))
        };
        if let Some(delimiter) = [b';', b'\t', b',', b' '].into_iter().find(parts)
            && !line.starts_with('#')
        {
            return Some((skipped, rest, delimiter));
        }
        rest = &rest[line.len()..];
    }
    None
}

/// Whatever the case and punctuation, so `Time (s)` is `time_s`.
fn is_named(heading: &str, name: &str) -> bool {
    let heading = heading.to_lowercase();
    heading
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .eq(name.split('_'))
}

fn parse_beat(time: &str, class: &str) -> Result<Beat, String> {
    let time_s = time.replace(',', ".").parse::<f64>().ok().filter(|s| s.is_finite() && *s >= 0.0);
    let time_s =
        time_s.ok_or_else(|| format!("time_s is \"{time:.40}\", not a number of seconds"))?;
    let known = if class.is_empty() { Some(BeatClass::Normal) } else { class_of(class) };
    let refuse =
        || format!("class is \"{class:.40}\", not that of a beat, such as N, S, V, / or Q");
    Ok(Beat::new(time_s, known.ok_or_else(refuse)?))
}

fn class_of(mnemonic: &str) -> Option<BeatClass> {
    let symbol = mnemonic.parse().ok()?;
    let mut labels = (0..=u8::MAX).map(|code| Annotation::new(0, code));
    labels.find(|label| label.symbol() == Some(symbol))?.beat_class()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_that_are_no_beats_are_passed_over() {
        let beats = parse_table("time_s,class\n0.05,+\n0.2,N\n0.6,~\n1,V\n").unwrap();
        assert_eq!(beats, [Beat::normal(0.2), Beat::new(1.0, BeatClass::Ventricular)]);
    }
}
