// One lead's average beat laid over its reference beat, with points that can be moved.

import { beatAtFocus, referenceBeat } from "./beats.js";
import { data, LACKS_TRENDS, unpack } from "./data.js";
import { html, svg, wavePath, withAttributes } from "./dom.js";
import { editedPointMs, POINT_RANGES_MS, previewPoint } from "./edit-trends.js";
import { leadName, timeText, voltageText } from "./format.js";
import { SLOP_PX } from "./gestures.js";
import { abandon, commit } from "./history.js";
import { scaleBetween } from "./plot.js";
import { clamp, extent, multiples } from "./series.js";
import { state, watch } from "./state.js";

const [WIDTH, HEIGHT, LABELS_HEIGHT] = [320, 200, 16];
const [START_MS, END_MS] = [data.average_start_ms, 480];
const MAGNIFIED_UV = 400;
/** The small and large squares of ECG paper. */
const [FINE_MS, BOLD_MS, FINE_UV, BOLD_UV] = [40, 200, 100, 500];

const xOf = (/** @type {number} */ ms) => ((ms - START_MS) / (END_MS - START_MS)) * WIDTH;

/** @param {Float32Array[]} wavesUv */
function scaleFor(wavesUv) {
  const ends = wavesUv.flatMap(extent).filter(Number.isFinite);
  const round = (/** @type {number} */ uv) => Math.ceil((uv + FINE_UV / 2) / 250) * 250;
  const [low, high] = state.magnify
    ? [-MAGNIFIED_UV, MAGNIFIED_UV]
    : [-round(-Math.min(-250, ...ends)), round(Math.max(250, ...ends))];
  return scaleBetween(low, high, HEIGHT, LABELS_HEIGHT);
}

/**
 * @param {Scale} scale
 * @param {number} stepMs
 * @param {number} stepUv
 */
function gridPath(scale, stepMs, stepUv) {
  const fits = (scale.high - scale.low) / stepUv < HEIGHT / 2;
  const rows = (fits ? multiples(stepUv, scale.low, scale.high) : []).map(scale.y);
  const columns = multiples(stepMs, START_MS, END_MS).map(xOf);
  const lines = columns.map((x) => `M${x} ${LABELS_HEIGHT}V${HEIGHT}`);
  return lines.concat(rows.map((y) => `M0 ${y}H${WIDTH}`)).join("");
}

/**
 * The points of a beat: where the edits put them, or else where they were measured.
 * @param {Average} beat
 * @param {AverageLead} own
 */
function pointsOf(beat, own) {
  const edited = (/** @type {PointName} */ name, /** @type {number} */ measuredMs) => {
    const editedMs = editedPointMs(name, beat.time_s);
    return Number.isNaN(editedMs) ? measuredMs : Math.round(editedMs);
  };
  const j_ms = edited("j_ms", beat.j_ms);
  const follows = data.summary.settings.st_level.st_point === "after-j";
  const st_ms = beat.st_ms + (follows ? j_ms - beat.j_ms : 0);
  return { isoelectric_ms: edited("isoelectric_ms", own.isoelectric_ms), j_ms, st_ms };
}

/** @param {string} label */
function marker(label) {
  const dot = svg("circle", { r: 3 });
  const group = svg(
    "g",
    { class: `point ${label.toLowerCase()}` },
    svg("rect", { x: -9, width: 18, height: HEIGHT }),
    svg("path", { d: `M0 ${LABELS_HEIGHT - 2}V${HEIGHT}` }),
    svg("text", { y: 11 }, label),
    dot,
  );
  return { group, dot };
}

/**
 * Lets the pointer and the arrow keys move a point of the beat at the cursor.
 * @param {SVGElement} group
 * @param {SVGElement} chart
 * @param {PointName} name
 */
function makeMovable(group, chart, name) {
  const [low, high] = POINT_RANGES_MS[name];
  const title = name === "j_ms" ? "J point" : "Isoelectric point";
  withAttributes(group, { role: "slider", tabindex: 0, "aria-label": `${title}, ms` });
  withAttributes(group, { "aria-valuemin": low, "aria-valuemax": high });
  group.append(svg("title", {}, `Drag to move the ${title.replace("Iso", "iso")} in all leads`));
  const offsetMs = () => Number(group.getAttribute("aria-valuenow"));
  const moveTo = (/** @type {number} */ ms) => previewPoint(name, beatAtFocus()?.time_s ?? 0, ms);
  let from = { x: 0, ms: 0, hasMoved: false };
  // With the focus, the point would be moved by the keys that step to the next episode.
  group.onmousedown = (event) => event.preventDefault();
  group.onpointerdown = (event) => {
    from = { x: event.clientX, ms: offsetMs(), hasMoved: false };
    group.setPointerCapture(event.pointerId);
  };
  group.onpointermove = (event) => {
    if (!group.hasPointerCapture(event.pointerId)) return;
    const share = (event.clientX - from.x) / chart.getBoundingClientRect().width;
    from.hasMoved ||= Math.abs(event.clientX - from.x) > SLOP_PX;
    if (from.hasMoved) moveTo(from.ms + share * (END_MS - START_MS));
  };
  group.onpointerup = () => commit();
  group.onpointercancel = abandon;
  group.onkeydown = (event) => {
    const direction = ["ArrowLeft", "", "ArrowRight"].indexOf(event.key) - 1;
    if (Math.abs(direction) !== 1) return;
    event.preventDefault();
    moveTo(offsetMs() + direction * data.average_step_ms);
    commit();
  };
}

/**
 * @param {number} lead
 * @param {() => boolean} isShown
 */
export function averageElement(lead, isShown) {
  const paths = ["fine-grid", "bold-grid", "zero", "wave reference", "wave"];
  const [fine, bold, zero, under, over] = paths.map((name) => svg("path", { class: name }));
  const markers = { isoelectric_ms: marker("ISO"), j_ms: marker("J"), st_ms: marker("ST") };
  const groups = Object.values(markers).map(({ group }) => group);
  const absent = svg("text", { class: "muted absent", x: WIDTH / 2, y: HEIGHT / 2 + 12 });
  const label = `Average beat of ${leadName(lead)}`;
  const box = { class: "average", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, "aria-label": label };
  const chart = svg("svg", box, fine, bold, zero, under, over, ...groups, absent);
  makeMovable(markers.isoelectric_ms.group, chart, "isoelectric_ms");
  makeMovable(markers.j_ms.group, chart, "j_ms");
  const [ownKey, referenceKey] = [html("span"), html("span")];

  const render = () => {
    if (!isShown()) return;
    const beat = beatAtFocus();
    const own = beat?.leads[lead];
    const reference = beat && own && !LACKS_TRENDS ? referenceBeat(lead, beat.time_s) : undefined;
    const other = reference?.leads[lead];
    const [ownUv, otherUv] = [own, other].map((each) => unpack(each?.samples_uv ?? ""));
    // Side by side, all leads share one scale.
    const allUv = () => beat?.leads.map((each) => unpack(each?.samples_uv ?? "")) ?? [];
    const scale = scaleFor(LACKS_TRENDS ? allUv() : [ownUv, otherUv]);
    const y = (/** @type {number} */ uv) => scale.y(clamp(uv, scale.low, scale.high));
    const x = (/** @type {number} */ index) => xOf(START_MS + index * data.average_step_ms);
    fine.setAttribute("d", gridPath(scale, FINE_MS, FINE_UV));
    bold.setAttribute("d", gridPath(scale, BOLD_MS, BOLD_UV));
    zero.setAttribute("d", own ? `M0 ${y(0)}H${WIDTH}` : "");
    under.setAttribute("d", wavePath(otherUv, x, y));
    over.setAttribute("d", wavePath(ownUv, x, y));
    absent.textContent = own ? "" : "No clean beats here";
    groups.forEach((group) => group.toggleAttribute("hidden", !own));
    ownKey.replaceChildren(...key("", LACKS_TRENDS ? undefined : beat, own));
    referenceKey.replaceChildren(...key("reference", reference, other));
    if (!beat || !own) return;
    for (const [name, ms] of Object.entries(pointsOf(beat, own))) {
      const { group, dot } = markers[/** @type {keyof typeof markers} */ (name)];
      const index = clamp(Math.round((ms - START_MS) / data.average_step_ms), 0, ownUv.length - 1);
      group.setAttribute("transform", `translate(${xOf(ms)})`);
      if (name !== "st_ms") group.setAttribute("aria-valuenow", `${ms}`);
      dot.setAttribute("cy", `${y(ownUv[index])}`);
    }
  };
  const looks = () => [state.magnify, state.referenceBeat, state.clock];
  watch(
    () => [isShown(), beatAtFocus(), state.edits.points, state.edits.global_references, ...looks()],
    render,
  );
  const caption = html("figcaption", {}, html("strong", {}, leadName(lead)), ownKey, referenceKey);
  return html("figure", {}, chart, caption);
}

/**
 * @param {string} look
 * @param {Average | undefined} beat
 * @param {AverageLead | null | undefined} lead
 */
function key(look, beat, lead) {
  if (!lead) return [];
  const level = `ST ${voltageText(lead.level_uv)}`;
  const line = html("i", { class: `line ${look}` });
  return beat ? [line, ` ${timeText(beat.time_s)}, ${level}`] : [level];
}
