//! One recording reads the same in every format and variant of text.

use ecg_io::{Block, ReadSettings, Reader, WarningKind};

use crate::encode::every_form;
use crate::{counts, microvolts, warning_kinds};

#[test]
fn every_form_gives_the_same_samples_and_rate() {
    let counts = counts(1000);
    let expected = Block::from_leads(microvolts(&counts)).unwrap();
    let mut faults = Vec::new();
    for (form, files) in every_form(&counts) {
        let warnings = if form.contains("without a unit") { &[WarningKind::Rate][..] } else { &[] };
        match files.read() {
            Ok(read) if read.signal == expected && read.info.rate.hz() == 250.0 => {
                if warning_kinds(&read) != warnings || format!("{read:?}").contains("Surname") {
                    faults.push(format!("{form}: {:?} {:?}", read.warnings, read.info));
                }
            }
            other => faults.push(format!("{form}: {:?}", other.map(|read| read.info))),
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn any_range_can_be_read_in_any_order() {
    // Long enough for several pieces of text.
    let counts = counts(18_000);
    let expected = Block::from_leads(microvolts(&counts)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut block = Block::default();
    for (form, files) in every_form(&counts) {
        let path = files.save(folder.path()).unwrap();
        let mut reader = Reader::open(path, &ReadSettings::default()).unwrap();
        for range in [17_001..40_000, 1..8, 8999..9002, 9002..9003, 7..17_999] {
            reader.read_range(range.start as u64..range.end as u64, &mut block).unwrap();
            assert!(block == expected.slice(range.clone()), "{form}, {range:?}");
        }
    }
}
