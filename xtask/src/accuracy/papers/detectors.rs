//! The RMS and KL detectors on labelled records.

use anyhow::Result;
use st_eval::{EpisodeScore, EpisodeStatistics};
use stwatch::{Detector, Protocol};

use super::{Study, settings_of};
use crate::data::{Data, Database};
use crate::report::{Section, Table, percent};

const HEADINGS: [&str; 7] =
    ["Detector", "Variant", "Labelled", "Se / +P", "Average Se / +P", "Duration Se / +P", "Paper"];

pub fn european(data: &Data) -> Result<Section> {
    let mut section = Section::new("The RMS and KL detectors beside their papers");
    let records = data.records(Database::Edb)?;
    let t_records = data.listed_records(Database::Edb, "RECORDS-STT")?;
    let st = Study::new(&records, &settings_of(Detector::RmsSt), false)?;
    let st_t = Study::new(&t_records, &settings_of(Detector::RmsStt), true)?;
    let kl = Study::new(&records, &settings_of(Detector::Kl), false)?;
    let hours = st.0.iter().map(|(analysis, _)| analysis.duration_s).sum::<f64>() / 3600.0;
    section.text(format!(
        "In %, from 0 s, with leads merged, on {} European ST-T records of {hours:.1} h in all. \
         `rms-stt` is scored against ST or T-wave episodes, on the {} of them that do not begin \
         within one. The papers used all 90 records of 2 h, with 250 ST and 392 ST-T episodes. An \
         excerpt's template is its own start, while its labels refer to the start of the whole \
         record. García et al. give averages over records, and score their correlation step against \
         labels to which they added the small episodes; here it meets the original labels, so what \
         it recovers counts as false. The baseline's lag and the KL detector's threshold and \
         durations were chosen with these records and the `ltst` ones in view.",
        records.len(),
        t_records.len(),
    ));
    let mut table = Table::new(HEADINGS);
    for (name, study, floors, paper, paper_correlating) in [
        ("rms-st", &st, [80.0, 80.0], "84.7 / 86.1, average", "89.7 / 84.9, average"),
        ("rms-stt", &st_t, [75.0, 70.0], "85.0 / 76.3, average", "89.2 / 76.2, average"),
    ] {
        let scores = study.scores(|_| ())?;
        check(&mut section, name, &scores, floors);
        table.row(row(name, "default", &scores, paper));
        let correlating = study.scores(|settings| settings.rms.correlation = true)?;
        table.row(row(name, "correlation step", &correlating, paper_correlating));
    }
    let unlagged = st.scores(|settings| settings.rms.st_baseline_lag_s = 0.0)?;
    table.row(row("rms-st", "baseline without lag", &unlagged, ""));
    let scores = kl.scores(|_| ())?;
    check(&mut section, "kl", &scores, [60.0, 50.0]);
    table.row(row("kl", "default", &scores, "65.8 / 50.9, gross"));
    for (variant, bazett, use_gate) in [("Bazett", true, false), ("KL noise gate", false, true)] {
        let mut settings = settings_of(Detector::Kl);
        (settings.klt.bazett, settings.klt.use_gate) = (bazett, use_gate);
        table.row(row("kl", variant, &Study::new(&records, &settings, false)?.scores(|_| ())?, ""));
    }
    section.table(table);
    Ok(section)
}

pub fn long_term(data: &Data) -> Result<Section> {
    let mut section = Section::new("All detectors on Long-Term ST");
    let records = data.records(Database::Ltst)?;
    section.text(format!(
        "In %, from 0 s, against protocol A, on {} records. Neither paper used this database. Its \
         labels leave out the shifts and drift that only `deviation` sets aside, and name no T-wave \
         changes, which `rms-stt` and `kl` are made to find. Where a record has one lead, the RMS \
         thresholds are halved and the KL vote is two of two.",
        records.len(),
    ));
    let mut table = Table::new(&HEADINGS[..6]);
    for (name, detector) in [
        ("deviation", Detector::Deviation),
        ("rms-st", Detector::RmsSt),
        ("rms-stt", Detector::RmsStt),
        ("kl", Detector::Kl),
    ] {
        let mut settings = settings_of(detector);
        settings.protocol = Protocol::A;
        let study = Study::new(&records, &settings, false)?;
        table.row(row(name, "default", &study.scores(|_| ())?, "").into_iter().take(6));
        if detector == Detector::RmsSt {
            let unlagged = study.scores(|settings| settings.rms.st_baseline_lag_s = 0.0)?;
            table.row(row(name, "baseline without lag", &unlagged, "").into_iter().take(6));
        }
    }
    section.table(table);
    Ok(section)
}

fn check(section: &mut Section, name: &str, scores: &[EpisodeScore], [se, pp]: [f64; 2]) {
    let gross = EpisodeStatistics::gross(scores);
    section.at_least(format!("{name} Se, %"), gross.episode_se.map(|share| 100.0 * share), se);
    section.at_least(format!("{name} +P, %"), gross.episode_pp.map(|share| 100.0 * share), pp);
}

fn row(name: &str, variant: &str, scores: &[EpisodeScore], paper: &str) -> [String; 7] {
    let (gross, average) = (EpisodeStatistics::gross(scores), EpisodeStatistics::average(scores));
    let pair = |se, pp| format!("{} / {}", percent(se, 1), percent(pp, 1));
    [
        format!("`{name}`"),
        variant.into(),
        scores.iter().map(|score| score.se_tp + score.fn_).sum::<usize>().to_string(),
        pair(gross.episode_se, gross.episode_pp),
        pair(average.episode_se, average.episode_pp),
        pair(gross.duration_se, gross.duration_pp),
        paper.into(),
    ]
}
