//! `cargo xtask figure`: draws the figure of docs/methods/deviation.md from a simulated recording.

use std::fmt::Write;

use anyhow::{Context, Result};
use ecg_core::{EventKind, Series};
use ecg_sim::{Artifact, Shift, Simulation, StEpisode};
use stwatch::{Analysis, Analyzer};

const FILE: &str = "docs/methods/deviation.svg";
const DURATION_MIN: f64 = 300.0;
/// The edges of the plot in pixels: left, right, top and bottom.
const FRAME: [f64; 4] = [64.0, 888.0, 34.0, 274.0];
const RANGE_UV: [f64; 2] = [-400.0, 500.0];
/// Every so many points of the trend are drawn: one for each 20 s.
const STRIDE: usize = 10;
/// The minute above which each part of the page's table has its number.
const PARTS_MIN: [f64; 5] = [25.0, 62.0, 115.0, 185.0, 275.0];
const LEVEL_STYLE: &str = r##"stroke="#1b2733" stroke-width="1.2""##;
const REFERENCE_STYLE: &str = r##"stroke="#0072b2" stroke-width="2" stroke-dasharray="6 3""##;
const EPISODE_STYLE: &str = r##"fill="#d55e00" opacity="0.18""##;

pub fn run() -> Result<()> {
    let recording = simulation().run()?;
    let analysis = Analyzer::default().signal(&recording.signal, recording.rate)?;
    std::fs::write(crate::in_workspace(FILE), svg(&analysis)?).context(FILE)?;
    println!("{FILE} is written");
    Ok(())
}

fn simulation() -> Simulation {
    let seconds = |from_min: f64, to_min: f64| 60.0 * from_min..60.0 * to_min;
    Simulation::new(3)
        .lead_count(1)
        .duration_s(60.0 * DURATION_MIN)
        .artifact(Artifact::muscle(15.0))
        .st_episode(StEpisode::new(seconds(20.0, 30.0), -220.0).ramp_s(150.0))
        .shift(Shift::axis(seconds(50.0, 75.0), -110.0))
        .shift(Shift::conduction(seconds(95.0, 135.0), 250.0))
        .st_episode(StEpisode::new(seconds(110.0, 120.0), -180.0).ramp_s(150.0))
        .drift(seconds(155.0, 215.0), -140.0)
        .st_episode(StEpisode::new(seconds(250.0, 400.0), -220.0).ramp_s(240.0))
}

fn x(time_s: f64) -> f64 {
    FRAME[0] + (FRAME[1] - FRAME[0]) * time_s / (60.0 * DURATION_MIN)
}

fn y(level_uv: f64) -> f64 {
    FRAME[3] + (FRAME[2] - FRAME[3]) * (level_uv - RANGE_UV[0]) / (RANGE_UV[1] - RANGE_UV[0])
}

fn svg(analysis: &Analysis) -> Result<String> {
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 340" font-family="sans-serif" font-size="12" text-anchor="middle">
<rect width="900" height="340" fill="white"/>
"#,
    );
    axes(&mut svg)?;
    let [_, _, top, bottom] = FRAME;
    for episode in &analysis.episodes {
        let (left, width) = (x(episode.start_s), x(episode.end_s) - x(episode.start_s));
        let size = format!(r#"width="{width:.1}" height="{}""#, bottom - top);
        writeln!(svg, r#"<rect x="{left:.1}" y="{top}" {size} {EPISODE_STYLE}/>"#)?;
    }
    line(&mut svg, &analysis.leads[0].level_uv, LEVEL_STYLE)?;
    line(&mut svg, &analysis.leads[0].reference_uv, REFERENCE_STYLE)?;
    for event in &analysis.events {
        let mark = match (event.kind, event.size_uv) {
            (EventKind::AxisShift, _) => "▼".into(),
            (EventKind::ConductionChange, _) => "◆".into(),
            (kind, Some(uv)) => format!("{kind} of {uv:+.0} µV"),
            (kind, None) => kind.to_string(),
        };
        text(&mut svg, [x(event.start_s.midpoint(event.end_s)), top + 14.0], &mark)?;
    }
    for (number, minute) in (1..).zip(PARTS_MIN) {
        let middle = x(60.0 * minute);
        writeln!(svg, r#"<circle cx="{middle:.1}" cy="16" r="10" fill="none" {LEVEL_STYLE}/>"#)?;
        text(&mut svg, [middle, 20.0], &format!("{number}"))?;
    }
    legend(&mut svg)?;
    Ok(svg + "</svg>\n")
}

fn axes(svg: &mut String) -> Result<()> {
    let [left, right, _, bottom] = FRAME;
    for level_uv in [-400.0, -200.0, 0.0, 200.0, 400.0] {
        writeln!(svg, r##"<path d="M{left} {:.1}H{right}" stroke="#ddd"/>"##, y(level_uv))?;
        text(svg, [left - 32.0, y(level_uv) + 4.0], &format!("{level_uv} µV"))?;
    }
    for hour in 0..(DURATION_MIN / 60.0) as u32 {
        text(svg, [x(3600.0 * f64::from(hour)), bottom + 18.0], &format!("{hour} h"))?;
    }
    Ok(())
}

fn legend(svg: &mut String) -> Result<()> {
    writeln!(svg, r#"<path d="M170 322h24" {LEVEL_STYLE}/>"#)?;
    writeln!(svg, r#"<path d="M280 322h24" {REFERENCE_STYLE}/>"#)?;
    writeln!(svg, r#"<rect x="400" y="315" width="24" height="14" {EPISODE_STYLE}/>"#)?;
    let names = ["ST level", "Reference", "Episode", "▼ Axis shift", "◆ Conduction change"];
    let mut places = [224.0, 340.0, 454.0, 546.0, 670.0].into_iter().zip(names);
    places.try_for_each(|(middle, name)| text(svg, [middle, 326.0], name))
}

fn line(svg: &mut String, series: &Series, style: &str) -> Result<()> {
    let points = series.iter().step_by(STRIDE).filter(|(_, uv)| uv.is_finite());
    let points: Vec<_> = points.map(|(s, uv)| format!("{:.1},{:.1}", x(s), y(uv.into()))).collect();
    Ok(writeln!(svg, r#"<polyline fill="none" {style} points="{}"/>"#, points.join(" "))?)
}

fn text(svg: &mut String, [x, y]: [f64; 2], text: &str) -> Result<()> {
    Ok(writeln!(svg, r#"<text x="{x:.1}" y="{y:.1}">{text}</text>"#)?)
}
