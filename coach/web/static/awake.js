// Keeping the screen on. A browser allows that only on a secure page, and lets go whenever it is hidden.

/** @import { Hello } from "messages" */
import { $, address, made, rebuild } from "./dom.js";

/** @type {WakeLockSentinel | null} */
let lock = null;
let isAsking = false;
let wasRefused = false;

async function ask() {
  if (document.hidden || isAsking || (lock && !lock.released)) return;
  isAsking = true;
  lock = (await navigator.wakeLock?.request("screen").catch(() => null)) ?? null;
  isAsking = false;
  wasRefused = !lock;
}

export function keepAwake() {
  document.addEventListener("visibilitychange", ask);
  document.addEventListener("click", ask); // Safari grants it only after a tap
  setInterval(ask, 10000); // a low battery takes it away
  ask();
}

/** @param {Hello} grant */
export function showAwake({ secure }) {
  const page = !window.isSecureContext && secure;
  const isSaidAbove = !$("connect").hidden && !$("to-secure").hidden;
  rebuild($("awake"), [wasRefused, page, isSaidAbove], () => {
    if (!wasRefused || isSaidAbove) return [];
    if (!page) return ["This browser cannot keep the screen awake here. Turn off auto-lock for the workout."];
    const link = made("a", { href: page.url + address("/").search }, "the secure page");
    const warning = page.warns ? " Your browser will warn of the coach's own certificate: tap Advanced, then Proceed." : "";
    return ["The screen stays awake only on ", link, `.${warning}`];
  });
}
