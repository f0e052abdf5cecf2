// The buttons for zoom, tools, history and saving.

import { data, IS_SERVED } from "./data.js";
import { byId, control } from "./dom.js";
import { commit, isSame, redo, undo } from "./history.js";
import { EDITS_FILE, hasUnsaved, save } from "./save.js";
import { state, update, watch } from "./state.js";
import { anchorS, show, zoom } from "./view.js";

const SHIFT_HINT =
  "Click on a lead's trends where the step is. Click a mark of yours to remove it.";

const UNUSABLE_HINT =
  "Drag across the stretch, with Shift for all leads. It then counts as not measured. Click a stretch of yours to remove it.";

/** @type {Record<Tool, string>} */
const HINTS = {
  move: "Wheel to zoom, drag to pan, click to place the cursor. The limits of the chosen episode, and the ISO and J points, can be dragged.",
  episode: "Drag across a lead's trends, from the start of the episode to its end.",
  knots:
    "On the ST level: click to add a knot, drag to move one, Shift-click to remove one, Shift-drag to remove all in a stretch.",
  global:
    "Click where the ST level is at rest and stable for 5 min, with Shift for all leads. Click the mark to remove it.",
  "delete-shift":
    "Click a shift that is none: the reference then does not jump there. Click it again to bring it back.",
  noise: UNUSABLE_HINT,
  unreadable: UNUSABLE_HINT,
  "axis-shift": SHIFT_HINT,
  "conduction-change": SHIFT_HINT,
};

/** @param {string} attribute */
function buttonsWith(attribute) {
  const buttons = [...byId("toolbar").querySelectorAll("button")];
  return buttons.filter((each) => attribute in each.dataset);
}

function renderHistory() {
  const isUnsaved = hasUnsaved();
  const isNew = !isSame(state.settled, data.edits);
  const saved = isNew ? `Saved as ${EDITS_FILE}` : "";
  if (!IS_SERVED) {
    byId("save-state").textContent = isUnsaved ? "Unsaved edits" : saved;
    byId("save-state").classList.toggle("unsaved", isUnsaved);
  }
  control("finished").checked = state.settled.finished;
  byId("figures").classList.toggle("stale", isNew);
  control("undo").disabled = state.past.length === 0;
  control("redo").disabled = state.future.length === 0;
  control("save").disabled = !isUnsaved && !isNew;
}

function renderTools() {
  for (const each of buttonsWith("tool")) each.ariaPressed = `${each.dataset.tool === state.tool}`;
  byId("hint").textContent = state.refusal || HINTS[state.tool];
  byId("hint").classList.toggle("alert", state.refusal !== "");
}

export function mountToolbar() {
  byId("zoom-in").onclick = () => zoom(1 / 2);
  byId("zoom-out").onclick = () => zoom(2);
  for (const each of buttonsWith("span")) {
    each.onclick = () => show(anchorS(), Number(each.dataset.span));
  }
  for (const each of buttonsWith("tool")) {
    each.onclick = () => update({ tool: /** @type {Tool} */ (each.dataset.tool), refusal: "" });
  }
  byId("finished").onchange = () => commit({ finished: control("finished").checked });
  byId("undo").onclick = undo;
  byId("redo").onclick = redo;
  byId("save").onclick = save;
  byId("print").onclick = () => print();
  watch(() => [state.settled, state.saved, state.past, state.future], renderHistory);
  watch(() => [state.tool, state.refusal], renderTools);
}
