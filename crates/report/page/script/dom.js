// Making and finding elements. A string always becomes text, never markup.

/** @typedef {Record<string, string | number>} Attributes */

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The template has no #${id}`);
  return found;
}

/** @param {string} id */
export function control(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 */
export function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes = {}, ...children) {
  const element = withAttributes(document.createElement(tag), attributes);
  element.append(...children);
  return element;
}

const SVG_NAMESPACE = byId("logo").namespaceURI;

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = /** @type {SVGElement} */ (document.createElementNS(SVG_NAMESPACE, tag));
  element.append(...children);
  return withAttributes(element, attributes);
}

/**
 * @param {string} label
 * @param {() => void} action
 */
export function button(label, action) {
  const element = html("button", {}, label);
  element.onclick = action;
  return element;
}

/**
 * SVG path data through evenly spaced values, with a break at each missing one.
 * @param {Float32Array} values
 * @param {(index: number) => number} x
 * @param {(value: number) => number} y
 */
export function wavePath(values, x, y) {
  let path = "";
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    const command = index === 0 || Number.isNaN(values[index - 1]) ? "M" : "L";
    path += `${command}${x(index).toFixed(2)} ${y(value).toFixed(2)}`;
  });
  return path;
}
