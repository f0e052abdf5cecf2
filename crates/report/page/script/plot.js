// Drawing series on a canvas.

import { numberText } from "./format.js";
import { indicesIn, lengthOf, multiples } from "./series.js";

/** Room for the labels of the vertical axis; charts.css indents the captions by as much. */
const GUTTER_PX = 64;
const EDGE_PX = 6;
const MIN_TICK_GAP_PX = 17;

const ROOT_STYLE = getComputedStyle(document.documentElement);
/** @type {Map<string, string>} */
const colours = new Map();

/**
 * A colour of style.css.
 * @param {string} name
 */
export function colour(name) {
  if (!colours.has(name)) colours.set(name, ROOT_STYLE.getPropertyValue(`--${name}`));
  return colours.get(name) ?? "";
}

const FONT_FAMILY = ROOT_STYLE.fontFamily;

/**
 * Clears a canvas, and lays a span of time across it.
 * @param {HTMLCanvasElement} canvas
 * @param {{ width: number, height: number, density: number }} size
 * @param {Span} span
 * @returns {Frame}
 */
export function frameOn(canvas, { width, height, density }, span) {
  const pixels = { width: Math.round(width * density), height: Math.round(height * density) };
  // Setting the size makes a new bitmap and a new layout, even if it is the same.
  if (canvas.width !== pixels.width || canvas.height !== pixels.height)
    Object.assign(canvas, pixels);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.setTransform(density, 0, 0, density, 0, 0);
  pen.clearRect(0, 0, width + 1, height + 1);
  const [left, right] = [GUTTER_PX, Math.max(GUTTER_PX + 1, width - EDGE_PX)];
  const pxPerS = (right - left) / (lengthOf(span) || 1);
  const x = (/** @type {number} */ timeS) => left + (timeS - span.start_s) * pxPerS;
  const timeAt = (/** @type {number} */ at) => span.start_s + (at - left) / pxPerS;
  return { pen, left, right, height, span, x, timeAt };
}

/**
 * A scale that holds `low` to `high`, and at least `minRange`. Its ends are round numbers, so
 * that it stays still during most of a pan.
 * @param {Frame} frame
 * @param {number[]} extent
 * @param {number} minRange
 */
export function roundScale(frame, [low, high], minRange) {
  const [from, to] = low <= high ? [low, high] : [0, 0];
  const spare = Math.max(0, minRange - (to - from)) / 2;
  const step = roundAbove((to - from + 2 * spare) / 10);
  const ends = [Math.floor((from - spare) / step), Math.ceil((to + spare) / step)];
  return scaleBetween(ends[0] * step, ends[1] * step, frame.height - EDGE_PX, EDGE_PX);
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} bottom
 * @param {number} top
 * @returns {Scale}
 */
export function scaleBetween(low, high, bottom, top) {
  const pxPerUnit = (bottom - top) / (high - low);
  const y = (/** @type {number} */ value) => bottom - (value - low) * pxPerUnit;
  return { low, high, y, valueAt: (at) => low + (bottom - at) / pxPerUnit };
}

/**
 * The least of 1, 2, 5, 10, 20 ... that is not under `value`.
 * @param {number} value
 */
export function roundAbove(value) {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(value)));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}

/**
 * @param {Frame} frame
 * @param {string} text
 * @param {number[]} place
 * @param {{ align?: CanvasTextAlign, ink?: string, font?: string }} style
 */
export function write({ pen }, text, [x, y], { align = "right", ink = "muted", font } = {}) {
  pen.font = `${font ?? "11px"} ${FONT_FAMILY}`;
  [pen.textAlign, pen.textBaseline, pen.fillStyle] = [align, "middle", colour(ink)];
  pen.fillText(text, x, y, align === "right" ? GUTTER_PX - 8 : undefined);
}

/**
 * Draws lines, each through its places.
 * @param {Frame} frame
 * @param {number[][]} lines x and y in turn
 * @param {{ ink: string, width?: number, dash?: number[] }} style
 */
export function stroke({ pen }, lines, { ink, width = 1, dash = [] }) {
  if (lines.length === 0) return;
  pen.beginPath();
  for (const line of lines) {
    pen.moveTo(line[0], line[1]);
    // A value between two gaps is drawn as a dot.
    if (line.length === 2) pen.lineTo(line[0] + 1, line[1]);
    for (let at = 2; at < line.length; at += 2) pen.lineTo(line[at], line[at + 1]);
  }
  [pen.strokeStyle, pen.lineWidth, pen.lineJoin] = [colour(ink), width, "bevel"];
  pen.setLineDash(dash);
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * A sharp line across the frame.
 * @param {Frame} frame
 * @param {number} y
 */
export function across({ left, right }, y) {
  return [left, Math.floor(y) + 0.5, right, Math.floor(y) + 0.5];
}

/**
 * A sharp line down the frame.
 * @param {Frame} frame
 * @param {number} x
 */
export function down({ height }, x, top = 0) {
  return [Math.floor(x) + 0.5, top, Math.floor(x) + 0.5, height];
}

/**
 * @param {Frame} frame
 * @param {Scale} scale
 */
export function drawScale(frame, scale, plus = "") {
  const step = roundAbove(scale.valueAt(0) - scale.valueAt(MIN_TICK_GAP_PX));
  const values = multiples(step, scale.low, scale.high);
  stroke(
    frame,
    values.map((value) => across(frame, scale.y(value))),
    { ink: "grid" },
  );
  for (const value of values) {
    write(frame, numberText(value, "", plus), [frame.left - 8, scale.y(value)]);
  }
}

/**
 * Keeps what `draw` draws within the time axis.
 * @param {Frame} frame
 * @param {() => void} draw
 */
export function clipped({ pen, left, right, height }, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(left, 0, right - left, height);
  pen.clip();
  draw();
  pen.restore();
}

/**
 * The lines of a series, broken at gaps. Each column of pixels keeps its lowest and its highest
 * value, so that no peak is lost however much time is in view.
 * @param {Frame} frame
 * @param {Series} series
 * @param {Scale} scale
 */
export function linesOf(frame, series, scale) {
  const { start_s, step_s, values } = series;
  const [first, end] = indicesIn(series, frame.span);
  const perColumn = Math.max(1, Math.floor((end - first) / (frame.right - frame.left)));
  /** @type {number[][]} */
  const lines = [[]];
  // Columns are counted from the first value, so that the curve does not shimmer in a pan.
  for (let from = first - (first % perColumn); from < end; from += perColumn) {
    let [lowest, highest] = [-1, -1];
    for (let at = from; at < Math.min(end, from + perColumn); at++) {
      if (Number.isNaN(values[at])) continue;
      if (lowest < 0 || values[at] < values[lowest]) lowest = at;
      if (highest < 0 || values[at] > values[highest]) highest = at;
    }
    const line = lines[lines.length - 1];
    if (lowest < 0) {
      if (line.length > 0) lines.push([]);
      continue;
    }
    const [earlier, later] = [Math.min(lowest, highest), Math.max(lowest, highest)];
    line.push(frame.x(start_s + earlier * step_s), scale.y(values[earlier]));
    if (later > earlier) line.push(frame.x(start_s + later * step_s), scale.y(values[later]));
  }
  return lines.filter((line) => line.length > 0);
}
