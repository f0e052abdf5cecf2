// Why an episode is unclassified.

import { data } from "./data.js";
import { html } from "./dom.js";

/** @type {Record<string, string>} */
const NAMES = { "qrs-change": "QRS change", kind: "either kind" };

const BY_REVIEWER = {
  name: "reviewer",
  reason: "A reviewer added or changed it, and left it without a kind.",
};

/**
 * A short name and a sentence, if the episode is ours and unclassified. The other detectors
 * classify nothing, so their episodes need no reason.
 * @param {Episode} episode
 */
export function doubtOf({ kind, isLabel, detected, measured }) {
  if (kind !== "unclassified" || isLabel || !data.classifies) return undefined;
  // It was given without a kind.
  if (detected?.kind === kind && !detected.doubt) return undefined;
  const { doubt, reason } = measured ?? detected ?? {};
  if (detected?.kind !== kind || !doubt || !reason) return BY_REVIEWER;
  return { name: NAMES[doubt] ?? doubt.replaceAll("-", " "), reason };
}

/**
 * A list item for each reason among some episodes.
 * @param {Episode[]} episodes
 */
export function reasonItems(episodes) {
  const doubts = episodes.flatMap((episode) => doubtOf(episode) ?? []);
  return [...new Map(doubts.map(({ name, reason }) => [name, reason]))].map(([name, reason]) =>
    html("li", {}, html("strong", {}, `Unclassified (${name}): `), reason),
  );
}
