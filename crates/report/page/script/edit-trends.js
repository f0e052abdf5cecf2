// Edits that change the trends: knots of the reference, shifts, and the measuring points.

import { data, derived, seriesOf, WHOLE } from "./data.js";
import { commit, isSame, preview, refuse } from "./history.js";
import { clamp, interpolate, remembered } from "./series.js";
import { state } from "./state.js";

/** The offsets that the analysis accepts. */
export const POINT_RANGES_MS = { isoelectric_ms: [-240, 0], j_ms: [0, 240] };

/**
 * @template {{ time_s: number }} T
 * @param {T[]} items
 */
function inTimeOrder(items) {
  return items.toSorted((a, b) => a.time_s - b.time_s);
}

/** @type {(knots: Knot[]) => Knot[]} */
const sortedKnots = remembered(inTimeOrder);

/** @param {number} lead */
export function knotsOf(lead, edits = state.edits) {
  const edited = edits.references.find((reference) => reference.lead === lead);
  return sortedKnots(edited?.knots ?? data.leads[lead].knots);
}

/**
 * @param {Knot[]} knots
 * @param {number} timeS
 */
export function referenceAt(knots, timeS) {
  return interpolate(knots, (knot) => knot.level_uv, timeS);
}

/** For each lead, its deviation from given knots: the analysis's own, unless they have moved. */
const deviations = derived(() =>
  data.leads.map((trends) =>
    remembered((/** @type {Knot[]} */ knots) => {
      if (isSame(knots, trends.knots)) return seriesOf(trends.deviation_uv);
      const { start_s, step_s, values } = seriesOf(trends.level_uv);
      const less = values.map((uv, index) => uv - referenceAt(knots, start_s + index * step_s));
      return { start_s, step_s, values: less };
    }),
  ),
);

/** @param {number} lead */
export function deviationOf(lead) {
  return deviations()[lead](knotsOf(lead));
}

/**
 * Previews a lead's reference without some knots, and with a new one.
 * @param {number} lead
 * @param {(knot: Knot) => boolean} isRemoved
 * @param {Knot} [added]
 */
export function previewKnots(lead, isRemoved, added) {
  const before = knotsOf(lead, state.settled);
  const knots = before.filter((knot) => !isRemoved(knot));
  if (added) {
    const time_s = clamp(Math.round(added.time_s), 0, WHOLE.end_s);
    knots.push({ time_s, level_uv: Math.round(added.level_uv) });
  } else if (knots.length === before.length) {
    return preview({});
  } else if (knots.length === 0) {
    return refuse("A reference needs at least one knot.");
  }
  const others = state.settled.references.filter((reference) => reference.lead !== lead);
  preview({ references: [...others, { lead, knots: inTimeOrder(knots) }] });
}

/**
 * The shifts that the analysis found by itself and are not deleted, and those that are marked now.
 * @param {number} lead
 */
export function shiftsOf(lead) {
  const wasMarked = (/** @type {LeadEvent} */ event) =>
    data.edits.shifts.some((shift) => isSame(shift, event));
  const isDeleted = (/** @type {LeadEvent} */ { start_s, end_s }) =>
    state.edits.deleted_shifts.some(
      (own) => own.lead === lead && own.start_s <= end_s && start_s <= own.end_s,
    );
  const found = data.events.filter(
    (own) => own.lead === lead && isShift(own) && !wasMarked(own) && !isDeleted(own),
  );
  return [...found, ...state.edits.shifts].filter((shift) => shift.lead === lead);
}

/** @param {LeadEvent} event */
export function isShift(event) {
  return event.kind === "axis-shift" || event.kind === "conduction-change";
}

/**
 * Marks a shift, or removes the mark that lies within `reachS`.
 * @param {number} lead
 * @param {ShiftKind} kind
 * @param {number} timeS
 * @param {number} reachS
 */
export function toggleShift(lead, kind, timeS, reachS) {
  const { shifts } = state.settled;
  const others = shifts.filter(
    (shift) => shift.lead !== lead || Math.abs(shift.start_s - timeS) > Math.max(1, reachS),
  );
  const at = clamp(Math.round(timeS), 0, WHOLE.end_s);
  const added = others.length === shifts.length ? [{ lead, kind, start_s: at, end_s: at }] : [];
  commit({ shifts: [...others, ...added] });
}

/**
 * The offset that the edits give a point at a time; `NaN` if they leave it to the analysis.
 * @param {PointName} name
 * @param {number} timeS
 */
export function editedPointMs(name, timeS) {
  const knots = inTimeOrder(state.edits.points.filter((knot) => typeof knot[name] === "number"));
  return interpolate(knots, (knot) => knot[name] ?? NaN, timeS);
}

/**
 * @param {PointName} name
 * @param {number} timeS
 * @param {number} offsetMs
 */
export function previewPoint(name, timeS, offsetMs) {
  const { points } = state.settled;
  const [low, high] = POINT_RANGES_MS[name];
  const time_s = Math.min(timeS, WHOLE.end_s);
  const old = points.find((knot) => knot.time_s === time_s);
  const knot = { time_s, ...old, [name]: clamp(Math.round(offsetMs), low, high) };
  preview({ points: inTimeOrder([...points.filter((other) => other !== old), knot]) });
}
