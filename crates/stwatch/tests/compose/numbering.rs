use stwatch::eval::EpisodeScoreSettings;
use stwatch::io::{LeadSelector, ReadSettings};
use stwatch::{Analyzer, Outputs};

use crate::{ECG, USUAL, refusal, write_csv};

#[test]
fn a_lead_that_was_read_alone_is_scored_by_its_index_in_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = write_csv(&ECG.signal, ECG.rate, folder.path(), "r");
    Outputs::default().write(&USUAL, &folder, "r").unwrap();
    let second = ReadSettings::default().with_leads([LeadSelector::Index(1)]);
    let analysis = Analyzer::default().with_read_settings(&second).file(path).unwrap();
    assert_eq!([0, 1].map(|lead| analysis.lead_of(lead)), [None, Some(0)]);
    assert_eq!(analysis.episodes_by_file_lead()[0].lead, Some(1));

    let labels = analysis.read_labels("stw").unwrap();
    assert_eq!(labels.len(), 2);
    let score = |lead| {
        let mut settings = EpisodeScoreSettings::default();
        settings.lead = lead;
        analysis.score(&labels, &settings).map(|score| (score.se_tp, score.fn_, score.fp))
    };
    assert_eq!([Some(1), None].map(score), [Ok((1, 0, 0)), Ok((1, 0, 0))]);
    assert_eq!(refusal(score(Some(0))), "lead 0 cannot be scored: the leads analysed are [1]");

    let by_file_lead = analysis.episodes_by_file_lead();
    assert!(refusal(analysis.with_episodes(&by_file_lead)).contains("has no lead 1"));
}
