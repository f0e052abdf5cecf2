// Episodes as bars: ours above those of the reference annotations, and the overview.

import { data } from "./data.js";
import { shiftsOf } from "./edit-trends.js";
import { episodesOf, isRejected, labelEpisodes, showsIn } from "./episodes.js";
import { boxOf, drawSymbols, hatch, leadChangesOf } from "./marks.js";
import { clipped, colour, stroke, write } from "./plot.js";
import { overlaps } from "./series.js";
import { state } from "./state.js";

export const LANE_PX = 18;
const BAR_PX = 14;
const BOLD = "700 9px";

/**
 * @param {Frame} frame
 * @param {Episode} episode
 * @param {number} top
 */
function drawBar(frame, episode, top) {
  const { pen } = frame;
  const [x, width] = boxOf(frame, episode, 3);
  const [bottom, end] = [top + BAR_PX, x + width];
  const outline = [[x, top, end, top, end, bottom, x, bottom, x, top]];
  if (isRejected(episode)) {
    stroke(frame, outline, { ink: "muted", dash: [3, 2] });
  } else {
    pen.fillStyle = colour(episode.kind);
    pen.fillRect(x, top, width, BAR_PX);
    const tick = episode.edit?.verdict === "accepted" && width > 24 ? " ✓" : "";
    const text = width > 8 ? episode.kind[0].toUpperCase() + tick : "";
    const middle = [x + width / 2, top + BAR_PX / 2 + 0.5];
    write(frame, text, middle, { align: "center", ink: "paper", font: BOLD });
  }
  if (episode.key === state.chosen && !state.printing) {
    stroke(frame, outline, { ink: "ink", width: 1.5 });
  }
}

/** @param {Episode} episode */
function isUnmatched(episode) {
  return episode.measured?.matched === false && !isRejected(episode);
}

/**
 * Marks a miss or a false detection in the other side's lane, where that has nothing.
 * @param {Frame} frame
 * @param {Episode} episode
 */
function drawBadge(frame, episode) {
  const { pen } = frame;
  const [x, width] = boxOf(frame, episode);
  const middle = [x + width / 2, LANE_PX * (episode.isLabel ? 0.5 : 1.5)];
  pen.beginPath();
  pen.arc(middle[0], middle[1], 6.5, 0, 2 * Math.PI);
  pen.fillStyle = colour("ink");
  pen.fill();
  const style = { align: /** @type {const} */ ("center"), ink: "paper", font: BOLD };
  write(frame, episode.isLabel ? "M" : "F", [middle[0], middle[1] + 0.5], style);
}

/**
 * @param {Frame} frame
 * @param {string} name
 * @param {number} top
 */
function drawTrack(frame, name, top) {
  frame.pen.fillStyle = colour("ground");
  frame.pen.fillRect(frame.left, top, frame.right - frame.left, BAR_PX);
  write(frame, name, [frame.left - 8, top + BAR_PX / 2]);
}

/**
 * @param {number} lead
 * @returns {Panel}
 */
export function episodeLanes(lead) {
  const { comparison } = data;
  const theirEvents = comparison?.events.filter((event) => event.lead === lead) ?? [];
  const topOf = (/** @type {boolean} */ isLabel) => 2 + (isLabel ? LANE_PX : 0);
  return {
    name: "lanes",
    lead,
    height: LANE_PX * (comparison ? 2 : 1),
    draw(frame) {
      drawTrack(frame, "Episodes", topOf(false));
      if (comparison) drawTrack(frame, comparison.name, topOf(true));
      const shown = [...episodesOf(state.edits), ...labelEpisodes()].filter(
        (episode) => showsIn(episode, lead) && overlaps(episode, frame.span),
      );
      clipped(frame, () => {
        hatch(frame, theirEvents, topOf(true), BAR_PX);
        for (const episode of shown.filter(isUnmatched)) drawBadge(frame, episode);
        for (const episode of shown) drawBar(frame, episode, topOf(episode.isLabel));
        const deleted = state.edits.deleted_shifts.filter((shift) => shift.lead === lead);
        drawSymbols(frame, [...deleted, ...shiftsOf(lead), ...leadChangesOf(lead)], LANE_PX / 2);
        drawSymbols(frame, theirEvents, LANE_PX * 1.5);
      });
    },
  };
}

/** @type {Panel} */
export const OVERVIEW = {
  name: "overview",
  height: 26,
  whole: true,
  draw(frame) {
    const { pen } = frame;
    drawTrack(frame, "Overview", 6);
    for (const episode of episodesOf(state.edits).filter((each) => !isRejected(each))) {
      const [x, width] = boxOf(frame, episode);
      pen.fillStyle = colour(episode.kind);
      pen.fillRect(x, 9, width, BAR_PX - 6);
    }
    const [x, width] = boxOf(frame, state.view, 4);
    [pen.globalAlpha, pen.fillStyle, pen.strokeStyle] = [0.08, colour("accent"), colour("accent")];
    pen.beginPath();
    pen.roundRect(x, 3.5, width, BAR_PX + 5, 3);
    pen.fill();
    [pen.globalAlpha, pen.lineWidth] = [1, 1];
    pen.stroke();
  },
};
