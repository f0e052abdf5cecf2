// The sortable table of episodes, and stepping through it.

import { data } from "./data.js";
import { button, byId, html } from "./dom.js";
import { episodesOf, isRejected, LABELS, matchText, peakOf, reviewText } from "./episodes.js";
import { durationText, KIND_NAMES, leadName, numberText, timeText, voltageText } from "./format.js";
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
  const name = doubtOf(episode)?.name;
  return KIND_NAMES[episode.kind] + (name ? ` (${name})` : "");
}

/** @type {Column[]} */
const COLUMNS = [
  { title: "Start", value: (e) => e.start_s, text: (e) => timeText(e.start_s) },
  { title: "Lead", value: (e) => e.lead, text: (e) => leadName(e.lead) },
  { title: "Kind", value: kindText, text: kindText, look: "kind" },
  ...(data.episodes.some((listed) => listed.confidence)
    ? [numeric("Confidence in kind", confidencePercent, "%")]
    : []),
  { title: "Duration", value: lengthOf, text: (e) => durationText(lengthOf(e)), look: "number" },
  {
    title: "Peak",
    value: (e) => Math.abs(peakOf(e).uv ?? NaN),
    text: (e) => voltageText(peakOf(e).uv),
    look: "number",
  },
  numeric("Area, µV·min", (e) => e.measured?.area_uv_min),
  numeric("HR at start", (e) => e.measured?.onset_heart_rate_bpm),
  numeric("HR at peak", (e) => e.measured?.peak_heart_rate_bpm),
  ...(data.comparison
    ? [{ title: `Against ${data.comparison.name}`, value: matchText, text: matchText }]
    : []),
  { title: "Review", value: reviewText, text: reviewText, look: "verdict" },
];

/** Our episodes and those that we missed, in the order of the table. Unknown values come last. */
export function listedEpisodes() {
  const { value } = COLUMNS.find(({ title }) => title === state.sort.column) ?? COLUMNS[0];
  const missed = LABELS.filter((label) => label.measured?.matched === false);
  const keyed = [...episodesOf(state.settled), ...missed].map((episode) => {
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
  const at = episodes.findIndex((episode) => episode.key === state.chosen);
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
  const contents = () => [state.settled, state.sort, state.clock];
  watch(contents, () => {
    const episodes = listedEpisodes();
    body.replaceChildren(...episodes.map(row));
    byId("reasons").replaceChildren(...reasonItems(episodes));
    byId("episode-table").hidden = body.childElementCount === 0;
  });
  watch(
    () => [state.chosen, ...contents()],
    () => {
      for (const each of body.children) {
        each.ariaCurrent = each.getAttribute("data-key") === state.chosen ? "true" : null;
        if (each.ariaCurrent) scrollTableTo(each);
      }
    },
  );
}
