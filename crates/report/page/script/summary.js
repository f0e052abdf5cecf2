// What the analysis says of the whole recording. Edits reach it only through new results.

import { data, LEADS } from "./data.js";
import { byId, html } from "./dom.js";
import { isShift } from "./edit-trends.js";
import {
  countText,
  durationText,
  leadName,
  numberText,
  RECORD_NAME,
  shareText,
  UNKNOWN,
  voltageText,
} from "./format.js";
import { watch } from "./state.js";

const { protocol } = data;
const { settings, own_stages: OWN_STAGES = {} } = data.summary;
const PROTOCOL_NAME = settings.custom_protocol ? "custom" : settings.protocol.toUpperCase();

/** @returns {[title: string, value: string, note: string][]} */
function figures() {
  const { summary, comparison } = data;
  const { episode_counts: counts, ischemic_burden, total_burden, heart_rate: rate } = summary;
  const minutes = (/** @type {Burden} */ burden) => durationText(60 * burden.duration_min);
  const { unusable_s } = summary;
  const unusable =
    unusable_s < 0.5
      ? "none unusable"
      : `${durationText(unusable_s)} unusable (${shareText(unusable_s)})`;
  const kinds = Object.entries({
    ischemic: counts?.ischemic,
    "rate-related": counts?.rate_related,
    unclassified: counts?.unclassified,
  }).flatMap(([kind, count]) => (count ? [`${count} ${kind}`] : []));
  const merged =
    counts && counts.merged < counts.total ? `; ${counts.merged} with leads merged` : "";
  const peakUv = summary.deepest_episode?.peak_uv;
  /** @type {ReturnType<typeof figures>} */
  const all = [
    ["Analysed", durationText(summary.analysed_s), unusable],
    [
      "Episodes",
      numberText(counts?.total),
      counts ? kinds.join(", ") + merged || "none found" : "no result",
    ],
  ];
  if (ischemic_burden && total_burden) {
    all.push(["Ischemic burden", minutes(ischemic_burden), `all kinds ${minutes(total_burden)}`]);
  } else if (total_burden) {
    all.push(["Burden", minutes(total_burden), numberText(total_burden.area_uv_min, "µV·min")]);
  }
  if (peakUv) all.push(["Largest", voltageText(peakUv), peakUv < 0 ? "depression" : "elevation"]);
  const range = rate ? `${numberText(rate.min_bpm)} to ${numberText(rate.max_bpm)}/min` : "unknown";
  all.push(["Heart rate", numberText(rate?.mean_bpm), range]);
  if (comparison) {
    const { se_tp, fn, fp } = comparison.score;
    all.push([`Against ${comparison.name}`, `${se_tp} of ${se_tp + fn}`, `found; ${fp} false`]);
  }
  return all;
}

const DETECTOR = OWN_STAGES.episodes ?? OWN_STAGES.detector ?? settings.detector;
const USES_PROTOCOL = DETECTOR === "deviation";

function methodText() {
  if (OWN_STAGES.episodes) return "The episodes were given as a list.";
  if (data.summary.status === "no-detector") return "No detector was run.";
  if (!USES_PROTOCOL) return `Episodes are those of the ${DETECTOR} detector.`;
  return (
    `An episode is a deviation of at least ${protocol.confirm_uv} µV for ${protocol.confirm_s} s ` +
    `from a ${settings.deviation.reference} reference (protocol ${PROTOCOL_NAME}).`
  );
}

/**
 * Every value in nested settings, under its dotted name.
 * @param {object} group
 * @returns {[string, string][]}
 */
function flatten(group, prefix = "") {
  return Object.entries(group).flatMap(([name, value]) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? flatten(value, `${prefix}${name}.`)
      : [[prefix + name, `${value ?? "none"}`]],
  );
}

/**
 * @param {string} id
 * @param {[string, string][]} pairs
 */
function fillPairs(id, pairs) {
  byId(id).append(
    ...pairs.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
  );
}

function fillSettings() {
  const afterJ = settings.st_level.st_point === "after-j";
  /** @type {[string, string][]} */
  const rules = [
    ["Protocol", PROTOCOL_NAME],
    ["Starts above", `${protocol.onset_uv} µV`],
    ["Must reach", `${protocol.confirm_uv} µV for ${protocol.confirm_s} s`],
    ["Ends after", `${protocol.quiet_s} s under ${protocol.onset_uv} µV`],
  ];
  fillPairs("main-settings", [
    ["Detector", DETECTOR],
    ...flatten(OWN_STAGES, "Own ").filter(([, name]) => name !== DETECTOR),
    ...(USES_PROTOCOL ? rules : []),
    ["Reference", settings.deviation.reference],
    ["ST point", `${afterJ ? "J + 80 ms" : "QRS + 120 ms"}, earlier from 100 beats/min`],
  ]);
  fillPairs("all-settings", flatten(settings));
}

/** @param {number} lead */
function leadFacts(lead) {
  const { analysed_s, unusable_s, qrs_uv, st_level_uv } = data.summary.leads[lead];
  const cells = [
    durationText(analysed_s),
    shareText(unusable_s),
    voltageText(st_level_uv),
    qrs_uv === null ? UNKNOWN : `${(qrs_uv / 1000).toFixed(1)} mV`,
    `${data.events.filter((event) => event.lead === lead && isShift(event)).length}`,
  ].map((text) => html("td", { class: "number" }, text));
  return html("tr", {}, html("td", {}, leadName(lead)), ...cells);
}

function render() {
  const { summary } = data;
  document.title = `${RECORD_NAME}: ST review`;
  byId("name").textContent = RECORD_NAME;
  const facts = [
    data.start?.text,
    durationText(summary.duration_s),
    `${countText(LEADS.length, "lead")} at ${Number(summary.rate_hz.toFixed(2))} Hz`,
    countText(summary.beats.total, "beat"),
  ];
  byId("recording").textContent = facts.filter(Boolean).join(" · ");
  byId("figures").replaceChildren();
  for (const [title, value, note] of figures()) {
    const values = [html("dd", { class: "value" }, value), html("dd", { class: "muted" }, note)];
    byId("figures").append(html("div", {}, html("dt", {}, title), ...values));
  }
  byId("method").textContent = methodText();
  byId("edited").hidden = !summary.edited;
  byId("statement").textContent = "";
  const others = summary.warnings.filter((warning) => !summary.statement.includes(warning));
  const warnings = others.map((warning) => html("li", {}, warning));
  if (summary.status !== "analysed") {
    warnings.unshift(html("li", {}, html("strong", {}, summary.statement)));
  } else if (summary.statement.includes(". ")) {
    // Its first sentence only repeats the figures, but they must not stand without the others.
    byId("statement").textContent = summary.statement;
  }
  byId("warnings").replaceChildren(...warnings);
  byId("episodes-note").textContent = summary.statement.split(/(?<=\.) /)[0];
  byId("lead-facts").replaceChildren(...LEADS.map(leadFacts));
  byId("version").textContent = `stwatch ${summary.version}. Research software, not a diagnosis.`;
}

export function mountSummary() {
  fillSettings();
  watch(() => [], render);
}
