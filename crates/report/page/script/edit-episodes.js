// Decisions on episodes. Nothing here makes edits that the analysis would refuse.

import { IS_BY_LEAD, WHOLE } from "./data.js";
import { chosenEpisode, episodesOf, isRejected } from "./episodes.js";
import { joinedWith } from "./groups.js";
import { commit, isSame, preview, refuse } from "./history.js";
import { clamp, lengthOf, overlaps } from "./series.js";
import { state, update } from "./state.js";

/** One step of the trend. */
const MIN_LENGTH_S = 2;
const OVERLAP = "A lead has one episode at a time: reject or shorten the other one first.";

/**
 * The episodes that one in this lead may not overlap.
 * @param {number | null} lead
 * @param {string} [ownKey]
 */
function rivals(lead, ownKey) {
  return episodesOf(state.settled).filter(
    (other) => other.lead === lead && other.key !== ownKey && !isRejected(other),
  );
}

/**
 * The edits with a change to the decision on one episode.
 * @param {Episode} episode
 * @param {Partial<EpisodeEdit>} change
 */
function decided({ lead, detected, edit: old }, change, all = state.settled.episodes) {
  const found = detected && { start_s: detected.start_s, end_s: detected.end_s };
  const edit = { lead, found, ...old, ...change };
  if (found && isSame(edit.limits, found)) delete edit.limits;
  const kept = edit.verdict || edit.kind || edit.limits || edit.note ? [edit] : [];
  return { episodes: old ? all.toSpliced(all.indexOf(old), 1, ...kept) : [...all, ...kept] };
}

/**
 * The edits with a change to the decision on an episode in each of its leads.
 * @param {Episode} episode
 * @param {(member: Episode) => Partial<EpisodeEdit>} change
 */
function decidedTogether(episode, change) {
  return joinedWith(episode).reduce(
    ({ episodes }, member) => decided(member, change(member), episodes),
    { episodes: state.settled.episodes },
  );
}

/** The chosen episode, unless it is one of the reference annotations. */
function chosenOwn() {
  const episode = chosenEpisode(state.settled);
  return episode?.isLabel ? undefined : episode;
}

/**
 * Gives the chosen episode a verdict, or takes it back if it has that one.
 * @param {Verdict} verdict
 */
export function toggleVerdict(verdict) {
  const episode = chosenOwn();
  if (!episode) return;
  const isBlocked = (/** @type {Episode} */ own) =>
    rivals(own.lead, own.key).some((other) => overlaps(other, own));
  if (isRejected(episode) && joinedWith(episode).some(isBlocked)) return refuse(OVERLAP);
  const change = { verdict: episode.edit?.verdict === verdict ? undefined : verdict };
  commit(decidedTogether(episode, () => change));
}

/** @param {Kind} kind */
export function reclassify(kind) {
  const episode = chosenOwn();
  if (!episode) return;
  commit(
    decidedTogether(episode, (own) => ({ kind: kind === own.detected?.kind ? undefined : kind })),
  );
}

/** @param {string} text */
export function setNote(text) {
  const episode = chosenOwn();
  if (episode) commit(decided(episode, { note: text.trim() || undefined }));
}

/**
 * The time around `timeS` that no other episode of the lead takes.
 * @param {number | null} lead
 * @param {number} timeS
 * @param {string} [ownKey]
 * @returns {Span}
 */
function roomAround(lead, timeS, ownKey) {
  const others = rivals(lead, ownKey);
  return {
    start_s: others.findLast((other) => other.start_s <= timeS)?.end_s ?? WHOLE.start_s,
    end_s: others.find((other) => other.start_s > timeS)?.start_s ?? WHOLE.end_s,
  };
}

/**
 * Previews a limit of the chosen episode as near to a time as its neighbours allow.
 * @param {keyof Span} limit
 * @param {number} timeS
 */
export function previewLimit(limit, timeS) {
  const episode = chosenOwn();
  if (!episode) return;
  const { start_s, end_s, lead, key } = episode;
  const room = isRejected(episode) ? WHOLE : roomAround(lead, start_s, key);
  const limits = { start_s, end_s: Math.min(end_s, WHOLE.end_s) };
  limits[limit] =
    limit === "start_s"
      ? Math.max(room.start_s, Math.min(Math.round(timeS), end_s - MIN_LENGTH_S))
      : Math.min(room.end_s, Math.max(Math.round(timeS), start_s + MIN_LENGTH_S));
  preview(decided(episode, { limits }));
}

/**
 * @param {keyof Span} limit
 * @param {number} timeS
 */
export function setLimit(limit, timeS) {
  const episode = chosenOwn();
  if (!episode) return;
  if (limit === "start_s" ? timeS >= episode.end_s : timeS <= episode.start_s) {
    return refuse("An episode must start before it ends: click on the trends to move the cursor.");
  }
  previewLimit(limit, timeS);
  commit();
}

/**
 * Previews a new episode from one time to another, cut short at the next episode of the lead.
 * @param {number | null} lead
 * @param {number} fromS
 * @param {number} toS
 * @param {Kind} kind
 */
export function previewAdded(lead, fromS, toS, kind = "ischemic") {
  const own = IS_BY_LEAD ? (lead ?? 0) : null;
  const room = roomAround(own, fromS);
  if (fromS < room.start_s) return refuse(OVERLAP);
  const ends = [fromS, toS].map((timeS) => clamp(Math.round(timeS), room.start_s, room.end_s));
  const limits = { start_s: Math.min(...ends), end_s: Math.max(...ends) };
  const added = lengthOf(limits) >= MIN_LENGTH_S ? [{ lead: own, limits, kind }] : [];
  preview({ episodes: [...state.settled.episodes, ...added] });
}

/** Keeps the episode that is being previewed, and chooses it. */
export function commitAdded() {
  const edit = state.edits.episodes[state.settled.episodes.length];
  if (!edit) return;
  commit();
  const chosen = episodesOf(state.settled).find((episode) => episode.edit === edit)?.key;
  update({ chosen, tool: "move" });
}

/** Adds the chosen episode of the reference annotations to ours. */
export function adoptLabel() {
  const label = chosenEpisode();
  if (!label?.isLabel) return;
  previewAdded(label.lead, label.start_s, label.end_s, label.kind);
  commitAdded();
}

/**
 * Takes back all decisions on an episode, or removes one that was added.
 * @param {EpisodeEdit} edit
 */
export function removeDecision(edit) {
  const episode = episodesOf(state.settled).find((each) => each.edit === edit);
  const found = episode?.detected;
  if (found && rivals(edit.lead, episode.key).some((other) => overlaps(other, found))) {
    return refuse(OVERLAP);
  }
  commit({ episodes: state.settled.episodes.filter((other) => other !== edit) });
  if (!edit.found) update({ chosen: null });
}
