// T-wave episodes: a panel of each lead's T deviation, and their table.

import { data, seriesOf } from "./data.js";
import { byId, html } from "./dom.js";
import { durationText, leadName, timeText, UNKNOWN, voltageText } from "./format.js";
import { boxOf, drawBackdrop } from "./marks.js";
import { across, clipped, colour, drawScale, linesOf, roundScale, stroke } from "./plot.js";
import { extentIn, lengthOf, overlaps, valueAt } from "./series.js";
import { state, watch } from "./state.js";
import { drawTimeGrid } from "./time-axis.js";
import { moveCursor } from "./view.js";

/** The threshold of the European ST-T Database. */
const T_EPISODE_UV = 200;

/**
 * @param {number} lead
 * @returns {Panel}
 */
export function tWavePanel(lead) {
  const deviation = () => seriesOf(data.t_waves[lead].deviation_uv);
  return {
    name: "t-wave",
    lead,
    note: `T deviation, µV, with its episodes and thresholds at ±${T_EPISODE_UV} (dashed)`,
    height: 72,
    draw(frame) {
      const [low, high] = extentIn(deviation(), frame.span);
      const least = 1.2 * T_EPISODE_UV;
      const scale = roundScale(frame, [Math.min(low, -least), Math.max(high, least)], 0);
      drawTimeGrid(frame);
      drawScale(frame, scale, "+");
      clipped(frame, () => {
        const { pen } = frame;
        drawBackdrop(frame, lead);
        [pen.globalAlpha, pen.fillStyle] = [0.25, colour("accent")];
        for (const episode of data.t_waves[lead].episodes) {
          const [x, width] = boxOf(frame, episode);
          if (overlaps(episode, frame.span)) pen.fillRect(x, 0, width, frame.height);
        }
        pen.globalAlpha = 1;
        const limits = [T_EPISODE_UV, -T_EPISODE_UV].map((uv) => across(frame, scale.y(uv)));
        stroke(frame, limits, { ink: "muted", dash: [5, 4] });
        stroke(frame, linesOf(frame, deviation(), scale), { ink: "ink" });
      });
    },
    readout: (timeS) => voltageText(valueAt(deviation(), timeS)),
  };
}

/** @param {TWaveEpisode & { lead: number }} episode */
function tWaveRow(episode) {
  const { lead, start_s, peak_s, peak_uv } = episode;
  const cells = [leadName(lead), timeText(start_s), durationText(lengthOf(episode))];
  cells.push(peak_s === null ? UNKNOWN : timeText(peak_s), voltageText(peak_uv));
  const element = html("tr", {}, ...cells.map((text) => html("td", {}, text)));
  element.onclick = () => {
    moveCursor(peak_s ?? start_s);
    byId("timeline").scrollIntoView({ block: "nearest" });
  };
  return element;
}

function listTWaves() {
  const episodes = data.t_waves
    .flatMap((own, lead) => own.episodes.map((episode) => ({ ...episode, lead })))
    .sort((a, b) => a.start_s - b.start_s);
  const none = data.summary.t_wave_episodes ? "None was found." : "The signal cannot tell.";
  const rows = episodes.map(tWaveRow);
  if (rows.length === 0) rows.push(html("tr", {}, html("td", { colspan: 5 }, none)));
  byId("t-wave-rows").replaceChildren(...rows);
}

export function mountTWaves() {
  byId("t-waves").hidden = data.t_waves.length === 0;
  watch(() => [state.settled, state.clock], listTWaves);
}
