// The element of one panel: its caption, canvas and cursor.

import { WHOLE } from "./data.js";
import { html } from "./dom.js";
import { listenTo } from "./gestures.js";
import { frameOn } from "./plot.js";
import { clamp } from "./series.js";
import { focusS, state, update, watch } from "./state.js";

/** The 185 mm that print.css gives the page. */
export const PRINT_WIDTH_PX = 699;
const PRINT_DENSITY = 3;

/**
 * @param {Panel} panel
 * @param {() => boolean} isShown
 */
export function panelElement(panel, isShown = () => true) {
  const label = [panel.title, panel.note].filter(Boolean).join(": ") || panel.name;
  const canvas = html("canvas", { role: "img", "aria-label": label });
  canvas.style.height = `${panel.height}px`;
  const readout = html("output", { "aria-live": "off" });
  const cursors = ["cursor", "cursor hover"].map((name) => html("div", { class: name }));
  const element = html("div", { class: `panel ${panel.name}` }, canvas, ...cursors);
  const note = html("span");
  if (panel.note) {
    const title = panel.title ? html("strong", {}, panel.title) : "";
    element.prepend(html("div", { class: "caption" }, title, note, readout));
  }

  let frame = frameOn(canvas, { width: 0, height: 0, density: 1 }, WHOLE);
  /** @type {Scale | undefined} */
  let scale;
  /** @type {Scale | undefined} */
  let heldScale;
  let widthPx = 0;

  // Apart from drawing, because asking for a width makes the browser lay out the page.
  const measure = () => {
    element.hidden = !isShown();
    note.textContent = panel.note ?? "";
    if (!state.printing) widthPx = canvas.clientWidth;
  };
  const draw = () => {
    if (element.hidden) return;
    const size = state.printing
      ? { width: PRINT_WIDTH_PX, height: panel.height, density: PRINT_DENSITY }
      : { width: widthPx, height: panel.height, density: devicePixelRatio };
    frame = frameOn(canvas, size, panel.whole || state.printing ? WHOLE : state.view);
    scale = panel.draw(frame, heldScale) ?? undefined;
  };
  const drawCursors = () => {
    if (element.hidden) return;
    [state.cursorS, state.hoverS].forEach((timeS, index) => {
      const x = timeS === null ? NaN : frame.x(timeS);
      cursors[index].hidden = !(x >= frame.left && x <= frame.right);
      cursors[index].style.transform = `translateX(${Math.floor(x) || 0}px)`;
    });
    readout.textContent = panel.readout?.(focusS()) ?? "";
  };
  watch(() => [isShown(), state.widthPx, state.printing], measure);
  const looks = () => [widthPx, state.printing, state.clock, state.tool, heldScale];
  watch(() => [isShown(), state.view, state.edits, state.chosen, ...looks()], draw);
  watch(() => [frame, state.cursorS, state.hoverS], drawCursors);

  const placeOf = (/** @type {MouseEvent} */ event) => {
    const box = canvas.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const timeS = clamp(frame.timeAt(x), frame.span.start_s, frame.span.end_s);
    return { panel, frame, scale, x, y, timeS };
  };
  listenTo(canvas, placeOf, (held) => {
    heldScale = held;
    update({});
  });
  return element;
}
