// The straps in range with their pulses, so that a person can tell which is theirs; and the machines.

import { $, capital, chip, element, fill, inputsIn, setText, tick, ticked } from "./dom.js";
import { plainWords } from "./words.js";

const EVERY_MS = 1000;
const IDLE_MS = 180000; // looking holds the neighbours' straps too, so it must not go on for ever
const PHONE = "phone";
const NO_RADIO = "The coach's computer has no Bluetooth, so your phone reads the strap. You connect it on the next page.";
const ADVICE = "Wear yours, with wet electrodes, and close any app or watch that uses it.";

export class StrapList {
  #ask = null;
  #touchedAt = 0;
  #asking = false;

  constructor() {
    for (const kind of ["click", "input"]) $("setup").addEventListener(kind, () => (this.#touchedAt = performance.now()));
    setInterval(() => this.#look(), EVERY_MS);
  }

  get chosen() {
    return ticked($("straps"))[0] || null;
  }

  get machine() {
    return ticked($("machines"))[0] || null;
  }

  start(ask, { strap: current, machine } = {}) {
    this.#ask = ask;
    this.#touchedAt = performance.now();
    fill($("straps"), [chip("radio", "strap", "", "No strap yet"), throughThePhone("strap")]);
    Object.assign(inputsIn($("straps"))[0], { required: true });
    if (current) this.#row({ strap: current, name: current }).checked = true;
    fill($("machines"), [chip("radio", "machine", "", "None"), throughThePhone("machine")]);
    (machine ? machineRow({ machine, name: machine }) : inputsIn($("machines"))[0]).checked = true;
    setText($("straps-note"), `Looking for straps. ${ADVICE}`);
    this.#look();
  }

  stop() {
    this.#ask = null;
  }

  async #look() {
    const ask = this.#ask;
    if (!ask || this.#asking || document.hidden) return;
    if (performance.now() - this.#touchedAt > IDLE_MS) return this.#show([], "Not looking now. Tap here to look again.");
    this.#asking = true;
    const { accepted, reason, data } = await ask();
    this.#asking = false;
    if (ask !== this.#ask) return;
    for (const machine of data?.machines ?? []) machineRow(machine);
    const found = data?.straps ?? [];
    const usual = found.length ? "Yours is the one whose pulse rises when you march on the spot." : `Looking for straps. ${ADVICE}`;
    if (data?.has_no_radio && !ticked($("straps")).length) tick($("straps"), [PHONE]);
    this.#show(found, !accepted ? reason : data.has_no_radio ? NO_RADIO : plainWords(data.problem ?? usual));
  }

  /** A row keeps its place, so that the list never moves under a finger. */
  #show(found, note) {
    setText($("straps-note"), note);
    for (const strap of found) this.#row(strap);
    for (const input of inputsIn($("straps")).filter(({ value }) => value && value !== PHONE)) {
      const strap = found.find((each) => each.strap === input.value);
      const [, detail, pulse] = input.nextSibling.children;
      setText(pulse, strap?.bpm ? `♥ ${strap.bpm}` : "♥ ––");
      setText(detail, !strap ? "Not in range" : strap.whose ? `Used by ${strap.whose}; it can be shared` : strap.strap === strap.name ? "" : strap.strap);
    }
  }

  #row({ strap, name }) {
    const known = inputsIn($("straps")).find(({ value }) => value === strap);
    if (known) return known;
    const row = chip("radio", "strap", strap, element("b", name), element("small"), element("strong"));
    $("straps").append(row);
    return row.firstChild;
  }
}

const throughThePhone = (name) => chip("radio", name, PHONE, element("b", "My phone reads it"), element("small", "You connect it on your own page"));

function machineRow({ machine, name, kind }) {
  let input = inputsIn($("machines")).find(({ value }) => value === machine);
  if (!input) {
    const row = chip("radio", "machine", machine, element("b", name), element("small"));
    $("machines").append(row);
    input = row.firstChild;
  }
  if (kind) setText(input.nextSibling.lastChild, [capital(kind === "elliptical" ? "cross trainer" : kind), machine !== name && machine].filter(Boolean).join(", "));
  return input;
}
