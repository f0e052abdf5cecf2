// Keyboard shortcuts. The template lists them.

import { stepBeat } from "./beats.js";
import { byId, html } from "./dom.js";
import { setLimit, toggleVerdict } from "./edit-episodes.js";
import { redo, undo } from "./history.js";
import { save } from "./save.js";
import { focusS, update } from "./state.js";
import { stepEpisode } from "./table.js";
import { pan, show, zoom } from "./view.js";

/** @type {Record<string, (() => void) | undefined>} */
const ACTIONS = {
  arrowleft: () => stepEpisode(-1),
  arrowright: () => stepEpisode(1),
  p: () => stepEpisode(-1),
  n: () => stepEpisode(1),
  a: () => toggleVerdict("accepted"),
  r: () => toggleVerdict("rejected"),
  "[": () => setLimit("start_s", focusS()),
  "]": () => setLimit("end_s", focusS()),
  ",": () => stepBeat(-1),
  ".": () => stepBeat(1),
  "+": () => zoom(1 / 2),
  "=": () => zoom(1 / 2),
  "-": () => zoom(2),
  0: () => show(0, Infinity),
  escape: () => update({ tool: "move", refusal: "" }),
  "shift arrowleft": () => pan(-1 / 4),
  "shift arrowright": () => pan(1 / 4),
  "command z": undo,
  "command shift z": redo,
  "command y": redo,
  "command s": save,
};

/**
 * Adds keys, and lists them.
 * @param {Record<string, () => void>} actions
 * @param {string} purpose
 */
export function addKeys(actions, purpose) {
  Object.assign(ACTIONS, actions);
  const keys = Object.keys(actions).flatMap((key) => [html("kbd", {}, key), " "]);
  byId("key-list").append(html("dt", {}, ...keys), html("dd", {}, purpose));
}

/** @param {KeyboardEvent} event */
function actionOf(event) {
  const key = event.key.toLowerCase();
  // Many keyboards need AltGr or Option for a bracket, and Shift for a plus or a digit.
  const isCommand = event.metaKey || (event.ctrlKey && !event.altKey);
  const isTaken = event.target instanceof HTMLSelectElement || (event.altKey && key.length > 1);
  const isTyping = event.target instanceof HTMLInputElement && event.target.type === "text";
  if (isTyping && !(isCommand && key === "s")) return undefined;
  if (!isCommand && isTaken) return undefined;
  const prefix = isCommand ? "command " : "";
  return (event.shiftKey && ACTIONS[`${prefix}shift ${key}`]) || ACTIONS[prefix + key];
}

export function listenToKeys() {
  addEventListener("keydown", (event) => {
    const action = event.defaultPrevented ? undefined : actionOf(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
}
