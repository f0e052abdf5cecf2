// The ticks that all panels share.

import { clockOffsetS, timeText } from "./format.js";
import { down, stroke, write } from "./plot.js";
import { lengthOf, multiples } from "./series.js";
import { state } from "./state.js";

const HOUR_S = 3600;
const STEPS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800].concat(
  [1, 2, 3, 6, 12, 24, 48, 168].map((hours) => hours * HOUR_S),
);
const MIN_GAP_PX = 76;

/** @param {Frame} frame */
function ticksOf({ span, left, right }) {
  const leastS = (lengthOf(span) * MIN_GAP_PX) / (right - left);
  const stepS = STEPS_S.find((step) => step >= leastS) ?? leastS;
  const offsetS = clockOffsetS();
  const shownS = multiples(stepS, span.start_s + offsetS, span.end_s + offsetS);
  return { stepS, timesS: shownS.map((timeS) => timeS - offsetS) };
}

/** @param {Frame} frame */
export function drawTimeGrid(frame) {
  const lines = ticksOf(frame).timesS.map((timeS) => down(frame, frame.x(timeS)));
  stroke(frame, lines, { ink: "grid" });
}

/** @type {Panel} */
export const TIME_AXIS = {
  name: "axis",
  height: 20,
  draw(frame) {
    const { stepS, timesS } = ticksOf(frame);
    const style = { seconds: stepS < 60 || !state.clock, day: stepS >= 6 * HOUR_S };
    write(frame, state.clock ? "Clock" : "Elapsed", [frame.left - 8, 10], { font: "10px" });
    for (const timeS of timesS) {
      const x = frame.x(timeS);
      const isCut = x < frame.left + 22 || x > frame.right - 18;
      if (!isCut) write(frame, timeText(timeS, style), [x, 10], { align: "center", ink: "ink" });
    }
  },
};
