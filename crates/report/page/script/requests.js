// Asking the server that sent the page.

import { html } from "./dom.js";

/**
 * The answer's JSON. A refusal is thrown with the server's reason.
 * @param {string} address
 * @param {RequestInit} [options]
 */
export const ask = async (address, options) => {
  const response = await fetch(address, options).catch(() => {
    throw new Error("the review was stopped, or cannot be reached");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
};

/** @param {unknown} error */
export function reasonOf(error) {
  return error instanceof Error ? error.message : `${error}`;
}

/**
 * A way to fill an element with what takes time to make. Only the latest content is shown.
 * @param {HTMLElement} element
 */
export function filler(element) {
  let latest = 0;
  return async (/** @type {() => Promise<Node | undefined>} */ make) => {
    const own = ++latest;
    element.ariaBusy = "true";
    const content = await make().catch((error) =>
      html("p", { class: "fault" }, `The ECG cannot be shown: ${reasonOf(error)}.`),
    );
    if (own !== latest) return;
    if (content) element.replaceChildren(content);
    element.ariaBusy = null;
  };
}
