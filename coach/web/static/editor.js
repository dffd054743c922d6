// Building a workout of blocks. What it makes is an ordinary workout file, sent as any other is.

import { upload } from "./choices.js";
import { toast } from "./dialog.js";
import { $, fill, made, setText } from "./dom.js";
import { length } from "./plan.js";

const FIRST = { rounds: [6], work: "40s", recovery: ["20s"], effort: "hard" };
const DESCRIPTION = "Built on this page"; // any other may have settings that editing would lose
const MOST_BLOCKS = 30;

const field = (block, name) => block.querySelector(`[name="${name}"]`);

export class Editor {
  view = "editor";
  #athlete = null;
  #exercises = [];
  #edited = null; // the name of the workout that saving replaces
  #feed;

  constructor(feed, leave) {
    this.#feed = feed;
    $("add-block").onclick = () => this.#add(FIRST).querySelector("input").focus();
    $("blocks").oninput = () => this.#number();
    $("editor-form").onsubmit = async (event) => {
      event.preventDefault();
      if (await this.#save()) leave();
    };
  }

  async open(athlete) {
    this.#athlete = athlete;
    fill($("blocks"), []);
    setText($("editor-problem"), "");
    const { accepted, reason, data } = await this.#feed.ask({ athlete: athlete.id, command: "editor" });
    if (!accepted) return setText($("editor-problem"), reason);
    this.#exercises = Object.entries(data.exercises).sort(([, a], [, b]) => a.localeCompare(b));
    const own = data.workout?.description === DESCRIPTION ? data.workout : null;
    const taken = [...athlete.info.workouts.map(({ name }) => name), ...(data.own_names ?? [])];
    this.#edited = own?.name ?? null;
    let name = "My workout";
    for (let number = 2; taken.includes(name); number++) name = `My workout ${number}`;
    $("workout-name").value = own?.name ?? name;
    fill($("blocks"), []);
    for (const block of own?.blocks ?? [FIRST]) this.#add(block);
  }

  close() {}

  #add({ rounds = [1], work, recovery = ["0s"], effort = "hard", exercise = [""] }) {
    const block = $("block").content.firstElementChild.cloneNode(true);
    field(block, "exercise").append(...this.#exercises.map(([value, label]) => made("option", { value }, label)));
    for (const [name, text] of Object.entries({ work, recovery: recovery[0] })) {
      const seconds = parseInt(text, 10);
      field(block, `${name}-min`).value = Math.floor(seconds / 60);
      field(block, `${name}-s`).value = seconds % 60;
    }
    for (const [name, value] of Object.entries({ rounds: rounds[0], effort, exercise: exercise[0] })) field(block, name).value = value;
    field(block, "drop").onclick = () => {
      block.remove();
      this.#number();
    };
    $("blocks").append(block);
    this.#number();
    return block;
  }

  #read() {
    return [...$("blocks").children].map((block) => {
      const value = (name) => field(block, name).value;
      const seconds = (name) => 60 * value(`${name}-min`) + Number(value(`${name}-s`));
      return { rounds: Number(value("rounds")), work: seconds("work"), recovery: seconds("recovery"), effort: value("effort"), exercise: value("exercise") };
    });
  }

  #number() {
    const blocks = [...$("blocks").children];
    for (const [index, block] of blocks.entries()) {
      setText(block.querySelector("legend"), `Block ${index + 1}`);
      field(block, "drop").hidden = blocks.length < 2;
    }
    $("add-block").hidden = blocks.length >= MOST_BLOCKS;
    const seconds = this.#read().reduce((sum, { rounds, work, recovery }) => sum + rounds * (work + recovery), 0);
    setText($("editor-length"), `${length(seconds) || "Nothing yet"}. The coach adds a warm-up and a cool-down.`);
  }

  async #save() {
    const quoted = JSON.stringify;
    const tables = this.#read().map(({ rounds, work, recovery, effort, exercise }) =>
      ["[[blocks]]", `rounds = ${rounds}`, `work = "${work}s"`, `recovery = "${recovery}s"`, `effort = ${quoted(effort)}`, exercise && `exercise = ${quoted(exercise)}`].join("\n"),
    );
    $("save-workout").disabled = true;
    const { accepted, reason } = await upload(this.#athlete.id, "built.toml", [`name = ${quoted($("workout-name").value.trim())}`, `description = ${quoted(DESCRIPTION)}`, ...tables].join("\n"), this.#edited);
    $("save-workout").disabled = false;
    setText($("editor-problem"), accepted ? "" : reason.replace(/built\.toml: /g, "").replace(/blocks no\./g, "Block").replace(/`/g, ""));
    if (accepted) toast(reason);
    return accepted;
  }
}
