// Two things that hold on every screen, whatever its own code does.

import { $ } from "./dom.js";

const DOUBLE_TAP_MS = 600;
const VOUCH_EVERY_MS = 500;
let vouchedAt = -Infinity;

/** Style alone covers the page unless this is called every few seconds, at the end of a drawing. */
export function vouchForScreen() {
  if (performance.now() - vouchedAt < VOUCH_EVERY_MS) return;
  vouchedAt = performance.now();
  $("frozen").classList.toggle("again"); // which starts its animation afresh
}

/** A second tap on the same spot lands on a shield, and not on whatever the first has put there. */
export function shieldTaps() {
  const shield = $("tap-shield");
  let timer = null;
  const raise = ({ target, detail, clientX, clientY }) => {
    if (!detail || !target.closest("button, a")) return; // a key has no spot
    Object.assign(shield.style, { left: `${clientX}px`, top: `${clientY}px` });
    shield.hidden = false;
    clearTimeout(timer);
    timer = setTimeout(() => (shield.hidden = true), DOUBLE_TAP_MS);
  };
  document.addEventListener("click", raise, true);
  shield.onmousedown = (event) => event.preventDefault(); // or the focus would leave a dialog
}
