// The list of all edits, each of which can be taken back.

import { data, IS_SERVED } from "./data.js";
import { button, byId, html } from "./dom.js";
import { removeDecision } from "./edit-episodes.js";
import { episodesOf, reviewText } from "./episodes.js";
import { countText, KIND_NAMES, leadName, numberText, spanText, timeText } from "./format.js";
import { commit, isSame } from "./history.js";
import { EDITS_FILE } from "./save.js";
import { state, watch } from "./state.js";

/** @param {EpisodeEdit} edit */
function decisionText(edit) {
  const episode = episodesOf(state.settled).find((each) => each.edit === edit);
  const span = episode ?? edit.found;
  const note = edit.note ? ` “${edit.note}”` : "";
  const what = episode
    ? `${reviewText(episode).toLowerCase() || "noted"} (${KIND_NAMES[episode.kind].toLowerCase()})`
    : "no longer found, so the decision does not apply";
  return `Episode in ${leadName(edit.lead)}, ${span ? spanText(span) : ""}: ${what}${note}`;
}

/** @param {LeadEvent} shift */
function shiftText({ kind, lead, start_s }) {
  const name = KIND_NAMES[/** @type {ShiftKind} */ (kind)];
  return `${name} in ${leadName(lead)} at ${timeText(start_s)}`;
}

/** @param {LeadEvent} stretch */
function unusableText(stretch) {
  const name = KIND_NAMES[/** @type {UnusableKind} */ (stretch.kind)];
  return `${name} in ${leadName(stretch.lead)}, ${spanText(stretch)}`;
}

/** @param {Edits["global_references"][number]} reference */
function globalText({ lead, time_s }) {
  return `Global reference of ${leadName(lead)} at ${timeText(time_s)}`;
}

/** @param {Edits["references"][number]} reference */
function referenceText({ lead, knots }) {
  return `Reference of ${leadName(lead)}: redrawn with ${countText(knots.length, "knot")}`;
}

/** @param {PointKnot} knot */
function pointText({ time_s, isoelectric_ms, j_ms }) {
  const points = Object.entries({ isoelectric: isoelectric_ms, J: j_ms })
    .filter(([, ms]) => typeof ms === "number")
    .map(([name, ms]) => `${name} point at ${numberText(ms, "ms", "+")}`);
  return `Beat at ${timeText(time_s)}: ${points.join(", ")}`;
}

/**
 * @param {string} text
 * @param {() => void} remove
 */
function item(text, remove) {
  return html("li", {}, html("span", {}, text), button("Remove", remove));
}

/**
 * @template T
 * @param {keyof Edits} name
 * @param {T[]} list
 * @param {(edit: T) => string} text
 */
function items(name, list, text) {
  return list.map((edit, at) => item(text(edit), () => commit({ [name]: list.toSpliced(at, 1) })));
}

function render() {
  const { episodes, shifts, deleted_shifts, unusable, global_references, references, points } =
    state.settled;
  const all = [
    ...episodes.map((edit) => item(decisionText(edit), () => removeDecision(edit))),
    ...items("shifts", shifts, shiftText),
    ...items("deleted_shifts", deleted_shifts, (shift) => `${shiftText(shift)}: deleted`),
    ...items("unusable", unusable, unusableText),
    ...items("global_references", global_references, globalText),
    ...items("references", references, referenceText),
    ...items("points", points, pointText),
  ];
  const isPending = !IS_SERVED && !isSame(state.settled, data.edits);
  byId("edit-list").replaceChildren(...all);
  byId("edits").hidden = all.length === 0 && !isPending;
  byId("edits-pending").hidden = !isPending;
  byId("points-note").hidden = points.length === 0;
}

export function mountEditList() {
  byId("command").textContent = `stwatch analyze … --edits ${EDITS_FILE}`;
  watch(() => [state.settled, state.clock], render);
}
