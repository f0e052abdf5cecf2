//! What the first lines of a text file say about all of it.

use super::cell_units::CellUnits;
use super::cells::Separator;
use super::dialect::Content;
use super::grid::{Column, Grid};
use super::heading::Heading;
use super::labchart::LabChartUnits;
use super::metadata::Metadata;
use super::number::Notation;
use super::time_column::TimeColumn;
use super::{heading_rows, opensignals, refusals};
use crate::choose::COUNT_UNITS;
use crate::encoding::decode_label;
use crate::error::quoted;
use crate::label::{Label, classify};
use crate::limits::MAX_LEADS;
use crate::source::{Lead, Signal};
use crate::{ReadError, StartTime, Unit};

#[derive(Debug, Clone)]
pub(super) struct Table {
    pub(super) separator: Separator,
    /// Every line below the headings is stripped of these before it is looked at.
    pub(super) cell_units: CellUnits,
    pub(super) labchart_units: LabChartUnits,
    /// The lines up to the last one with text in it ahead of the first row.
    pub(super) header_lines: u64,
    /// The last of those lines, which joined files repeat between the rows.
    pub(super) last_header_line: Vec<u8>,
    pub(super) least_cells: usize,
    /// The number of cells that a row may fill.
    pub(super) most_cells: usize,
    /// The first column that holds values.
    pub(super) key_column: usize,
    pub(super) time: Option<TimeColumn>,
    pub(super) start: Option<StartTime>,
    pub(super) stated_rates_hz: Vec<f64>,
    /// Whether the metadata speak of a gain that has not been applied to whole numbers.
    pub(super) has_unused_gain: bool,
    /// The columns that are no channels because they had neither a heading nor a filled cell.
    pub(super) blank_columns: Vec<usize>,
    /// Each channel, with no rate yet.
    pub(super) signals: Vec<Signal>,
    /// The column and the notation of each channel.
    pub(super) places: Vec<(usize, Notation)>,
    /// For each channel, an example of its numbers if they cannot be read.
    unreadable: Vec<Option<String>>,
}

impl Table {
    /// The table that `head` begins, if it has rows of numbers. `later` are some lines from further
    /// on in a file; a feed has none.
    pub(super) fn find(head: &[&[u8]], later: Option<&[&[u8]]>) -> Result<Option<Self>, ReadError> {
        let cell_units = CellUnits::find(head);
        let all = [head, later.unwrap_or_default()].concat();
        let stripped: Vec<_> = all.iter().map(|line| cell_units.strip(line)).collect();
        let stripped: Vec<&[u8]> = stripped.iter().map(AsRef::as_ref).collect();
        let (bare_head, bare_later) = stripped.split_at(head.len());
        let Some(grid) = Grid::find(bare_head, bare_later)? else { return Ok(None) };
        let above = &head[..grid.first_row];
        let has_text = |line: &&[u8]| grid.separator.width(line) > 0;
        let above = &above[..above.iter().rposition(has_text).map_or(0, |at| at + 1)];
        let preamble: Vec<_> = above.iter().map(|line| decode_label(line)).collect();
        let mut metadata = Metadata::read(&preamble);
        // With its units, a faulty first row would look like headings.
        let bare: Vec<_> = bare_head[..above.len()].iter().map(|line| decode_label(line)).collect();
        let mut headings = heading_rows::find(&bare, &grid);
        let sensors = name_by_metadata(&mut headings, &preamble, &metadata);
        refusals::check(&grid, &headings)?;
        for (column, heading) in headings.iter_mut().enumerate() {
            if let Some(unit) = cell_units.of_column(&all[grid.first_row..], grid.separator, column)
            {
                heading.unit = unit;
            }
        }
        let labchart_units = LabChartUnits::read(&preamble);
        metadata.units = labchart_units.units().unwrap_or(metadata.units);
        if metadata.units.is_empty() {
            metadata.units.extend(unit_in_column(&grid, &headings));
        }

        let columns = || grid.columns.iter().zip(&headings).enumerate();
        let mut times: Vec<_> = columns()
            .filter_map(|(index, (column, heading))| TimeColumn::recognise(index, column, heading))
            .collect();
        let channels = |times: &[TimeColumn]| -> Vec<usize> {
            let is_time = |index| times.iter().any(|time| time.column == index);
            let kept = columns().filter(|&(index, (c, h))| !is_time(index) && is_channel(c, h));
            kept.map(|(index, _)| index).collect()
        };
        if channels(&times).is_empty() {
            // An unnamed ramp is the signal, if nothing else is.
            times.pop_if(|time| headings[time.column].text.is_empty() && time.start().is_none());
        }
        let mut channels = channels(&times);
        let blank = columns().filter(|(_, (column, heading))| is_blank(column, heading));
        let mut blank_columns: Vec<_> = blank.map(|(index, _)| index).collect();
        // In the first second of a feed, an empty column may be a spare separator or a lead that is
        // not yet connected, so it is kept.
        if later.is_none()
            && headings.iter().all(|heading| heading.text.is_empty())
            && channels.len() + blank_columns.len() <= MAX_LEADS
        {
            channels.append(&mut blank_columns);
            channels.sort_unstable();
        }
        let signal = |&index: &usize| Signal {
            is_ecg: false,
            name: headings[index].name.clone(),
            alias: headings[index].text.clone(),
            unit: headings[index].unit.clone(),
            sensor: sensors.get(index).cloned().flatten().unwrap_or_default(),
            is_auxiliary: sensors.get(index) == Some(&None),
            rate_hz: f64::NAN,
            step: 1.0,
            on_grid: false,
            high_pass: None,
        };
        let mut signals: Vec<_> = channels.iter().map(signal).collect();
        describe_by_metadata(&mut signals, &channels, &grid, &metadata);
        let is_unscaled = |(signal, &index): (&Signal, &usize)| {
            signal.step == 1.0
                && signal.unit.parse::<Unit>().is_ok()
                && grid.columns[index].is_whole()
        };
        let has_unused_gain = metadata.names_gain && signals.iter().zip(&channels).any(is_unscaled);
        let heading_cells = above.last().map_or(0, |line| grid.separator.width(line));
        let may_be_ragged = matches!(grid.separator, Separator::Byte(_));
        Ok(Some(Self {
            separator: grid.separator,
            cell_units,
            labchart_units,
            header_lines: above.len() as u64,
            last_header_line: above.last().map(|line| line.to_vec()).unwrap_or_default(),
            least_cells: grid.least_cells,
            most_cells: grid.columns.len().max(if may_be_ragged { heading_cells } else { 0 }),
            key_column: grid.columns.iter().position(|c| c.content.is_value()).unwrap_or(0),
            start: times.iter().find_map(TimeColumn::start),
            time: times.into_iter().min_by_key(TimeColumn::rank),
            stated_rates_hz: metadata.rates_hz,
            has_unused_gain,
            blank_columns,
            signals,
            unreadable: channels
                .iter()
                .map(|&index| unknown_notation(&grid.columns[index]))
                .collect(),
            places: channels.iter().map(|&index| (index, grid.columns[index].notation)).collect(),
        }))
    }

    /// Refuses leads whose numbers are in a notation that is not known.
    pub(super) fn check_readable(&self, leads: &[Lead]) -> Result<(), ReadError> {
        match leads.iter().find_map(|lead| self.unreadable[lead.index].as_ref()) {
            Some(cell) => Err(ReadError::unsupported(format!(
                "cells such as {} are not plain numbers",
                quoted(cell)
            ))),
            None => Ok(()),
        }
    }
}

fn is_blank(column: &Column, heading: &Heading) -> bool {
    column.content == Content::Missing
        && heading.text.is_empty()
        && column.cells.iter().all(|cell| cell.is_empty())
}

/// A column with no numbers so far may be a lead that is off, if its heading says so.
fn is_channel(column: &Column, heading: &Heading) -> bool {
    let is_lead = classify(&heading.name) == Label::Ecg || heading.unit.parse::<Unit>().is_ok();
    let is_plain = || !is_blank(column, heading) && classify(&heading.name) == Label::Plain;
    match column.content {
        Content::Missing => is_lead || is_plain(),
        Content::Words => {
            heading.unit.parse::<Unit>().is_ok() || is_lead && unknown_notation(column).is_some()
        }
        Content::Number | Content::Clock => true,
    }
}

/// Takes the names of all columns from the metadata, and gives their sensors if it has those.
fn name_by_metadata(
    headings: &mut [Heading],
    preamble: &[String],
    metadata: &Metadata,
) -> Vec<Option<String>> {
    if let Some(columns) = opensignals::columns(preamble).filter(|c| c.len() <= headings.len()) {
        headings.fill(Heading::default());
        headings.iter_mut().zip(&columns).for_each(|(h, (name, _))| *h = Heading::parse(name));
        return columns.iter().map(|(_, sensor)| sensor.map(str::to_owned)).collect();
    }
    if metadata.labels.len() == headings.len() && headings.iter().all(|h| h.name.is_empty()) {
        headings.iter_mut().zip(&metadata.labels).for_each(|(heading, label)| {
            let Heading { text, name, unit } = Heading::parse(label);
            (heading.text, heading.name) = (text, name);
            if heading.unit.is_empty() {
                heading.unit = unit;
            }
        });
    }
    Vec::new()
}

/// Fills in the labels and scales that the headings have left open.
fn describe_by_metadata(signals: &mut [Signal], columns: &[usize], grid: &Grid, given: &Metadata) {
    let count = signals.len();
    if given.labels.len() == count && signals.iter().all(|s| classify(&s.name) == Label::Plain) {
        signals.iter_mut().zip(&given.labels).for_each(|(s, label)| s.name.clone_from(label));
    }
    let may_be_ecg = |signal: &Signal| matches!(classify(&signal.name), Label::Ecg | Label::Plain);
    let any_ecg = signals.iter().any(may_be_ecg);
    for (place, (signal, &index)) in signals.iter_mut().zip(columns).enumerate() {
        let is_meant = may_be_ecg(signal) || !any_ecg;
        let unit = match &given.units[..] {
            units if units.len() == count => Some(&units[place]),
            units if units.len() == grid.columns.len() => Some(&units[index]),
            [common] if is_meant => Some(common),
            _ => None,
        };
        if let Some(unit) = unit.filter(|_| signal.unit.is_empty()) {
            signal.unit.clone_from(unit);
        }
        let are_counts = COUNT_UNITS.contains(&signal.unit.to_lowercase().as_str())
            && grid.columns[index].is_whole();
        if let (&[step_uv], true) = (&given.steps_uv[..], is_meant && are_counts) {
            (signal.unit, signal.step) = (Unit::Microvolt.to_string(), step_uv);
        }
    }
}

/// The unit that a column of units repeats in every row.
fn unit_in_column(grid: &Grid, headings: &[Heading]) -> Option<String> {
    let is_unit =
        |heading: &Heading| ["unit", "units"].contains(&heading.text.to_lowercase().as_str());
    let (first, others) = grid.columns[headings.iter().position(is_unit)?].cells.split_first()?;
    others.iter().all(|cell| cell == first).then(|| decode_label(first))
}

/// A cell such as `(85)`, if so many are like it that they are a notation and not stray
/// errors.
fn unknown_notation(column: &Column) -> Option<String> {
    let is_unknown =
        |cell: &&&[u8]| cell.iter().any(u8::is_ascii_digit) && Content::of(cell) == Content::Words;
    let unknown = || column.cells.iter().filter(is_unknown);
    let is_common = unknown().count() > 2 + column.cells.len() / 50;
    unknown().next().filter(|_| is_common).map(|cell| decode_label(cell))
}
