//! Finds the rows of names and units among the lines above a table.

use super::cells::Separator;
use super::dialect::Content;
use super::grid::Grid;
use super::heading::Heading;
use super::metadata::{MARKS, is_statement, without_comment_mark};
use super::units::{is_unit, names_index, names_time, seconds_in, words};
use crate::Unit;
use crate::label::{Label, classify};

/// Words of a line about the patient, which must never become the name of a lead.
const PERSONAL_WORDS: &[&str] =
    &["birth", "born", "dob", "name", "nom", "nombre", "participant", "patient", "subject"];
/// How many lines above the table are searched.
const SEARCHED_LINES: usize = 6;

/// The heading of each column, if the lines above the table have any.
pub(super) fn find(preamble: &[String], grid: &Grid) -> Vec<Heading> {
    let lines = preamble.iter().rev().filter(|line| line.contains(char::is_alphanumeric));
    let (mut names, mut units, mut is_adjacent) = (None, None, true);
    for whole in lines.take(SEARCHED_LINES) {
        let line = without_comment_mark(whole);
        match align(line, grid).filter(|_| !is_statement(line)) {
            Some(cells) if is_units_row(&cells) => _ = units.get_or_insert(cells),
            _ if names.is_some() => break,
            cells => {
                // Further up, among the metadata, only well-known words pass for headings.
                let is_comment = line.len() < whole.trim_start().len();
                let is_sure = |row: &Vec<Heading>| {
                    are_all_known(row)
                        || is_adjacent && (!is_comment || row.iter().any(Heading::is_known))
                };
                names = cells.and_then(|cells| names_row(cells, grid)).filter(is_sure);
                is_adjacent = false;
            }
        }
    }
    let mut headings = names.unwrap_or_else(|| vec![Heading::default(); grid.columns.len()]);
    for (heading, unit) in headings.iter_mut().zip(units.iter().flatten()) {
        if heading.unit.is_empty() && unit != "-" {
            heading.unit = without_brackets(unit).to_owned();
        }
    }
    headings
}

fn are_all_known(row: &[Heading]) -> bool {
    row.iter().all(|heading| heading.text.is_empty() || heading.is_known())
}

fn without_brackets(text: &str) -> &str {
    text.trim_matches(['(', ')', '[', ']', ' '])
}

/// The number of columns up to the last one that holds something.
fn filled_width(grid: &Grid) -> usize {
    grid.columns.iter().rposition(|column| column.content != Content::Missing).unwrap_or(0) + 1
}

/// A cell of `line` for each column, if the line can be cut so.
fn align(line: &str, grid: &Grid) -> Option<Vec<String>> {
    let cut = |separator: Separator| -> Vec<String> {
        let cells = separator.split(line.as_bytes());
        cells.map(|cell| String::from_utf8_lossy(cell).trim().replace("\"\"", "\"")).collect()
    };
    let width = grid.columns.len();
    let filled = filled_width(grid);
    let mut own = cut(grid.separator);
    if grid.separator == Separator::Blanks {
        own = join_phrases(own);
    }
    let wide_gaps = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty());
    let others = Separator::KNOWN.into_iter().map(cut).chain([wide_gaps.map(Into::into).collect()]);
    let fits = |cells: &Vec<String>| (filled..=width).contains(&cells.len());
    // R writes no heading above its row names, and a date and its time may share one.
    let first = &grid.columns[0];
    let has_row_names = first.content == Content::Words || first.cells.starts_with(&[b"1", b"2"]);
    let is_clear = |cells: &Vec<String>| {
        fits(cells) && are_all_known(&cells.iter().map(|c| Heading::parse(c)).collect::<Vec<_>>())
    };
    let mut cells = if fits(&own) || own.len() > width && grid.separator != Separator::Blanks {
        own
    } else if own.len() + 1 == width && has_row_names {
        [vec![String::new()], own].concat()
    } else {
        others.into_iter().find(is_clear)?
    };
    cells.resize(width, String::new());
    Some(cells)
}

/// Joins the words of a heading that spaces have split, as in `Time (s)`, `V5 mV` or `Lead II`.
fn join_phrases(words: Vec<String>) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        let goes_on = |last: &&mut String| {
            let is_own_unit = match word.parse::<Unit>() {
                Ok(_) => word.len() > 1 && classify(last) == Label::Ecg,
                Err(_) => seconds_in(&word).is_some() && names_time(last),
            };
            is_own_unit && !is_unit(last)
                || word.starts_with(['(', '[']) && !last.starts_with(['(', '[']) && !is_unit(last)
                || word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'#')
                || ["lead", "elapsed"].contains(&last.to_lowercase().as_str())
        };
        match cells.last_mut().filter(goes_on) {
            Some(last) => *last = format!("{last} {word}"),
            None => cells.push(word),
        }
    }
    cells
}

fn is_units_row(cells: &[String]) -> bool {
    let is_name = |cell: &str| {
        matches!(classify(cell), Label::Ecg | Label::Plain) && cell.contains(char::is_alphabetic)
            || names_time(cell)
            || names_index(cell)
    };
    let cells = || cells.iter().map(|cell| without_brackets(cell));
    // `sec,ch1` has names, of which the first is a unit.
    let is_beyond_time = |cell: &str| is_unit(cell) && seconds_in(cell).is_none();
    let are_all_units = cells().all(|cell| is_unit(cell) || !cell.contains(char::is_alphanumeric));
    (are_all_units || cells().any(is_beyond_time))
        && cells().any(is_unit)
        && !cells().any(|cell| is_name(cell) && !is_unit(cell))
}

fn names_row(mut cells: Vec<String>, grid: &Grid) -> Option<Vec<Heading>> {
    const MAX_WORDS: usize = 5;
    // A separator may end every line of a single column.
    if filled_width(grid) == 1 && cells[1..].iter().all(String::is_empty) {
        cells.truncate(1);
    }
    let cells = &cells[..];
    let mut headings: Vec<_> = cells.iter().map(|cell| Heading::parse(cell)).collect();
    // Beside `time_s`, the V of `ecg_V` is a unit.
    if headings.iter().any(|heading| heading.text.ends_with("_s") && heading.unit == "s") {
        for heading in &mut headings {
            if let Some(name) = heading.text.strip_suffix("_V").or(heading.text.strip_suffix("_v"))
            {
                (heading.name, heading.unit) = (name.to_owned(), "V".to_owned());
            }
        }
    }
    let is_date = |cell: &String| cell.len() >= 8 && !cell.contains(char::is_alphabetic);
    let is_personal = |cell: &String| words(cell).iter().any(|w| PERSONAL_WORDS.contains(&&**w));
    let is_value = |cell: &String| Content::of(cell.as_bytes()).is_value();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let known = |heading: &Heading| heading.is_known() && !is_value(&heading.text);
    let is_heading = match (cells, &headings[..]) {
        _ if cells.iter().any(is_date) || cells[0].ends_with([':', '=']) => false,
        // Above one column, a title or a key and its value look much like a heading.
        ([only], [heading]) => {
            let is_short = words(only).len() <= if known(heading) { MAX_WORDS } else { 1 };
            let is_pair = heading.name.contains(MARKS)
                || only.contains(MARKS)
                    && (heading.unit.is_empty() || classify(&heading.name) == Label::Unknown);
            is_short && !is_personal(only) && !is_pair
        }
        ([first, second, rest @ ..], [one, other, ..]) if rest.iter().all(String::is_empty) => {
            let is_pair = is_personal(first) || is_value(second) && !known(one);
            filled == 2 && (known(other) || !is_pair) || cells.len() <= 3 && known(other)
        }
        _ if is_personal(&cells[0]) => headings.iter().any(known),
        _ => 2 * filled > cells.len() || headings.iter().any(known),
    };
    if let [only] = &mut headings[..] {
        only.name = without_title_words(&only.name);
    }
    headings.resize(grid.columns.len(), Heading::default());
    is_heading.then_some(headings)
}

/// Keeps only the known words of the line above a single column, since it may be a title that names
/// the patient. The lead can still be chosen by the whole line.
fn without_title_words(name: &str) -> String {
    let is_known = |word: &&str| {
        word.contains(char::is_alphanumeric) && classify(word) != Label::Unknown || names_time(word)
    };
    name.split_whitespace().filter(is_known).collect::<Vec<_>>().join(" ")
}
