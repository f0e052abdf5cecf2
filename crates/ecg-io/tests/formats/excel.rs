//! The sheets and cells of a workbook.

use ecg_io::ReadErrorKind::{Limit, Malformed, NeedsEntry, Unsupported};
use ecg_io::{ReadSettings, WarningKind};

use crate::encode::Files;
use crate::encode::excel::{sheet, workbook};
use crate::encode::packed::zip;
use crate::{lead_names, missing, warning_kinds};

fn file(sheets: &[(&str, String)]) -> Files {
    Files::of("r.xlsx", zip(&workbook(sheets), true))
}

fn samples(uv: i32) -> String {
    sheet(&("fs=250\nV5 (uV)\n".to_owned() + &format!("{uv}\n").repeat(200)))
}

#[test]
fn several_sheets_of_samples_are_named() {
    let files = file(&[("Rest", samples(1)), ("Notes", sheet("Age,63")), ("Load", samples(2))]);
    files.assert_refused(NeedsEntry, "from: \"Rest\", \"Load\"");
    assert_eq!(files.read_entry("Load").unwrap().signal.into_leads(), [[2.0; 200]]);
}

#[test]
fn times_are_days_in_the_style_of_a_clock_and_other_cells_follow_the_rules_for_text() {
    let row = |n: usize| {
        let value = match n {
            7 => "<c t='e'><v>#DIV/0!</v></c>",
            8 => "",
            9 => "<c t='b'><v>1</v></c>",
            _ => "<c><f>A1/2</f><v>0.5</v></c>",
        };
        format!("<row><c s='1'><v>{}</v></c>{value}</row>", 44_332.5 + n as f64 / 250.0 / 86_400.0)
    };
    let top = "<row><c t='str'><v>Time</v></c><c t='s'><v>0</v></c></row>".to_owned();
    let recording = file(&[("a", top + &(0..1000).map(row).collect::<String>())]).read().unwrap();
    assert_eq!((recording.info.rate.hz(), lead_names(&recording)), (250.0, vec!["V5"]));
    assert_eq!(recording.info.start.unwrap().to_string(), "2021-05-16 12:00:00");
    assert_eq!((recording.signal.lead(0).unwrap()[0], missing(&recording)), (500.0, vec![7, 8, 9]));
    assert!(recording.warnings[0].to_string().starts_with("line 11:"));
}

#[test]
fn empty_text_in_a_single_column_is_a_missing_sample() {
    let rows = samples(1) + "<row><c t='inlineStr'/></row><row><c><v>1</v></c></row>";
    assert_eq!(missing(&file(&[("a", rows)]).read().unwrap()), [200]);
}

#[test]
fn a_sheet_that_is_full_is_told() {
    let rows = samples(1) + "<row r='1048576'><c><v>1</v></c></row>";
    let recording = file(&[("a", rows)]).read_with(&ReadSettings::default()).unwrap();
    assert_eq!(warning_kinds(&recording), [WarningKind::Length, WarningKind::Gap]);
}

#[test]
fn what_cannot_be_read_as_a_sheet_is_refused() {
    let corner = "<row r='1048576'><c r='XFD1048576'><v>1</v></c></row>";
    file(&[("a", corner.into()), ("b", samples(1))]).assert_refused(Limit, "512 MiB");
    let long = format!("<row><c><v>{}</v></c></row>", "1".repeat(2 << 20));
    for rows in [long, "<a>".repeat(100), "<row><c t='s'><v>9</v></c></row>".into()] {
        file(&[("a", rows)]).assert_refused(Malformed, "workbook is damaged");
    }
    Files::of("r.xls", *b"\xd0\xcf\x11\xe0\xa1\xb1").assert_refused(Unsupported, ".xlsx");
    Files::of("r.ods", zip(&Files::of("mimetype", "ods"), false))
        .assert_refused(Unsupported, "CSV");
}
