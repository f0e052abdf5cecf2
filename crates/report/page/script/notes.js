// The recording's own notes, such as symptoms, set against the episodes.

import { data, LEADS, seriesOf } from "./data.js";
import { byId, html } from "./dom.js";
import { episodesOf, isRejected } from "./episodes.js";
import { durationText, timeText } from "./format.js";
import { leadsText } from "./groups.js";
import { boxOf } from "./marks.js";
import { clipped, colour, write } from "./plot.js";
import { overlaps, valueAt } from "./series.js";
import { state, watch } from "./state.js";
import { moveCursor } from "./view.js";

/** A symptom is noted by hand, and can lag behind the ST change by minutes. */
const NEAR_S = 300;
const MIN_TEXT_PX = 24;
const LANE_PX = 18;

/**
 * The time between two spans; 0 if they meet.
 * @param {Span} a
 * @param {Span} b
 */
function gapS(a, b) {
  return Math.max(0, a.start_s - b.end_s, b.start_s - a.end_s);
}

/** @param {Span} span */
export function notesNear(span) {
  return data.notes.filter((note) => gapS(note, span) <= NEAR_S);
}

/** @type {Panel} */
export const NOTE_LANE = {
  name: "notes",
  title: "Notes",
  note: "from the recording's file",
  height: LANE_PX,
  draw(frame) {
    const { pen } = frame;
    const shown = data.notes.filter((note) => gapS(note, frame.span) === 0);
    shown.forEach((note, at) => {
      const [x, width] = boxOf(frame, note);
      const left = Math.max(frame.left, x) + 5;
      const right = Math.min(frame.right, frame.x(shown[at + 1]?.start_s ?? Infinity) - 3);
      clipped(frame, () => {
        pen.fillStyle = colour("heart-rate");
        pen.fillRect(x, 1, 2, LANE_PX - 2);
        pen.fillRect(x, LANE_PX - 3, width, 2);
      });
      if (right - left < MIN_TEXT_PX) return;
      const room = { ...frame, left, right };
      clipped(room, () => write(frame, note.text, [left, 8], { align: "left", ink: "ink" }));
    });
  },
};

/** @param {Note} note */
function relationText(note) {
  const near = episodesOf(state.settled)
    .filter((episode) => !isRejected(episode) && gapS(episode, note) <= NEAR_S)
    .sort((a, b) => gapS(a, note) - gapS(b, note));
  const during = near.filter((episode) => overlaps(episode, note));
  const where = (/** @type {Episode[]} */ some) =>
    some[0].lead === null ? "an episode" : `an episode in ${leadsText(some)}`;
  if (during.length > 0) return `During ${where(during)}`;
  if (near.length > 0) {
    const side = note.start_s < near[0].start_s ? "before" : "after";
    return `${durationText(gapS(near[0], note))} ${side} ${where([near[0]])}`;
  }
  const isMeasured = (/** @type {number} */ lead) =>
    Number.isFinite(valueAt(seriesOf(data.leads[lead].level_uv), note.start_s));
  return LEADS.some(isMeasured) && data.summary.episode_counts
    ? `No episode within ${durationText(NEAR_S)}`
    : "Not analysed at that time";
}

/** @param {Note} note */
function row(note) {
  const cells = [timeText(note.start_s), note.text, relationText(note)];
  const element = html("tr", {}, ...cells.map((text) => html("td", {}, text)));
  element.onclick = () => {
    moveCursor(note.start_s);
    byId("timeline").scrollIntoView({ block: "nearest" });
  };
  return element;
}

export function mountNotes() {
  byId("notes").hidden = data.notes.length === 0;
  watch(
    () => [state.settled, state.clock],
    () => byId("note-rows").replaceChildren(...data.notes.map(row)),
  );
}
