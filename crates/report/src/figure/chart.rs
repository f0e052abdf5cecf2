//! Charts under each other, as the text of an SVG file.

use std::ops::Range;

use stwatch::io::terminal_text;

const WIDTH_PX: f64 = 760.0;
/// The plots' left and right edges.
const PLOT_PX: [f64; 2] = [64.0, WIDTH_PX - 20.0];
const HEADING_PX: f64 = 58.0;
/// Above a plot for its title, and below it for its ticks.
const MARGINS_PX: [f64; 2] = [24.0, 22.0];
const MIN_TICK_GAPS_PX: [f64; 2] = [70.0, 22.0];
/// The colours are Okabe and Ito's, as on the review page.
const STYLE: &str = "text{font:12px sans-serif;fill:#1b2430}.title{font-weight:bold}\
    .tick,.note{fill:#586474;font-size:11px}path{fill:none;stroke-linejoin:round}\
    .grid{stroke:#e3e7eb}.curve{stroke:#0072b2;stroke-width:1.4}.faint{stroke:#b9c1ca}\
    .mark{stroke:#d55e00;stroke-dasharray:4 3}.band{fill:#e69f00;opacity:.14}\
    circle{fill:#fff;stroke:#586474}.front{fill:#0072b2;stroke:#0072b2}\
    .best{fill:none;stroke:#d55e00;stroke-width:2}";

pub(super) struct Sheet {
    body: String,
    height_px: f64,
}

/// One plot of a [`Sheet`].
pub(super) struct Chart<'a> {
    body: &'a mut String,
    ranges: [Range<f64>; 2],
    top_px: f64,
    height_px: f64,
}

/// Text that is only ever text.
fn escaped(text: &str) -> String {
    let text = terminal_text(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn text(class: &str, [x, y]: [f64; 2], anchor: &str, text: &str) -> String {
    let text = escaped(text);
    format!(
        "<text class=\"{class}\" x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n"
    )
}

/// A range that holds the finite values with a little room, and is never empty.
pub(super) fn range_of(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let known = values.filter(|value| value.is_finite());
    let [low, high] = [f64::min, f64::max].map(|pick| known.clone().reduce(pick).unwrap_or(0.0));
    let room = if high > low { (high - low) / 20.0 } else { 1.0 };
    low - room..high + room
}

/// The multiples of 1, 2 or 5 times a power of ten, at least `gap` apart, with their texts.
fn ticks(range: &Range<f64>, gap: f64) -> Vec<(f64, String)> {
    let power = 10_f64.powf(gap.log10().floor());
    let step = power * [1.0, 2.0, 5.0].into_iter().find(|own| own * power >= gap).unwrap_or(10.0);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let multiples = (range.start / step).ceil() as i64..=(range.end / step).floor() as i64;
    multiples.map(|n| n as f64 * step).map(|value| (value, format!("{value:.decimals$}"))).collect()
}

impl Sheet {
    pub(super) fn new(title: &str, note: &str) -> Self {
        let body = format!("<title>{}</title>\n", escaped(title))
            + &text("title", [PLOT_PX[0], 24.0], "start", title)
            + &text("note", [PLOT_PX[0], 42.0], "start", note);
        Self { body, height_px: HEADING_PX }
    }

    /// Adds an empty plot with its grid. `ranges` are of x and y, and must not be empty.
    pub(super) fn chart(
        &mut self,
        title: &str,
        ranges: [Range<f64>; 2],
        height_px: f64,
    ) -> Chart<'_> {
        let top_px = self.height_px + MARGINS_PX[0];
        let bottom_px = top_px + height_px;
        self.height_px = bottom_px + MARGINS_PX[1];
        self.body += &text("", [PLOT_PX[0], top_px - 8.0], "start", title);
        let [xs, ys] = ranges.clone();
        let mut chart = Chart { body: &mut self.body, ranges, top_px, height_px };
        let gap = (xs.end - xs.start) * MIN_TICK_GAPS_PX[0] / (PLOT_PX[1] - PLOT_PX[0]);
        for (x, label) in ticks(&xs, gap) {
            chart.upright("grid", x);
            *chart.body +=
                &text("tick", [chart.place([x, 0.0])[0], bottom_px + 15.0], "middle", &label);
        }
        for (y, label) in ticks(&ys, (ys.end - ys.start) * MIN_TICK_GAPS_PX[1] / height_px) {
            chart.line("grid", [[xs.start, y], [xs.end, y]]);
            *chart.body +=
                &text("tick", [PLOT_PX[0] - 8.0, chart.place([0.0, y])[1] + 4.0], "end", &label);
        }
        chart
    }

    /// Ends the sheet with the name of its x axis.
    pub(super) fn finish(self, x_name: &str) -> String {
        let (body, height) = (self.body, self.height_px + 26.0);
        let name = text("", [PLOT_PX[0].midpoint(PLOT_PX[1]), height - 12.0], "middle", x_name);
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH_PX}\" height=\"{height}\" \
             viewBox=\"0 0 {WIDTH_PX} {height}\">\n<style>{STYLE}</style>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}{name}</svg>\n"
        )
    }
}

impl Chart<'_> {
    fn place(&self, point: [f64; 2]) -> [f64; 2] {
        let [x, y] = [0, 1].map(|axis| {
            let Range { start, end } = self.ranges[axis];
            ((point[axis] - start) / (end - start)).clamp(0.0, 1.0)
        });
        [PLOT_PX[0] + x * (PLOT_PX[1] - PLOT_PX[0]), self.top_px + (1.0 - y) * self.height_px]
    }

    /// A line through points, with a break at each missing one. Within one column of pixels it
    /// keeps the first, lowest, highest and last, so that no peak is lost.
    pub(super) fn line(&mut self, class: &str, points: impl IntoIterator<Item = [f64; 2]>) {
        let places: Vec<_> = points.into_iter().map(|point| self.place(point)).collect();
        let mut path = String::new();
        for run in places.split(|place| place.iter().any(|px| px.is_nan())) {
            let mut command = 'M';
            for column in run.chunk_by(|a, b| a[0].floor() == b[0].floor()) {
                let by_height = |a: &usize, b: &usize| column[*a][1].total_cmp(&column[*b][1]);
                let all = 0..column.len();
                let extremes = [all.clone().min_by(by_height), all.max_by(by_height)];
                let mut kept: Vec<_> = extremes.into_iter().flatten().collect();
                kept.extend([0, column.len() - 1]);
                kept.sort();
                kept.dedup();
                for [x, y] in kept.into_iter().map(|index| column[index]) {
                    path += &format!("{}{x:.1} {y:.1}", std::mem::replace(&mut command, 'L'));
                }
            }
        }
        *self.body += &format!("<path class=\"{class}\" d=\"{path}\"/>\n");
    }

    pub(super) fn upright(&mut self, class: &str, x: f64) {
        self.line(class, [[x, self.ranges[1].start], [x, self.ranges[1].end]]);
    }

    /// A dot whose `name` shows under the pointer.
    pub(super) fn dot(&mut self, class: &str, point: [f64; 2], radius_px: f64, name: &str) {
        let ([x, y], name) = (self.place(point), escaped(name));
        *self.body += &format!(
            "<circle class=\"{class}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius_px}\"><title>{name}</title></circle>\n"
        );
    }

    /// A few words under a point, on the side that has more room.
    pub(super) fn label(&mut self, point: [f64; 2], words: &str) {
        let [x, y] = self.place(point);
        let (offset, anchor) = if x > WIDTH_PX / 2.0 { (-10.0, "end") } else { (10.0, "start") };
        *self.body += &text("note", [x + offset, y + 16.0], anchor, words);
    }

    /// Tints a stretch of the x axis, and names it in a row of text.
    pub(super) fn band(&mut self, xs: Range<f64>, name: &str, row: usize) {
        let [left, right] = [xs.start, xs.end].map(|x| self.place([x, 0.0])[0]);
        let (top, width, height) = (self.top_px, (right - left - 1.0).max(0.0), self.height_px);
        *self.body += &format!(
            "<rect class=\"band\" x=\"{left:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{height}\"/>\n"
        );
        *self.body += &text("note", [left + 4.0, top + 12.0 * (1 + row) as f64], "start", name);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dense_line_keeps_its_peak_and_its_gap() {
        let mut sheet = Sheet::new("", "");
        let y = |n: i32| if n == 70_000 { f64::NAN } else { f64::from(n == 12_345) };
        let points = (0..100_000).map(|n| [f64::from(n), y(n)]);
        sheet.chart("", [0.0..1e5, 0.0..1.0], 100.0).line("curve", points);
        let curve = sheet.body.lines().last().unwrap();
        assert_eq!((curve.matches('M').count(), curve.matches(" 82.0").count()), (2, 1));
        assert!(curve.len() < 30_000);
    }

    #[test]
    fn ticks_are_round() {
        let texts = |range, gap| ticks(&range, gap).into_iter().map(|t| t.1).collect::<Vec<_>>();
        assert_eq!(texts(-0.25..0.25, 0.11), ["-0.2", "0.0", "0.2"]);
        assert_eq!(texts(30.0..1200.0, 300.0), ["500", "1000"]);
    }
}
