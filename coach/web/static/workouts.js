// The workouts to choose from: what each is for, how hard it is and its shape. A person's own can be changed.

/** @import { Info, Offer } from "messages" */
import { question } from "./dialog.js";
import { $, capital, element, made, rebuild, shape } from "./dom.js";
import { toldApart } from "./words.js";

export const BUILT_HERE = "Built on this page"; // any other may have settings that editing would lose
const LONGEST_NAME = 60;
const WIDTH = 100;
const HEIGHT = 20;

export class Workouts {
  #actions = $("own-actions");
  #send;
  /** @type {Info | null} */
  #info = null;

  /** @param {(command: object) => unknown} send */
  constructor(send) {
    this.#send = send;
    $("rename").onclick = () => this.#rename();
    $("remove").onclick = () => this.#remove();
  }

  /** @param {Info} info */
  show(info) {
    if (info === this.#info) return;
    this.#info = info;
    const list = $("workouts");
    const { workouts, suggestion } = info;
    // The cards are kept from one choice to the next, so that a remote control keeps its place.
    rebuild(list, [JSON.stringify([workouts, suggestion?.workout])], () => [...this.#groups(info), this.#actions]);
    const chosen = workouts.find(({ name }) => name === info.workout);
    for (const card of list.querySelectorAll(".workout")) {
      const isChosen = card.getAttribute("data-name") === info.workout;
      card.classList.toggle("chosen", isChosen);
      card.children[0].setAttribute("aria-pressed", String(isChosen));
      if (isChosen && chosen?.own && card.nextSibling !== this.#actions) card.after(this.#actions);
    }
    this.#actions.hidden = !chosen?.own;
    $("edit").hidden = chosen?.description !== BUILT_HERE;
  }

  /** @param {Info} info */
  #groups({ workouts, suggestion }) {
    const isSuggested = (/** @type {Offer} */ { name }) => name === suggestion?.workout;
    const shipped = workouts.filter(({ own }) => !own);
    const own = workouts.filter(({ own }) => own);
    const titles = toldApart([...shipped, ...own].map(({ name }) => capital(name)));
    const cards = new Map([...shipped, ...own].map((offer, index) => [offer, this.#card(offer, titles[index], index)]));
    /** @type {[string, Offer[]][]} */
    const groups = [
      ["Your own", own],
      ["Suited to you", [...shipped.filter(isSuggested), ...shipped.filter((offer) => offer.suits && !isSuggested(offer))]],
      ["Also on offer", shipped.filter((offer) => !offer.suits && !isSuggested(offer))],
    ];
    return groups.flatMap(([heading, offers]) => (offers.length ? [element("h2", heading), ...offers.flatMap((offer) => cards.get(offer) ?? [])] : []));
  }

  /** @param {Offer} offer @param {string} title @param {number} index */
  #card(offer, title, index) {
    const { name, description, level, minutes } = offer;
    const facts = [level && capital(level), `${minutes}\u00a0min`].filter(Boolean).join(" · ");
    const purpose = description === name ? "" : description ?? "";
    const about = made("span", { id: `about-${index}` }, element("em", facts), " ", element("small", purpose));
    const onclick = () => this.#send({ command: "choose", workout: name });
    const button = made("button", { onclick }, title);
    button.setAttribute("aria-describedby", about.id);
    const card = made("div", { className: "workout" }, button, picture(offer), about);
    card.dataset.name = name;
    card.dataset.level = level ?? "";
    return card;
  }

  /** @param {string} workout */
  #isStillThere(workout) {
    return this.#info?.workouts.some(({ name }) => name === workout);
  }

  async #rename() {
    const workout = this.#info?.workout ?? "";
    const input = made("input", { value: workout, maxLength: LONGEST_NAME });
    input.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or it would go on to press Rename again
      $("agree").click();
    };
    const asked = question(`Rename ${workout}`, [element("label", "New name", input)], "Save the name", { isHarmless: true, lasts: () => this.#isStillThere(workout) });
    input.focus();
    input.select();
    if (await asked) this.#send({ command: "rename", workout, name: input.value });
  }

  async #remove() {
    const workout = this.#info?.workout ?? "";
    const lasts = () => this.#isStillThere(workout);
    if (await question(`Delete ${workout}?`, ["Your history stays."], "Yes, delete", { lasts })) this.#send({ command: "remove", workout });
  }
}

/**
 * Time runs across, and harder is higher.
 * @param {Offer} offer
 */
function picture({ shape: stretches }) {
  const totalS = stretches.reduce((sum, [seconds]) => sum + seconds, 0);
  const steps = stretches.map(([seconds, reserve]) => `V${(HEIGHT * (1 - Math.min(reserve, 1))).toFixed(1)}h${((WIDTH * seconds) / totalS).toFixed(2)}`);
  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none", "aria-hidden": "true" });
  svg.append(shape("path", { d: `M0 ${HEIGHT}${steps.join("")}V${HEIGHT}z` }));
  return svg;
}
