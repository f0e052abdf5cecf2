//! The monitor's episodes beside those of the whole-record analysis.

use anyhow::Result;
use st_eval::{EpisodeScore, EpisodeScoreSettings, EpisodeStatistics, score_episodes};
use stwatch::detectors::{EpisodeTracker, EpisodeUpdate};
use stwatch::io::ReadSettings;
use stwatch::{Analysis, Analyzer, Episode, Replay, Settings, Stage};

use super::overview;
use crate::data::{Data, Database, Record, map_records, told_episodes};
use crate::report::{Section, Table, number, percent};
use crate::train::models::{replays, settings};

/// What both methods make of the same records.
struct Comparison {
    /// The number of reference episodes.
    labelled: usize,
    whole: EpisodeStatistics,
    live: EpisodeStatistics,
    /// Without the episodes that were told only when they were over.
    in_time: EpisodeStatistics,
    /// For each episode that both find, from when `analyze` has the protocol met to when the
    /// monitor tells it. Sorted.
    delays_s: Vec<f64>,
}

pub fn measure(data: &Data) -> Result<Section> {
    let ltst = compare(&data.records(Database::Ltst)?, replays(data)?, &settings())?;
    let edb = european(data)?;

    let mut section = Section::new("The monitor's episodes");
    let mut table =
        Table::new(["Records", "Method", "Se %", "+P %", "Duration Se %", "Duration +P %"]);
    for (records, found) in [("`ltst`", &ltst), ("`edb`", &edb)] {
        let methods = ["`analyze`", "`monitor`", "`monitor`, in time"];
        for (method, s) in methods.into_iter().zip([&found.whole, &found.live, &found.in_time]) {
            let shares = [s.episode_se, s.episode_pp, s.duration_se, s.duration_pp];
            let names = [records, method].map(String::from);
            table.row(names.into_iter().chain(shares.map(|share| percent(share, 1))));
        }
    }
    section.detail(table);
    let Comparison { labelled, whole, live, in_time, delays_s } = ltst;
    let median_s = delays_s.get(delays_s.len() / 2).copied();
    let pair = |found: &EpisodeStatistics| {
        format!("Se {} %, +P {} %", percent(found.episode_se, 1), percent(found.episode_pp, 1))
    };
    section.headline(
        overview::LIVE_EPISODES,
        format!(
            "{}; reported a median of {} s after the protocol is met",
            pair(&live),
            number(median_s, 0)
        ),
        format!("{labelled} `ltst` episodes"),
        "No",
    );
    section.text(format!(
        "The monitor reports some episodes only after they have ended. Without those, its result \
         on `ltst` is {}. Its result on all `edb` episodes is {}.",
        pair(&in_time),
        pair(&edb.live),
    ));
    section.text(format!(
        "The delay counts from the moment at which the deviation of `analyze` meets the protocol. \
         It is at most 30 s for {} of the {} `ltst` episodes that both commands find. For the \
         others, the live deviation meets the protocol later, or the monitor waits because the \
         evidence is doubtful.",
        delays_s.partition_point(|&delay_s| delay_s <= 30.0),
        delays_s.len(),
    ));
    let behind = |whole: Option<f64>, live: Option<f64>| Some(100.0 * (whole? - live?));
    section.at_most("Se behind analyze, points", behind(whole.episode_se, live.episode_se), 1.5);
    section.at_most("+P behind analyze, points", behind(whole.episode_pp, live.episode_pp), 7.0);
    section.at_least("Se in time, %", in_time.episode_se.map(|se| 100.0 * se), 81.0);
    section.at_least("+P on edb, %", edb.live.episode_pp.map(|pp| 100.0 * pp), 69.0);
    section.at_most("median delay of a start, s", median_s, 30.0);
    Ok(section)
}

fn european(data: &Data) -> Result<Comparison> {
    let (records, settings) = (data.records(Database::Edb)?, Settings::default());
    let replays = map_records(&records, |record| {
        let replay = Replay::file(record.file("hea"), &ReadSettings::default(), &settings)?;
        Ok(replay.with_labels(&record.episodes()?))
    })?;
    compare(&records, &replays, &settings)
}

fn compare(records: &[Record], replays: &[Replay], settings: &Settings) -> Result<Comparison> {
    let analyzer = Analyzer::new(settings)?;
    let whole = map_records(records, |record| {
        let analysis = analyzer.file(record.file("hea"))?;
        Ok((confirmations(&analysis)?, analysis.episodes))
    })?;
    let (mut scores, mut delays_s) = ([const { Vec::new() }; 3], Vec::new());
    for (replay, (confirmations, episodes)) in replays.iter().zip(whole) {
        let live = told_episodes(replay.episode_events());
        let all: Vec<_> = live.iter().map(|told| told.episode).collect();
        let in_time = live.iter().filter(|told| told.is_in_time).map(|told| told.episode).collect();
        for (scores, found) in scores.iter_mut().zip([&episodes, &all, &in_time]) {
            scores.push(score(replay, found)?);
        }
        delays_s.extend(episodes.iter().filter_map(|episode| {
            let same =
                |other: &Episode| other.lead == episode.lead && other.overlap_s(episode) > 0.0;
            let met_s = confirmations.iter().find(|met| same(met))?.end_s;
            Some(live.iter().find(|told| same(&told.episode))?.at_s - met_s)
        }));
    }
    delays_s.sort_by(f64::total_cmp);
    let labelled = scores[0].iter().map(|score| score.se_tp + score.fn_).sum();
    let [whole, live, in_time] = scores.map(|scores| EpisodeStatistics::gross(&scores));
    Ok(Comparison { labelled, whole, live, in_time, delays_s })
}

fn score(replay: &Replay, found: &[Episode]) -> Result<EpisodeScore> {
    let settings = EpisodeScoreSettings::starting_at(0.0);
    Ok(score_episodes(replay.labels(), found, replay.duration_s(), &settings)?)
}

/// The stretch of each episode from its start until the protocol is met.
fn confirmations(analysis: &Analysis) -> Result<Vec<Episode>> {
    let mut found = Vec::new();
    for (lead, series) in analysis.leads.iter().enumerate() {
        let tracker = EpisodeTracker::new(&analysis.settings.episode_settings())?;
        for update in tracker.run(&series.deviation_uv.iter().collect::<Vec<_>>())? {
            if let EpisodeUpdate::Started(episode) = update {
                found.push(episode.with_lead(lead));
            }
        }
    }
    Ok(found)
}
