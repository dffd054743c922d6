// Every name and label reaches the page through textContent, so it stays text.

export const $ = (id) => document.getElementById(id);

export function setText(node, text) {
  const value = String(text ?? "");
  if (node.textContent !== value) node.textContent = value;
}

export function setData(node, name, value) {
  if (!value) delete node.dataset[name];
  else if (node.dataset[name] !== value) node.dataset[name] = value;
}

export function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

const drawnFrom = new WeakMap();

/** Rebuild a node's children only when what they show has changed, and say whether it had. */
export function rebuild(node, inputs, build) {
  const before = drawnFrom.get(node);
  if (before && inputs.every((input, index) => input === before[index])) return false;
  drawnFrom.set(node, inputs);
  fill(node, build());
  return true;
}

export function fill(node, children) {
  node.textContent = "";
  node.append(...children);
}

/** An element with properties, as in made("a", { href }, "Report"). */
export const made = (tag, properties, ...children) => Object.assign(element(tag, ...children), properties);

export function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

/** A tick box or a radio button, large enough for a thumb. */
export function chip(type, name, value, ...label) {
  return made("label", { className: "chip" }, made("input", { type, name, value }), element("span", ...label));
}

export function tick(node, values) {
  for (const box of inputsIn(node)) box.checked = values.includes(box.value);
}

export const inputsIn = (node) => [...node.querySelectorAll("input")];
export const ticked = (node) => inputsIn(node).filter((input) => input.checked).map((input) => input.value);
export const last = (items) => items[items.length - 1];
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function clock(seconds) {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** This page's address with some of its query changed, keeping the token. */
export function address(path, changes = {}) {
  const url = new URL(path + location.search, location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  return url;
}

/** A browser may refuse to store anything, and then simply forgets. */
export function remembered(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(name, value);
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}
