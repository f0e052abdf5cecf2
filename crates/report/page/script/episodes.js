// The episodes as the edits leave them, and the choice of one.

import { data, derived, LEADS } from "./data.js";
import { lengthOf, remembered } from "./series.js";
import { state, update } from "./state.js";
import { middleOf, show } from "./view.js";

/** Enough to see the level from which an episode departs. */
const MIN_CONTEXT_S = 600;

/**
 * @param {number | null} lead
 * @param {Span} span
 */
function placeKey(lead, span) {
  return `${lead} ${span.start_s} ${span.end_s}`;
}

/** The detector's and the reviewer's episodes, as the analysis measured them. */
export const ourListed = derived(() => data.episodes.filter(({ origin }) => origin !== "label"));
const measuredByPlace = derived(
  () => new Map(ourListed().map((listed) => [placeKey(listed.lead, listed), listed])),
);

/** @type {() => Episode[]} */
export const labelEpisodes = derived(() =>
  data.episodes
    .filter((listed) => listed.origin === "label")
    .map((measured, index) => {
      const { lead, kind, start_s, end_s } = measured;
      return { key: `label ${index}`, lead, kind, start_s, end_s, isLabel: true, measured };
    }),
);

/**
 * @param {string} key
 * @param {Span & { lead: number | null }} base
 * @param {Listed | undefined} detected
 * @param {EpisodeEdit | undefined} edit
 * @returns {Episode}
 */
function reviewed(key, base, detected, edit) {
  const { start_s, end_s } = edit?.limits ?? base;
  const kind = edit?.kind ?? detected?.kind ?? "unclassified";
  const measured = measuredByPlace().get(placeKey(base.lead, { start_s, end_s }));
  return { key, lead: base.lead, kind, start_s, end_s, isLabel: false, detected, measured, edit };
}

/** @param {Edits} edits */
function withDecisions(edits) {
  const decisions = new Map(
    edits.episodes.map((edit) => [edit.found && placeKey(edit.lead, edit.found), edit]),
  );
  const detected = ourListed()
    .filter((listed) => listed.origin === "detected")
    .map((listed) => {
      const key = placeKey(listed.lead, listed);
      return reviewed(key, listed, listed, decisions.get(key));
    });
  const added = edits.episodes
    .filter((edit) => !edit.found)
    .flatMap((edit, index) => {
      const base = edit.limits && { lead: edit.lead, ...edit.limits };
      return base ? [reviewed(`added ${index}`, base, undefined, edit)] : [];
    });
  return [...detected, ...added].sort((a, b) => a.start_s - b.start_s);
}

const episodesByEdits = derived(() => remembered(withDecisions));

/**
 * The detected and added episodes by start time, rejected ones included.
 * @param {Edits} edits
 */
export function episodesOf(edits) {
  return episodesByEdits()(edits);
}

/** @param {Episode} episode */
export function isRejected(episode) {
  return episode.edit?.verdict === "rejected";
}

/**
 * Whether an episode belongs on a lead's panels. Without a lead, every episode does.
 * @param {Episode} episode
 * @param {number | undefined} lead
 */
export function showsIn(episode, lead) {
  return lead === undefined || episode.lead === null || episode.lead === lead;
}

/**
 * Its measurements, or else those from before its limits were moved if the peak is still inside.
 * @param {Episode} episode
 */
export function peakOf(episode) {
  const { peak_s = null, peak_uv = null } = episode.measured ?? episode.detected ?? {};
  const isInside = peak_s !== null && peak_s >= episode.start_s && peak_s <= episode.end_s;
  return isInside ? { timeS: peak_s, uv: peak_uv } : { timeS: middleOf(episode), uv: null };
}

/**
 * How it compares with the other side; empty if that is not known.
 * @param {Episode} episode
 */
export function matchText({ isLabel, measured }) {
  if (typeof measured?.matched !== "boolean") return "";
  if (measured.matched) return isLabel ? "Found" : "Matched";
  return isLabel ? "Missed" : "False detection";
}

/** @param {Episode} episode */
export function reviewText({ isLabel, edit, detected }) {
  if (isLabel) return "Reference only";
  const notes = [
    edit?.verdict,
    !detected && "added",
    detected && edit?.kind && edit.kind !== detected.kind && "reclassified",
    detected && edit?.limits && "limits moved",
  ];
  const text = notes.filter(Boolean).join(", ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function chosenEpisode(edits = state.edits) {
  const isChosen = (/** @type {Episode} */ episode) => episode.key === state.chosen;
  return episodesOf(edits).find(isChosen) ?? labelEpisodes().find(isChosen);
}

/** The leads that were picked, and that of the chosen episode. */
export function shownLeads() {
  const own = chosenEpisode(state.settled)?.lead;
  return LEADS.filter((lead) => state.printing || lead === own || state.leads.includes(lead));
}

/**
 * Chooses an episode, and moves the cursor to its peak and the view to it.
 * @param {Episode} episode
 */
export function goTo(episode) {
  update({ chosen: episode.key, cursorS: peakOf(episode).timeS, hoverS: null, refusal: "" });
  show(middleOf(episode), Math.max(MIN_CONTEXT_S, 4 * lengthOf(episode)));
}
