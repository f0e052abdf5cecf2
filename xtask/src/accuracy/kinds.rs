//! The kinds of the default detector's episodes, and whether their stated confidence holds.

use anyhow::Result;
use ecg_core::{Episode, EpisodeKind};
use st_detectors::{Doubt, KindModel};
use st_eval::{KindScore, score_kinds};

use super::episodes::{by_patient, figure};
use super::overview;
use crate::data::{Data, Database, Labelled, WHOLE_RECORD};
use crate::report::{Section, Table, number, percent};

/// The limits of three ranges of confidence that hold like numbers of episodes.
const CONFIDENCES: [f32; 4] = [0.5, 0.75, 0.87, 1.0];

/// An episode as one model calls it, with the confidence if it is given a kind.
type Call = (Episode, Option<f32>);

pub fn measure(data: &Data) -> Result<Section> {
    let mut records = Labelled::all(data, Database::Ltst)?;
    let ltst_count = records.len();
    records.extend(Labelled::all(data, Database::Edb)?);
    let examples: Vec<_> = records.iter().map(Labelled::kind_examples).collect::<Result<_>>()?;
    let left_out = records.iter().map(|record| {
        let others =
            records.iter().zip(&examples).filter(|(other, _)| other.patient != record.patient);
        let others: Vec<_> = others.flat_map(|(_, examples)| examples).copied().collect();
        calls(record, &KindModel::fit(&others)?)
    });
    let left_out: Vec<_> = left_out.collect::<Result<_>>()?;
    let built_in: Vec<_> =
        records.iter().map(|record| calls(record, &KindModel::default())).collect::<Result<_>>()?;

    let mut section = Section::new("Kinds and their confidence");
    let ltst = &records[..ltst_count];
    for (name, calls, floor, is_left_out) in
        [("left out", &left_out, [84.0, 57.0], true), ("built in", &built_in, [90.0, 64.0], false)]
    {
        let scores = ltst.iter().zip(calls).map(|(record, calls)| {
            let called: Vec<_> = calls.iter().map(|(episode, _)| *episode).collect();
            Ok(score_kinds(&record.episodes, &called, record.duration_s, &WHOLE_RECORD)?)
        });
        let scores: Vec<KindScore> = scores.collect::<Result<_>>()?;
        let (total, scores): (KindScore, _) = (scores.iter().sum(), by_patient(ltst, &scores));
        let ischemic = figure(&scores, KindScore::ischemic_right)?;
        let rate_related = figure(&scores, KindScore::rate_related_right)?;
        let [ischemic_count, rate_related_count] = [total.ischemic, total.rate_related]
            .map(|calls| (calls.ischemic + calls.rate_related + calls.unclassified).to_string());
        if is_left_out {
            section.headline(
                overview::KINDS,
                format!(
                    "Right for {} % of ischemic and {} % of rate-related episodes",
                    ischemic.1, rate_related.1
                ),
                format!("{ischemic_count} and {rate_related_count} `ltst` episodes"),
                "Yes",
            );
        } else {
            section.text(format!(
                "Kinds are scored on the labelled episodes that were found, and an unclassified \
                 episode counts as wrong. The model's four features were chosen with all patients \
                 in view. The built-in model, which was also fitted on these patients, is right \
                 for {} % of the ischemic and {} % of the rate-related episodes.",
                number(ischemic.0, 1),
                number(rate_related.0, 1),
            ));
        }
        section.at_least(format!("ischemic called right, {name}, %"), ischemic.0, floor[0]);
        section.at_least(format!("rate-related called right, {name}, %"), rate_related.0, floor[1]);
    }
    calibration(&mut section, &records, &left_out);
    Ok(section)
}

fn calls(record: &Labelled, model: &KindModel) -> Result<Vec<Call>> {
    let calls = record.assessed()?.into_iter().map(|(episode, assessment)| {
        let features = assessment
            .features
            .filter(|_| assessment.doubt.is_none_or(|doubt| doubt == Doubt::Kind));
        let call = features.and_then(|features| model.call(&features));
        (
            episode.with_kind(call.map_or(EpisodeKind::Unclassified, |call| call.0)),
            call.map(|call| call.1),
        )
    });
    Ok(calls.collect())
}

fn calibration(section: &mut Section, records: &[Labelled], calls: &[Vec<Call>]) {
    let judged = records.iter().zip(calls).flat_map(|(record, calls)| {
        calls.iter().map(|(episode, confidence)| {
            (*confidence, record.labelled_kind(episode) == Some(episode.kind))
        })
    });
    let judged: Vec<_> = judged.collect();
    section.text(format!(
        "The table checks the stated confidence of the {} episodes found in `ltst` and `edb`, of \
         which {} are unclassified and have none. Each patient is left out of the fit, but one \
         factor that scales the confidence was chosen on all of them. A kind is right only if the \
         database labels an episode of that kind there.",
        judged.len(),
        judged.iter().filter(|(confidence, _)| confidence.is_none()).count(),
    ));
    let mut table = Table::new(["Confidence %", "Episodes", "Mean stated %", "Right %"]);
    for &[from, to] in CONFIDENCES.array_windows() {
        let own = judged.iter().filter_map(|&(confidence, is_right)| Some((confidence?, is_right)));
        let own: Vec<_> = own.filter(|(confidence, _)| (from..to).contains(confidence)).collect();
        let count = own.len() as f64;
        let stated = own.iter().map(|call| f64::from(call.0)).sum::<f64>() / count;
        let right = own.iter().filter(|call| call.1).count() as f64 / count;
        let range = format!("{:.0} to {:.0}", 100.0 * from, 100.0 * to);
        section.within(
            format!("stated less right at a confidence of {range}, %"),
            100.0 * (stated - right),
            -10.0..=10.0,
        );
        table.row([range, own.len().to_string(), percent(stated, 0), percent(right, 0)]);
    }
    section.table(table);
}
