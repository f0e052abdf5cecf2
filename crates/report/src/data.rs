//! All that the page's script is given. `page/script/types.d.ts` describes the same shape.

use serde::Serialize;
use stwatch::detectors::{EpisodeSettings, FamilyRun};
use stwatch::eval::EpisodeScore;
use stwatch::io::terminal_text;
use stwatch::review::AverageBeat;
use stwatch::{Analysis, Edits, Event, Summary};

use crate::averages::Average;
use crate::close_ups::CloseUps;
use crate::episodes::{self, Listed};
use crate::notes::{self, ShownNote};
use crate::pack::PackedSeries;
use crate::strips::Strip;
use crate::trends::{self, Curve, LeadTrends, TWaves};
use crate::{Error, Page, html};

/// 4 MB, less a share for the template, style and script.
const BYTES_PER_LEAD_DAY: f64 = 3.85e6;
/// For average beats and strips, so that a browser can still open the page of many weeks.
const MAX_ROOM_BYTES: usize = 32_000_000;

#[derive(Debug, Serialize)]
pub(crate) struct Data<'a> {
    pub(crate) summary: Summary,
    start: Option<Start>,
    protocol: EpisodeSettings,
    joins_leads: bool,
    classifies: bool,
    heart_rate_bpm: PackedSeries,
    leads: Vec<LeadTrends<'a>>,
    detector_uv: Vec<Curve>,
    t_waves: Vec<TWaves<'a>>,
    events: &'a [Event],
    families: &'a [FamilyRun],
    episodes: Vec<Listed>,
    comparison: Option<Comparison>,
    edits: &'a Edits,
    average_start_ms: f32,
    average_step_ms: f32,
    averages: Vec<Average>,
    strips: Vec<Strip>,
    sample_strips: Vec<usize>,
    notes: Vec<ShownNote>,
}

#[derive(Debug, Serialize)]
struct Start {
    time_of_day_s: f64,
    text: String,
}

#[derive(Debug, Serialize)]
struct Comparison {
    score: EpisodeScore,
    name: String,
    events: Vec<Event>,
}

impl<'a> Data<'a> {
    pub(crate) fn of(page: &Page<'a>) -> Result<Self, Error> {
        let analysis = page.analysis;
        let review = analysis.review.as_ref().ok_or(Error::NoReview)?;
        let labels = page.labels.as_ref().map(|labels| labels.for_analysis(analysis));
        let episodes = episodes::list(analysis, review, labels.as_ref())?;
        let comparison = labels.map(|labels| {
            let (score, name) = (labels.score(analysis)?, terminal_text(&labels.name).into());
            Ok::<_, Error>(Comparison { score, name, events: labels.events })
        });
        let start = analysis.source.as_ref().and_then(|file| file.start);
        let (mut summary, notes) = (summary(analysis), page.notes.unwrap_or(&review.notes));
        let notes = notes::shown(notes, analysis.duration_s, &mut summary.warnings);
        let mut data = Self {
            summary,
            notes,
            start: start.map(|at| Start { time_of_day_s: at.time_of_day_s, text: at.to_string() }),
            protocol: analysis.settings.episode_settings(),
            joins_leads: analysis.joins_leads(),
            classifies: analysis.classifies(),
            heart_rate_bpm: PackedSeries::new(analysis.trend.heart_rate_bpm(), 0.25),
            leads: trends::of_leads(analysis, &review.average_beats)?,
            detector_uv: trends::of_detector(analysis),
            t_waves: trends::of_t_waves(analysis),
            events: &analysis.events,
            families: &analysis.families,
            episodes,
            comparison: comparison.transpose()?,
            edits: &review.edits,
            average_start_ms: AverageBeat::START_MS,
            average_step_ms: AverageBeat::STEP_MS,
            averages: Vec::new(),
            strips: Vec::new(),
            sample_strips: Vec::new(),
        };
        let room_bytes = max_bytes(analysis).saturating_sub(html::size(&data)).min(MAX_ROOM_BYTES);
        let chosen = CloseUps::choose(page, &review.average_beats, &mut data.episodes, room_bytes)?;
        data.averages = chosen.averages.into_values().collect();
        (data.strips, data.sample_strips) = (chosen.strips, chosen.samples);
        Ok(data)
    }
}

fn max_bytes(analysis: &Analysis) -> usize {
    let lead_days = analysis.leads.len() as f64 * analysis.duration_s / 86_400.0;
    (BYTES_PER_LEAD_DAY * lead_days.max(2.0)) as usize
}

/// Without the episodes and drifts, which the page has in its own form, and with names that
/// cannot hide or reorder the text around them.
fn summary(analysis: &Analysis) -> Summary {
    let mut summary = analysis.summary();
    (summary.findings.episodes, summary.drifts) = (Vec::new(), Vec::new());
    let lead_names = summary.leads.iter_mut().map(|lead| &mut lead.name);
    let names = lead_names.chain(&mut summary.record).chain(summary.own_stages.values_mut());
    for text in names.chain(&mut summary.warnings) {
        *text = terminal_text(text).into_owned();
    }
    summary
}
