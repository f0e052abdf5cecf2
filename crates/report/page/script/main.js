// Puts the page together.

import { mountContext } from "./context.js";
import { data, LACKS_TRENDS } from "./data.js";
import { mountDetail } from "./detail.js";
import { byId } from "./dom.js";
import { mountEditList } from "./edit-list.js";
import { episodesOf, isRejected, peakOf } from "./episodes.js";
import { areaOf } from "./groups.js";
import { mountHours } from "./hours.js";
import { listenToKeys } from "./keys.js";
import { mountNotes } from "./notes.js";
import { listenToPrinting } from "./print.js";
import { guardUnsaved } from "./save.js";
import { renderNow, state, update } from "./state.js";
import { mountSummary } from "./summary.js";
import { mountTWaves } from "./t-waves.js";
import { mountTable } from "./table.js";
import { mountTimeline } from "./timeline.js";
import { mountToolbar } from "./toolbar.js";

/** Starts at the largest episode, or else at a time that has an average beat. */
function placeCursor() {
  const [largest] = episodesOf(state.settled)
    .filter((episode) => !isRejected(episode))
    .sort((a, b) => areaOf(b) - areaOf(a));
  const middle = data.averages[data.averages.length >> 1];
  if (largest) update({ chosen: largest.key, cursorS: peakOf(largest).timeS });
  else if (middle) update({ cursorS: middle.time_s });
}

document.body.classList.toggle("no-trends", LACKS_TRENDS);
document.body.classList.toggle("comparing", data.comparison !== null);
mountSummary();
mountToolbar();
mountTable();
mountEditList();
mountTimeline();
mountDetail();
mountContext();
mountHours();
mountNotes();
mountTWaves();
listenToKeys();
listenToPrinting();
guardUnsaved();
placeCursor();

const measureWidth = () => update({ widthPx: byId("workspace").clientWidth });
new ResizeObserver(measureWidth).observe(byId("workspace"));
measureWidth();
renderNow();
