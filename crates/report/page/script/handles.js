// What a press of the pointer takes hold of, which depends on the tool.

import { LEADS } from "./data.js";
import { commitAdded, previewAdded, previewLimit } from "./edit-episodes.js";
import {
  previewUnusable,
  removeUnusable,
  toggleDeletion,
  toggleGlobalReference,
} from "./edit-events.js";
import { knotsOf, previewKnots, toggleShift } from "./edit-trends.js";
import { chosenEpisode, episodesOf, labelEpisodes, showsIn } from "./episodes.js";
import { commit } from "./history.js";
import { LANE_PX } from "./lanes.js";
import { clamp, lengthOf } from "./series.js";
import { state, update } from "./state.js";
import { middleOf, show } from "./view.js";

/** How near the pointer must come to a thing. */
const REACH_PX = 6;

/** @typedef {Drag & { cursor: string }} Handle */

/**
 * @param {Place} place
 * @param {MouseEvent} event
 * @returns {Handle}
 */
export function handleAt(place, event) {
  const { lead, name, whole } = place.panel;
  const { tool } = state;
  if (whole) return overviewHandle(place);
  const reachS = place.frame.timeAt(place.x + REACH_PX) - place.timeS;
  const leads = lead === undefined || event.shiftKey ? LEADS : [lead];
  const clicking = (/** @type {() => void} */ click) => ({
    ...panHandle(place),
    cursor: "copy",
    click,
  });
  if (tool === "global") return clicking(() => toggleGlobalReference(leads, place.timeS, reachS));
  if (tool === "noise" || tool === "unreadable") {
    return {
      cursor: "col-resize",
      move: (to) => previewUnusable(leads, tool, [place.timeS, to.timeS]),
      drop: () => commit(),
      click: () => removeUnusable(leads, place.timeS, reachS),
    };
  }
  if (lead === undefined) return panHandle(place);
  if (tool === "move") return limitHandle(place) ?? panHandle(place);
  if (tool === "knots") return name === "level" ? knotHandle(place, lead, event) : panHandle(place);
  if (tool === "episode") {
    const move = (/** @type {Place} */ to) => previewAdded(lead, place.timeS, to.timeS);
    return { cursor: "col-resize", move, drop: commitAdded };
  }
  if (tool === "delete-shift") return clicking(() => toggleDeletion(lead, place.timeS, reachS));
  return clicking(() => toggleShift(lead, tool, place.timeS, reachS));
}

/**
 * @param {Place} from
 * @returns {Handle}
 */
function panHandle(from) {
  const { span, left, right } = from.frame;
  return {
    cursor: "crosshair",
    move: (to) => show(from.timeS, lengthOf(span), (to.x - left) / (right - left)),
    click() {
      const key = episodeAt(from)?.key;
      const isLookingAround = state.signal === "episode" && (!key || key === state.chosen);
      const signal = isLookingAround ? "cursor" : state.signal;
      update({ cursorS: from.timeS, chosen: key ?? state.chosen, signal });
    },
  };
}

/**
 * @param {Place} from
 * @returns {Handle}
 */
function overviewHandle(from) {
  const { view } = state;
  const isOnView = from.timeS >= view.start_s && from.timeS <= view.end_s;
  const offsetS = isOnView ? middleOf(view) - from.timeS : 0;
  return {
    cursor: isOnView ? "grab" : "pointer",
    move: (to) => show(to.timeS + offsetS, lengthOf(view)),
    click: () => show(from.timeS, lengthOf(view)),
  };
}

/** @param {Place} place */
function episodeAt({ panel, frame, x, y }) {
  if (panel.lead === undefined) return undefined;
  const isOnLabels = panel.name === "lanes" && y > LANE_PX;
  const distancePx = (/** @type {Episode} */ episode) =>
    Math.max(0, frame.x(episode.start_s) - x, x - frame.x(episode.end_s));
  return (isOnLabels ? labelEpisodes() : episodesOf(state.edits))
    .filter((episode) => showsIn(episode, panel.lead) && distancePx(episode) <= REACH_PX / 2)
    .sort((a, b) => distancePx(a) - distancePx(b))[0];
}

/**
 * A limit of the chosen episode, unless that is too narrow on the screen to tell them apart.
 * @param {Place} place
 * @returns {Handle | undefined}
 */
function limitHandle(place) {
  const { panel, frame, x } = place;
  const episode = chosenEpisode();
  if (!episode || episode.isLabel || !showsIn(episode, panel.lead)) return undefined;
  if (frame.x(episode.end_s) - frame.x(episode.start_s) < 2 * REACH_PX) return undefined;
  const limits = /** @type {const} */ (["start_s", "end_s"]);
  const limit = limits.find((name) => Math.abs(frame.x(episode[name]) - x) <= REACH_PX);
  if (!limit) return undefined;
  const move = (/** @type {Place} */ to) => previewLimit(limit, to.timeS);
  return { ...panHandle(place), cursor: "ew-resize", move, drop: () => commit() };
}

/**
 * @param {Place} from
 * @param {number} lead
 * @param {MouseEvent} event
 * @returns {Handle}
 */
function knotHandle(from, lead, event) {
  const { frame, scale } = from;
  if (!scale) return panHandle(from);
  const distancePx = (/** @type {Knot} */ knot) =>
    Math.hypot(frame.x(knot.time_s) - from.x, scale.y(knot.level_uv) - from.y);
  const [held] = knotsOf(lead, state.settled)
    .filter((knot) => distancePx(knot) <= REACH_PX)
    .sort((a, b) => distancePx(a) - distancePx(b));
  const isHeld = (/** @type {Knot} */ knot) => knot === held;
  const drop = () => commit();
  if (event.altKey || event.shiftKey || event.button === 2) {
    const move = (/** @type {Place} */ to) =>
      previewKnots(lead, (knot) => (knot.time_s - from.timeS) * (knot.time_s - to.timeS) <= 0);
    const click = () => {
      previewKnots(lead, isHeld);
      commit();
    };
    return { cursor: "not-allowed", move, drop, click };
  }
  const move = (/** @type {Place} */ to) => {
    const level_uv = scale.valueAt(clamp(to.y, -frame.height, 2 * frame.height));
    previewKnots(lead, isHeld, { time_s: to.timeS, level_uv });
  };
  const click = () => {
    if (!held) move(from);
    commit();
  };
  return { cursor: held ? "move" : "copy", move, drop, click };
}
