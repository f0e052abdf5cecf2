//! The lines in which ADInstruments' LabChart gives the unit of each channel.

use super::cells::Separator;
use crate::ReadError;
use crate::encoding::decode_label;

const RANGE: &str = "Range=\t";
/// It is written only if a channel is calibrated in another unit than that of its range.
const UNIT_NAME: &str = "UnitName=\t";

/// The units in each kind of line above the table, if it is there.
#[derive(Debug, Clone, Default)]
pub(super) struct LabChartUnits([Option<Vec<String>>; 2]);

impl LabChartUnits {
    pub(super) fn read(preamble: &[String]) -> Self {
        Self(
            [RANGE, UNIT_NAME]
                .map(|key| preamble.iter().rev().find_map(|line| units_after(key, line))),
        )
    }

    /// The unit of each channel.
    pub(super) fn units(&self) -> Option<Vec<String>> {
        let [ranges, names] = &self.0;
        let mut units = ranges.clone()?;
        for (unit, name) in units.iter_mut().zip(names.iter().flatten()) {
            if !matches!(name.as_str(), "" | "*") {
                unit.clone_from(name);
            }
        }
        Some(units)
    }

    /// Each block of a recording repeats the lines, and may have been recorded in other units.
    #[inline]
    pub(super) fn check_same(&self, line: &[u8]) -> Result<(), ReadError> {
        let changes = |(key, first): (&str, &Option<Vec<String>>)| {
            line.starts_with(key.as_bytes()) && units_after(key, &decode_label(line)) != *first
        };
        if self.0[0].is_some() && [RANGE, UNIT_NAME].into_iter().zip(&self.0).any(changes) {
            return Err(ReadError::unsupported(
                "the units change here; export each block on its own",
            ));
        }
        Ok(())
    }
}

pub(super) fn gives_units(line: &str) -> bool {
    line.starts_with(RANGE) || line.starts_with(UNIT_NAME)
}

fn units_after(key: &str, line: &str) -> Option<Vec<String>> {
    let cells = Separator::Byte(b'\t').split(line.strip_prefix(key)?.trim_end().as_bytes());
    let is_amount = |c: char| c.is_ascii_digit() || ".,± ".contains(c);
    Some(cells.map(|cell| decode_label(cell).trim_start_matches(is_amount).to_owned()).collect())
}
