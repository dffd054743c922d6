// Before a workout: today's suggestion, and the choice of workout, minutes, activity and equipment.

import { question, toast } from "./dialog.js";
import { $, address, capital, chip, made, rebuild, setText, tick, ticked } from "./dom.js";

export const MINUTES = [10, 15, 20, 30, 45, 60];
const SETTLES_MS = 1500; // for a tick to reach the coach and come back

/** Gives whether it was taken, and the coach's words. */
export async function upload(athlete, name, body, replaces = null) {
  try {
    const answer = await fetch(address("/upload", { athlete, name, replaces }), { method: "POST", body });
    return { accepted: answer.ok, reason: await answer.text() };
  } catch {
    return { accepted: false, reason: `${name} could not be sent. It may be too large, or the coach out of reach.` };
  }
}

export class Choices {
  #athlete = null;
  #tickedAt = -Infinity;
  #choose;

  constructor(send) {
    this.#choose = (wish) => send({ command: "choose", ...wish });
    $("take-suggestion").onclick = () => {
      const { workout, minutes } = this.#athlete.info.suggestion;
      this.#choose({ workout, minutes });
    };
    $("other-minutes").onchange = ({ target }) => {
      if (target.value && target.reportValidity()) this.#choose({ minutes: Number(target.value) });
      target.value = "";
      target.blur();
    };
    $("stations").onchange = () => {
      this.#tickedAt = performance.now();
      this.#choose({ equipment: ticked($("stations")) });
    };
    $("as-written").onchange = ({ target }) => {
      this.#tickedAt = performance.now();
      this.#choose({ as_written: target.checked });
    };
    $("import").onclick = () => $("import-file").click();
    $("import-file").onchange = ({ target }) => this.#import(target);
    $("remove").onclick = async () => {
      const { workout } = this.#athlete.info;
      if (await question(`Remove ${workout}?`, ["Your history stays."], "Yes, remove")) send({ command: "remove", workout });
    };
  }

  show(athlete, enabled) {
    this.#athlete = athlete;
    const { info } = athlete;
    const chosen = info.workouts.find(({ name }) => name === info.workout);
    const names = info.workouts.map(({ name }) => name);
    this.#buttons($("workouts"), names.map((name) => [capital(name), name]), "workout", info.workout);
    setText($("description"), chosen?.description);
    $("remove").hidden = !chosen?.own;
    $("choice").disabled = !enabled;
    $("choice").hidden = Boolean(info.together);
    $("adjustments").hidden = !chosen?.lengths; // a daemon of the first release has none
    this.#showSuggestion(info);
    if (!chosen?.lengths) return;

    const [least, most] = chosen.lengths;
    const lengths = [...new Set([...MINUTES, info.minutes])].filter((n) => n >= least && n <= most).sort((a, b) => a - b);
    this.#buttons($("minutes"), [...lengths.map((n) => [`${n} min`, n]), [`Usual (${chosen.minutes})`, null]], "minutes", info.minutes);
    Object.assign($("other-minutes"), { min: least, max: most });
    this.#showActivities(info);
    this.#showEquipment(info);
  }

  /** They are kept from one choice to the next, so that a remote control keeps its place. */
  #buttons(node, options, key, current) {
    rebuild(node, [JSON.stringify(options)], () => options.map(([label, value]) => made("button", { onclick: () => this.#choose({ [key]: value }) }, label)));
    for (const [index, [, value]] of options.entries()) node.children[index].setAttribute("aria-pressed", value === current);
  }

  #showSuggestion({ suggestion, workout, workouts, minutes }) {
    $("suggestion").hidden = !suggestion;
    if (!suggestion) return;
    const lasts = minutes ?? workouts.find(({ name }) => name === workout)?.minutes;
    setText($("suggested"), suggestion.workout ? `Today: ${capital(suggestion.workout)}, ${suggestion.minutes}\u00a0min` : "Today: rest");
    setText($("suggested-why"), suggestion.reason);
    $("take-suggestion").hidden = !suggestion.workout || (suggestion.workout === workout && suggestion.minutes === lasts);
  }

  #showActivities({ activities = {}, activity = null, as_written: asWritten = false, has_written_watts: hasWatts }) {
    const options = Object.entries(activities).map(([id, label]) => [label, id]);
    $("activities").hidden = options.length < 2;
    this.#buttons($("activities"), [["Coach's choice", null], ...options], "activity", activity);
    $("as-written-choice").hidden = !hasWatts;
    if (performance.now() - this.#tickedAt >= SETTLES_MS) $("as-written").checked = asWritten;
  }

  #showEquipment({ stations, equipment }) {
    const all = Object.entries(stations);
    const had = all.filter(([id]) => equipment?.includes(id) ?? true);
    setText($("equipment-now"), equipment ? had.map(([, label]) => label).join(", ") || "none" : "all");
    rebuild($("stations"), [JSON.stringify(all)], () => all.map(([id, label]) => chip("checkbox", "station", id, label)));
    if (performance.now() - this.#tickedAt >= SETTLES_MS) tick($("stations"), had.map(([id]) => id));
  }

  async #import(input) {
    const [file] = input.files;
    if (!file) return;
    toast(`Reading ${file.name}…`);
    const { accepted, reason } = await upload(this.#athlete.id, file.name, file);
    input.value = "";
    if (accepted) return toast(reason);
    $("toast").hidden = true;
    question("Not imported", reason.split("\n"));
  }
}
