// Saving the edits, and the warning before unsaved ones are lost.

import { IS_SERVED } from "./data.js";
import { html } from "./dom.js";
import { RECORD_NAME } from "./format.js";
import { isSame } from "./history.js";
import { state, update } from "./state.js";

/** Safe as a file name, and in a shell without quotes. */
export const EDITS_FILE = `${RECORD_NAME.replace(/^[.-]|[^\p{L}\p{N}._-]/gu, "_")}.edits.json`;

/** A note becomes an edit when its field loses the focus. */
function finishTyping() {
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
}

export function hasUnsaved() {
  return !isSame(state.settled, state.saved);
}

export function save() {
  finishTyping();
  if (IS_SERVED && !hasUnsaved()) return;
  const text = `${JSON.stringify(state.settled, null, 2)}\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
  html("a", { href, download: EDITS_FILE }).click();
  update({ saved: state.settled });
}

export function guardUnsaved() {
  addEventListener("beforeunload", (event) => {
    finishTyping();
    if (hasUnsaved()) event.preventDefault();
  });
}
