// Edits that delete shifts, mark unusable stretches, and choose the global reference.

import { data, seriesOf, WHOLE } from "./data.js";
import { shiftsOf } from "./edit-trends.js";
import { commit, isSame, preview, refuse } from "./history.js";
import { clamp, valueAt } from "./series.js";
import { state } from "./state.js";

/** One step of the trend. */
const MIN_LENGTH_S = 2;

/** @param {number} timeS */
function withinRecording(timeS) {
  return clamp(Math.round(timeS), 0, WHOLE.end_s);
}

/**
 * The event of a lead that is nearest to a time, if one lies within `reachS`.
 * @param {LeadEvent[]} events
 * @param {number} lead
 * @param {number} timeS
 * @param {number} reachS
 * @returns {LeadEvent | undefined}
 */
function nearest(events, lead, timeS, reachS) {
  const distanceS = (/** @type {Span} */ span) =>
    Math.max(0, span.start_s - timeS, timeS - span.end_s);
  return events
    .filter((event) => event.lead === lead && distanceS(event) <= reachS)
    .sort((a, b) => distanceS(a) - distanceS(b))[0];
}

/**
 * Deletes the shift near a time, or brings back one that was deleted.
 * @param {number} lead
 * @param {number} timeS
 * @param {number} reachS
 */
export function toggleDeletion(lead, timeS, reachS) {
  const { shifts, deleted_shifts } = state.settled;
  const shift = nearest([...shiftsOf(lead), ...deleted_shifts], lead, timeS, reachS);
  if (!shift) return refuse("There is no shift here: click on one of the marks ▼ or ◆.");
  const isOther = (/** @type {LeadEvent} */ other) => other !== shift;
  if (shifts.includes(shift)) return commit({ shifts: shifts.filter(isOther) });
  if (deleted_shifts.includes(shift)) {
    return commit({ deleted_shifts: deleted_shifts.filter(isOther) });
  }
  const [start_s, end_s] = [shift.start_s, shift.end_s].map(withinRecording);
  commit({ deleted_shifts: [...deleted_shifts, { lead, kind: shift.kind, start_s, end_s }] });
}

/**
 * The noisy and unreadable stretches that the analysis found by itself, and those marked now.
 * @param {number} lead
 */
export function unusableOf(lead) {
  const isFound = (/** @type {LeadEvent} */ event) =>
    (event.kind === "noise" || event.kind === "unreadable") &&
    !data.edits.unusable.some((own) => own.start_s === event.start_s && isSame(own, event));
  const inLead = (/** @type {LeadEvent} */ event) => event.lead === lead;
  return [...data.events.filter(inLead).filter(isFound), ...state.edits.unusable.filter(inLead)];
}

/**
 * @param {number[]} leads
 * @param {UnusableKind} kind
 * @param {number[]} endsS
 */
export function previewUnusable(leads, kind, endsS) {
  const [start_s, end_s] = endsS.map(withinRecording).sort((a, b) => a - b);
  const added = leads.map((lead) => ({ lead, kind, start_s, end_s }));
  preview(
    end_s - start_s < MIN_LENGTH_S ? {} : { unusable: [...state.settled.unusable, ...added] },
  );
}

/**
 * Removes the marked stretch at a time from each of some leads.
 * @param {number[]} leads
 * @param {number} timeS
 * @param {number} reachS
 */
export function removeUnusable(leads, timeS, reachS) {
  const { unusable } = state.settled;
  const removed = leads.map((lead) => nearest(unusable, lead, timeS, reachS));
  commit({ unusable: unusable.filter((stretch) => !removed.includes(stretch)) });
}

/** @param {number} lead */
export function globalReferenceS(lead) {
  return state.edits.global_references.find((own) => own.lead === lead)?.time_s;
}

/**
 * Puts the global reference of some leads at a time, or removes it if it lies there.
 * @param {number[]} leads
 * @param {number} timeS
 * @param {number} reachS
 */
export function toggleGlobalReference(leads, timeS, reachS) {
  const { global_references: old, references } = state.settled;
  const without = (/** @type {number[]} */ some) => old.filter(({ lead }) => !some.includes(lead));
  if (old.some(({ lead, time_s }) => leads.includes(lead) && Math.abs(time_s - timeS) <= reachS)) {
    return commit({ global_references: without(leads) });
  }
  const free = leads.filter((lead) => !references.some((drawn) => drawn.lead === lead));
  if (free.length === 0) return refuse("This reference is redrawn: remove that edit first.");
  const measured = free.filter((lead) =>
    Number.isFinite(valueAt(seriesOf(data.leads[lead].level_uv), timeS)),
  );
  if (measured.length === 0) return refuse("Nothing was measured here: choose another time.");
  const added = measured.map((lead) => ({ lead, time_s: withinRecording(timeS) }));
  commit({ global_references: [...without(measured), ...added] });
}
