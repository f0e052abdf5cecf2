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
