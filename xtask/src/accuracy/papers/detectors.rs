//! The RMS and KL detectors on labelled records.

use anyhow::Result;
use st_detectors::KlLimits;
use st_eval::{EpisodeScore, EpisodeStatistics};
use stwatch::{Detector, Protocol};

use super::{Study, settings_of};
use crate::data::{Data, Database};
use crate::report::{Section, Table, percent};

const DEFAULT: &str = "default";
const HEADINGS: [&str; 6] =
    ["Detector", "Labelled", "Se / +P", "Average Se / +P", "Duration Se / +P", "Paper"];

pub fn european(data: &Data) -> Result<Section> {
    let mut section = Section::new("The RMS and KL detectors beside their papers");
    let records = data.records(Database::Edb)?;
    let t_records = data.listed_records(Database::Edb, "RECORDS-STT")?;
    let st = Study::new(&records, &settings_of(Detector::RmsSt), false)?;
    let st_t = Study::new(&t_records, &settings_of(Detector::RmsStt), true)?;
    let kl = Study::new(&records, &settings_of(Detector::Kl), false)?;
    let hours = st.0.iter().map(|(analysis, _)| analysis.duration_s).sum::<f64>() / 3600.0;
    section.text(format!(
        "These figures, in %, are from {} `edb` records of {hours:.1} h in all, whereas the \
         papers used 90 records of 2 h. `rms-stt` is scored against both ST and T-wave episodes, \
         in {} of them. The RMS baseline's lag, the unit of its threshold and the KL detector's settings were chosen on \
         these records and `ltst`.",
        records.len(),
        t_records.len(),
    ));
    let (mut table, mut variants) = (Table::new(HEADINGS), Table::new(HEADINGS));
    for (name, study, floors, paper, paper_correlating) in [
        ("rms-st", &st, [90.0, 76.0], "84.7 / 86.1, average", "89.7 / 84.9, average"),
        ("rms-stt", &st_t, [75.0, 70.0], "85.0 / 76.3, average", "89.2 / 76.2, average"),
    ] {
        let scores = study.scores(|_| ())?;
        check(&mut section, name, &scores, floors);
        table.row(row(name, DEFAULT, &scores, paper));
        let correlating = study.scores(|settings| settings.rms.correlation = true)?;
        variants.row(row(name, "correlation step", &correlating, paper_correlating));
    }
    let unlagged = st.scores(|settings| settings.rms.st_baseline_lag_s = 0.0)?;
    variants.row(row("rms-st", "no lag", &unlagged, ""));
    let scores = kl.scores(|_| ())?;
    check(&mut section, "kl", &scores, [60.0, 50.0]);
    table.row(row("kl", DEFAULT, &scores, "65.8 / 50.9, gross"));
    let narrowed = kl.scores(|settings| settings.kl.limits = KlLimits::HalfHeight)?;
    check(&mut section, "kl, half height", &narrowed, [80.0, 80.0]);
    let duration_pp = EpisodeStatistics::gross(&narrowed).duration_pp;
    section.at_least(
        "kl, half height: duration +P, %",
        duration_pp.map(|share| 100.0 * share),
        55.0,
    );
    table.row(row("kl", "half-height limits", &narrowed, ""));
    for (variant, bazett, use_gate) in [("Bazett", true, false), ("KL noise gate", false, true)] {
        let mut settings = settings_of(Detector::Kl);
        (settings.klt.bazett, settings.klt.use_gate) = (bazett, use_gate);
        variants.row(row(
            "kl",
            variant,
            &Study::new(&records, &settings, false)?.scores(|_| ())?,
            "",
        ));
    }
    section.table(table);
    section.detail(
        "An excerpt's template is its own start, while its labels refer to the start of the whole \
         record. García et al. score their correlation step against labels to which they added \
         the small episodes. Here it meets the original labels, so what it recovers counts as \
         false.",
    );
    section.detail(variants);
    Ok(section)
}

pub fn long_term(data: &Data) -> Result<Section> {
    let mut section = Section::new("The RMS and KL detectors on Long-Term ST");
    let records = data.records(Database::Ltst)?;
    section.text(
        "Neither paper used this database. These detectors also respond to shifts, drift and \
         T-wave changes, which its labels do not count as episodes. With one lead, the RMS \
         thresholds are halved and the KL vote is two of two.",
    );
    let mut table = Table::new(&HEADINGS[..5]);
    for (name, detector) in
        [("rms-st", Detector::RmsSt), ("rms-stt", Detector::RmsStt), ("kl", Detector::Kl)]
    {
        let mut settings = settings_of(detector);
        settings.protocol = Protocol::A;
        let study = Study::new(&records, &settings, false)?;
        table.row(row(name, DEFAULT, &study.scores(|_| ())?, "").into_iter().take(5));
        if detector == Detector::RmsSt {
            let unlagged = study.scores(|settings| settings.rms.st_baseline_lag_s = 0.0)?;
            table.row(row(name, "no lag", &unlagged, "").into_iter().take(5));
        }
        if detector == Detector::Kl {
            let narrowed = study.scores(|settings| settings.kl.limits = KlLimits::HalfHeight)?;
            table.row(row(name, "half-height limits", &narrowed, "").into_iter().take(5));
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

fn row(name: &str, variant: &str, scores: &[EpisodeScore], paper: &str) -> [String; 6] {
    let (gross, average) = (EpisodeStatistics::gross(scores), EpisodeStatistics::average(scores));
    let pair = |se, pp| format!("{} / {}", percent(se, 1), percent(pp, 1));
    [
        if variant == DEFAULT { format!("`{name}`") } else { format!("`{name}`, {variant}") },
        scores.iter().map(|score| score.se_tp + score.fn_).sum::<usize>().to_string(),
        pair(gross.episode_se, gross.episode_pp),
        pair(average.episode_se, average.episode_pp),
        pair(gross.duration_se, gross.duration_pp),
        paper.into(),
    ]
}
