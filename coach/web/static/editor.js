// Building a workout of blocks, or editing one. What it makes is an ordinary workout file, sent as any other is.

/** @import { Athlete, Feed } from "./feed.js" */
import { upload } from "./choices.js";
import { question, toast } from "./dialog.js";
import { $, $input, fill, made, setText } from "./dom.js";
import { length } from "./plan.js";
import { plainWords } from "./words.js";
import { BUILT_HERE } from "./workouts.js";

/** @typedef {{ rounds?: number[], work: string, recovery?: string[], effort?: string, exercise?: string[] }} Block */

/** @type {Block} */
const FIRST = { rounds: [6], work: "40s", recovery: ["20s"], effort: "hard" };
const MOST_BLOCKS = 30;

/** @param {Element} block @param {string} name */
const field = (block, name) => /** @type {HTMLInputElement} */ (block.querySelector(`[name="${name}"]`));

export class Editor {
  view = "editor";
  #athlete = "";
  /** Each with its label. @type {[string, string][]} */
  #exercises = [];
  /** The name of the workout that saving replaces. @type {string | null} */
  #edited = null;
  /** The form as it was opened. @type {string | null} */
  #opened = null;
  #feed;

  /** @param {Feed} feed @param {() => void} leave */
  constructor(feed, leave) {
    this.#feed = feed;
    $("add-block").onclick = () => field(this.#add(FIRST), "rounds").focus();
    $("blocks").oninput = () => this.#number();
    $("editor-form").onsubmit = async (event) => {
      event.preventDefault();
      if (await this.#save()) leave();
    };
    window.addEventListener("beforeunload", (event) => {
      if (this.hasChanges && document.body.dataset.view === this.view) event.preventDefault();
    });
  }

  get hasChanges() {
    return this.#opened !== null && this.#opened !== this.#asAFile();
  }

  /** Gives whether they were dropped. */
  async askToDrop() {
    const agrees = await question("Drop your changes?", ["They have not been saved."], "Yes, drop them");
    if (agrees) this.#opened = null;
    return agrees;
  }

  /** @param {Athlete} athlete */
  async open(athlete) {
    if (this.hasChanges && athlete.id === this.#athlete) return toast("Here are the changes that you had not saved.");
    const edits = location.hash === "#edit";
    this.#athlete = athlete.id;
    this.#opened = null;
    $("editor-form").toggleAttribute("data-loading", true);
    setText($("editor-problem"), "");
    const { accepted, reason, data } = await this.#feed.ask({ athlete: athlete.id, command: "editor" });
    if (!accepted) return setText($("editor-problem"), reason);
    this.#exercises = Object.entries(data.exercises);
    this.#exercises.sort(([, a], [, b]) => a.localeCompare(b));
    const own = edits && data.workout?.description === BUILT_HERE ? data.workout : null;
    this.#edited = own?.name ?? null;
    $input("workout-name").value = own?.name ?? freeName(data.own_names ?? []);
    fill($("blocks"), []);
    for (const block of own?.blocks ?? [FIRST]) this.#add(block);
    $("editor-form").toggleAttribute("data-loading", false);
    this.#opened = this.#asAFile();
  }

  /** Changes are kept, since a workout that is started elsewhere closes the editor unasked. */
  close() {}

  /** @param {Block} block */
  #add({ rounds = [1], work, recovery = ["0s"], effort = "hard", exercise = [""] }) {
    const template = /** @type {HTMLTemplateElement} */ ($("block"));
    const block = /** @type {HTMLElement} */ (template.content.children[0].cloneNode(true));
    field(block, "exercise").append(...this.#exercises.map(([value, label]) => made("option", { value }, label)));
    for (const [name, text] of Object.entries({ work, recovery: recovery[0] })) {
      const seconds = Number.parseInt(text, 10);
      field(block, `${name}-min`).value = String(Math.floor(seconds / 60));
      field(block, `${name}-s`).value = String(seconds % 60);
    }
    field(block, "rounds").value = String(rounds[0]);
    field(block, "effort").value = effort;
    field(block, "exercise").value = exercise[0];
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
      const value = (/** @type {string} */ name) => field(block, name).value;
      const seconds = (/** @type {string} */ name) => 60 * Number(value(`${name}-min`)) + Number(value(`${name}-s`));
      return { rounds: Number(value("rounds")), work: seconds("work"), recovery: seconds("recovery"), effort: value("effort"), exercise: value("exercise") };
    });
  }

  #number() {
    const blocks = [...$("blocks").children];
    for (const [index, block] of blocks.entries()) {
      setText(block.children[0], `Block ${index + 1}`);
      field(block, "drop").hidden = blocks.length < 2;
    }
    $("add-block").hidden = blocks.length >= MOST_BLOCKS;
    const seconds = this.#read().reduce((sum, { rounds, work, recovery }) => sum + rounds * (work + recovery), 0);
    setText($("editor-length"), `${length(seconds) || "Nothing yet"}. The coach adds a warm-up and a cool-down.`);
  }

  #asAFile() {
    const quoted = JSON.stringify;
    const lines = [`name = ${quoted($input("workout-name").value.trim())}`, `description = ${quoted(BUILT_HERE)}`];
    for (const { rounds, work, recovery, effort, exercise } of this.#read()) {
      lines.push("[[blocks]]", `rounds = ${rounds}`, `work = "${work}s"`, `recovery = "${recovery}s"`, `effort = ${quoted(effort)}`);
      if (exercise) lines.push(`exercise = ${quoted(exercise)}`);
    }
    return lines.join("\n");
  }

  async #save() {
    $("save-workout").toggleAttribute("disabled", true);
    const { accepted, reason } = await upload(this.#athlete, "built.toml", this.#asAFile(), this.#edited);
    $("save-workout").toggleAttribute("disabled", false);
    setText($("editor-problem"), accepted ? "" : plainWords(reason));
    if (!accepted) return false;
    this.#opened = null;
    toast(reason);
    return true;
  }
}

/** @param {string[]} taken */
function freeName(taken) {
  let name = "My workout";
  for (let number = 2; taken.includes(name); number++) name = `My workout ${number}`;
  return name;
}
