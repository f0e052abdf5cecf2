// The sortable table of episodes, and stepping through it.

import { data, IS_BY_LEAD, LEADS } from "./data.js";
import { button, byId, html } from "./dom.js";
import {
  chosenEpisode,
  episodesOf,
  isRejected,
  labelEpisodes,
  matchText,
  peakOf,
  reviewText,
} from "./episodes.js";
import { durationText, KIND_NAMES, numberText, timeText, voltageText } from "./format.js";
import { joinedWith, leadsText, reciprocalText } from "./groups.js";
import { doubtOf, reasonItems } from "./reasons.js";
import { reveal } from "./reveal.js";
import { lengthOf } from "./series.js";
import { state, update, watch } from "./state.js";

/**
 * @typedef {object} Column
 * @property {string} title
 * @property {(episode: Episode) => number | string | null | undefined} value sorts it
 * @property {(episode: Episode) => string} text
 * @property {string} [look]
 */

/**
 * @param {string} title
 * @param {(episode: Episode) => number | null | undefined} value
 * @returns {Column}
 */
function numeric(title, value, unit = "") {
  return { title, value, text: (episode) => numberText(value(episode), unit), look: "number" };
}

/**
 * An estimate is never shown as certain.
 * @param {Episode} episode
 */
function confidencePercent({ measured, kind }) {
  return measured?.confidence && measured.kind === kind
    ? Math.min(99, 100 * measured.confidence)
    : null;
}

/** @param {Episode} episode */
function kindText(episode) {
  const texts = joinedWith(episode).map((member) => {
    const name = doubtOf(member)?.name;
    return KIND_NAMES[member.kind] + (name ? ` (${name})` : "");
  });
  return [...new Set(texts)].join(", ");
}

/**
 * From the first start to the last end in any of its leads.
 * @param {Episode} episode
 * @returns {Span}
 */
function spanOf(episode) {
  const members = joinedWith(episode);
  return {
    start_s: Math.min(...members.map(({ start_s }) => start_s)),
    end_s: Math.max(...members.map(({ end_s }) => end_s)),
  };
}

/** @param {Episode} episode */
function verdictText(episode) {
  const members = joinedWith(episode);
  const notes = members.flatMap(({ edit }) => (edit?.note ? `“${edit.note}”` : []));
  return [...new Set(members.map(reviewText)), ...notes].filter(Boolean).join(" ");
}

/** The key of the row that stands for the chosen episode. */
export function chosenRowKey() {
  const episode = chosenEpisode(state.settled);
  return episode && joinedWith(episode)[0].key;
}

/** @type {Column[]} */
const COLUMNS = [
  { title: "Start", value: (e) => spanOf(e).start_s, text: (e) => timeText(spanOf(e).start_s) },
  { title: "Lead", value: (e) => e.lead, text: (e) => leadsText(joinedWith(e)), look: "leads" },
  { title: "Kind", value: kindText, text: kindText, look: "kind" },
  ...(data.episodes.some((listed) => listed.confidence)
    ? [numeric("Confidence in kind", confidencePercent, "%")]
    : []),
  {
    title: "Duration",
    value: (e) => lengthOf(spanOf(e)),
    text: (e) => durationText(lengthOf(spanOf(e))),
    look: "number",
  },
  {
    title: "Peak",
    value: (e) => Math.abs(peakOf(e).uv ?? NaN),
    text: (e) => voltageText(peakOf(e).uv),
    look: "number",
  },
  ...(LEADS.length > 1
    ? [{ title: "Reciprocal", value: reciprocalText, text: reciprocalText, look: "leads" }]
    : []),
  numeric("Area, µV·min", (e) => e.measured?.area_uv_min),
  numeric("HR at start", (e) => e.measured?.onset_heart_rate_bpm),
  numeric("HR at peak", (e) => e.measured?.peak_heart_rate_bpm),
  ...(data.comparison
    ? [{ title: `Against ${data.comparison.name}`, value: matchText, text: matchText }]
    : []),
  { title: "Review", value: verdictText, text: verdictText, look: "verdict" },
];

/** Our episodes and those that we missed, in the order of the table. Unknown values come last. */
export function listedEpisodes() {
  const { value } = COLUMNS.find(({ title }) => title === state.sort.column) ?? COLUMNS[0];
  const missed = labelEpisodes().filter((label) => label.measured?.matched === false);
  const ours = episodesOf(state.settled).filter((episode) => joinedWith(episode)[0] === episode);
  const keyed = [...ours, ...missed].map((episode) => {
    const key = value(episode) ?? NaN;
    return { episode, key, isUnknown: Number.isNaN(key) || key === "" };
  });
  const sign = state.sort.descending ? -1 : 1;
  keyed.sort(
    (a, b) =>
      Number(a.isUnknown) - Number(b.isUnknown) ||
      sign * (Number(a.key > b.key) - Number(a.key < b.key)) ||
      a.episode.start_s - b.episode.start_s,
  );
  return keyed.map(({ episode }) => episode);
}

/**
 * Goes to the next or previous episode of the table; with none chosen, to its first or last.
 * @param {1 | -1} direction
 */
export function stepEpisode(direction) {
  const episodes = listedEpisodes();
  const key = chosenRowKey();
  const at = episodes.findIndex((episode) => episode.key === key);
  const next = at < 0 ? episodes.at(Math.min(0, direction)) : episodes[at + direction];
  if (next) reveal(next);
}

/** @param {Column} column */
function heading({ title, look }) {
  const cell = html("th", { class: look ?? "", scope: "col" });
  const sort = () => {
    const descending = state.sort.column === title ? !state.sort.descending : look === "number";
    update({ sort: { column: title, descending } });
  };
  cell.append(button(title, sort));
  watch(
    () => [state.sort],
    () => {
      const order = state.sort.descending ? "descending" : "ascending";
      cell.ariaSort = state.sort.column === title ? order : null;
    },
  );
  return cell;
}

/** @param {Episode} episode */
function row(episode) {
  const cells = COLUMNS.map(({ text, look }) => {
    const swatch = look === "kind" ? html("i", { class: `box ${episode.kind}` }) : "";
    return html("td", look ? { class: look } : {}, swatch, text(episode));
  });
  const look = isRejected(episode) ? "rejected" : episode.isLabel ? "label" : "";
  const element = html("tr", { class: look, "data-key": episode.key }, ...cells);
  element.onclick = () => reveal(episode);
  return element;
}

/**
 * Scrolls the table, but not the page, if a row is out of its sight.
 * @param {Element} element
 */
function scrollTableTo(element) {
  const scroller = byId("episode-table");
  const [own, box] = [element, scroller].map((each) => each.getBoundingClientRect());
  const isHidden = own.top < box.top + own.height - 4 || own.bottom > box.bottom + 4;
  if (isHidden) scroller.scrollTop += own.top - (box.top + box.bottom) / 2;
}

export function mountTable() {
  const body = byId("episode-rows");
  byId("episode-headings").append(...COLUMNS.map(heading));
  const contents = () => [state.settled, state.sort, state.clock, state.joinLeads];
  watch(contents, () => {
    const episodes = listedEpisodes();
    body.replaceChildren(...episodes.map(row));
    byId("reasons").replaceChildren(...reasonItems(episodes.flatMap(joinedWith)));
    byId("episode-table").hidden = episodes.length === 0;
    byId("join-choice").hidden = episodes.length === 0 || LEADS.length === 1 || !IS_BY_LEAD;
  });
  watch(
    () => [state.chosen, ...contents()],
    () => {
      const key = chosenRowKey();
      for (const each of body.children) {
        each.ariaCurrent = each.getAttribute("data-key") === key ? "true" : null;
        if (each.ariaCurrent) scrollTableTo(each);
      }
    },
  );
}
