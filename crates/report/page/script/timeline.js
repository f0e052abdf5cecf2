// Lays out the panels and the average beats, and the choices of what they show.

import { averageElement } from "./average.js";
import { beatAtFocus } from "./beats.js";
import { data, LACKS_TRENDS, LEADS } from "./data.js";
import { button, byId, control, html } from "./dom.js";
import { shownLeads } from "./episodes.js";
import { FAMILY_LANE, familyAt, familyKeys, HAS_FAMILIES } from "./families.js";
import { countText, leadName, spanText, timeText } from "./format.js";
import { episodeLanes, OVERVIEW } from "./lanes.js";
import { NOTE_LANE } from "./notes.js";
import { panelElement } from "./panel.js";
import { focusS, state, update, watch } from "./state.js";
import { tWavePanel } from "./t-waves.js";
import { TIME_AXIS } from "./time-axis.js";
import { DETECTOR_FUNCTION, deviationPanel, HEART_RATE, klPanel, levelPanel } from "./trends.js";

export function mountTimeline() {
  const hasTrends = () => !LACKS_TRENDS;
  const common = [OVERVIEW, TIME_AXIS, HEART_RATE];
  if (data.notes.length > 0) common.push(NOTE_LANE);
  if (HAS_FAMILIES) common.push(FAMILY_LANE);
  if (data.detector_uv.length > 0) common.push(DETECTOR_FUNCTION);
  byId("common-panels").append(...common.map((panel) => panelElement(panel, hasTrends)));
  byId("lead-rows").append(...LEADS.map(leadRow));
  byId("timeline").hidden = LACKS_TRENDS && data.averages.length === 0;
  watch(() => [], renderLegend);
  mountLeadChoice();
  mountOptions();
  watch(() => [focusS(), state.clock], describeBeat);
  watch(
    () => [state.view, state.clock],
    () => (byId("timeline").ariaLabel = `Trends from ${spanText(state.view)}`),
  );
}

/** @param {number} lead */
function leadRow(lead) {
  const row = html("div", { class: "row", "data-lead": lead });
  watch(
    () => [state.leads, state.chosen, state.printing],
    () => (row.hidden = !shownLeads().includes(lead)),
  );
  const isShown = () => !row.hidden;
  const hasTrends = () => isShown() && !LACKS_TRENDS;
  const always = [levelPanel(lead), deviationPanel(lead), episodeLanes(lead)];
  if (data.t_waves.length > 0) always.push(tWavePanel(lead));
  const panels = always.map((panel) => panelElement(panel, hasTrends));
  panels.push(panelElement(klPanel(lead), () => hasTrends() && state.showKl));
  panels.push(panelElement(TIME_AXIS, hasTrends));
  row.append(html("div", { class: "panels" }, ...panels));
  row.append(html("aside", {}, averageElement(lead, isShown)));
  return row;
}

/** Rare marks are explained only where there are any. */
function renderLegend() {
  const events = [...data.events, ...(data.comparison?.events ?? [])];
  for (const key of byId("legend").querySelectorAll("[data-event]")) {
    const kind = key.getAttribute("data-event");
    key.toggleAttribute("hidden", !events.some((event) => event.kind === kind));
  }
  if (HAS_FAMILIES) byId("family-legend").replaceChildren(...familyKeys());
}

function mountLeadChoice() {
  const buttons = LEADS.map((lead) =>
    button(leadName(lead), () => {
      const others = state.leads.filter((other) => other !== lead);
      if (others.length === state.leads.length) update({ leads: [...others, lead] });
      else if (others.length > 0) update({ leads: others });
    }),
  );
  byId("lead-choice").append(...buttons);
  byId("lead-choice").hidden = LEADS.length <= 2 || LACKS_TRENDS;
  watch(
    () => [state.leads],
    () => buttons.forEach((each, lead) => (each.ariaPressed = `${state.leads.includes(lead)}`)),
  );
}

function mountOptions() {
  for (const name of /** @type {const} */ (["magnify", "showKl", "clock", "joinLeads"])) {
    const box = control(name);
    box.checked = state[name];
    box.onchange = () => update({ [name]: box.checked });
  }
  byId("clock-choice").hidden = !data.start;
  const choice = control("reference-beat");
  choice.value = `${state.referenceBeat}`;
  choice.onchange = () => {
    const rule = choice.value === "initial" ? "initial" : "local";
    const pinned = choice.value === "pinned" ? beatAtFocus() : undefined;
    if (!pinned) choice.value = rule;
    update({ referenceBeat: pinned ?? rule });
    choice.blur();
  };
}

function describeBeat() {
  const beat = beatAtFocus();
  const family = beat && HAS_FAMILIES ? familyAt(beat.time_s) : undefined;
  const kin = family === undefined ? "" : ` of family ${family}`;
  const counts = beat?.leads.map((lead) => lead?.beats ?? 0) ?? [0];
  const most = Math.max(...counts);
  byId("cursor-time").textContent = timeText(focusS());
  byId("beat-facts").textContent = most > 0 ? `Mean of ${countText(most, "beat")}${kin}.` : "";
}
