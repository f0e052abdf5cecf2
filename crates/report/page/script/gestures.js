// Pointer and wheel events on a panel.

import { WHOLE } from "./data.js";
import { handleAt } from "./handles.js";
import { abandon } from "./history.js";
import { lengthOf } from "./series.js";
import { state, update } from "./state.js";
import { pan, zoom } from "./view.js";

/** A press that moves less than this is a click. */
export const SLOP_PX = 3;
const LINE_PX = 30;
/** A turn of the wheel by this much doubles or halves the time in view. */
const DOUBLING_PX = 250;
/** A scroll of the page goes on when a panel comes under the pointer within this time. */
const SCROLL_MS = 400;

let scrolledAtMs = -Infinity;
addEventListener("wheel", (event) => {
  if (!event.defaultPrevented) scrolledAtMs = event.timeStamp;
});

/**
 * @param {HTMLCanvasElement} canvas
 * @param {(event: MouseEvent) => Place} placeOf
 * @param {(scale: Scale | undefined) => void} holdScale
 */
export function listenTo(canvas, placeOf, holdScale) {
  /** @type {{ from: Place, drag: Drag, hasMoved: boolean } | undefined} */
  let press;
  const release = () => {
    press = undefined;
    holdScale(undefined);
    abandon();
  };

  canvas.onpointerdown = (event) => {
    if (event.button !== 0 && state.tool !== "knots") return;
    const from = placeOf(event);
    press = { from, drag: handleAt(from, event), hasMoved: false };
    if (state.tool === "knots" && press.drag.drop) holdScale(from.scale);
    canvas.setPointerCapture(event.pointerId);
    update({ refusal: "" });
  };
  canvas.onpointermove = (event) => {
    const to = placeOf(event);
    if (press) {
      press.hasMoved ||= Math.hypot(to.x - press.from.x, to.y - press.from.y) > SLOP_PX;
      if (press.hasMoved) press.drag.move?.(to);
    } else {
      canvas.style.cursor = handleAt(to, event).cursor;
    }
    const isPanning = press?.hasMoved && !press.drag.drop;
    if (!to.panel.whole && !isPanning) update({ hoverS: to.timeS });
  };
  canvas.onpointerup = () => {
    if (press?.hasMoved) press.drag.drop?.();
    else press?.drag.click?.();
    release();
  };
  canvas.onpointercancel = release;
  canvas.onpointerleave = () => update({ hoverS: null });
  canvas.oncontextmenu = () => state.tool !== "knots";
  canvas.ondblclick = (event) => {
    if (state.tool === "move") zoom(1 / 4, placeOf(event).timeS);
  };
  canvas.addEventListener("wheel", (event) => turnWheel(event, placeOf(event)), { passive: false });
}

/**
 * Zooms or pans, but lets the page scroll if it is doing so or if there is no more to show.
 * @param {WheelEvent} event
 * @param {Place} place
 */
function turnWheel(event, { panel, frame, timeS }) {
  const unitPx = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PX;
  const [sidewaysPx, downPx] = [event.deltaX * unitPx, event.deltaY * unitPx];
  if (event.shiftKey || Math.abs(sidewaysPx) > Math.abs(downPx)) {
    pan((sidewaysPx || downPx) / (frame.right - frame.left));
  } else {
    const showsAll = lengthOf(state.view) >= WHOLE.end_s;
    const isScroll = event.timeStamp - scrolledAtMs < SCROLL_MS || (showsAll && downPx > 0);
    if (isScroll && !event.ctrlKey) return;
    zoom(2 ** (downPx / DOUBLING_PX), panel.whole ? undefined : timeS);
  }
  event.preventDefault();
}
