// Questions and passing notices. Safari has <dialog> only from 15.4.

import { $, element, fill, made, setText } from "./dom.js";

const TOAST_MS = 5000;
const READING_MS_PER_LETTER = 80;
let toastTimer = 0;

/** @type {{ answer: (agreed: boolean) => void, lasts: () => unknown } | null} */
let asking = null;
let screen = "";

/** @param {string} text */
export function toast(text) {
  setText($("toast"), text);
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  const shownMs = Math.max(TOAST_MS, READING_MS_PER_LETTER * text.length);
  toastTimer = setTimeout(() => $("toast").toggleAttribute("hidden", true), shownMs);
}

/**
 * Gives whether `yes` was chosen. With no `yes` there is only a way out.
 * It closes by itself when the screen under it changes, or when `lasts` says that its subject has ended.
 * @param {string} title
 * @param {(Node | string)[]} body
 * @param {string | null} yes
 * @param {{ lasts?: () => unknown, isHarmless?: boolean }} options
 * @returns {Promise<boolean>}
 */
export function question(title, body, yes = null, { lasts = () => true, isHarmless = false } = {}) {
  closeDialog();
  const before = /** @type {HTMLElement | null} */ (document.activeElement);
  const no = made("button", { className: isHarmless ? "" : "primary", onclick: closeDialog }, yes ? "Cancel" : "Close");
  const agree = made("button", { id: "agree", className: isHarmless ? "primary" : "danger", onclick: () => asking?.answer(true) }, yes ?? "");
  const parts = body.map((part) => (typeof part === "string" ? element("p", part) : part));
  fill($("dialog"), [made("h2", { id: "dialog-title" }, title), ...parts, no, ...(yes ? [agree] : [])]);
  $("veil").hidden = false;
  no.focus();
  return new Promise((resolve) => {
    /** @param {boolean} agreed */
    const answer = (agreed) => {
      asking = null;
      $("veil").hidden = true;
      before?.focus();
      resolve(agreed);
    };
    asking = { answer, lasts };
  });
}

export const closeDialog = () => asking?.answer(false);

/**
 * At each drawing.
 * @param {string} shown names what is under the dialog
 */
export function closeDialogIfOver(shown) {
  if (shown !== screen || (asking && !asking.lasts())) closeDialog();
  screen = shown;
}

document.addEventListener("keydown", ({ key }) => key === "Escape" && closeDialog());
document.addEventListener("focusin", ({ target }) => {
  if (asking && !$("dialog").contains(/** @type {Node} */ (target))) $("dialog").querySelector("button")?.focus();
});
