// Which family of beats was measured when.

import { data } from "./data.js";
import { html } from "./dom.js";
import { durationText } from "./format.js";
import { boxOf } from "./marks.js";
import { clipped, colour, write } from "./plot.js";
import { overlaps } from "./series.js";

/** style.css has this many colours for families; the numbers tell further ones apart. */
const COLOUR_COUNT = 6;
const BAR_PX = 14;
const DIGIT_PX = 8;
const MAX_KEYS = 12;

export const HAS_FAMILIES = data.summary.families.length > 1;

/** @param {number} family */
function inkOf(family) {
  return `family-${family % COLOUR_COUNT}`;
}

/** @param {number} timeS */
export function familyAt(timeS) {
  return data.families.find((run) => run.start_s <= timeS && timeS < run.end_s)?.family;
}

/** @type {Panel} */
export const FAMILY_LANE = {
  name: "families",
  title: "Families",
  note: "beats of one QRS shape, each with its own resting level",
  height: BAR_PX + 4,
  draw(frame) {
    clipped(frame, () => {
      for (const run of data.families.filter((each) => overlaps(each, frame.span))) {
        const [[x, width], text] = [boxOf(frame, run, 1), `${run.family}`];
        frame.pen.fillStyle = colour(inkOf(run.family));
        frame.pen.fillRect(x, 1, width, BAR_PX);
        if (width < DIGIT_PX * text.length) continue;
        const middle = [x + width / 2, 1.5 + BAR_PX / 2];
        write(frame, text, middle, { align: "center", ink: "ink", font: "700 9px" });
      }
    });
  },
  readout(timeS) {
    const family = familyAt(timeS);
    return family === undefined ? "" : `family ${family}`;
  },
};

/** The legend's entries, for the families that were measured longest. */
export function familyKeys() {
  const { families } = data.summary;
  const longest = families.toSorted((a, b) => b.analysed_s - a.analysed_s).slice(0, MAX_KEYS);
  const keys = families
    .filter((each) => longest.includes(each))
    .map(({ family, analysed_s }) => {
      const style = `background: var(--${inkOf(family)})`;
      const swatch = html("i", { class: "box", style }, `${family}`);
      return html("span", {}, swatch, ` Family ${family}: ${durationText(analysed_s)}`);
    });
  const others = families.length - keys.length;
  return others > 0 ? [...keys, html("span", {}, `and ${others} briefer`)] : keys;
}
