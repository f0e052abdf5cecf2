// The panels of heart rate, ST level, deviation, KL coefficients and the detector's function.

import { data, seriesOf } from "./data.js";
import { drawDrifts, driftText } from "./drift.js";
import { deviationOf, knotsOf, referenceAt } from "./edit-trends.js";
import { leadName, numberText, voltageText } from "./format.js";
import { drawBackdrop, drawGlobalReference, fillEpisodes, tintEpisodes } from "./marks.js";
import {
  across,
  clipped,
  colour,
  drawScale,
  linesOf,
  roundScale,
  scaleBetween,
  stroke,
  write,
} from "./plot.js";
import { countUntil, extentIn, lengthOf, valueAt } from "./series.js";
import { state } from "./state.js";
import { drawTimeGrid } from "./time-axis.js";

// The least that a panel spans, so that noise is not magnified into what looks like an event.
const MIN_RATE_RANGE_BPM = 40;
const MIN_LEVEL_RANGE_UV = 200;
const MIN_KL_RANGE_UV = 120;
const MIN_FUNCTION_RANGE_UV = 50;
const KL_TRACE_PX = 15;
/** Of knots closer than this only the first is drawn, or thousands would hide the level. */
const MIN_KNOT_GAP_PX = 8;
/** A single lead has the screen to itself. */
const STRETCH = data.leads.length === 1 ? 1.5 : 1;

/**
 * A bolder line where values are few enough to be told apart.
 * @param {Frame} frame
 */
function curveStyle({ span, left, right }, ink = "ink") {
  const isSparse = lengthOf(span) / data.heart_rate_bpm.step_s < right - left;
  return { ink, width: isSparse ? 1.35 : 1 };
}

/** @type {Panel} */
export const HEART_RATE = {
  name: "heart-rate",
  title: "Heart rate",
  note: "beats/min",
  height: 60,
  draw(frame) {
    const series = seriesOf(data.heart_rate_bpm);
    const [low, high] = extentIn(series, frame.span);
    const scale = roundScale(frame, low <= high ? [low, high] : [60, 100], MIN_RATE_RANGE_BPM);
    drawTimeGrid(frame);
    drawScale(frame, scale);
    clipped(frame, () => {
      tintEpisodes(frame);
      stroke(frame, linesOf(frame, series, scale), curveStyle(frame, "heart-rate"));
    });
  },
  readout: (timeS) => numberText(valueAt(seriesOf(data.heart_rate_bpm), timeS), "beats/min"),
};

/**
 * The knots in view, between the reference's values at both edges.
 * @param {Knot[]} knots
 * @param {Span} span
 */
function cornersIn(knots, { start_s, end_s }) {
  if (knots.length === 0) return [];
  const edge = (/** @type {number} */ time_s) => ({ time_s, level_uv: referenceAt(knots, time_s) });
  const inside = knots.slice(countUntil(knots, start_s), countUntil(knots, end_s));
  return [edge(start_s), ...inside, edge(end_s)];
}

/**
 * @param {Frame} frame
 * @param {Scale} scale
 * @param {Knot[]} knots
 */
function drawKnots({ pen, x, span }, scale, knots) {
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour("paper"), colour("reference"), 1.5];
  let [lastX, lastY] = [-Infinity, 0];
  for (const { time_s, level_uv } of knots) {
    if (time_s < span.start_s || time_s > span.end_s) continue;
    if (Math.hypot(x(time_s) - lastX, scale.y(level_uv) - lastY) < MIN_KNOT_GAP_PX) continue;
    [lastX, lastY] = [x(time_s), scale.y(level_uv)];
    pen.fillRect(lastX - 3, lastY - 3, 6, 6);
    pen.strokeRect(lastX - 3, lastY - 3, 6, 6);
  }
}

/**
 * @param {number} lead
 * @returns {Panel}
 */
export function levelPanel(lead) {
  const level = () => seriesOf(data.leads[lead].level_uv);
  return {
    name: "level",
    lead,
    title: leadName(lead),
    get note() {
      const restingUv = data.summary.leads[lead].st_level_uv;
      const resting = restingUv === null ? "" : `; at rest ${voltageText(restingUv)}`;
      return `ST level and its reference (dashed), µV${resting}`;
    },
    height: 78 * STRETCH,
    draw(frame, held) {
      const corners = cornersIn(knotsOf(lead), frame.span);
      const extent = corners.reduce(
        ([low, high], { level_uv }) => [Math.min(low, level_uv), Math.max(high, level_uv)],
        extentIn(level(), frame.span),
      );
      const scale = held ?? roundScale(frame, extent, MIN_LEVEL_RANGE_UV);
      drawTimeGrid(frame);
      drawScale(frame, scale, "+");
      clipped(frame, () => {
        drawBackdrop(frame, lead);
        stroke(frame, linesOf(frame, level(), scale), curveStyle(frame));
        const reference = corners.flatMap((knot) => [frame.x(knot.time_s), scale.y(knot.level_uv)]);
        stroke(frame, [reference], { ink: "reference", width: 1.8, dash: [6, 3] });
        drawDrifts(frame, lead);
        drawGlobalReference(frame, lead);
      });
      if (state.tool === "knots" && !state.printing) drawKnots(frame, scale, knotsOf(lead));
      return scale;
    },
    readout(timeS) {
      const [levelUv, referenceUv] = [valueAt(level(), timeS), referenceAt(knotsOf(lead), timeS)];
      if (Number.isNaN(levelUv)) return "not measured";
      const parts = [voltageText(levelUv), `reference ${voltageText(referenceUv)}`];
      return [...parts, driftText(lead, timeS)].filter(Boolean).join(", ");
    },
  };
}

/**
 * @param {number} lead
 * @returns {Panel}
 */
export function deviationPanel(lead) {
  const { onset_uv, confirm_uv } = data.protocol;
  return {
    name: "deviation",
    lead,
    note: `ST deviation, µV, with thresholds at ±${onset_uv} (dotted) and ±${confirm_uv} (dashed)`,
    height: 96 * STRETCH,
    draw(frame) {
      const series = deviationOf(lead);
      const [low, high] = extentIn(series, frame.span);
      const least = 1.2 * confirm_uv;
      const scale = roundScale(frame, [Math.min(low, -least), Math.max(high, least)], 0);
      const bothSides = (/** @type {number} */ uv) =>
        [uv, -uv].map((value) => across(frame, scale.y(value)));
      drawTimeGrid(frame);
      drawScale(frame, scale, "+");
      clipped(frame, () => {
        const lines = linesOf(frame, series, scale);
        drawBackdrop(frame, lead);
        fillEpisodes(frame, lead, lines, scale.y(0));
        stroke(frame, [across(frame, scale.y(0))], { ink: "unreadable" });
        stroke(frame, bothSides(onset_uv), { ink: "unreadable", dash: [1, 3] });
        stroke(frame, bothSides(confirm_uv), { ink: "muted", dash: [5, 4] });
        stroke(frame, lines, curveStyle(frame));
      });
    },
    readout: (timeS) => voltageText(valueAt(deviationOf(lead), timeS)),
  };
}

/**
 * @param {number} lead
 * @returns {Panel}
 */
export function klPanel(lead) {
  const curves = () => data.leads[lead].kl_uv;
  return {
    name: "kl",
    lead,
    note: "KL coefficients of the ST segment and the QRS complex",
    height: curves().length * KL_TRACE_PX + 4,
    draw(frame) {
      drawTimeGrid(frame);
      clipped(frame, () => drawBackdrop(frame, lead));
      curves().forEach(({ name, series: packed }, index) => {
        const [series, top] = [seriesOf(packed), 2 + index * KL_TRACE_PX];
        const [low, high] = extentIn(series, frame.span);
        const spare = Math.max(0, MIN_KL_RANGE_UV - (high - low)) / 2;
        const scale = scaleBetween(low - spare, high + spare, top + KL_TRACE_PX, top);
        write(frame, name, [frame.left - 8, top + KL_TRACE_PX / 2], { font: "10px" });
        const ink = name.startsWith("ST") ? "accent" : "muted";
        clipped(frame, () => stroke(frame, linesOf(frame, series, scale), { ink }));
      });
    },
  };
}

const FUNCTION_STYLES = [
  { ink: "ink", look: "" },
  { ink: "ischemic", dash: [5, 4], width: 1.4, look: " (dashed)" },
  { ink: "reference", dash: [1.5, 2.5], width: 1.6, look: " (dotted)" },
];

/** @type {Panel} */
export const DETECTOR_FUNCTION = {
  name: "function",
  title: "Detector",
  note: `${data.detector_uv.map(({ name }, at) => name + FUNCTION_STYLES[at].look).join(", ")}, µV`,
  height: 92,
  draw(frame) {
    const curves = data.detector_uv.map(({ series }) => seriesOf(series));
    const extents = curves.map((series) => extentIn(series, frame.span));
    const low = Math.min(0, ...extents.map((extent) => extent[0]));
    const high = Math.max(MIN_FUNCTION_RANGE_UV, ...extents.map((extent) => extent[1]));
    const scale = roundScale(frame, [low, high], 0);
    drawTimeGrid(frame);
    drawScale(frame, scale);
    clipped(frame, () => {
      tintEpisodes(frame);
      curves.forEach((curve, at) =>
        stroke(frame, linesOf(frame, curve, scale), FUNCTION_STYLES[at]),
      );
    });
  },
  readout: (timeS) => numberText(valueAt(seriesOf(data.detector_uv[0].series), timeS), "µV"),
};
