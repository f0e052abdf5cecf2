// The printed report: the whole recording in all leads, and the strips of the largest episodes.

import { LEADS } from "./data.js";
import { describeEpisode } from "./detail.js";
import { byId, html } from "./dom.js";
import { episodesOf, isRejected } from "./episodes.js";
import { RECORD_NAME } from "./format.js";
import { areaOf, joinedWith } from "./groups.js";
import { PRINT_WIDTH_PX } from "./panel.js";
import { renderNow, state, update } from "./state.js";
import { sampleStrips, stripsElement, stripsOf } from "./strips.js";

const MAX_EPISODES = 12;
/** With more leads than this, an episode's strips show only its own. */
const MAX_LEADS = 3;

/** @param {Episode} episode */
function article(episode) {
  const leads = LEADS.length <= MAX_LEADS || episode.lead === null ? LEADS : [episode.lead];
  const strips = stripsElement(stripsOf(episode), leads, PRINT_WIDTH_PX);
  return html("article", {}, ...describeEpisode(episode), strips);
}

function appendix() {
  const kept = episodesOf(state.settled).filter(
    (episode) => !isRejected(episode) && joinedWith(episode)[0] === episode,
  );
  const largest = kept
    .filter((episode) => stripsOf(episode).length > 0)
    .sort((a, b) => areaOf(b) - areaOf(a))
    .slice(0, MAX_EPISODES);
  if (largest.length === 0) {
    const strips = sampleStrips();
    if (strips.length === 0) return [];
    return [
      html("article", {}, html("h2", {}, "ECG"), stripsElement(strips, LEADS, PRINT_WIDTH_PX)),
    ];
  }
  const articles = kept.filter((episode) => largest.includes(episode)).map(article);
  if (largest.length < kept.length) {
    const note = `Strips follow for the ${largest.length} largest of ${kept.length} episodes.`;
    articles[0].prepend(html("p", { class: "muted" }, note));
  }
  return articles;
}

/** @param {boolean} printing */
function setPrinting(printing) {
  byId("appendix").replaceChildren(...(printing ? appendix() : []));
  update({ printing });
  if (printing) renderNow();
}

export function listenToPrinting() {
  document.documentElement.style.setProperty("--record", `"${CSS.escape(RECORD_NAME)}"`);
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
}
