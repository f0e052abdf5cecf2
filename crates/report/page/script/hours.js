// Episodes and burden by hour of the day. The days of a longer recording are added up.

import { data, derived, seriesOf, WHOLE } from "./data.js";
import { byId, svg } from "./dom.js";
import { episodesOf, isRejected } from "./episodes.js";
import { clockOffsetS, countText, durationText } from "./format.js";
import { PRINT_WIDTH_PX } from "./panel.js";
import { bar, smallChart } from "./small-chart.js";
import { state, watch } from "./state.js";

const [HOUR_S, HOURS] = [3600, 24];
/** A time in episodes of several kinds counts for the first of these. */
const KINDS = /** @type {const} */ (["ischemic", "rate-related", "unclassified"]);
const HEIGHT_PX = 170;
const MIN_RANGE_MIN = 10;
const MIN_TICK_GAP_PX = 20;

/** @param {number} timeS */
function hourOf(timeS) {
  return Math.floor((Math.max(0, timeS) + clockOffsetS()) / HOUR_S) % HOURS;
}

/**
 * Overlapping spans as one.
 * @param {Span[]} spans by start time
 */
function merged(spans) {
  /** @type {Span[]} */
  const wholes = [];
  for (const { start_s, end_s } of spans) {
    const last = wholes.at(-1);
    if (last && start_s < last.end_s) last.end_s = Math.max(last.end_s, end_s);
    else wholes.push({ start_s, end_s });
  }
  return wholes;
}

/** @param {Span[]} spans */
function secondsByHour(spans) {
  const sumsS = Array.from({ length: HOURS }, () => 0);
  for (const { start_s, end_s } of merged(spans)) {
    const [offsetS, lastS] = [clockOffsetS(), Math.min(end_s, WHOLE.end_s)];
    const [fromS, toS] = [Math.max(0, start_s) + offsetS, lastS + offsetS];
    for (let hour = Math.floor(fromS / HOUR_S); hour * HOUR_S < toS; hour++) {
      sumsS[hour % HOURS] += Math.min(toS, (hour + 1) * HOUR_S) - Math.max(fromS, hour * HOUR_S);
    }
  }
  return sumsS;
}

/** The stretches in which any lead was measured. */
const measuredSpans = derived(() => {
  const levels = data.leads.map((lead) => seriesOf(lead.level_uv));
  const { step_s, values } = levels[0];
  /** @type {Span[]} */
  const spans = [];
  for (let at = 0; at < values.length; at++) {
    if (levels.every((level) => Number.isNaN(level.values[at]))) continue;
    const last = spans.at(-1);
    if (last?.end_s === at * step_s) last.end_s += step_s;
    else spans.push({ start_s: at * step_s, end_s: (at + 1) * step_s });
  }
  return spans;
});

function hourFacts() {
  const kept = episodesOf(state.settled).filter((episode) => !isRejected(episode));
  const stackedS = KINDS.map((_, rank) =>
    secondsByHour(kept.filter(({ kind }) => KINDS.indexOf(kind) <= rank)),
  );
  const onsets = merged(kept).map(({ start_s }) => hourOf(start_s));
  const [recordedS, measuredS] = [[WHOLE], measuredSpans()].map(secondsByHour);
  const first = WHOLE.end_s >= HOURS * HOUR_S ? 0 : hourOf(0);
  return Array.from({ length: HOURS }, (_, at) => (first + at) % HOURS)
    .filter((hour) => recordedS[hour] > 0)
    .map((hour) => ({
      hour,
      count: onsets.filter((onset) => onset === hour).length,
      topsS: stackedS.map((sumsS) => sumsS[hour]),
      measuredS: measuredS[hour],
    }));
}

function render() {
  byId("hours").hidden = WHOLE.end_s <= HOUR_S || data.summary.episode_counts === null;
  if (byId("hours").hidden) return;
  const [hours, figure] = [hourFacts(), byId("hours-figure")];
  const width = state.printing ? PRINT_WIDTH_PX : Math.max(200, figure.clientWidth);
  const xName = state.clock ? "Hour of the day" : "Hour from the start";
  const layout = { width, height: HEIGHT_PX, xName, yName: "Minutes in episodes" };
  const mostMin = Math.max(MIN_RANGE_MIN, ...hours.map(({ topsS }) => (1.15 * topsS[2]) / 60));
  const { chart, x, y, tick } = smallChart(layout, [0, mostMin]);
  const slotPx = x(1 / hours.length) - x(0);
  const fullS = Math.max(HOUR_S, ...hours.map(({ measuredS }) => measuredS));
  hours.forEach(({ hour, count, topsS, measuredS }, at) => {
    const [middle, barPx] = [x((at + 0.5) / hours.length), Math.min(60, 0.75 * slotPx)];
    const facts =
      `Hour ${hour}: ${countText(count, "episode")} begun, ${durationText(topsS[2])} in ` +
      `episodes, ${durationText(topsS[0])} ischemic, ${durationText(measuredS)} measured`;
    if (at % Math.ceil(MIN_TICK_GAP_PX / slotPx) === 0) tick(middle, `${hour}`);
    const group = svg("g", { class: "hour", role: "img", "aria-label": facts });
    KINDS.forEach((kind, rank) => {
      const ys = [topsS[rank - 1] ?? 0, topsS[rank]].map((timeS) => y(timeS / 60));
      group.append(bar(kind, middle, barPx, ys, facts));
    });
    const label = `${count || ""}${measuredS < fullS / 2 ? "?" : ""}`;
    const place = { class: "middle", x: middle, y: y(topsS[2] / 60) - 4 };
    group.append(svg("text", place, label, svg("title", {}, facts)));
    chart.append(group);
  });
  figure.replaceChildren(chart);
}

export function mountHours() {
  watch(() => [state.settled, state.clock, state.widthPx, state.printing], render);
}
