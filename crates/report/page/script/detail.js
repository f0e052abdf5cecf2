// The chosen episode: its facts, its strips, and the controls that decide on it.

import { data, IS_SERVED } from "./data.js";
import { byId, control, html } from "./dom.js";
import { adoptLabel, reclassify, setLimit, setNote, toggleVerdict } from "./edit-episodes.js";
import { chosenEpisode, matchText, peakOf, shownLeads } from "./episodes.js";
import {
  durationText,
  KIND_NAMES,
  leadName,
  numberText,
  spanText,
  timeText,
  voltageText,
} from "./format.js";
import { joinedWith, leadsText, reciprocalText } from "./groups.js";
import { notesNear } from "./notes.js";
import { doubtOf } from "./reasons.js";
import { lengthOf } from "./series.js";
import { state, watch } from "./state.js";
import { sampleStrips, stripsElement, stripsOf } from "./strips.js";
import { chosenRowKey, listedEpisodes, stepEpisode } from "./table.js";

const MAX_NOTES = 3;

/**
 * A heading and a line of facts.
 * @param {Episode} episode
 */
export function describeEpisode(episode) {
  const { uv } = peakOf(episode);
  const change = uv === null ? "episode" : uv < 0 ? "depression" : "elevation";
  const place = episode.lead === null ? "" : ` in ${leadName(episode.lead)}`;
  const owner = episode.isLabel ? ` (${data.comparison?.name})` : "";
  const { onset_heart_rate_bpm: onset, peak_heart_rate_bpm: peak } = episode.measured ?? {};
  const others = joinedWith(episode).filter(({ lead }) => lead !== episode.lead);
  const reciprocal = reciprocalText(episode);
  const facts = [
    spanText(episode),
    durationText(lengthOf(episode)),
    uv !== null && `peak ${voltageText(uv)}`,
    onset && peak && `heart rate ${numberText(onset)} → ${numberText(peak)}`,
    others.length > 0 && `also in ${leadsText(others)}`,
    reciprocal && `reciprocal in ${reciprocal}`,
    matchText(episode).toLowerCase(),
  ];
  const doubt = doubtOf(episode);
  const near = notesNear(episode);
  const notes = near.slice(0, MAX_NOTES).map((note) => `${timeText(note.start_s)} “${note.text}”`);
  if (near.length > MAX_NOTES) notes.push(`and ${near.length - MAX_NOTES} more`);
  return [
    html("h2", {}, `${KIND_NAMES[episode.kind]} ST ${change}${place}${owner}`),
    html("p", { class: "muted" }, facts.filter(Boolean).join(" · ")),
    ...(doubt ? [html("p", { class: "reason" }, doubt.reason)] : []),
    ...(notes.length > 0 ? [html("p", { class: "noted" }, `Noted: ${notes.join(", ")}`)] : []),
  ];
}

function renderHeading() {
  const [episode, listed] = [chosenEpisode(), listedEpisodes()];
  const key = chosenRowKey();
  const at = listed.findIndex((each) => each.key === key);
  const advice = listed.length > 0 ? "Choose an episode to see the ECG around it." : "";
  const unchosen = [html("h2", {}, "ECG"), html("p", { class: "muted" }, advice)];
  byId("detail-title").replaceChildren(...(episode ? describeEpisode(episode) : unchosen));
  byId("stepper").hidden = listed.length === 0;
  byId("position").textContent = `${at < 0 ? "–" : at + 1} of ${listed.length}`;
  control("previous").disabled = at === 0;
  control("next").disabled = at === listed.length - 1;
  byId("decisions").hidden = !episode || episode.isLabel;
  byId("adopt").hidden = !episode?.isLabel || episode.measured?.matched === true;
  byId("accept").ariaPressed = `${episode?.edit?.verdict === "accepted"}`;
  byId("reject").ariaPressed = `${episode?.edit?.verdict === "rejected"}`;
  control("kind").value = episode?.kind ?? "";
  if (document.activeElement !== byId("note")) control("note").value = episode?.edit?.note ?? "";
}

/** @param {Episode | undefined} episode */
function whyNoStrips(episode) {
  if (data.strips.length === 0) return "This page holds no samples of the ECG.";
  if (episode?.measured) return "There is room only for the strips of the larger episodes.";
  return "Its strips will be here once the edits are saved and the recording is analysed again.";
}

function renderStrips() {
  const episode = chosenEpisode(state.settled);
  const strips = episode ? stripsOf(episode) : sampleStrips();
  // The viewer asks the server for them.
  if (IS_SERVED && episode && strips.length === 0) return;
  byId("strips").replaceChildren(
    strips.length > 0
      ? stripsElement(strips, shownLeads(), byId("detail-heading").clientWidth)
      : html("p", { class: "muted" }, whyNoStrips(episode)),
  );
}

export function mountDetail() {
  byId("previous").onclick = () => stepEpisode(-1);
  byId("next").onclick = () => stepEpisode(1);
  byId("accept").onclick = () => toggleVerdict("accepted");
  byId("reject").onclick = () => toggleVerdict("rejected");
  byId("start-here").onclick = () => setLimit("start_s", state.cursorS);
  byId("end-here").onclick = () => setLimit("end_s", state.cursorS);
  byId("adopt").onclick = adoptLabel;
  byId("kind").onchange = () => {
    reclassify(/** @type {Kind} */ (control("kind").value));
    // With the focus, the list would take the keys that step to the next episode as a new kind.
    byId("kind").blur();
  };
  byId("note").onchange = () => setNote(control("note").value);
  byId("note").onkeydown = (event) => void (event.key === "Enter" && byId("note").blur());
  watch(() => [state.chosen, state.edits, state.sort, state.clock, state.joinLeads], renderHeading);
  watch(
    () => [state.chosen, state.settled, state.leads, state.clock, state.widthPx, state.printing],
    () => state.printing || renderStrips(),
  );
}
