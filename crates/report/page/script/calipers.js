// Calipers on a strip: a drag measures from one sample of a lead to another.

import { svg, withAttributes } from "./dom.js";
import { numberText, voltageText } from "./format.js";
import { clamp } from "./series.js";

/** An interval in this range may be that between two beats, and so gets its rate. */
const RR_RANGE_MS = [200, 3000];

/**
 * @typedef {object} Trace a lead as it is drawn, in millimetres
 * @property {Float32Array} waveUv
 * @property {number} top
 * @property {number} bottom
 * @property {(uv: number) => number} y
 */

/**
 * @param {SVGElement} chart
 * @param {Trace[]} traces
 * @param {{ left: number, width: number, stepMm: number, stepS: number }} layout
 */
export function addCalipers(chart, traces, { left, width, stepMm, stepS }) {
  const [legs, text] = [svg("path"), svg("text")];
  const calipers = svg("g", { class: "calipers" }, legs, text);
  /** @type {{ trace: Trace, from: number } | undefined} */
  let held;
  const placeOf = (/** @type {PointerEvent} */ event) => {
    const box = chart.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top].map(
      (px) => (px * width) / box.width,
    );
    return { y, index: clamp(Math.round((x - left) / stepMm), 0, traces[0].waveUv.length - 1) };
  };
  chart.onpointerdown = (event) => {
    const { y, index } = placeOf(event);
    held = { trace: traces.findLast(({ top }) => top <= y) ?? traces[0], from: index };
    calipers.remove();
    chart.setPointerCapture(event.pointerId);
  };
  chart.onpointermove = (event) => {
    if (!held || !chart.hasPointerCapture(event.pointerId)) return;
    const { waveUv, top, bottom, y } = held.trace;
    const ends = [held.from, placeOf(event).index];
    if (ends[0] === ends[1]) return calipers.remove();
    const xs = ends.map((index) => left + index * stepMm);
    const crosses = ends.map((index, at) =>
      Number.isNaN(waveUv[index]) ? "" : `M${xs[at] - 1.5} ${y(waveUv[index])}h3`,
    );
    legs.setAttribute("d", [...xs.map((x) => `M${x} ${top}V${bottom}`), ...crosses].join(""));
    const ms = 1000 * stepS * Math.abs(ends[1] - ends[0]);
    const rate = ms === clamp(ms, RR_RANGE_MS[0], RR_RANGE_MS[1]);
    const time = numberText(ms, "ms") + (rate ? ` (${numberText(60_000 / ms)}/min)` : "");
    text.textContent = `${time}, ${voltageText(waveUv[ends[1]] - waveUv[ends[0]])}`;
    const isLeft = Math.min(...xs) > width - Math.max(...xs);
    const x = clamp(isLeft ? Math.min(...xs) - 1 : Math.max(...xs) + 1, 0, width);
    withAttributes(text, { x, y: top + 3.5, "text-anchor": isLeft ? "end" : "start" });
    chart.append(calipers);
  };
}
