// A form that will not save always says why, even when the field is in a folded section.

import { setText } from "./dom.js";

let isExplained = false;

export function explainInvalidFields() {
  // It does not bubble, and comes once for each bad field before the browser goes to the first.
  document.addEventListener("invalid", ({ target }) => explain(/** @type {HTMLInputElement} */ (target)), true);
  document.addEventListener("input", ({ target }) => {
    const problem = /** @type {HTMLInputElement} */ (target).form?.querySelector(".problem");
    if (problem) setText(problem, "");
  });
}

/** @param {HTMLInputElement} input */
function explain(input) {
  input.closest("details")?.toggleAttribute("open", true);
  const problem = input.form?.querySelector(".problem");
  if (isExplained || !problem) return;
  isExplained = true;
  setTimeout(() => {
    isExplained = false;
  });
  const isAChoice = input.type === "radio" || input.type === "checkbox";
  const label = isAChoice ? input.closest("fieldset")?.querySelector("legend") : input.closest("label");
  setText(problem, `${label?.firstChild?.textContent?.trim()}: ${input.validationMessage}`);
}
