// Which average beats are shown.

import { data, derived, LEADS, seriesOf } from "./data.js";
import { globalReferenceS } from "./edit-events.js";
import { ourListed } from "./episodes.js";
import { countUntil, valueAt } from "./series.js";
import { focusS, state } from "./state.js";
import { moveCursor } from "./view.js";

/** A beat further from the cursor than this says nothing about it. */
const REACH_S = 60;
/** A local reference beat lies at least this far back, so that it shows a shift or an onset. */
const LOOK_BACK_S = 120;

/** For each lead, the beats between episodes that lie on its reference; or else its first beat. */
const quietBeats = derived(() => {
  const between = data.averages.filter(
    ({ time_s }) => !ourListed().some(({ start_s, end_s }) => start_s <= time_s && time_s <= end_s),
  );
  return LEADS.map((lead) => {
    const deviation = seriesOf(data.leads[lead].deviation_uv);
    const quiet = between.filter(
      ({ time_s, leads }) =>
        leads[lead] && Math.abs(valueAt(deviation, time_s)) <= data.protocol.onset_uv / 2,
    );
    return quiet.length > 0 ? quiet : data.averages.filter((beat) => beat.leads[lead]).slice(0, 1);
  });
});

export function beatAtFocus() {
  return beatNear(focusS());
}

/**
 * @param {number} timeS
 * @returns {Average | undefined}
 */
function beatNear(timeS) {
  const next = countUntil(data.averages, timeS);
  const distanceS = (/** @type {Average} */ beat) => Math.abs(beat.time_s - timeS);
  return data.averages
    .slice(Math.max(0, next - 1), next + 1)
    .filter((beat) => distanceS(beat) <= REACH_S)
    .sort((a, b) => distanceS(a) - distanceS(b))[0];
}

/**
 * The beat to lay under the one at a time.
 * @param {number} lead
 * @param {number} timeS
 * @returns {Average | undefined}
 */
export function referenceBeat(lead, timeS) {
  const [choice, quiet] = [state.referenceBeat, quietBeats()[lead]];
  if (typeof choice === "object") return choice;
  const global = choice === "initial" ? beatNear(globalReferenceS(lead) ?? NaN) : undefined;
  if (global?.leads[lead]) return global;
  const count = choice === "local" ? countUntil(quiet, timeS - LOOK_BACK_S) : 0;
  return quiet[Math.max(0, count - 1)];
}

/** @param {1 | -1} direction */
export function stepBeat(direction) {
  const fromS = beatAtFocus()?.time_s ?? focusS();
  const isBeyond = (/** @type {Average} */ beat) => direction * (beat.time_s - fromS) > 0;
  const beat = direction > 0 ? data.averages.find(isBeyond) : data.averages.findLast(isBeyond);
  if (beat) moveCursor(beat.time_s);
}
