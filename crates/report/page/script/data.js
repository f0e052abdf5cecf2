// The analysis that the page was made from.

import { byId } from "./dom.js";
import { remembered } from "./series.js";

/** @type {Data} */
export const data = JSON.parse(byId("data").textContent ?? "");

/** @type {Span} */
export const WHOLE = { start_s: 0, end_s: data.summary.duration_s };

export const LEADS = data.leads.map((_, lead) => lead);

/** Too short for trends, as a resting ECG is, or with nothing measured. */
export const LACKS_TRENDS =
  WHOLE.end_s < 60 ||
  (data.summary.heart_rate === null &&
    data.summary.analysed_s === 0 &&
    data.edits.unusable.length === 0);

/** Some detectors find episodes in all leads together. */
export const IS_BY_LEAD = !data.joins_leads;

/** Whether a server sent the page, and so can give all of the ECG and new results. */
export const IS_SERVED = data.revision !== undefined;

let generation = 0;

/** It grows whenever the data is replaced. */
export function dataGeneration() {
  return generation;
}

/** @param {Data} fresh the results of the same recording with other edits */
export function replaceData(fresh) {
  Object.assign(data, fresh);
  generation++;
}

/**
 * Remembers what is computed from the data, until that is replaced.
 * @template V
 * @param {() => V} compute
 * @returns {() => V}
 */
export function derived(compute) {
  /** @type {{ generation: number, value: V } | undefined} */
  let known;
  return () => {
    if (known?.generation !== generation) known = { generation, value: compute() };
    return known.value;
  };
}

/**
 * Reverses `Packed::new` of src/pack.rs.
 * @param {string} text
 */
export function unpack(text, resolution = 1) {
  const bytes = atob(text);
  const values = new Float32Array(bytes.length);
  let [count, last, code, shift] = [0, 0, 0, 0];
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes.charCodeAt(index);
    code |= (byte & 0x7f) << shift;
    shift += 7;
    if (byte >= 0x80) continue;
    if (code > 0) last += ((code - 1) >>> 1) ^ -((code - 1) & 1);
    values[count++] = code > 0 ? last * resolution : NaN;
    code = shift = 0;
  }
  return values.subarray(0, count);
}

/** @type {(packed: PackedSeries) => Series} */
export const seriesOf = remembered(({ start_s, step_s, resolution, values }) => ({
  start_s,
  step_s,
  values: unpack(values, resolution),
}));
