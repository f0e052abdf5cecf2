// Arithmetic on series and spans of time.

/**
 * @param {number} value
 * @param {number} low
 * @param {number} high
 */
export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/**
 * The multiples of `step` from `low` to `high`.
 * @param {number} step
 * @param {number} low
 * @param {number} high
 */
export function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * @param {Span} a
 * @param {Span} b
 */
export function overlaps(a, b) {
  return a.start_s < b.end_s && b.start_s < a.end_s;
}

/**
 * The time that two spans have in common.
 * @param {Span} a
 * @param {Span} b
 */
export function sharedS(a, b) {
  return Math.max(0, Math.min(a.end_s, b.end_s) - Math.max(a.start_s, b.start_s));
}

/** @param {Span} span */
export function lengthOf(span) {
  return span.end_s - span.start_s;
}

/**
 * @param {Series} series
 * @param {number} timeS
 */
export function valueAt(series, timeS) {
  return series.values[Math.round((timeS - series.start_s) / series.step_s)] ?? NaN;
}

/**
 * The first index and the end of the values that are needed to draw a span.
 * @param {Series} series
 * @param {Span} span
 */
export function indicesIn({ start_s, step_s, values }, span) {
  const first = Math.floor((span.start_s - start_s) / step_s);
  const end = Math.ceil((span.end_s - start_s) / step_s) + 1;
  return [clamp(first, 0, values.length), clamp(end, 0, values.length)];
}

/**
 * The lowest and highest value; infinite and reversed if there is none.
 * @param {Float32Array} values
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (let index = 0; index < values.length; index++) {
    if (values[index] < low) low = values[index];
    if (values[index] > high) high = values[index];
  }
  return [low, high];
}

/**
 * @param {Series} series
 * @param {Span} span
 */
export function extentIn(series, span) {
  return extent(series.values.subarray(...indicesIn(series, span)));
}

/**
 * The median of the values present, or 0.
 * @param {Float32Array} values
 */
export function median(values) {
  const sorted = values.filter(Number.isFinite).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

/**
 * How many of the items, which are in time order, lie at or before a time.
 * @param {{ time_s: number }[]} items
 * @param {number} timeS
 */
export function countUntil(items, timeS) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle].time_s <= timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Joins knots by straight lines. The first and the last also hold before and after them.
 * @template {{ time_s: number }} K
 * @param {K[]} knots in time order
 * @param {(knot: K) => number} value
 * @param {number} timeS
 */
export function interpolate(knots, value, timeS) {
  if (knots.length === 0) return NaN;
  const next = countUntil(knots, timeS);
  const [from, to] = [knots[next - 1], knots[next]];
  if (!from || !to) return value(from ?? to);
  const share = (timeS - from.time_s) / (to.time_s - from.time_s);
  return value(from) + share * (value(to) - value(from));
}

/**
 * Remembers a function's result for each object that it is given.
 * @template {object} K, V
 * @param {(key: K) => V} compute
 * @returns {(key: K) => V}
 */
export function remembered(compute) {
  const known = new WeakMap();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key);
  };
}
