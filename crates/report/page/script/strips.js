// ECG strips on the usual paper: 25 mm/s and 10 mm/mV. All lengths here are in millimetres.

import { addCalipers } from "./calipers.js";
import { data, unpack } from "./data.js";
import { html, svg, wavePath } from "./dom.js";
import { leadName, timeText } from "./format.js";
import { clamp, extent, median, multiples, remembered } from "./series.js";

const MM_PER_S = 25;
const MM_PER_UV = 0.01;
const MM_PER_PX = 25.4 / 96;
const SQUARE_MM = 5;
const PULSE_MM = 10;
const GAP_MM = 2.5;
/** A lead's room on either side of its baseline; larger waves are cut off. */
const MAX_SIDE_MM = 40;
const BEAT_CLASSES = {
  N: "normal",
  S: "supraventricular",
  V: "ventricular",
  "/": "paced",
  Q: "unknown",
};

/** @typedef {{ title: string, strip: Strip }} Titled */
/** @typedef {{ lead: number, top: number, baseline: number, bottom: number }} Row */

/**
 * Each lead's samples around its median.
 * @type {(strip: Strip) => Float32Array[]}
 */
const wavesOf = remembered((strip) =>
  strip.leads_uv.map((packed) => {
    const samplesUv = unpack(packed);
    const middleUv = median(samplesUv);
    return samplesUv.map((uv) => uv - middleUv);
  }),
);

/**
 * The strips before an episode, at its peak and after it, as far as the page has them.
 * @param {Episode} episode
 * @returns {Titled[]}
 */
export function stripsOf(episode) {
  const indices = (episode.measured ?? episode.detected)?.strips ?? [];
  const titles = ["Before", "At the peak", "After"];
  return indices.flatMap((index, at) =>
    index === null ? [] : [{ title: titles[at], strip: data.strips[index] }],
  );
}

/** @returns {Titled[]} */
export function sampleStrips() {
  const titles = data.sample_strips.length === 3 ? ["Early", "Midway", "Late"] : [];
  return data.sample_strips.map((index, at) => ({
    title: titles[at] ?? "Around",
    strip: data.strips[index],
  }));
}

/**
 * The middle of a strip, as much as fits, and the index of its first sample.
 * @param {Strip} strip
 * @param {number} roomMm
 */
function partOf(strip, roomMm) {
  const whole = wavesOf(strip);
  const count = Math.min(whole[0].length, Math.round(roomMm / (strip.step_s * MM_PER_S)));
  const first = (whole[0].length - count) >> 1;
  return { first, count, waves: whole.map((wave) => wave.subarray(first, first + count)) };
}

/**
 * Rows as tall as the waves need, and alike in all strips so that these can be compared.
 * @param {Titled[]} strips
 * @param {number[]} leads
 * @param {number} roomMm
 * @returns {Row[]}
 */
function rowsFor(strips, leads, roomMm) {
  const squares = (/** @type {number} */ uv, /** @type {number} */ leastMm) =>
    clamp(Math.ceil((uv * MM_PER_UV) / SQUARE_MM) * SQUARE_MM, leastMm, MAX_SIDE_MM);
  let bottom = SQUARE_MM;
  return leads.map((lead) => {
    const extents = strips.map(({ strip }) => extent(partOf(strip, roomMm).waves[lead]));
    const top = bottom;
    const baseline = top + squares(Math.max(...extents.map(([, high]) => high)), PULSE_MM);
    bottom = baseline + squares(-Math.min(...extents.map(([low]) => low)), SQUARE_MM);
    return { lead, top, baseline, bottom };
  });
}

/**
 * @param {number} width
 * @param {number} height
 */
function paper(width, height) {
  return Object.entries({ "fine-grid": 1, "bold-grid": SQUARE_MM }).map(([name, step]) => {
    const columns = multiples(step, 0, width).map((x) => `M${x} 0V${height}`);
    const rows = multiples(step, 0, height).map((y) => `M0 ${y}H${width}`);
    return svg("path", { class: name, d: [...columns, ...rows].join("") });
  });
}

/**
 * One strip. The first of a set has the names and the 1 mV pulses.
 * @param {Titled} titled
 * @param {Row[]} rows
 * @param {number} roomMm
 * @param {boolean} isFirst
 */
function figure({ title, strip }, rows, roomMm, isFirst) {
  const { first, count, waves } = partOf(strip, roomMm);
  const stepMm = strip.step_s * MM_PER_S;
  const left = isFirst ? PULSE_MM : 0;
  const width = left + Math.ceil((count * stepMm) / SQUARE_MM - 0.05) * SQUARE_MM;
  const height = rows[rows.length - 1].bottom;
  const size = { width: `${width}mm`, height: `${height}mm`, viewBox: `0 0 ${width} ${height}` };
  const chart = svg("svg", { class: "strip", role: "img", "aria-label": title, ...size });
  chart.append(...paper(width, height));
  const traces = rows.map((row) => ({
    ...row,
    waveUv: waves[row.lead],
    y: (/** @type {number} */ uv) => clamp(row.baseline - uv * MM_PER_UV, row.top, row.bottom),
  }));
  addCalipers(chart, traces, { left, width, stepMm, stepS: strip.step_s });
  for (const { lead, baseline, y } of traces) {
    chart.append(
      svg("path", { class: "wave", d: wavePath(waves[lead], (at) => left + at * stepMm, y) }),
    );
    if (!isFirst) continue;
    chart.append(svg("path", { class: "pulse", d: `M1 ${baseline}h1.5v-10h5v10h1.5` }));
    chart.append(svg("text", { class: "lead", x: 1, y: baseline + 3.8 }, leadName(lead)));
  }
  for (const [ms, symbol] of strip.beats) {
    const x = left + (ms / 1000) * MM_PER_S - first * stepMm;
    const name = symbol === "N" ? "class muted" : "class";
    if (x > left + 1 && x < width - 1)
      chart.append(svg("text", { class: name, x, y: 3.4 }, symbol));
  }
  const time = timeText(strip.start_s + (first + count / 2) * strip.step_s);
  const caption = html("figcaption", {}, html("strong", {}, title), ` ${time}`);
  return html("figure", {}, caption, chart);
}

/**
 * The time that one strip of this width shows.
 * @param {number} widthPx
 */
export function secondsIn(widthPx) {
  return (Math.floor((widthPx * MM_PER_PX - PULSE_MM) / SQUARE_MM) * SQUARE_MM) / MM_PER_S;
}

/**
 * Strips side by side, or under each other on a narrow screen.
 * @param {Titled[]} strips
 * @param {number[]} leads
 * @param {number} widthPx
 */
export function stripsElement(strips, leads, widthPx) {
  const freeMm = widthPx * MM_PER_PX - PULSE_MM;
  const sharedMm = (freeMm - GAP_MM * (strips.length - 1)) / strips.length;
  const roomMm = Math.max(1, Math.floor((sharedMm < 50 ? freeMm : sharedMm) / SQUARE_MM));
  const rows = rowsFor(strips, leads, roomMm * SQUARE_MM);
  const figures = strips.map((each, at) => figure(each, rows, roomMm * SQUARE_MM, at === 0));
  const symbols = new Set(strips.flatMap(({ strip }) => strip.beats.map(([, symbol]) => symbol)));
  const key = Object.entries(BEAT_CLASSES).filter(([symbol]) => symbols.has(symbol));
  const isUndone = data.summary.leads.some((lead) => lead.high_pass?.undone);
  const filter = isUndone ? "the recorder's high-pass filter undone" : "unfiltered";
  const notes = [...key.map((entry) => entry.join(" ")), `25 mm/s, 10 mm/mV, ${filter}`];
  const scale = html(
    "p",
    { class: "scale" },
    notes.join(" · "),
    html("span", { class: "advice" }, " · Drag to measure"),
  );
  return html("div", { class: "strip-set" }, html("div", { class: "strips" }, ...figures), scale);
}
