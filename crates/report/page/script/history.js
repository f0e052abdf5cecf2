// The course of the edits, for undo and redo.

import { state, update } from "./state.js";

/** @type {(() => void)[]} */
const listeners = [];

/**
 * Calls a function at each step of the history, without waiting for the page to be drawn.
 * @param {() => void} listener
 */
export function whenSettled(listener) {
  listeners.push(listener);
}

/**
 * @param {unknown} a
 * @param {unknown} b
 */
export function isSame(a, b) {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/**
 * Shows a change to the settled edits without making it a step.
 * @param {Partial<Edits>} change
 */
export function preview(change) {
  update({ edits: { ...state.settled, ...change } });
}

/**
 * Makes a change one step of the history. The default is the change that is being previewed.
 * @param {Partial<Edits>} change
 */
export function commit(change = state.edits) {
  const edits = { ...state.settled, ...change };
  if (isSame(edits, state.settled)) abandon();
  else settle(edits, [...state.past, state.settled], []);
}

/** Ends a preview. */
export function abandon() {
  update({ edits: state.settled });
}

export function undo() {
  const edits = state.past.at(-1);
  if (edits) settle(edits, state.past.slice(0, -1), [...state.future, state.settled]);
}

export function redo() {
  const edits = state.future.at(-1);
  if (edits) settle(edits, [...state.past, state.settled], state.future.slice(0, -1));
}

/** @param {string} refusal */
export function refuse(refusal) {
  update({ edits: state.settled, refusal });
}

/**
 * @param {Edits} edits
 * @param {Edits[]} past
 * @param {Edits[]} future
 */
function settle(edits, past, future) {
  update({ edits, settled: edits, past, future, refusal: "" });
  for (const listener of listeners) listener();
}
