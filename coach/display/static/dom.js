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

/** Rebuild a node's children only when what they show has changed. */
export function rebuild(node, inputs, build) {
  const before = drawnFrom.get(node);
  if (before && inputs.every((input, index) => input === before[index])) return;
  drawnFrom.set(node, inputs);
  node.replaceChildren(...build());
}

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
