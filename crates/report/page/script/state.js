// What can change on the page, and the redrawing that follows.

import { data, dataGeneration, LACKS_TRENDS, LEADS, WHOLE } from "./data.js";

/** More leads than this are too tall for a screen. */
const MAX_LEADS_AT_FIRST = 3;

/** The leads with the most to show. */
function firstLeads() {
  if (LACKS_TRENDS) return LEADS;
  const areas = LEADS.map((lead) =>
    data.episodes.reduce((sum, each) => sum + (each.lead === lead ? each.area_uv_min : 0), 0),
  );
  const measuredMin = LEADS.map((lead) => Math.round(data.summary.leads[lead].analysed_s / 60));
  const ranked = LEADS.toSorted((a, b) => areas[b] - areas[a] || measuredMin[b] - measuredMin[a]);
  return ranked.slice(0, MAX_LEADS_AT_FIRST);
}

/** @type {Readonly<State>} */
export const state = {
  view: WHOLE,
  cursorS: WHOLE.end_s / 2,
  hoverS: null,
  tool: "move",
  chosen: null,
  leads: firstLeads(),
  sort: { column: "Start", descending: false },
  clock: data.start !== null,
  joinLeads: true,
  signal: "episode",
  showKl: LEADS.length <= 2 && data.detector_uv.length === 0,
  magnify: false,
  referenceBeat: data.summary.settings.deviation.reference === "fixed" ? "initial" : "local",
  edits: data.edits,
  settled: data.edits,
  saved: data.edits,
  past: [],
  future: [],
  refusal: "",
  widthPx: 0,
  printing: false,
};

/** @type {{ inputs: () => unknown[], render: () => void, last?: unknown[] }[]} */
const watchers = [];
let isScheduled = false;

/**
 * Calls `render` whenever the data or one of its inputs has changed.
 * @param {() => unknown[]} inputs
 * @param {() => void} render
 */
export function watch(inputs, render) {
  watchers.push({ inputs, render });
}

/** Brings the page up to date now. */
export function renderNow() {
  isScheduled = false;
  for (const watcher of watchers) {
    const inputs = [dataGeneration(), ...watcher.inputs()];
    if (watcher.last?.every((input, index) => Object.is(input, inputs[index]))) continue;
    watcher.last = inputs;
    watcher.render();
  }
}

/**
 * Changes the state. The page follows before it is next painted.
 * @param {Partial<State>} change
 */
export function update(change) {
  Object.assign(state, change);
  if (!isScheduled) requestAnimationFrame(renderNow);
  isScheduled = true;
}

/** The time whose values and average beat are shown. */
export function focusS() {
  return state.hoverS ?? state.cursorS;
}
