//! Our scorer against the stored output of WFDB's `epicmp`, `bxb` and `sumstats`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};
use ecg_io::{Annotations, SampleRate, WfdbHeader};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use st_eval::{
    BeatList, BeatMeasurement, BeatScoreSettings, DetectionScore, DetectionStatistics,
    EpisodeScore, EpisodeScoreSettings, EpisodeStatistics, pair_measurements, score_beats,
    score_marks,
};

use crate::data::Data;
use crate::report::{Section, Table, number};

/// What `sumstats` prints for the real records, gross and average, in percent.
const EPISODE_SUMSTATS: [[f64; 4]; 2] = [[78.0, 66.0, 67.0, 62.0], [78.0, 64.0, 65.0, 51.0]];
const BEAT_SUMSTATS: [[f64; 2]; 2] = [[99.45, 98.85], [99.53, 98.81]];
const POOLINGS: [&str; 2] = ["gross", "average"];

#[derive(Deserialize)]
struct EpisodeRow {
    record: String,
    se_tp: usize,
    r#fn: usize,
    pp_tp: usize,
    fp: usize,
    ref_duration_s: f64,
    test_duration_s: f64,
    overlap_s: f64,
    episode_se_pct: Option<f64>,
    episode_pp_pct: Option<f64>,
    duration_se_pct: Option<f64>,
    duration_pp_pct: Option<f64>,
}

#[derive(Deserialize, PartialEq)]
struct MeasurementRow {
    record: String,
    sample: u64,
    lead: usize,
    ref_uv: f32,
    test_uv: f32,
}

#[derive(Deserialize)]
struct BeatRow {
    record: String,
    tp: usize,
    r#fn: usize,
    fp: usize,
}

/// A record with its reference and test annotations.
struct Case {
    rate: SampleRate,
    duration_s: f64,
    reference: Annotations,
    test: Annotations,
}

/// The two tables of the section, and its checks.
struct Report {
    section: Section,
    rows: Table,
    pooled: Table,
    equal_rows: usize,
    all_rows: usize,
}

pub fn measure(data: &Data) -> Result<Section> {
    let (episodes, beats) = (data.path("../scoring/episodes")?, data.path("../scoring/beats")?);
    let mut report = Report {
        section: Section::new("The scorer"),
        rows: Table::new(["Output of", "Rows", "Equal"]),
        pooled: Table::new(["Statistic, %", "Ours", "`sumstats`"]),
        equal_rows: 0,
        all_rows: 0,
    };
    let merged = compare_episodes(&mut report, &episodes, None)?;
    compare_episodes(&mut report, &episodes, Some(0))?;
    compare_episodes(&mut report, &episodes, Some(1))?;
    compare_measurements(&mut report, &episodes)?;
    compare_episode_statistics(&mut report, &merged);
    compare_beats(&mut report, &beats)?;

    let Report { mut section, rows, pooled, equal_rows, all_rows } = report;
    section.text(format!(
        "`st-eval` agrees with `epicmp` and `bxb` of WFDB 10.7.0 in {equal_rows} of {all_rows} \
         rows of their output, which is stored in `DIR/../scoring`. The cases are distorted \
         European ST-T labels, beats from `gqrs`, and constructed edge cases. Duration statistics \
         can differ from those of `sumstats` by one point, because it starts from rounded \
         percentages."
    ));
    section.detail(rows);
    section.detail(pooled);
    Ok(section)
}

/// Returns the scores of the real records.
fn compare_episodes(
    report: &mut Report,
    folder: &Path,
    lead: Option<usize>,
) -> Result<Vec<EpisodeScore>> {
    let (file, command) = match lead {
        Some(lead) => (format!("expected_lead{lead}.csv"), format!("`epicmp -S{lead}`")),
        None => ("expected.csv".into(), "`epicmp -S`".into()),
    };
    let mut settings = EpisodeScoreSettings::default();
    settings.lead = lead;
    let (mut real, mut equal) = (Vec::new(), Vec::new());
    for row in read_rows::<EpisodeRow>(&folder.join(file))? {
        let Case { rate, duration_s, reference, test } = Case::read(folder, &row.record)?;
        let (reference, test) = (reference.episode_marks(rate), test.episode_marks(rate));
        let score = score_marks(&reference, &test, rate, duration_s, &settings)?;
        equal.push(row.equals(&score));
        real.extend(row.record.starts_with('e').then_some(score));
    }
    report.rows_equal(&command, &equal);
    Ok(real)
}

fn compare_measurements(report: &mut Report, folder: &Path) -> Result<()> {
    let mut expected = read_rows::<MeasurementRow>(&folder.join("expected_measurements.csv"))?;
    expected.sort_by(|a, b| a.record.cmp(&b.record));
    let scored = read_rows::<EpisodeRow>(&folder.join("expected.csv"))?;
    let mut ours = Vec::new();
    for record in scored.into_iter().map(|row| row.record).collect::<BTreeSet<_>>() {
        let Case { rate, reference, test, .. } = Case::read(folder, &record)?;
        let beats = test.st_beats(rate).into_iter();
        let beats: Vec<_> = beats
            .map(|b| BeatMeasurement::new(b.beat.time_s, b.st_uv.first_chunk().copied()))
            .collect();
        for pair in pair_measurements(&reference.episode_marks(rate), &beats, rate)? {
            ours.push(MeasurementRow {
                record: record.clone(),
                sample: rate.sample_at(pair.time_s),
                lead: pair.lead,
                ref_uv: pair.reference_uv,
                test_uv: pair.test_uv,
            });
        }
    }
    let rows = 0..expected.len().max(ours.len());
    let equal: Vec<_> = rows.map(|row| expected.get(row) == ours.get(row)).collect();
    report.rows_equal("`epicmp -S`, ST measurements", &equal);
    Ok(())
}

fn compare_episode_statistics(report: &mut Report, scores: &[EpisodeScore]) {
    let pooled = [EpisodeStatistics::gross(scores), EpisodeStatistics::average(scores)];
    for ((pooling, ours), printed) in POOLINGS.into_iter().zip(pooled).zip(EPISODE_SUMSTATS) {
        report.statistic(format!("Episode Se, {pooling}"), ours.episode_se, printed[0], 0, 0.5);
        report.statistic(format!("Episode +P, {pooling}"), ours.episode_pp, printed[1], 0, 0.5);
        report.statistic(format!("Duration Se, {pooling}"), ours.duration_se, printed[2], 0, 1.0);
        report.statistic(format!("Duration +P, {pooling}"), ours.duration_pp, printed[3], 0, 1.0);
    }
}

fn compare_beats(report: &mut Report, folder: &Path) -> Result<()> {
    let (mut real, mut equal) = (Vec::new(), Vec::new());
    for row in read_rows::<BeatRow>(&folder.join("expected.csv"))? {
        let Case { rate, duration_s, reference, test } = Case::read(folder, &row.record)?;
        let sides = [reference, test].map(|side| (side.beats(rate), side.flutter_spans_s(rate)));
        let [reference, test] =
            sides.each_ref().map(|(beats, flutter)| BeatList::with_flutter(beats, flutter));
        let score = score_beats(reference, test, rate, duration_s, &BeatScoreSettings::default())?;
        equal.push(score == DetectionScore::new(row.tp, row.r#fn, row.fp));
        real.extend(row.record.parse::<u32>().is_ok().then_some(score));
    }
    report.rows_equal("`bxb`", &equal);
    let pooled = [DetectionStatistics::gross(&real), DetectionStatistics::average(&real)];
    for ((pooling, ours), printed) in POOLINGS.into_iter().zip(pooled).zip(BEAT_SUMSTATS) {
        report.statistic(format!("QRS Se, {pooling}"), ours.se, printed[0], 2, 0.005);
        report.statistic(format!("QRS +P, {pooling}"), ours.pp, printed[1], 2, 0.005);
    }
    Ok(())
}

impl Report {
    fn rows_equal(&mut self, source: &str, equal: &[bool]) {
        let count = equal.iter().filter(|&&equal| equal).count();
        self.equal_rows += count;
        self.all_rows += equal.len();
        self.rows.row([source.into(), equal.len().to_string(), count.to_string()]);
        self.section.count(format!("rows equal to {source}"), count, equal.len().max(1));
    }

    fn statistic(
        &mut self,
        name: String,
        share: Option<f64>,
        printed: f64,
        decimals: usize,
        slack: f64,
    ) {
        let ours = share.map(|share| 100.0 * share);
        let difference = ours.map(|ours| (ours - printed).abs());
        self.section.at_most(format!("{name}, points from sumstats"), difference, slack);
        self.pooled.row([name, number(ours, decimals), number(printed, decimals)]);
    }
}

impl EpisodeRow {
    fn equals(&self, score: &EpisodeScore) -> bool {
        let shares =
            [score.episode_se(), score.episode_pp(), score.duration_se(), score.duration_pp()];
        let percentages = shares.map(|share| Some((100.0 * share? + 0.5).floor()));
        [self.se_tp, self.r#fn, self.pp_tp, self.fp]
            == [score.se_tp, score.fn_, score.pp_tp, score.fp]
            && [self.ref_duration_s, self.test_duration_s, self.overlap_s]
                == [score.ref_duration_s, score.test_duration_s, score.overlap_s]
            && [
                self.episode_se_pct,
                self.episode_pp_pct,
                self.duration_se_pct,
                self.duration_pp_pct,
            ] == percentages
    }
}

impl Case {
    fn read(folder: &Path, record: &str) -> Result<Self> {
        let file = |extension| folder.join(record).with_added_extension(extension);
        let header = WfdbHeader::read(file("hea"))?;
        Ok(Self {
            rate: header.rate(),
            duration_s: header.duration_s().with_context(|| format!("{record} has no length"))?,
            reference: Annotations::read(file("atr"))?,
            test: Annotations::read(file("tst"))?,
        })
    }
}

fn read_rows<Row: DeserializeOwned>(path: &Path) -> Result<Vec<Row>> {
    let read = || csv::Reader::from_path(path)?.deserialize().collect::<Result<_, _>>();
    read().with_context(|| path.display().to_string())
}
