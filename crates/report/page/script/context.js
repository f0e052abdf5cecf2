// The chosen episode against the heart rate, and across the leads.

import { data, LACKS_TRENDS, LEADS, seriesOf } from "./data.js";
import { byId, html, svg } from "./dom.js";
import { deviationOf } from "./edit-trends.js";
import { chosenEpisode, peakOf } from "./episodes.js";
import { leadName, numberText, timeText, voltageText } from "./format.js";
import { groupOf, leadsAtPeak, reciprocalText } from "./groups.js";
import { roundAbove } from "./plot.js";
import { lengthOf, multiples, valueAt } from "./series.js";
import { bar, smallChart } from "./small-chart.js";
import { state, watch } from "./state.js";

const HEIGHT_PX = 210;
/** The rate often rises before the ST level moves, and falls before it recovers. */
const MARGIN_S = 180;
const MAX_POINTS = 300;
/** A narrower axis would magnify the usual variation of the rate. */
const MIN_RATE_RANGE_BPM = 30;
const LETTER_PX = 7;

/**
 * @param {Episode} episode
 * @param {number} lead
 * @param {number} width
 */
function rateFigure(episode, lead, width) {
  const [rates, deviations] = [seriesOf(data.heart_rate_bpm), deviationOf(lead)];
  const stepS = Math.max(rates.step_s, (lengthOf(episode) + 2 * MARGIN_S) / MAX_POINTS);
  const peakS = peakOf(episode).timeS;
  const points = multiples(
    stepS,
    episode.start_s - MARGIN_S - peakS,
    episode.end_s + MARGIN_S - peakS,
  )
    .map((offsetS) => peakS + offsetS)
    .map((timeS) => ({ timeS, bpm: valueAt(rates, timeS), uv: valueAt(deviations, timeS) }))
    .filter(({ bpm, uv }) => Number.isFinite(bpm + uv));
  const title = html("h2", {}, `ST against heart rate in ${leadName(lead)}`);
  if (points.length === 0) {
    return [title, html("p", { class: "muted" }, "They were not both measured in this episode.")];
  }
  const [allBpm, allUv] = [points.map(({ bpm }) => bpm), points.map(({ uv }) => uv)];
  const [slowest, fastest] = [Math.min(...allBpm), Math.max(...allBpm)];
  const range = Math.max(MIN_RATE_RANGE_BPM, 1.1 * (fastest - slowest));
  const first = (slowest + fastest - range) / 2;
  const layout = {
    width,
    height: HEIGHT_PX,
    xName: "Heart rate, beats/min",
    yName: "ST deviation, µV",
  };
  const { onset_uv } = data.protocol;
  const extent = [Math.min(-onset_uv, ...allUv), Math.max(onset_uv, ...allUv)];
  const { chart, x, y, tick } = smallChart(layout, extent, "+");
  const xOf = (/** @type {number} */ bpm) => x((bpm - first) / range);
  for (const bpm of multiples(roundAbove(range / 8), first, first + range))
    tick(xOf(bpm), `${bpm}`);
  const course = points.map(({ bpm, uv }) => `${xOf(bpm).toFixed(1)} ${y(uv).toFixed(1)}`);
  chart.append(svg("path", { class: "course", d: `M${course.join("L")}` }));
  for (const { timeS, bpm, uv } of points) {
    const dot = { class: timeS <= peakS ? "onset" : "recovery", cx: xOf(bpm), cy: y(uv), r: 2.4 };
    const facts = `${timeText(timeS)}: ${numberText(bpm)}/min, ${voltageText(uv)}`;
    chart.append(svg("circle", dot, svg("title", {}, facts)));
  }
  const key = "Filled: from 3 min before it to its peak. Open: from there to 3 min after it.";
  return [title, chart, html("p", { class: "muted" }, key)];
}

/**
 * @param {Episode} episode
 * @param {number} width
 */
function leadsFigure(episode, width) {
  const [leads, group] = [leadsAtPeak(episode), groupOf(episode)];
  const allUv = leads.map(({ uv }) => uv).filter(Number.isFinite);
  const { confirm_uv } = data.protocol;
  const extent = [Math.min(-confirm_uv, ...allUv), Math.max(confirm_uv, ...allUv)];
  const layout = { width, height: HEIGHT_PX, xName: "Lead", yName: "ST deviation, µV" };
  const { chart, x, y, tick } = smallChart(layout, extent, "+");
  const slotPx = x(1 / leads.length) - x(0);
  for (const { lead, uv, isReciprocal } of leads) {
    const [middle, name] = [x((lead + 0.5) / leads.length), leadName(lead)];
    tick(middle, name.slice(0, Math.max(3, slotPx / LETTER_PX)));
    if (Number.isNaN(uv)) {
      chart.append(svg("text", { class: "muted middle", x: middle, y: y(0) - 4 }, "?"));
      continue;
    }
    const kind = group.find((member) => member.lead === lead)?.kind ?? "quiet";
    const [look, title] = [isReciprocal ? "reciprocal" : kind, `${name}: ${voltageText(uv)}`];
    chart.append(bar(look, middle, Math.min(40, 0.7 * slotPx), [y(0), y(uv)], title));
  }
  const [reciprocal, isWhole] = [reciprocalText(episode), allUv.length === leads.length];
  const none = `No reciprocal change${isWhole ? "" : " in the measured leads"}.`;
  const key = [
    peakOf(episode).uv === null ? "" : reciprocal ? `Outlined: reciprocal in ${reciprocal}.` : none,
    isWhole ? "" : "A lead with ? was not measured.",
  ];
  return [
    html("h2", {}, `All leads at ${timeText(peakOf(episode).timeS)}`),
    chart,
    html("p", { class: "muted" }, key.join(" ").trim()),
  ];
}

function render() {
  const episode = chosenEpisode(state.settled);
  byId("context").hidden = !episode || LACKS_TRENDS;
  if (!episode || LACKS_TRENDS) return;
  const size = (/** @type {{ uv: number }} */ { uv }) => Math.abs(uv) || 0;
  const lead = episode.lead ?? leadsAtPeak(episode).sort((a, b) => size(b) - size(a))[0].lead;
  const [rate, leads] = [byId("rate-figure"), byId("leads-figure")];
  leads.hidden = LEADS.length === 1;
  const width = Math.max(200, rate.clientWidth);
  rate.replaceChildren(...rateFigure(episode, lead, width));
  leads.replaceChildren(...leadsFigure(episode, width));
}

export function mountContext() {
  watch(() => [state.chosen, state.settled, state.clock, state.widthPx], render);
}
