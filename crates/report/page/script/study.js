// The list of a study's recordings. src/index.rs gives its rows.

import { button, byId, control, html, svg } from "./dom.js";

/** The small trend reaches this far from zero in every row, so that rows can be compared. */
const TREND_UV = 400;
const [TREND_WIDTH, TREND_HEIGHT] = [180, 32];
const POLL_MS = 1500;
const NAME_ORDER = new Intl.Collator("en", { numeric: true });

/** @type {{ version: string, rows: StudyRow[] }} */
const study = JSON.parse(byId("data").textContent ?? "");

/**
 * @typedef {object} StudyColumn
 * @property {string} title
 * @property {(row: StudyRow) => Node | string} content
 * @property {(row: StudyRow) => number | string | undefined} [value] sorts it
 * @property {string} [look]
 */

/** @param {StudyRow} row */
function trend({ outline: { lowest_uv, highest_uv }, fault, waits }) {
  if (waits || fault)
    return html("span", { class: fault ? "fault" : "muted" }, fault ?? "Waiting…");
  const step = TREND_WIDTH / lowest_uv.length;
  const y = (/** @type {number} */ uv) =>
    (TREND_HEIGHT / 2) * (1 - Math.max(-1, Math.min(1, uv / TREND_UV)));
  const bars = lowest_uv.map((lowUv, at) => {
    const highUv = highest_uv[at];
    if (lowUv === null || highUv === null) return "";
    return `M${(at + 0.5) * step} ${(y(highUv) - 0.4).toFixed(1)}V${(y(lowUv) + 0.4).toFixed(1)}`;
  });
  const box = {
    width: TREND_WIDTH,
    height: TREND_HEIGHT,
    role: "img",
    "aria-label": "ST deviation",
  };
  return svg("svg", box, svg("path", { d: bars.join(""), "stroke-width": step }));
}

/** @param {StudyRow} row */
function warningsOf({ warnings }) {
  if (warnings.length === 0) return "";
  const summary = html("summary", {}, `${warnings.length}: ${warnings[0]}`);
  return html("details", {}, summary, ...warnings.map((text) => html("p", {}, text)));
}

/**
 * @param {string} title
 * @param {(row: StudyRow) => StudyCell} cell
 * @returns {StudyColumn}
 */
function figure(title, cell, look = "number") {
  return { title, look, value: (row) => cell(row)?.[0], content: (row) => cell(row)?.[1] ?? "–" };
}

/** @type {StudyColumn[]} */
const COLUMNS = [
  {
    title: "Recording",
    value: (row) => row.name,
    content: ({ name, link }) => (link ? html("a", { href: link }, name) : name),
  },
  { title: `ST deviation, ±${TREND_UV} µV`, content: trend, look: "trend" },
  figure("Length", (row) => row.length),
  figure("Usable", (row) => row.usable),
  figure("Episodes", (row) => row.episodes),
  figure("Ischemic burden", (row) => row.ischemic_burden),
  figure("All kinds", (row) => row.burden),
  figure("Largest", (row) => row.largest),
  figure("Review", (row) => row.review, "review"),
  { title: "Warnings", value: (row) => row.warnings.length, content: warningsOf, look: "told" },
];

/** The order is kept in the address, so that it is still there after a visit to a recording. */
function order() {
  const [column, direction] = location.hash.slice(1).split("-");
  return {
    column: column ? COLUMNS[Number(column)] : undefined,
    isDescending: direction === "down",
  };
}

/** @type {Map<StudyRow, HTMLElement>} */
const elements = new Map();

/** @param {StudyRow} row */
function elementOf(row) {
  const cell = (/** @type {StudyColumn} */ { content, look = "" }) =>
    html("td", { class: look }, content(row));
  const element = elements.get(row) ?? html("tr", {}, ...COLUMNS.map(cell));
  elements.set(row, element);
  return element;
}

/** Unknown values come last. */
function sortedRows() {
  const { column, isDescending } = order();
  return study.rows.toSorted((first, second) => {
    const [a, b] = [column?.value?.(first), column?.value?.(second)];
    if (a === undefined || b === undefined)
      return Number(a === undefined) - Number(b === undefined);
    const rise = typeof a === "string" ? NAME_ORDER.compare(a, `${b}`) : a - Number(b);
    return isDescending ? -rise : rise;
  });
}

function countsText() {
  const count = (/** @type {(row: StudyRow) => unknown} */ holds) =>
    study.rows.filter(holds).length;
  const counts = Object.entries({
    "with episodes": count((row) => row.episodes?.[0]),
    "without a result": count((row) => row.fault),
    "with a finished review": count((row) => row.review?.[0] === 2),
    "still to be analysed": count((row) => row.waits),
  });
  return counts.flatMap(([what, number]) => (number ? `${number} ${what}` : [])).join(" · ");
}

function render() {
  const wanted = control("filter").value.trim().toLowerCase();
  const rows = sortedRows().filter((row) => row.name.toLowerCase().includes(wanted));
  byId("rows").replaceChildren(...rows.map(elementOf));
  byId("counts").textContent = countsText();
  const { column, isDescending } = order();
  [...byId("headings").children].forEach((heading, at) => {
    heading.ariaSort = COLUMNS[at] !== column ? null : isDescending ? "descending" : "ascending";
  });
}

/** Only a server has rows that wait. */
async function awaitRows() {
  while (study.rows.some((row) => row.waits)) {
    await new Promise((done) => setTimeout(done, POLL_MS));
    const fresh = await fetch("rows")
      .then((response) => response.json())
      .catch(() => undefined);
    if (!fresh) return byId("counts").append(" · The review was stopped.");
    study.rows = study.rows.map((row, at) =>
      row.waits && !fresh.rows[at].waits ? fresh.rows[at] : row,
    );
    render();
  }
}

COLUMNS.forEach((column, at) => {
  const { title, value, look = "" } = column;
  const sort = () => {
    const now = order();
    const isDescending =
      now.column === column ? !now.isDescending : ["number", "told"].includes(look);
    history.replaceState(null, "", `#${at}-${isDescending ? "down" : "up"}`);
    render();
  };
  byId("headings").append(
    html("th", { class: look, scope: "col" }, value ? button(title, sort) : title),
  );
});
byId("name").textContent = `${study.rows.length} recording${study.rows.length === 1 ? "" : "s"}`;
byId("version").textContent = `stwatch ${study.version}. Research software, not a diagnosis.`;
byId("filter").oninput = render;
render();
awaitRows();
