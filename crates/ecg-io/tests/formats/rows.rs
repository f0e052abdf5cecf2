//! Rows that arrive in pieces.

use ecg_io::{Block, ReadSettings, RowParser, Unit};

use crate::encode::every_form;
use crate::{counts, microvolts};

#[test]
fn every_variant_of_text_reads_the_same_in_pieces_of_any_size() {
    let counts = counts(500);
    let expected = Block::from_leads(microvolts(&counts)).unwrap();
    // In a stream, a row of bare separators is a missing sample.
    let is_meant = |form: &str| form.starts_with("text") && !form.contains("empty rows");
    for (form, files) in every_form(&counts).filter(|(form, _)| is_meant(form)) {
        for size in [1, 7, usize::MAX] {
            let mut rows = RowParser::new(&ReadSettings::default()).unwrap();
            let mut block = Block::default();
            files.0[0].1.chunks(size).for_each(|piece| rows.push(piece, &mut block).unwrap());
            rows.finish(&mut block).unwrap();
            assert!(block == expected, "{form}, pieces of {size}");
            assert_eq!(rows.take_warnings(), []);
        }
    }
}

#[test]
fn a_malformed_row_is_a_missing_sample_at_once() {
    let mut rows = RowParser::new(&ReadSettings::default().with_unit(Unit::Microvolt)).unwrap();
    let mut block = Block::default();
    rows.push("1,-2\n".repeat(300).as_bytes(), &mut block).unwrap();
    assert_eq!((block.len(), rows.leads().len()), (300, 2));
    for (row, line) in ["oops", "1", "1,2,3", &"7".repeat(300_000)].into_iter().zip(301..) {
        block.clear();
        rows.push(format!("{row}\r\n").as_bytes(), &mut block).unwrap();
        assert_eq!(format!("{:?}", block.clone().into_leads()), "[[NaN], [NaN]]");
        assert!(rows.take_warnings()[0].to_string().starts_with(&format!("line {line} ")));
    }
}

fn feed(text: &str) -> (Vec<Vec<f32>>, Vec<String>) {
    let mut rows = RowParser::new(&ReadSettings::default().with_unit(Unit::Microvolt)).unwrap();
    let mut block = Block::default();
    rows.push(text.as_bytes(), &mut block).unwrap();
    (block.into_leads(), rows.take_warnings().iter().map(ToString::to_string).collect())
}

#[test]
fn a_lead_that_comes_on_late_keeps_its_place() {
    for (early, late_lead) in [("45,\n", 1), (",3755\n", 0), ("45\t\n", 1)] {
        let later = if early.contains(',') { "45,3755\n" } else { "45\t3755\n" };
        let (leads, warnings) = feed(&(early.repeat(300) + &later.repeat(10)));
        assert_eq!([leads[0][300], leads[1][300]], [45.0, 3755.0], "{early}");
        assert!(leads[late_lead][299].is_nan() && leads[1 - late_lead][299].is_finite());
        assert!(warnings.is_empty());
    }
}

#[test]
fn lone_nans_are_lost_rows_however_long_the_feed_begins_with_them() {
    for (top, lost) in [("", 1), ("", 300), ("V5,II\n", 200_000)] {
        let text = format!("{top}{}{}NaN\n", "NaN\n".repeat(lost), "45,3755\n".repeat(256));
        let (leads, warnings) = feed(&text);
        assert_eq!([leads[0][lost], leads[1][lost]], [45.0, 3755.0]);
        assert_eq!(leads[1].iter().filter(|uv| uv.is_nan()).count(), lost + 1);
        assert_eq!(warnings.len(), usize::from(lost >= 256), "{warnings:?}");
    }
}
