//! Dates and times, which a workbook stores as numbers of days with a style.

use std::collections::HashSet;

use super::xml::{Node, walk};
use crate::file::InputFile;
use crate::limits::MAX_ENTRIES;
use crate::time::DAY_S;
use crate::{Date, ReadError};

/// Day 0, as it is counted from March 1900 on, and on old Macs.
pub(super) const EPOCH: Date = Date { year: 1899, month: 12, day: 30 };
pub(super) const MAC_EPOCH: Date = Date { year: 1904, month: 1, day: 1 };
/// Fewer days are time elapsed, and no date.
const MIN_DATE_DAYS: i64 = 366;

/// Whether each style of cells shows a date or a time.
pub(super) fn clock_styles(file: InputFile) -> Result<Vec<bool>, ReadError> {
    // The built-in formats of ECMA-376, section 18.8.30.
    let mut formats: HashSet<u32> = (14..=22).chain(45..=47).collect();
    let (mut styles, mut is_in_cell_styles) = (Vec::new(), false);
    walk(file, |node| {
        match node {
            Node::Open("numFmt", format) if shows_clock(&format.get("formatCode")) => {
                formats.extend(format.get("numFmtId").parse::<u32>());
            }
            Node::Open("cellXfs", _) => is_in_cell_styles = true,
            Node::Open("xf", style) if is_in_cell_styles => {
                styles.push(style.get("numFmtId").parse().is_ok_and(|id| formats.contains(&id)));
            }
            Node::Close("cellXfs") => return Ok(false),
            _ => {}
        }
        if styles.len().max(formats.len()) > MAX_ENTRIES {
            return Err(ReadError::limit(format!(
                "the workbook has over the limit of {MAX_ENTRIES} styles"
            )));
        }
        Ok(true)
    })?;
    Ok(styles)
}

/// A format such as `0.000 "s"` shows a number, and `[h]:mm:ss.000` a time.
fn shows_clock(code: &str) -> bool {
    let bare = code.split('"').step_by(2).collect::<String>().to_lowercase();
    [":mm", ":ss", "yy"].iter().any(|part| bare.contains(part))
}

/// The time as a table of text would have it, to the microsecond.
pub(super) fn clock_text(days: f64, epoch: Date) -> Option<String> {
    const DAY_US: i64 = DAY_S as i64 * 1_000_000;
    let all_us = Some((days * DAY_US as f64).round() as i64).filter(|&us| us >= 0)?;
    let (days, seconds, us) = (all_us / DAY_US, all_us % DAY_US / 1_000_000, all_us % 1_000_000);
    let day = match days {
        0 => String::new(),
        1..MIN_DATE_DAYS => format!("{days} days "),
        _ => format!("{} ", epoch.later_by(days.try_into().ok()?)?),
    };
    Some(format!("{day}{:02}:{:02}:{:02}.{us:06}", seconds / 3600, seconds / 60 % 60, seconds % 60))
}
