// Every name and label reaches the page through textContent, so it stays text.

/** @param {string} id */
export const $ = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const $input = (id) => /** @type {HTMLInputElement} */ ($(id));

/** @param {Node} node @param {unknown} text */
export function setText(node, text) {
  const value = String(text ?? "");
  if (node.textContent !== value) node.textContent = value;
}

/** @param {HTMLElement} node @param {string} name @param {string | null | undefined | false} value */
export function setData(node, name, value) {
  if (!value) delete node.dataset[name];
  else if (node.dataset[name] !== value) node.dataset[name] = value;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
export function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

/** @type {WeakMap<Element, unknown[]>} */
const drawnFrom = new WeakMap();

/**
 * Rebuild a node's children only when what they show has changed, and say whether it had.
 * @param {Element} node
 * @param {unknown[]} inputs
 * @param {() => (Node | string)[]} build
 */
export function rebuild(node, inputs, build) {
  const before = drawnFrom.get(node);
  if (before && inputs.every((input, index) => input === before[index])) return false;
  drawnFrom.set(node, inputs);
  fill(node, build());
  return true;
}

/** @param {Element} node @param {(Node | string)[]} children */
export function fill(node, children) {
  node.textContent = "";
  node.append(...children);
}

/**
 * An element with properties, as in made("a", { href }, "Report").
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const made = (tag, properties, ...children) => Object.assign(element(tag, ...children), properties);

/** @param {string} tag @param {Record<string, string | number>} attributes */
export function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.textContent = text;
  return node;
}

/**
 * A tick box or a radio button, large enough for a thumb.
 * @param {string} type
 * @param {string} name
 * @param {string} value
 * @param {(Node | string)[]} label
 */
export function chip(type, name, value, ...label) {
  return made("label", { className: "chip" }, made("input", { type, name, value }), element("span", ...label));
}

/** @param {Element} node @param {unknown[]} values */
export function tick(node, values) {
  for (const box of inputsIn(node)) box.checked = values.includes(box.value);
}

/** @param {Element} node */
export const inputsIn = (node) => [...node.querySelectorAll("input")];

/** @param {Element} node */
export const ticked = (node) => inputsIn(node).filter((input) => input.checked).map((input) => input.value);

/** @template T @param {T[]} items */
export const last = (items) => items[items.length - 1];

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/**
 * One of the coach's addresses, keeping the token. A proxy may have put them all under a path.
 * @param {string} path
 * @param {Record<string, string | null>} changes to the query
 */
export function address(path, changes = {}) {
  const url = new URL(`.${path}${location.search}`, location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  return url;
}

/** @param {string} name @param {string} text */
export function saveAs(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  made("a", { href, download: name }).click();
}

/**
 * A browser may refuse to store anything, and then simply forgets.
 * @param {string} name
 * @param {string} [value]
 * @param {"localStorage" | "sessionStorage"} where
 */
export function remembered(name, value, where = "localStorage") {
  try {
    if (value !== undefined) window[where].setItem(name, value);
    return window[where].getItem(name);
  } catch {
    return null;
  }
}
