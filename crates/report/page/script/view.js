// Zooming and panning the shared time axis.

import { WHOLE } from "./data.js";
import { clamp, lengthOf } from "./series.js";
import { state, update } from "./state.js";

const MIN_LENGTH_S = 60;

/**
 * Shows `lengthS` of the recording, with `timeS` at this share of the width.
 * @param {number} timeS
 * @param {number} lengthS
 */
export function show(timeS, lengthS, share = 0.5) {
  const length = Math.min(WHOLE.end_s, Math.max(MIN_LENGTH_S, lengthS));
  const start = clamp(timeS - share * length, 0, WHOLE.end_s - length);
  update({ view: { start_s: start, end_s: start + length } });
}

/** The cursor if it is in view, or else the middle of the view. */
export function anchorS() {
  const { view, cursorS } = state;
  return cursorS >= view.start_s && cursorS <= view.end_s ? cursorS : middleOf(view);
}

/** @param {Span} span */
export function middleOf(span) {
  return (span.start_s + span.end_s) / 2;
}

/**
 * Multiplies the length in view, and keeps `aroundS` in its place.
 * @param {number} factor
 */
export function zoom(factor, aroundS = anchorS()) {
  const length = lengthOf(state.view);
  if (length > 0) show(aroundS, length * factor, (aroundS - state.view.start_s) / length);
}

/** @param {number} share of the length in view */
export function pan(share) {
  const length = lengthOf(state.view);
  show(state.view.start_s + share * length, length, 0);
}

/**
 * Moves the cursor, and the view if the cursor would leave it.
 * @param {number} timeS
 */
export function moveCursor(timeS) {
  update({ cursorS: timeS, hoverS: null });
  if (timeS < state.view.start_s || timeS > state.view.end_s) show(timeS, lengthOf(state.view));
}
