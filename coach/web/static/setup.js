// Setting a person up, and changing their settings.

import { question, toast } from "./dialog.js";
import { $, address, chip, fill, inputsIn, setText, tick, ticked } from "./dom.js";
import { Health } from "./health.js";
import { removePerson } from "./people.js";
import { hidingBoxes, hidingIn } from "./privacy.js";
import { StrapList } from "./straps.js";

const NUMBERS = ["age", "hr_rest", "hr_max", "hr_ceiling", "max_met", "ftp_w"];
const KG_PER_LB = 0.45359237;
const WEIGHTS = { kg: [25, 300], lb: [55, 660], st: [4, 47] };

const hasOwnEquipment = (panel) => !["guest", "member", "welcome"].includes(panel); // the others use the gym's
const input = (name) => $("setup-form").elements.namedItem(name);

export class SetUp {
  view = "setup";
  #straps = new StrapList();
  #health = new Health(input("hr_ceiling"), input("hr_max"), input("maximal"));
  #form = null; // what the coach said that it has to hold
  #ask = null;
  #name = "";
  #feed;
  #leave;

  constructor(feed, leave) {
    this.#feed = feed;
    this.#leave = leave;
    $("units").onchange = () => this.#showWeight();
    input("weight").oninput = input("pounds").oninput = () => this.#showWeight();
    $("remove-person").onclick = () => this.#remove();
    $("setup-form").onsubmit = (event) => {
      event.preventDefault();
      this.#save();
    };
  }

  /** `name` is the panel's: for someone new, a guest, a member from the list, or one on their own link. */
  async open(athlete, { name, adder, room: anyRoom, member }) {
    const room = name === "guest" ? anyRoom : null;
    const daemon = (["guest", "member"].includes(name) ? anyRoom.daemon : athlete?.info.daemon) ?? adder;
    const id = member || athlete?.id;
    const asTheTrainer = (command, data) => this.#feed.ask({ daemon, command, data: { athlete: id, guest: Boolean(room), ...data } });
    const ask = name === "welcome" ? (command, data) => this.#feed.ask({ athlete: id, command: `own_${command}`, data }) : asTheTrainer;
    this.#name = name;
    const pool = Object.keys(room?.straps ?? {});
    this.#ask = ask;
    $("setup-form").hidden = true;
    $("setup-form").reset();
    $("add-another").hidden = !(athlete && adder);
    setText($("setup-title"), room ? "A guest" : name === "member" ? (id ? "About this member" : "A new member") : athlete ? "About you" : "Welcome. Tell the coach about you");
    setText($("setup-problem"), "");
    const { accepted, reason, data } = await ask("form");
    if (this.#ask !== ask) return;
    if (!accepted) return setText($("setup-title"), reason);
    this.#form = data;
    this.#lay(data);
    if (data.answers) this.#enter(data.answers);
    this.#showWeight();
    this.#health.lay(data.screening, data.is_unanswered ? null : data.answers);
    $("remove-person").hidden = !athlete;
    $("setup-form").hidden = false;
    const looks = data.asks_for_strap && !pool.length;
    const looksForMachines = data.asks_for_machine && hasOwnEquipment(this.#name);
    const showing = { "strap-choice": looks, "machine-choice": looksForMachines, "loan-choice": pool.length, "privacy-choice": room, "equipment-choice": hasOwnEquipment(this.#name), corrections: hasOwnEquipment(this.#name) };
    for (const [id, shows] of Object.entries(showing)) $(id).hidden = $(id).disabled = !shows;
    const free = pool.filter((label) => !room.straps[label]);
    fill($("loans"), [...free.map((label) => chip("radio", "loan", label, label)), chip("radio", "loan", "", free.length ? "Not yet" : "None is free")]);
    inputsIn($("loans"))[0].required = true;
    fill($("guest-hides"), hidingBoxes());
    if (looks || looksForMachines) this.#straps.start(() => ask("straps"), data.answers ?? {});
  }

  close() {
    this.#ask = null;
    this.#straps.stop();
  }

  #lay({ stations, exercises, answers, ceiling_bpm: ceiling }) {
    const boxes = (name, labels) => labels.map(([id, label]) => chip("checkbox", name, id, label));
    fill($("own-stations"), boxes("equipment", Object.entries(stations)));
    fill($("avoid"), boxes("exclude", Object.entries(exercises).sort(([, a], [, b]) => a.localeCompare(b))));
    tick($("units"), [navigator.language === "en-US" ? "lb" : "kg"]);
    input("hr_ceiling").placeholder = ceiling && !answers.hr_ceiling ? `${ceiling}, worked out for you` : "";
  }

  #enter(answers) {
    for (const name of ["name", "machine_kind", "power_scale", ...NUMBERS]) input(name).value = answers[name] ?? "";
    input("weight").value = answers.weight_kg ?? answers.weight_lb ?? "";
    input("low_impact").checked = !answers.high_impact;
    if (input("weight").value) tick($("units"), [answers.weight_kg ? "kg" : "lb"]);
    tick($("fitness"), [answers.fitness]);
    tick($("own-stations"), answers.equipment ?? Object.keys(this.#form.stations));
    tick($("avoid"), answers.exclude);
  }

  #weight() {
    const [unit] = ticked($("units"));
    const value = Number(input("weight").value);
    return { weight_kg: unit === "kg" ? value : null, weight_lb: { kg: null, lb: value, st: 14 * value + Number(input("pounds").value) }[unit] };
  }

  #showWeight() {
    const [unit] = ticked($("units"));
    const { weight_kg: kg, weight_lb: lb } = this.#weight();
    [input("weight").min, input("weight").max] = WEIGHTS[unit];
    $("pounds-field").hidden = input("pounds").disabled = unit !== "st";
    setText($("weight-echo"), kg ? `That is ${Math.round(kg / KG_PER_LB)} lb.` : lb ? `That is ${Math.round(lb * KG_PER_LB)} kg.` : "");
  }

  #answers() {
    const before = this.#form.answers;
    const equipment = ticked($("own-stations"));
    const hasAll = equipment.length === Object.keys(this.#form.stations).length;
    const answers = {
      name: input("name").value.trim() || null,
      ...Object.fromEntries(NUMBERS.map((name) => [name, input(name).value ? Number(input(name).value) : null])),
      ...this.#weight(),
      fitness: ticked($("fitness"))[0],
      ...this.#health.answers,
      high_impact: !input("low_impact").checked,
      equipment: !hasOwnEquipment(this.#name) ? (before?.equipment ?? null) : hasAll && before && !before.equipment ? null : equipment,
      exclude: ticked($("avoid")),
    };
    if (!$("strap-choice").hidden) answers.strap = this.#straps.chosen;
    if (!$("machine-choice").hidden) answers.machine = this.#straps.machine;
    if (!$("corrections").hidden) Object.assign(answers, { machine_kind: input("machine_kind").value || null, power_scale: Number(input("power_scale").value) || null });
    return answers;
  }

  async #remove() {
    if (await removePerson("Remove this person?", (data) => this.#ask("remove_person", data))) location.assign(address("/", { athlete: null }));
  }

  async #save(confirmed = []) {
    const ask = this.#ask;
    $("save").disabled = true;
    const guest = this.#name === "guest" && { borrows: ticked($("loans"))[0] || null, hides: hidingIn($("guest-hides")) };
    const { accepted, reason, data } = await ask("save", { answers: this.#answers(), health: this.#health.yes, ceiling_is_new: this.#health.ceilingIsNew, confirmed, ...guest });
    $("save").disabled = false;
    if (accepted) {
      toast(guest ? "Added. Put on the strap to check in" : this.#name === "member" ? reason.replace("Your", "Their") : reason);
      if (this.#ask === ask || !this.#ask) this.#leave(this.#feed.athletes.size > 1 && !guest && this.#name !== "member" ? data.athlete : null);
    } else if (data?.rises) {
      const care = "The coach will let you work harder. Do this only if a measurement or a clinician says that it is right for you.";
      if (await question("Raise your limits?", [...data.rises, care], "Yes, raise them")) this.#save(data.rises);
    } else {
      setText($("setup-problem"), reason);
    }
  }
}
