// Full disclosure: many minutes of one lead, line under line.

import { data, unpack } from "./data.js";
import { html } from "./dom.js";
import { unusableOf } from "./edit-events.js";
import { episodesOf, isRejected, showsIn } from "./episodes.js";
import { leadName, timeText } from "./format.js";
import { boxOf, hatch } from "./marks.js";
import { clipped, colour, frameOn, stroke, write } from "./plot.js";
import { clamp, median, overlaps } from "./series.js";
import { state } from "./state.js";

const [LINE_PX, MARGIN_PX] = [30, 12];
/** The height of a usual QRS complex. */
const QRS_PX = 22;
/** A minute in less than this would run the beats together. */
const MIN_MINUTE_PX = 700;
/** The baseline runs through the median of each stretch this long, so that lines stay apart. */
const BASELINE_S = 2;

/**
 * @param {Float32Array} samplesUv
 * @param {number} count the samples in each stretch
 */
function levelled(samplesUv, count) {
  const mediansUv = Array.from({ length: Math.ceil(samplesUv.length / count) }, (_, at) =>
    median(samplesUv.subarray(at * count, (at + 1) * count)),
  );
  return samplesUv.map((uv, index) => {
    const place = clamp(index / count - 0.5, 0, mediansUv.length - 1);
    const [fromUv, toUv] = [mediansUv[Math.floor(place)], mediansUv[Math.ceil(place)]];
    return uv - fromUv - (place % 1) * (toUv - fromUv);
  });
}

/**
 * @param {Frame} line
 * @param {number} lead
 * @param {number} top
 */
function drawBehind(line, lead, top) {
  const { pen, span } = line;
  for (const episode of episodesOf(state.settled)) {
    if (isRejected(episode) || !showsIn(episode, lead) || !overlaps(episode, span)) continue;
    const [x, width] = boxOf(line, episode);
    [pen.globalAlpha, pen.fillStyle] = [0.16, colour(episode.kind)];
    pen.fillRect(x, top, width, LINE_PX);
  }
  pen.globalAlpha = 1;
  hatch(line, unusableOf(lead), top, LINE_PX);
  const x = line.x(state.cursorS);
  stroke(line, [[x, top, x, top + LINE_PX]], { ink: "accent", width: 2 });
}

/**
 * @param {Disclosure} disclosure
 * @param {number} lead
 * @param {number} width
 * @param {(timeS: number) => void} choose is called with the time of a click
 */
export function disclosureElement({ start_s, step_s, samples_uv, beats }, lead, width, choose) {
  const samplesUv = levelled(unpack(samples_uv), Math.round(BASELINE_S / step_s));
  const lineS = width >= MIN_MINUTE_PX ? 60 : width >= MIN_MINUTE_PX / 2 ? 30 : 15;
  const perLine = Math.round(lineS / step_s);
  const lineCount = Math.ceil(samplesUv.length / perLine);
  const height = lineCount * LINE_PX + 2 * MARGIN_PX;
  const span = `${timeText(start_s)} to ${timeText(start_s + samplesUv.length * step_s)}`;
  const canvas = html("canvas", { role: "img", "aria-label": `${leadName(lead)} from ${span}` });
  canvas.style.height = `${height}px`;
  const size = { width, height, density: devicePixelRatio };
  const frame = frameOn(canvas, size, { start_s: 0, end_s: lineS });
  const pxPerUv = QRS_PX / Math.max(300, data.summary.leads[lead].qrs_uv ?? 1000);
  for (let at = 0; at < lineCount; at++) {
    const [fromS, top] = [start_s + at * lineS, MARGIN_PX + at * LINE_PX];
    const x = (/** @type {number} */ timeS) => frame.x(timeS - fromS);
    const line = { ...frame, x, span: { start_s: fromS, end_s: fromS + lineS } };
    const baseline = top + LINE_PX / 2;
    /** @type {number[][]} */
    const runs = [[]];
    samplesUv.subarray(at * perLine, (at + 1) * perLine).forEach((uv, index) => {
      const [run, y] = [runs[runs.length - 1], baseline - clamp(uv * pxPerUv, -LINE_PX, LINE_PX)];
      if (!Number.isNaN(uv)) run.push(frame.x(index * step_s), y);
      else if (run.length > 0) runs.push([]);
    });
    write(frame, timeText(fromS, { day: false }), [frame.left - 8, baseline]);
    clipped(frame, () => {
      drawBehind(line, lead, top);
      stroke(frame, runs, { ink: "ink", width: 0.7 });
      for (const [ms, symbol] of beats) {
        const timeS = start_s + ms / 1000;
        if (symbol === "N" || timeS < fromS || timeS >= fromS + lineS) continue;
        write(frame, symbol, [x(timeS) + 3, top + 5], {
          align: "left",
          ink: "ischemic",
          font: "700 9px",
        });
      }
    });
  }
  canvas.onclick = ({ offsetX, offsetY }) => {
    const at = clamp(Math.floor((offsetY - MARGIN_PX) / LINE_PX), 0, lineCount - 1);
    choose(start_s + at * lineS + clamp(frame.timeAt(offsetX), 0, lineS));
  };
  const scale = `${lineS} s a line, ${(LINE_PX / pxPerUv / 1000).toFixed(1)} mV between lines`;
  const key = `${scale}, baseline levelled · Beats that are not normal have a letter · Click to enlarge`;
  return html("div", { class: "disclosure" }, canvas, html("p", { class: "scale" }, key));
}
