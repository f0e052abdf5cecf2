//! Figures of sweeps and of the KL transform, as SVG.

mod chart;

use std::collections::BTreeMap;
use std::ops::Range;

use ecg_klt::{Basis, Coefficients};
use stwatch::eval::{Sweep, SweepPoint};
use stwatch::{Analysis, BeatSeries, SampleRate};

use chart::{Sheet, range_of};

/// Laguna et al. (1996) follow the first coefficients, which hold most of the energy.
const KL_ORDERS: usize = 2;
/// A line is not drawn across a longer time without a clean beat.
const MAX_GAP_S: f64 = 30.0;
const MINUTE_S: f64 = 60.0;

/// A figure that stands alone as an SVG file.
///
/// ```
/// let figure = st_report::Figure::of_basis(stwatch::klt::Basis::st());
/// assert!(figure.svg().starts_with("<svg"));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Figure(String);

impl Figure {
    /// Gross episode Se against +P at each point of a sweep over the settings `keys`. Grey lines follow
    /// the first setting, and a blue one joins the points that no other beats.
    pub fn of_sweep(sweep: &Sweep<Vec<String>>, keys: &[String]) -> Self {
        type Point = SweepPoint<Vec<String>>;
        let place =
            |own: &Point| Some([own.gross.episode_pp?, own.gross.episode_se?].map(|v| 100.0 * v));
        let name = |own: &Point| {
            let pairs =
                keys.iter().zip(&own.parameter).map(|(key, value)| format!("{key} = {value}"));
            pairs.collect::<Vec<_>>().join(", ")
        };
        let mut note = "Filled: no other point beats it in both. Ring: best on average.".to_owned();
        let unknown = sweep.points.iter().filter(|own| place(own).is_none()).count();
        if unknown > 0 {
            note +=
                &format!(" Left out for want of Se or +P: {unknown} of {}.", sweep.points.len());
        }
        let mut sheet = Sheet::new(&format!("Sweep of {}", keys.join(", ")), &note);
        let mut chart =
            sheet.chart("Gross episode sensitivity (Se), %", [0.0..100.0, 0.0..100.0], 480.0);
        let mut courses = BTreeMap::<_, Vec<_>>::new();
        for own in &sweep.points {
            courses.entry(own.parameter.get(1..)).or_default().extend(place(own));
        }
        courses.into_values().for_each(|course| chart.line("faint", course));
        let roc = sweep.roc();
        let mut front: Vec<_> = roc.iter().filter_map(|own| place(own)).collect();
        front.sort_by(|a, b| a[0].total_cmp(&b[0]));
        chart.line("curve", front.iter().copied());
        for (own, at) in sweep.points.iter().filter_map(|own| Some((own, place(own)?))) {
            chart.dot(if front.contains(&at) { "front" } else { "" }, at, 4.0, &name(own));
        }
        if let Some((best, at)) = sweep.best_average().and_then(|own| Some((own, place(own)?))) {
            chart.dot("best", at, 8.0, &name(best));
            chart.label(at, &name(best));
        }
        Self(sheet.finish("Gross episode positive predictivity (+P), %"))
    }

    /// Each vector of a basis, with its share of the energy.
    pub fn of_basis(basis: &Basis) -> Self {
        let x = |index: usize| match basis.pattern() {
            Some(pattern) => pattern.start_ms + 1000.0 * SampleRate::ANALYSIS.time_s(index as u64),
            None => index as f64,
        };
        let ranges = [
            x(0)..x(basis.sample_count().max(2) - 1),
            range_of(basis.vectors().flatten().copied().map(f64::from)),
        ];
        let mut sheet = Sheet::new("KL basis", basis.description());
        for (order, (vector, share)) in basis.vectors().zip(basis.energy_shares()).enumerate() {
            let title = format!("Vector {order}: {:.1} % of the energy", 100.0 * share);
            let points = vector.iter().enumerate().map(|(index, &own)| [x(index), own.into()]);
            sheet.chart(&title, ranges.clone(), 80.0).line("curve", points);
        }
        let x_name =
            if basis.pattern().is_some() { "Time from the fiducial point, ms" } else { "Sample" };
        Self(sheet.finish(x_name))
    }

    /// The first two KL coefficients of each lead, with named stretches of time in seconds. One
    /// without a length is drawn as a line. `None` if the analysis has no
    /// [KL series](stwatch::SeriesKind::Kl).
    pub fn of_kl_series(analysis: &Analysis, marks_s: &[(&str, Range<f64>)]) -> Option<Self> {
        let kl = analysis.series.kl.as_ref()?;
        let name = analysis.source.as_ref().map_or("the recording", |source| &source.name);
        let mut note = "Grey: each clean beat. Blue: after the adaptive filter.".to_owned();
        if let Some((name, _)) = marks_s.iter().find(|(_, span_s)| span_s.is_empty()) {
            note += &format!(" Dashed: {name}.");
        }
        let mut sheet = Sheet::new(&format!("KL series of {name}"), &note);
        let minutes = 0.0..analysis.duration_s.max(1.0) / MINUTE_S;
        let orders = 0..KL_ORDERS.min(kl.direct.coefficient_count());
        for (lead, order) in
            (0..kl.direct.lead_count()).flat_map(|l| orders.clone().map(move |o| (l, o)))
        {
            let of = |all: &Coefficients| points_by_minute(&all.series(lead, order));
            let (direct, adaptive) = (of(&kl.direct), of(&kl.adaptive));
            let ranges =
                [minutes.clone(), range_of(direct.iter().chain(&adaptive).map(|own| own[1]))];
            let title = format!("{}: kl{order}, µV", analysis.lead_name(lead));
            let mut chart = sheet.chart(&title, ranges, 110.0);
            chart.line("faint", direct);
            chart.line("curve", adaptive);
            for (row, (name, span_s)) in marks_s.iter().enumerate() {
                match span_s.start / MINUTE_S..span_s.end / MINUTE_S {
                    span if span.is_empty() => chart.upright("mark", span.start),
                    span => chart.band(span, name, row),
                }
            }
        }
        Some(Self(sheet.finish("Time from the first sample, min")))
    }

    /// The text of its file.
    pub fn svg(&self) -> &str {
        &self.0
    }
}

/// With a missing point in each gap.
fn points_by_minute(series: &BeatSeries) -> Vec<[f64; 2]> {
    let (mut points, mut last_s) = (Vec::new(), f64::INFINITY);
    for (time_s, uv) in series.iter() {
        if time_s - std::mem::replace(&mut last_s, time_s) > MAX_GAP_S {
            points.push([f64::NAN; 2]);
        }
        points.push([time_s / MINUTE_S, uv.into()]);
    }
    points
}
