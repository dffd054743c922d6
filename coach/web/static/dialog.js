// Questions and passing notices. Safari has <dialog> only from 15.4.

import { $, element, fill, made, setText } from "./dom.js";

const TOAST_MS = 5000;
let toastTimer = null;
let answer = null;

export function toast(text) {
  setText($("toast"), text);
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), TOAST_MS);
}

/** Gives whether `yes` was chosen. With no `yes` there is only a way out. */
export function question(title, body, yes = null) {
  answer?.(false);
  const before = document.activeElement;
  const no = made("button", { className: "primary", onclick: () => answer(false) }, yes ? "Cancel" : "Close");
  const agree = yes ? [made("button", { className: "danger", onclick: () => answer(true) }, yes)] : [];
  const parts = body.map((part) => (typeof part === "string" ? element("p", part) : part));
  fill($("dialog"), [made("h2", { id: "dialog-title" }, title), ...parts, no, ...agree]);
  $("veil").hidden = false;
  no.focus();
  return new Promise((resolve) => {
    answer = (agreed) => {
      answer = null;
      $("veil").hidden = true;
      before?.focus();
      resolve(agreed);
    };
  });
}

export const closeDialog = () => answer?.(false);

document.addEventListener("keydown", ({ key }) => key === "Escape" && closeDialog());
document.addEventListener("focusin", ({ target }) => answer && !$("dialog").contains(target) && $("dialog").querySelector("button").focus());
window.addEventListener("hashchange", closeDialog);
