// Episodes, shifts, changes of leads and unusable stretches, drawn behind the curves.

import { data } from "./data.js";
import { globalReferenceS, unusableOf } from "./edit-events.js";
import { shiftsOf } from "./edit-trends.js";
import { chosenEpisode, episodesOf, isRejected, showsIn } from "./episodes.js";
import { colour, down, stroke, write } from "./plot.js";
import { overlaps } from "./series.js";
import { state } from "./state.js";
import { middleOf } from "./view.js";

/** @type {Record<string, string>} */
const SYMBOLS = { "axis-shift": "▼", "conduction-change": "◆", "lead-change": "✖" };
/** Closer than this on average, the lines of shifts would hide the curves. */
const MIN_LINE_GAP_PX = 40;

/**
 * Where a span starts and how wide it is: cut near the frame, and never too thin to see.
 * @param {Frame} frame
 * @param {Span} span
 */
export function boxOf({ x, left, right }, span, minWidth = 2) {
  const [from, to] = [Math.max(left - 4, x(span.start_s)), Math.min(right + 4, x(span.end_s))];
  const spare = Math.max(0, minWidth - (to - from));
  return [from - spare / 2, to - from + spare];
}

/**
 * @param {Frame} frame
 * @param {number | undefined} lead
 */
function episodesInView(frame, lead) {
  return episodesOf(state.edits).filter(
    (episode) => showsIn(episode, lead) && overlaps(episode, frame.span) && !isRejected(episode),
  );
}

/**
 * Tints the time of each episode, and marks the limits of the chosen one.
 * @param {Frame} frame
 * @param {number} [lead]
 */
export function tintEpisodes(frame, lead) {
  const { pen } = frame;
  pen.globalAlpha = 0.09;
  const episodes = episodesInView(frame, lead);
  // One shape for a kind, so that the tint does not deepen where leads have episodes together.
  for (const kind of new Set(episodes.map((episode) => episode.kind))) {
    pen.beginPath();
    for (const episode of episodes.filter((each) => each.kind === kind)) {
      const [x, width] = boxOf(frame, episode, 1);
      pen.rect(x, 0, width, frame.height);
    }
    pen.fillStyle = colour(kind);
    pen.fill();
  }
  pen.globalAlpha = 1;
  const chosen = chosenEpisode();
  if (chosen && lead !== undefined && showsIn(chosen, lead) && !state.printing) {
    const limits = [chosen.start_s, chosen.end_s].map((timeS) => down(frame, frame.x(timeS)));
    stroke(frame, limits, { ink: chosen.kind });
  }
}

/**
 * Fills the area between a curve and zero during each episode.
 * @param {Frame} frame
 * @param {number} lead
 * @param {number[][]} lines
 * @param {number} zeroY
 */
export function fillEpisodes(frame, lead, lines, zeroY) {
  const { pen } = frame;
  pen.globalAlpha = 0.5;
  for (const episode of episodesInView(frame, lead)) {
    const [from, to] = [frame.x(episode.start_s) - 0.01, frame.x(episode.end_s) + 0.01];
    pen.beginPath();
    for (const line of lines) {
      let lastX = NaN;
      for (let at = 0; at < line.length && line[at] <= to; at += 2) {
        if (line[at] < from) continue;
        if (Number.isNaN(lastX)) pen.moveTo(line[at], zeroY);
        pen.lineTo(line[at], line[at + 1]);
        lastX = line[at];
      }
      if (!Number.isNaN(lastX)) pen.lineTo(lastX, zeroY);
    }
    pen.fillStyle = colour(episode.kind);
    pen.fill();
  }
  pen.globalAlpha = 1;
}

/**
 * Hatches noise one way and unreadable stretches the other.
 * @param {Frame} frame
 * @param {LeadEvent[]} events
 */
export function hatch(frame, events, top = 0, height = frame.height) {
  const { pen } = frame;
  for (const kind of ["noise", "unreadable"]) {
    const shown = events.filter((event) => event.kind === kind && overlaps(event, frame.span));
    if (shown.length === 0) continue;
    pen.save();
    pen.beginPath();
    for (const [x, width] of shown.map((event) => boxOf(frame, event, 1))) {
      pen.rect(x, top, width, height);
    }
    pen.clip();
    [pen.globalAlpha, pen.fillStyle] = [0.12, colour(kind)];
    pen.fillRect(0, top, frame.right, height);
    const [fromY, toY] = kind === "noise" ? [top, top + height] : [top + height, top];
    const lines = [];
    for (let x = -height; x < frame.right; x += 7) lines.push([x, fromY, x + height, toY]);
    pen.globalAlpha = 0.5;
    stroke(frame, lines, { ink: kind });
    pen.restore();
  }
}

/** @param {number} lead */
export function leadChangesOf(lead) {
  return data.events.filter((event) => event.lead === lead && event.kind === "lead-change");
}

/**
 * Marks the shifts and changes of leads among some events.
 * @param {Frame} frame
 * @param {LeadEvent[]} events
 * @param {number} y
 */
export function drawSymbols(frame, events, y) {
  for (const event of events.filter(({ kind }) => kind in SYMBOLS)) {
    const [x, isDeleted] = [frame.x(middleOf(event)), state.edits.deleted_shifts.includes(event)];
    const ink = isDeleted ? "unreadable" : state.edits.shifts.includes(event) ? "accent" : "ink";
    write(frame, SYMBOLS[event.kind], [x, y], { align: "center", ink });
    if (isDeleted) stroke(frame, [[x - 7, y + 6, x + 7, y - 7]], { ink: "ischemic", width: 1.5 });
  }
}

/**
 * @param {Frame} frame
 * @param {number} lead
 */
export function drawGlobalReference(frame, lead) {
  const x = frame.x(globalReferenceS(lead) ?? NaN);
  if (Number.isNaN(x)) return;
  stroke(frame, [down(frame, x)], { ink: "reference", width: 2 });
  write(frame, "GR", [x + 4, frame.height - 7], { align: "left", ink: "drift", font: "700 10px" });
}

/**
 * All that lies behind the curves of a lead.
 * @param {Frame} frame
 * @param {number} lead
 */
export function drawBackdrop(frame, lead) {
  tintEpisodes(frame, lead);
  hatch(frame, unusableOf(lead));
  const lineAt = (/** @type {LeadEvent} */ event) => down(frame, frame.x(middleOf(event)));
  const inView = shiftsOf(lead).filter((shift) => overlaps(shift, frame.span));
  const isCrowded = inView.length * MIN_LINE_GAP_PX > frame.right - frame.left;
  const shifts = isCrowded ? inView.filter((shift) => state.edits.shifts.includes(shift)) : inView;
  stroke(frame, shifts.map(lineAt), { ink: "muted", dash: [2, 3] });
  stroke(frame, leadChangesOf(lead).map(lineAt), { ink: "ink", dash: [8, 2, 2, 2] });
}
