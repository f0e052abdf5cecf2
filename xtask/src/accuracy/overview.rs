//! The table that opens `docs/accuracy.md`. Each row comes from the section that measures it.

use crate::report::Table;

pub const EPISODES: &str = "[Episodes](#episodes-of-the-default-detector)";
pub const DURATION: &str = "[Time in episodes](#episodes-of-the-default-detector)";
pub const KINDS: &str = "[Kind of episode](#kinds-and-their-confidence)";
pub const SHIFTS: &str = "[Shifts](#episodes-of-the-default-detector)";
pub const LIVE_EPISODES: &str = "[Live episodes](#the-monitors-episodes)";
pub const WARNINGS: &str = "[Live warnings](#warnings)";
pub const WARNING_TIME: &str = "[Time of a warning](#warnings)";
pub const BEATS: &str = "[Beats](#beats)";
pub const LEVEL: &str = "[ST level](#st-level-against-the-labels)";

/// The first cell of each row, in order.
const TASKS: [&str; 9] =
    [EPISODES, DURATION, KINDS, SHIFTS, LIVE_EPISODES, WARNINGS, WARNING_TIME, BEATS, LEVEL];
const HEADINGS: [&str; 4] = ["Task", "Result", "Measured on", "Patients left out"];

/// The table with the rows that were just measured. Its other rows are taken from `page`, so a run
/// of some sections keeps the figures of the rest.
pub fn table(page: &str, measured: &[[String; 4]]) -> Table {
    let rows: Vec<_> = measured.iter().cloned().chain(page.lines().filter_map(cells)).collect();
    let mut table = Table::new(HEADINGS);
    for row in TASKS.iter().filter_map(|task| rows.iter().find(|row| row[0] == *task)) {
        table.row(row.clone());
    }
    table
}

fn cells(line: &str) -> Option<[String; 4]> {
    let cells = line.strip_prefix('|')?.strip_suffix('|')?.split('|');
    cells.map(|cell| cell.trim().to_owned()).collect::<Vec<_>>().try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(task: &str, result: &str) -> [String; 4] {
        [task, result, "data", "No"].map(String::from)
    }

    #[test]
    fn a_measured_row_replaces_its_own_and_keeps_the_others() {
        let page = table("", &[row(BEATS, "old"), row(EPISODES, "kept")]).to_string();
        let renewed = table(&page, &[row(BEATS, "new")]).to_string();
        let rows: Vec<_> = renewed.lines().skip(2).filter_map(cells).collect();
        assert_eq!(rows, [row(EPISODES, "kept"), row(BEATS, "new")]);
    }

    #[test]
    fn the_page_opens_with_a_row_for_every_task() {
        let page = std::fs::read_to_string(crate::in_workspace(super::super::PAGE)).unwrap();
        let table = table(&page, &[]).to_string();
        assert_eq!(table.lines().count(), 2 + TASKS.len());
        assert_eq!(page.find(&table), page.find('|'));
    }
}
