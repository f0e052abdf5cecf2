// Numbers, times and names in words.

import { data, WHOLE } from "./data.js";
import { state } from "./state.js";

const DAY_S = 86_400;
const GROUPED = new Intl.NumberFormat("en-US");

export const UNKNOWN = "–";

/** @type {Record<Kind | ShiftKind | UnusableKind, string>} */
export const KIND_NAMES = {
  ischemic: "Ischemic",
  "rate-related": "Rate-related",
  unclassified: "Unclassified",
  "axis-shift": "Axis shift",
  "conduction-change": "Conduction change",
  noise: "Noise",
  unreadable: "Unreadable stretch",
};

export const RECORD_NAME = data.summary.record ?? "Recording";

/** What is added to a time before it is shown. */
export function clockOffsetS() {
  return state.clock && data.start ? data.start.time_of_day_s : 0;
}

/**
 * The clock time, or else the time since the start.
 * @param {number} timeS
 */
export function timeText(timeS, { seconds = true, day = true } = {}) {
  const whole = Math.round(timeS + clockOffsetS());
  const two = (/** @type {number} */ value) => `${Math.floor(value)}`.padStart(2, "0");
  const rest = `${two((whole / 60) % 60)}${seconds ? `:${two(whole % 60)}` : ""}`;
  if (!state.clock) return `${Math.floor(whole / 3600)}:${rest}`;
  const days = Math.floor(whole / DAY_S);
  return `${two((whole / 3600) % 24)}:${rest}${day && days > 0 ? ` +${days}d` : ""}`;
}

/** @param {Span} span */
export function spanText(span) {
  return `${timeText(span.start_s)} to ${timeText(span.end_s)}`;
}

/**
 * A length of time in its two largest units.
 * @param {number} durationS
 */
export function durationText(durationS) {
  const [seconds, minutes] = [Math.round(durationS), Math.round(durationS / 60)];
  if (seconds < 60) return `${seconds} s`;
  const [count, unit, part] = seconds < 3600 ? [seconds, "min", "s"] : [minutes, "h", "min"];
  return `${Math.floor(count / 60)} ${unit}${count % 60 ? ` ${count % 60} ${part}` : ""}`;
}

/** @param {number} durationS */
export function shareText(durationS) {
  return WHOLE.end_s > 0 ? `${((100 * durationS) / WHOLE.end_s).toFixed(1)} %` : UNKNOWN;
}

/**
 * Rounds as the command line does: to the tenths of the summary, and then halves to even.
 * @param {number} value
 */
function rounded(value) {
  const tenths = Math.round(10 * value);
  return Math.abs(tenths % 10) === 5 ? 2 * Math.round(tenths / 20) : Math.round(value);
}

/**
 * A whole number, with a true minus sign.
 * @param {number | null | undefined} value
 */
export function numberText(value, unit = "", plus = "") {
  if (typeof value !== "number" || !Number.isFinite(value)) return UNKNOWN;
  const whole = rounded(value);
  const sign = whole < 0 ? "−" : whole > 0 ? plus : "";
  return `${sign}${GROUPED.format(Math.abs(whole))}${unit && ` ${unit}`}`;
}

/** @param {number | null | undefined} valueUv */
export function voltageText(valueUv) {
  return numberText(valueUv, "µV", "+");
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function countText(count, noun) {
  return `${numberText(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * A lead's name, with its index in the file if another has the same.
 * @param {number | null} lead
 */
export function leadName(lead) {
  if (lead === null) return "All leads";
  const { leads } = data.summary;
  const { name, lead: signal } = leads[lead];
  return leads.filter((other) => other.name === name).length > 1 ? `${name} (${signal})` : name;
}
