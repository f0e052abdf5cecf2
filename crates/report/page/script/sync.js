// Each edit is saved at once, and the page then takes the results that follow from it.

import { data, replaceData } from "./data.js";
import { byId } from "./dom.js";
import { chosenEpisode, episodesOf } from "./episodes.js";
import { whenSettled } from "./history.js";
import { ask, reasonOf } from "./requests.js";
import { sharedS } from "./series.js";
import { state, update, watch } from "./state.js";

/** Browsers finish a request up to this size even if its tab is closed. */
const KEEPALIVE_BYTES = 60_000;

/** The edits that are in the file, that the page's results include, and that the other files do. */
let [stored, shown, written] = [state.settled, state.settled, state.settled];
let revision = data.revision;
let [isSaving, isLoading, fault] = [false, false, ""];
/** New results wait for the end of a drag, which holds things of the old ones. */
let released = Promise.resolve();

/** @param {string} text */
function setFault(text) {
  fault = text;
  update({});
}

async function saveEdits() {
  if (isSaving) return;
  isSaving = true;
  try {
    while (stored !== state.settled) {
      const edits = state.settled;
      const body = new Blob([JSON.stringify(edits)]);
      const options = { method: "PUT", body, keepalive: body.size < KEEPALIVE_BYTES };
      revision = await ask(`edits?revision=${revision}`, options);
      stored = edits;
      update({ saved: edits });
    }
    setFault("");
    loadResults();
  } catch (error) {
    setFault(`Not saved: ${reasonOf(error)}. Save edits downloads them.`);
  }
  isSaving = false;
}

/** @param {Data} fresh */
function adopt(fresh) {
  const old = chosenEpisode(state.settled);
  replaceData(fresh);
  const edits = (stored = shown = data.edits);
  update({ edits, settled: edits, saved: edits });
  if (!old || old.isLabel) return;
  const [successor] = episodesOf(edits)
    .filter((episode) => episode.lead === old.lead && sharedS(episode, old) > 0)
    .sort((a, b) => distanceS(a, old) - distanceS(b, old));
  update({ chosen: successor?.key ?? null });
}

/**
 * @param {Span} a
 * @param {Span} b
 */
function distanceS(a, b) {
  return Math.abs(a.start_s - b.start_s) + Math.abs(a.end_s - b.end_s);
}

async function loadResults() {
  if (isLoading) return;
  isLoading = true;
  try {
    while (shown !== stored && stored === state.settled) {
      const asked = stored;
      const fresh = await ask("data");
      await released;
      if (asked !== state.settled || asked !== stored) continue;
      if (fresh.revision !== revision) throw new Error("another window has changed the edits");
      adopt(fresh);
    }
    confirmFiles();
  } catch (error) {
    setFault(`The edits are saved, but the results are old: ${reasonOf(error)}.`);
  }
  isLoading = false;
}

async function confirmFiles() {
  const edits = shown;
  try {
    await ask("results", { method: "POST" });
    if (edits === shown) written = edits;
    update({});
  } catch (error) {
    setFault(`The edits are saved, but not the results: ${reasonOf(error)}.`);
  }
}

function render() {
  const [status, isUnsaved] = [byId("save-state"), stored !== state.settled];
  const isUntouched = state.past.length + state.future.length === 0;
  const done = isUntouched ? "Edits are saved as you go" : "Saved";
  const progress = isUnsaved ? "Saving…" : written !== stored ? "Saved, updating…" : done;
  status.textContent = fault ? (isUnsaved ? "Not saved" : "Saved, with a fault") : progress;
  status.title = data.edits_file ?? "";
  status.classList.toggle("unsaved", fault !== "");
  byId("fault").textContent = fault;
  byId("save").hidden = !(fault && isUnsaved);
}

export function startSync() {
  whenSettled(saveEdits);
  addEventListener("pointerdown", (event) => {
    if (!(event.target instanceof Element && event.target.closest("canvas, svg, #episodes")))
      return;
    released = new Promise((done) => {
      const end = () => setTimeout(done);
      for (const name of ["pointerup", "pointercancel"])
        addEventListener(name, end, { once: true });
    });
  });
  watch(() => [state.settled, stored, written, fault], render);
}
