// Bringing an episode's trends and its strips on the screen together.

import { byId } from "./dom.js";
import { goTo } from "./episodes.js";
import { renderNow } from "./state.js";

/** Strips that leave less room than this would only hide the trends. */
const MIN_TRENDS_PX = 120;

/** Where the page stood when the strips were docked. */
let dockedAtPx = NaN;

addEventListener("scroll", () => {
  if (Math.abs(scrollY - dockedAtPx) > 1) byId("detail").classList.remove("docked");
});

/**
 * Goes to an episode, and shows its strips with as much of the trends as fits above them. If its
 * own lead does not fit, that is shown instead, and the strips cover the leads below it.
 * @param {Episode} episode
 */
export function reveal(episode) {
  const detail = byId("detail");
  goTo(episode);
  renderNow();
  detail.classList.remove("docked");
  detail.scrollIntoView({ block: "end" });
  const own = episode.lead === null ? "#common-panels" : `[data-lead="${episode.lead}"]`;
  const topPx = document.querySelector(own)?.getBoundingClientRect().top ?? Infinity;
  const toolbarPx = byId("toolbar").offsetHeight;
  const hiddenPx = toolbarPx - topPx;
  if (hiddenPx <= 0 || innerHeight - toolbarPx - detail.offsetHeight < MIN_TRENDS_PX) return;
  scrollBy(0, -hiddenPx);
  dockedAtPx = scrollY;
  detail.classList.add("docked");
}

/**
 * Brings the strips into sight without scrolling, unless they would cover this height on the screen.
 * @param {number} clearPx
 */
export function dockBelow(clearPx) {
  const detail = byId("detail");
  if (innerHeight - detail.offsetHeight <= clearPx) return;
  if (detail.getBoundingClientRect().bottom <= innerHeight) return;
  dockedAtPx = scrollY;
  detail.classList.add("docked");
}
