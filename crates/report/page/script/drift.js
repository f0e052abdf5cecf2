// Drift: what the reference follows slowly, as spans along the top of a lead's ST level.

import { data, derived, LEADS } from "./data.js";
import { numberText, voltageText } from "./format.js";
import { boxOf } from "./marks.js";
import { colour, stroke, write } from "./plot.js";
import { overlaps } from "./series.js";

const [LINE_Y, TICK_Y, TEXT_Y] = [1.5, 7, 11];
const FONT = "600 10px";
/** The room for "drift +250 µV", and for "+250" alone. */
const [FULL_TEXT_PX, SHORT_TEXT_PX] = [76, 28];

const driftsByLead = derived(() =>
  LEADS.map((lead) => data.events.filter((event) => event.lead === lead && event.kind === "drift")),
);

/**
 * @param {Frame} frame
 * @param {number} lead
 */
export function drawDrifts(frame, lead) {
  const { pen } = frame;
  for (const drift of driftsByLead()[lead].filter((each) => overlaps(each, frame.span))) {
    const [x, width] = boxOf(frame, drift, 4);
    const bracket = [x, TICK_Y, x, LINE_Y, x + width, LINE_Y, x + width, TICK_Y];
    stroke(frame, [bracket], { ink: "drift", width: 2 });
    if (width < SHORT_TEXT_PX) continue;
    const isWide = width >= FULL_TEXT_PX;
    const text = isWide
      ? `drift ${voltageText(drift.size_uv)}`
      : numberText(drift.size_uv, "", "+");
    const [middle, textPx] = [x + width / 2, (isWide ? FULL_TEXT_PX : SHORT_TEXT_PX) - 4];
    // The curve may pass behind it.
    [pen.globalAlpha, pen.fillStyle] = [0.75, colour("paper")];
    pen.fillRect(middle - textPx / 2, TEXT_Y - 6, textPx, 11);
    pen.globalAlpha = 1;
    write(frame, text, [middle, TEXT_Y], { align: "center", ink: "drift", font: FONT });
  }
}

/**
 * The size of the drift that is under way at a time; empty if there is none.
 * @param {number} lead
 * @param {number} timeS
 */
export function driftText(lead, timeS) {
  const drift = driftsByLead()[lead].find(
    ({ start_s, end_s }) => start_s <= timeS && timeS <= end_s,
  );
  return drift ? `in a drift of ${voltageText(drift.size_uv)}` : "";
}
