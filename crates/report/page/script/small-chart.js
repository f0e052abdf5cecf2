// The axes of a small SVG chart that is not on the time line.

import { svg } from "./dom.js";
import { numberText } from "./format.js";
import { roundAbove, scaleBetween } from "./plot.js";
import { multiples } from "./series.js";

const [LEFT_PX, RIGHT_PX, TOP_PX, BOTTOM_PX] = [46, 10, 18, 34];
const MIN_TICK_GAP_PX = 26;

/**
 * A chart with a grid and a vertical scale. `x` places a share of its width.
 * @param {{ width: number, height: number, xName: string, yName: string }} layout
 * @param {number[]} extent
 */
export function smallChart({ width, height, xName, yName }, [low, high], plus = "") {
  const [bottom, right] = [height - BOTTOM_PX, width - RIGHT_PX];
  const step = roundAbove(((high - low) * MIN_TICK_GAP_PX) / (bottom - TOP_PX));
  const [from, to] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];
  const { y } = scaleBetween(from, to, bottom, TOP_PX);
  const x = (/** @type {number} */ share) => LEFT_PX + share * (right - LEFT_PX);
  const chart = svg(
    "svg",
    { class: "small-chart", viewBox: `0 0 ${width} ${height}`, "aria-label": yName },
    svg("text", { class: "muted", y: 10 }, yName),
    svg("text", { class: "muted middle", x: x(0.5), y: height - 3 }, xName),
  );
  for (const value of multiples(step, from, to)) {
    const label = { class: "muted end", x: LEFT_PX - 6, y: y(value) + 4 };
    chart.append(
      svg("path", { class: value === 0 ? "zero" : "grid", d: `M${LEFT_PX} ${y(value)}H${right}` }),
      svg("text", label, numberText(value, "", plus)),
    );
  }
  const tick = (/** @type {number} */ at, /** @type {string} */ text) =>
    chart.append(svg("text", { class: "middle", x: at, y: bottom + 14 }, text));
  return { chart, x, y, tick };
}

/**
 * @param {string} look
 * @param {number} middle
 * @param {number} width
 * @param {number[]} ys
 * @param {string} title
 */
export function bar(look, middle, width, [fromY, toY], title) {
  const box = { x: middle - width / 2, y: Math.min(fromY, toY), height: Math.abs(toY - fromY) };
  return svg("rect", { class: look, width, ...box }, svg("title", {}, title));
}
