//! All that can be asked for. No part of a path ever names a file.

use std::ops::RangeInclusive;
use std::sync::Arc;

use hyper::body::Bytes;
use hyper::{Method, StatusCode};
use serde::Serialize;
use stwatch::Edits;
use stwatch::io::terminal_text;

use super::disclosure::Disclosure;
use super::recording::Opened;
use super::reply::Reply;
use super::study::Study;
use crate::data::Data;
use crate::html::{self, Document};
use crate::strips::Strip;
use crate::{Error, Labels, Page};

/// Longer than the widest screen at 25 mm/s.
const STRIP_LENGTHS_S: RangeInclusive<f64> = 0.1..=120.0;
const DISCLOSURE_LENGTHS_S: RangeInclusive<f64> = 1.0..=3600.0;
/// Only these episodes come with their strips, for the printed report. The page asks for others.
const EPISODES_WITH_STRIPS: usize = 24;

/// An admitted request. Its path is what follows the token.
pub(super) struct Call {
    pub(super) method: Method,
    pub(super) path: String,
    pub(super) query: String,
    pub(super) body: Bytes,
}

impl Call {
    fn text(&self, name: &str) -> Option<&str> {
        self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }

    fn number(&self, name: &str, range: RangeInclusive<f64>) -> Result<f64, Reply> {
        let number = self.text(name).and_then(|text| text.parse().ok());
        number.filter(|number| range.contains(number)).ok_or_else(|| {
            let reason = format!("{name} must be from {} to {}", range.start(), range.end());
            Reply::refusal(StatusCode::BAD_REQUEST, reason)
        })
    }
}

pub(super) fn answer(study: &Arc<Study>, call: &Call) -> Result<Reply, Reply> {
    let not_found = || Reply::refusal(StatusCode::NOT_FOUND, "There is no such page.");
    let (index, resource) = match (study.has_index, &call.method, &*call.path) {
        (false, _, resource) => (0, resource),
        (true, &Method::GET, "") => return page(&Document::INDEX.connected(), &study.index()),
        (true, &Method::GET, "rows") => return Ok(Reply::json(&study.index())),
        (true, _, path) => {
            let (number, resource) = path.split_once('/').ok_or_else(not_found)?;
            let index = number.parse().ok().filter(|&index| index < study.recordings.len());
            (index.ok_or_else(not_found)?, resource)
        }
    };
    match (&call.method, resource) {
        (&Method::GET, "") => {
            page(&Document::SERVED_REVIEW, &Served::of(study, index, &*study.open(index)?)?)
        }
        (&Method::GET, "data") => Ok(Reply::json(&Served::of(study, index, &*study.open(index)?)?)),
        (&Method::GET, "strip") => strip(&*study.any_opened(index)?, call),
        (&Method::GET, "disclosure") => disclosure(&*study.any_opened(index)?, call),
        (&Method::PUT, "edits") => save(study, index, call),
        (&Method::POST, "results") => Ok(Reply::json(&study.write_results(index)?)),
        _ => Err(not_found()),
    }
}

fn page(document: &Document, data: &impl Serialize) -> Result<Reply, Reply> {
    let mut body = Vec::new();
    html::write(document, data, &mut body).map_err(Error::from)?;
    Ok(Reply::html(body))
}

/// The data of a saved page, and what a served one needs besides.
#[derive(Serialize)]
struct Served<'a> {
    #[serde(flatten)]
    data: Data<'a>,
    revision: &'a str,
    edits_file: String,
    has_index: bool,
}

impl<'a> Served<'a> {
    fn of(study: &'a Study, index: usize, opened: &'a Opened) -> Result<Self, Error> {
        let (recording, compare) = (&study.recordings[index], study.compare.as_deref());
        let labels =
            compare.map(|extension| Labels::read(&opened.analysis, extension)).transpose()?;
        let notes = recording.notes(opened).ok();
        let page = Page {
            labels,
            notes,
            episodes_with_strips: EPISODES_WITH_STRIPS,
            ..Page::new(&opened.analysis)
        };
        let mut data = Data::of(&page)?;
        data.summary.warnings.extend(recording.warnings(opened));
        let edits_file = terminal_text(&recording.edits_path.to_string_lossy()).into_owned();
        Ok(Self { data, revision: &opened.edits.revision, edits_file, has_index: study.has_index })
    }
}

fn strip(opened: &Opened, call: &Call) -> Result<Reply, Reply> {
    let middle_s = call.number("middle_s", 0.0..=opened.analysis.duration_s + 1.0)?;
    let length_s = call.number("length_s", STRIP_LENGTHS_S)?;
    Ok(Reply::json(&Strip::read(&Page::new(&opened.analysis), middle_s, length_s)?))
}

fn disclosure(opened: &Opened, call: &Call) -> Result<Reply, Reply> {
    let analysis = &opened.analysis;
    let lead = call.number("lead", 0.0..=analysis.leads.len() as f64 - 1.0)? as usize;
    let start_s = call.number("start_s", 0.0..=analysis.duration_s)?;
    let end_s = start_s + call.number("length_s", DISCLOSURE_LENGTHS_S)?;
    Ok(Reply::json(&Disclosure::read(analysis, lead, start_s..end_s.min(analysis.duration_s))?))
}

/// Answers with the new revision as soon as the edits are on the disk.
fn save(study: &Arc<Study>, index: usize, call: &Call) -> Result<Reply, Reply> {
    let edits = Edits::from_json(&String::from_utf8_lossy(&call.body));
    let edits = edits.map_err(|error| Reply::refusal(StatusCode::BAD_REQUEST, error))?;
    let opened = study.any_opened(index)?;
    if opened.analysis.review.as_ref().is_none_or(|own| own.edits.recording != edits.recording) {
        return Err(Reply::refusal(StatusCode::BAD_REQUEST, "the edits are another recording's"));
    }
    let Some(revision) = study.recordings[index].save(&edits, call.text("revision"))? else {
        let reason = "the edits were changed in another window; reload this page to go on";
        return Err(Reply::refusal(StatusCode::CONFLICT, reason));
    };
    // The files follow even if the page is closed now. If it stays, it asks how that went.
    let study = Arc::clone(study);
    std::thread::spawn(move || study.open(index).and_then(|_| study.write_results(index)));
    Ok(Reply::json(&revision))
}
