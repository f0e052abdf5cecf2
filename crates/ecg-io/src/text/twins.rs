//! Reading many rows at once gives what reading each line does, whatever lies between them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use super::cadence::{Cadence, Stamp};
use super::decoded::Decoded;
use super::lines::lines;
use super::plain_rows::{LineSorter, Lines};
use super::row::RowDecoder;
use super::survey::{Survey, Surveyed, SurveyedRow, of_line};
use super::table::Table;
use super::timeline::Timeline;
use crate::source::{Lead, Scale};

#[rustfmt::skip]
const DAMAGE: &[&str] = &[
    "\n", "\r", "\r\n", ",", ";", "\t", " ", "  ", "\"", "'", "\"1,2\"", "-", ".", "e3", "e99", "#", "NaN",
    "x", "\0", "\x1a", "µ", "12345678901234567", "\nNaN\n", "\n# note\n", "\n,,\n", "\ntotal,1,2\n",
];

type Row = fn(f64) -> String;

/// The headings and the row of each number, in several dialects.
const FORMS: &[(&str, Row)] = &[
    ("time_s,I (uV),II (uV)", |n| format!("{:.3},{},{}", n / 250.0, wave(n), -wave(n + 9.0))),
    ("time_s;I (mV)", |n| {
        format!("{:.3};{:.9}", 99_990.0 + n / 250.0, wave(n) / 999.0).replace('.', ",")
    }),
    ("I (uV)", |n| format!("{}", wave(n))),
    ("I II III aVF", |n| {
        format!("{} {} {} {}", wave(n), wave(n + 1.0), wave(n + 2.0), wave(n + 3.0))
    }),
    ("time\tI (mV)\t", |n| format!("10:00:{:06.3}\t{:e}\t", n / 250.0, wave(n) / 1e3)),
    ("I (uV),,time_s", |n| format!("{}, ,{:.3}", wave(n), n / 250.0)),
];

fn wave(number: f64) -> f64 {
    (900.0 * number.sin()).round()
}

fn table_and_text(form: usize, line_end: &str) -> (Table, Vec<u8>) {
    let (heading, row) = FORMS[form];
    let rows = (0..300).map(|number| row(f64::from(number)));
    let text = [heading.to_owned()].into_iter().chain(rows).map(|line| line + line_end);
    let text = String::from_iter(text).into_bytes();
    let table = Table::find(&Vec::from_iter(lines(&text)), Some(&[])).unwrap().unwrap();
    (table, text)
}

fn line_by_line(survey: &Survey) -> Vec<Surveyed> {
    let (mut times, mut all) = (survey.times.iter().copied(), Vec::new());
    for found in &survey.lines {
        let mut row = |_| {
            let time = times.next();
            Surveyed::Row(SurveyedRow { time, key_has_words: false, has_unread_value: false })
        };
        match found {
            Surveyed::Rows(count) => all.extend((0..*count).map(&mut row)),
            other => all.push(other.clone()),
        }
    }
    all
}

#[test]
fn the_rows_of_a_clean_table_all_take_the_quick_way() {
    for (form, line_end) in (0..FORMS.len()).flat_map(|form| [(form, "\n"), (form, "\r\n")]) {
        let ((table, text), mut plain) = (table_and_text(form, line_end), 0);
        LineSorter::default().sort(&text, &table, |lines| {
            plain += if let Lines::Plain(rows) = lines { rows.len() } else { 0 };
        });
        assert_eq!(plain, 300, "{:?}", FORMS[form].0);
    }
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::with_cases(600)
    })]

    #[test]
    fn a_damaged_table_gives_the_same_either_way(
        (form, line_end) in (0..FORMS.len(), select(&["\n", "\r\n", "\r"][..])),
        edits in vec((0..1000_usize, 0..3_usize, select(DAMAGE)), 0..12),
        (header_lines, cut) in (0..30_u64, 0..4_usize),
    ) {
        let (table, mut text) = table_and_text(form, line_end);
        for (place, removed, inserted) in edits {
            let at = place * (text.len() - removed) / 1000;
            text.splice(at..at + removed, inserted.bytes());
        }
        text.truncate(text.len() - cut);

        let mut survey = Survey::default();
        survey.replace(&text, &table);
        let plain = Vec::from_iter(lines(&text).map(|line| of_line(line, &table)));
        prop_assert_eq!(line_by_line(&survey), plain);

        let leads = (0..table.signals.len()).rev().map(|index| Lead { index, scale: Scale::Stated(1e3) });
        let decoder = RowDecoder::new(&table, &Vec::from_iter(leads));
        let (mut fast, mut plain) = (Decoded::default(), Decoded::default());
        fast.replace(&text, header_lines, &table, &decoder).unwrap();
        plain.replace(b"", 0, &table, &decoder).unwrap();
        for (line, number) in lines(&text).zip(0..) {
            plain.add_line(line, number < header_lines, &table, &decoder).unwrap();
        }
        let all = |own: &Decoded| format!("{:?}", (&own.samples, own.lines, &own.faults));
        prop_assert_eq!(all(&fast), all(&plain));
    }

    #[test]
    fn times_in_runs_are_judged_as_they_are_one_by_one(
        faults in vec((0..12_000_usize, select(&[1, 300, 12_000][..]), -3..40_i32), 0..4),
        (run_len, later_period) in (400..7000_usize, select(&[0.004, 0.004, 0.005][..])),
    ) {
        let time = |row: i32| f64::from(row.min(6000)) * 0.004 + f64::from(row.max(6000) - 6000) * later_period;
        let mut times = Vec::from_iter((0..12_000).map(|row| time(row) + f64::from(row % 7) * 1e-5));
        let cadence = Cadence::of(&times[..1000]).unwrap();
        for (start, len, rows) in faults {
            times.iter_mut().skip(start).take(len).for_each(|time| *time += 0.004 * f64::from(rows));
        }
        let [mut fast, mut plain] = [(); 2].map(|()| Timeline::new(cadence, Vec::new()));
        let mut runs = times.chunks(run_len).zip((0..).step_by(run_len));
        let fast = runs.try_for_each(|(run, row)| fast.extend(run, row, row + 2)).and_then(|()| fast.finish());
        let mut stamps = times.iter().zip(0..).map(|(&time, row)| Stamp { row, time });
        let plain = stamps.try_for_each(|own| plain.push(own, own.row + 2)).and_then(|()| plain.finish());
        prop_assert_eq!(format!("{fast:?}"), format!("{plain:?}"));
    }
}
