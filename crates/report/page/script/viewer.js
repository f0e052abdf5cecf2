// The ECG at any time, which only a server can give: in place of the chosen episode's strips.

import { data, LEADS, WHOLE } from "./data.js";
import { disclosureElement } from "./disclosure.js";
import { button, byId, html } from "./dom.js";
import { chosenEpisode, peakOf, shownLeads } from "./episodes.js";
import { clockOffsetS, leadName, timeText } from "./format.js";
import { refuse } from "./history.js";
import { addKeys } from "./keys.js";
import { ask, filler } from "./requests.js";
import { dockBelow } from "./reveal.js";
import { clamp } from "./series.js";
import { state, update, watch } from "./state.js";
import { secondsIn, stripsElement, stripsOf } from "./strips.js";
import { moveCursor } from "./view.js";

/** @type {Record<Signal, string>} */
const TABS = { episode: "Episode", cursor: "ECG at the cursor", disclosure: "Full disclosure" };
const DAY_S = 86_400;
const MAX_STRIP_S = 120;
/** As src/close_ups.rs has them for a saved page. */
const [CLEARANCE_S, STRIP_S] = [45, 6];

/**
 * @param {string} id
 * @param {string} label
 * @param {[value: number, text: string][]} options
 */
function choice(id, label, options) {
  const all = options.map(([value, text]) => html("option", { value }, text));
  const select = html("select", { id, "aria-label": label }, ...all);
  select.onchange = () => {
    select.blur();
    update({});
  };
  return select;
}

const viewer = html("div", { id: "viewer" });
const timeField = html("input", { id: "go-to", type: "text", "aria-label": "Go to a time" });
const leadChoice = choice(
  "disclosed-lead",
  "Lead",
  LEADS.map((lead) => [lead, leadName(lead)]),
);
const lengthChoice = choice(
  "disclosed-length",
  "Minutes shown",
  [10, 30, 60].map((minutes) => [60 * minutes, `${minutes} min`]),
);

function widthPx() {
  return byId("signal-bar").clientWidth;
}

function shownS() {
  if (state.signal === "disclosure") return Number(lengthChoice.value);
  return clamp(secondsIn(widthPx()), 1, MAX_STRIP_S);
}

/**
 * @param {number} timeS
 * @param {Signal} signal
 */
function showAt(timeS, signal = state.signal === "episode" ? "cursor" : state.signal) {
  moveCursor(clamp(timeS, 0, WHOLE.end_s));
  update({ signal, refusal: "" });
}

/** @param {1 | -1} direction */
function turnPage(direction) {
  showAt(state.cursorS + direction * shownS());
}

/** Takes a time as the page writes it. */
function goToTyped() {
  const parts = timeField.value.trim().match(/^(\d+):([0-5]\d)(?::([0-5]\d))?(?:\s*\+(\d+)d)?$/);
  const [hours, minutes, seconds, days] = (parts ?? [0]).slice(1).map((part) => Number(part ?? 0));
  const typedS = DAY_S * days + 3600 * hours + 60 * minutes + seconds - Math.floor(clockOffsetS());
  const timeS = typedS < 0 ? typedS + DAY_S : typedS;
  timeField.blur();
  if (timeS <= WHOLE.end_s) showAt(timeS);
  else refuse(`Give a time from ${timeText(0)} to ${timeText(WHOLE.end_s)}.`);
}

/**
 * @param {string} title
 * @param {number} middleS
 * @param {number} lengthS
 */
async function titledStrip(title, middleS, lengthS) {
  const address = `strip?middle_s=${clamp(middleS, 0, WHOLE.end_s)}&length_s=${lengthS}`;
  return { title, strip: /** @type {Strip} */ (await ask(address)) };
}

/** The strips of an episode that came without them. */
async function missingStrips() {
  const episode = chosenEpisode(state.settled);
  if (!episode || stripsOf(episode).length > 0) return undefined;
  const { start_s, end_s } = episode;
  const strips = await Promise.all([
    ...(start_s >= STRIP_S ? [titledStrip("Before", start_s - CLEARANCE_S, STRIP_S)] : []),
    titledStrip("At the peak", peakOf(episode).timeS, STRIP_S),
    ...(end_s + STRIP_S <= WHOLE.end_s ? [titledStrip("After", end_s + CLEARANCE_S, STRIP_S)] : []),
  ]);
  return stripsElement(strips, shownLeads(), widthPx());
}

async function viewerContent() {
  const lengthS = shownS();
  if (state.signal === "episode") return html("div");
  if (state.signal === "cursor") {
    const { start_s, end_s } = chosenEpisode(state.settled) ?? WHOLE;
    const isInside = start_s <= state.cursorS && state.cursorS <= end_s;
    const title = isInside ? "Around" : "Outside the chosen episode, around";
    return stripsElement([await titledStrip(title, state.cursorS, lengthS)], LEADS, widthPx());
  }
  const lead = Number(leadChoice.value);
  const startS = lengthS * Math.floor(clamp(state.cursorS, 0, WHOLE.end_s - 1) / lengthS);
  const disclosure = await ask(`disclosure?lead=${lead}&start_s=${startS}&length_s=${lengthS}`);
  return disclosureElement(disclosure, lead, widthPx(), (timeS) => showAt(timeS, "cursor"));
}

export function mountViewer() {
  const signals = /** @type {Signal[]} */ (Object.keys(TABS));
  const tabs = signals.map((signal) => button(TABS[signal], () => update({ signal })));
  const turns = [button("‹ Earlier", () => turnPage(-1)), button("Later ›", () => turnPage(1))];
  const groups = [tabs, turns].map((all) => html("div", { class: "group", role: "group" }, ...all));
  const goTo = html("label", {}, "Go to ", timeField);
  const bar = html("div", { id: "signal-bar" }, ...groups, goTo, leadChoice, lengthChoice);
  byId("strips").before(bar, viewer);
  timeField.onkeydown = (event) => void (event.key === "Enter" && goToTyped());
  addKeys({ "<": () => turnPage(-1), ">": () => turnPage(1) }, "Earlier and later ECG");

  byId("timeline").addEventListener("click", ({ target, clientY }) => {
    if (target instanceof HTMLCanvasElement && state.tool === "move") dockBelow(clientY);
  });

  let followed = state.chosen;
  const followChoice = () => {
    const lead = chosenEpisode(state.settled)?.lead;
    if (typeof lead === "number") leadChoice.value = `${lead}`;
    followed = state.chosen;
  };
  followChoice();
  const renderBar = () => {
    if (followed !== state.chosen) followChoice();
    tabs.forEach((tab, at) => (tab.ariaPressed = `${signals[at] === state.signal}`));
    byId("strips").hidden = state.signal !== "episode";
    lengthChoice.hidden = state.signal !== "disclosure";
    leadChoice.hidden = lengthChoice.hidden || data.leads.length === 1;
    if (document.activeElement !== timeField) timeField.value = timeText(state.cursorS);
  };
  const [fillStrips, fillViewer] = [filler(byId("strips")), filler(viewer)];
  const looks = () => [state.signal, state.clock, state.widthPx];
  watch(() => [state.chosen, state.cursorS, ...looks()], renderBar);
  watch(
    () => [state.chosen, state.settled, state.leads, ...looks()],
    () => fillStrips(missingStrips),
  );
  watch(
    () => [state.cursorS, state.chosen, leadChoice.value, lengthChoice.value, ...looks()],
    () => fillViewer(viewerContent),
  );
}
