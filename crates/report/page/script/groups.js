// The leads of one episode: episodes of different leads that take the same time.

import { data, derived, LEADS } from "./data.js";
import { deviationOf } from "./edit-trends.js";
import { episodesOf, peakOf } from "./episodes.js";
import { leadName } from "./format.js";
import { indicesIn, lengthOf, median, remembered, sharedS } from "./series.js";
import { state } from "./state.js";

/** A lead's deviation at a peak is its median within this: one average beat. */
const AROUND_PEAK_S = 8;
/** An episode joins no other that is more than this many times as long. */
const MAX_LENGTH_RATIO = 10;

/** @param {Episode} episode */
export function areaOf({ measured, detected }) {
  return (measured ?? detected)?.area_uv_min ?? 0;
}

/**
 * They share half of the shorter and a tenth of the longer, and have had the same verdict.
 * @param {Episode} a
 * @param {Episode} b
 */
function belongTogether(a, b) {
  const [shorterS, longerS] = [a, b].map(lengthOf).sort((x, y) => x - y);
  const leastS = Math.max(shorterS / 2, longerS / MAX_LENGTH_RATIO);
  return a.lead !== b.lead && a.edit?.verdict === b.edit?.verdict && sharedS(a, b) >= leastS;
}

const groupsByKey = derived(() =>
  remembered((/** @type {Edits} */ edits) => {
    const all = episodesOf(edits);
    /** @type {Map<string, Episode[]>} */
    const groups = new Map();
    for (const at of [...all.keys()].sort((a, b) => areaOf(all[b]) - areaOf(all[a]))) {
      const own = all[at];
      if (groups.has(own.key)) continue;
      let [first, end] = [at, at];
      while (all[first - 1]?.start_s >= own.start_s - MAX_LENGTH_RATIO * lengthOf(own)) first--;
      while (all[end]?.start_s < own.end_s) end++;
      const isJoined = (/** @type {Episode} */ e) => !groups.has(e.key) && belongTogether(own, e);
      const group = [own, ...all.slice(first, end).filter(isJoined)];
      for (const member of group) groups.set(member.key, group);
    }
    return groups;
  }),
);

/**
 * An episode in all its leads, the one with the largest area first.
 * @param {Episode} episode
 */
export function groupOf(episode) {
  return groupsByKey()(state.settled).get(episode.key) ?? [episode];
}

/**
 * The episodes that are shown and decided on together with this one.
 * @param {Episode} episode
 */
export function joinedWith(episode) {
  return state.joinLeads ? groupOf(episode) : [episode];
}

/** @param {Episode[]} episodes */
export function leadsText(episodes) {
  const leads = [...new Set(episodes.map(({ lead }) => lead))];
  return leads.map(leadName).join(", ");
}

/**
 * Each lead's deviation at an episode's peak. A reciprocal one has the other sign, and is beyond
 * the protocol's onset threshold.
 * @param {Episode} episode
 */
export function leadsAtPeak(episode) {
  const { timeS, uv: peakUv } = peakOf(episode);
  const span = { start_s: timeS - AROUND_PEAK_S, end_s: timeS + AROUND_PEAK_S };
  return LEADS.map((lead) => {
    const series = deviationOf(lead);
    const valuesUv = series.values.subarray(...indicesIn(series, span));
    const uv = valuesUv.some(Number.isFinite) ? median(valuesUv) : NaN;
    const isOpposite = lead !== episode.lead && uv * (peakUv ?? 0) < 0;
    return { lead, uv, isReciprocal: isOpposite && Math.abs(uv) >= data.protocol.onset_uv };
  });
}

/** @param {Episode} episode */
export function reciprocalText(episode) {
  const reciprocal = leadsAtPeak(episode).filter(({ isReciprocal }) => isReciprocal);
  return reciprocal.map(({ lead }) => leadName(lead)).join(", ");
}
