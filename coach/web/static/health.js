// The health questions of set-up. The coach grades the answers; this shows what they will lead to.

import { $, chip, fill, inputsIn, setText, tick, ticked } from "./dom.js";

// The file keeps what the answers led to, and not the answers.
const TOLD = { told: "My ceiling is a clinician's, as I said before", moderate: "Keep my work moderate, as I said before" };

export class Health {
  #screening = null;
  #before = null; // the athlete file's answers
  #limiting = []; // the answers ticked just now that bear on the ceiling
  #ceiling;
  #maximum;
  #maximal;

  constructor(ceilingInput, maximumInput, maximalBox) {
    this.#ceiling = ceilingInput;
    this.#maximum = maximumInput;
    this.#maximal = maximalBox;
    maximumInput.oninput = ceilingInput.oninput = () => this.#offerMaximal();
    $("health").onchange = ({ target }) => {
      for (const box of inputsIn($("health"))) if ((box.value === "none") !== (target.value === "none")) box.checked = false;
      this.#show();
    };
    $("active").onchange = () => this.#show();
  }

  lay(screening, before) {
    this.#screening = screening;
    this.#before = before;
    this.#limiting = [];
    const told = [before?.medical_caution && "told", before?.intensity === "moderate" && "moderate"].filter(Boolean);
    const labels = [...Object.entries(screening.questions), ...told.map((key) => [key, TOLD[key]]), ["none", "None of these"]];
    fill($("health"), labels.map(([key, label]) => chip("checkbox", "health", key, label)));
    fill($("active"), [chip("checkbox", "active", "active", screening.active_question)]);
    this.#maximal.checked = before?.intensity === "maximal";
    if (before) tick($("health"), told.length ? told : ["none"]);
    this.#show();
  }

  /** The questions answered with a yes. */
  get yes() {
    return [...ticked($("health")), ...($("active").hidden ? [] : ticked($("active")))];
  }

  get ceilingIsNew() {
    return this.#limiting.length > 0;
  }

  /** What is kept of the file, before the coach adds what the new answers lead to. */
  get answers() {
    const isMaximal = this.#maximal.checked && !$("maximal-choice").hidden;
    return { medical_caution: this.yes.includes("told"), intensity: this.yes.includes("moderate") ? "moderate" : isMaximal ? "maximal" : null };
  }

  #show() {
    const { diseases, needs_a_clinician: grave, advice } = this.#screening;
    const among = (keys) => ticked($("health")).filter((key) => keys.includes(key));
    $("active").hidden = !among(diseases).length;
    const { yes } = this;
    const needsClinician = among([...grave, "told"]).length > 0 || (!$("active").hidden && !yes.includes("active"));
    inputsIn($("health"))[0].setCustomValidity(yes.length ? "" : "Tick what applies to you, or None of these.");
    setText($("health-advice"), yes.map((key) => advice[key]).filter(Boolean).join(" "));
    $("clinician").hidden = !needsClinician;
    this.#ceiling.required = needsClinician;
    $(needsClinician ? "clinician" : "heart-fields").append($("ceiling-field"));
    this.#askAnew(among([...grave, ...diseases]));
    this.#offerMaximal();
  }

  /** Only with a measured maximum, no ceiling of their own and no answer that calls for care. */
  #offerMaximal() {
    const needsCare = this.ceilingIsNew || this.yes.some((key) => key in TOLD || key === "blood_pressure");
    $("maximal-choice").hidden = needsCare || !this.#maximum.value || Boolean(this.#ceiling.value);
  }

  /** A ceiling from before an answer cannot be the clinician's word on it. */
  #askAnew(limiting) {
    const isNews = limiting.some((key) => !this.#limiting.includes(key));
    if (isNews) this.#ceiling.value = "";
    else if (this.#limiting.length && !limiting.length) this.#ceiling.value = this.#before?.hr_ceiling ?? "";
    this.#limiting = limiting;
  }
}
