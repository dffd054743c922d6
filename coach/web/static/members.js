// The trainer's list of members: searching it, and importing one.

import { closeDialog, question, toast } from "./dialog.js";
import { $, element, fill, made, setText } from "./dom.js";
import { linkTo, removePerson } from "./people.js";
import { plainWords } from "./words.js";

const PART_BYTES = 5400; // a command holds 8 kB
const MOST_MB = 2;

export class Members {
  view = "members";
  #daemon = null;
  #asked = 0;
  #feed;

  constructor(feed) {
    this.#feed = feed;
    $("member-words").oninput = () => this.#find();
    $("choose-list").onclick = () => $("list-file").click();
    $("list-file").onchange = async () => {
      const [file] = $("list-file").files;
      $("list-file").value = "";
      $("choose-list").disabled = true;
      if (file) await this.#import(file).catch(() => report("That file cannot be read. Choose it again."));
      $("choose-list").disabled = false;
    };
  }

  open(_, { room }) {
    this.#daemon = room.daemon;
    fill($("member-rows"), []);
    report("");
    this.#find();
  }

  close() {}

  #ask(command, data) {
    return this.#feed.ask({ daemon: this.#daemon, command, data });
  }

  async #find() {
    const asked = ++this.#asked;
    const { accepted, reason, data } = await this.#ask("members", { words: $("member-words").value });
    if (asked !== this.#asked) return;
    if (!accepted) return setText($("member-count"), reason);
    const { members, found, total, unanswered, can_add: canAdd } = data;
    const more = found > members.length ? ` The first ${members.length} are shown.` : "";
    const waiting = unanswered ? `, of whom ${unanswered} still to answer the health questions` : "";
    setText($("member-count"), `${found < total ? `${found} of ${total}` : `${total} on the books${waiting}`}.${more}`);
    $("add-member").hidden = $("choose-list").hidden = !canAdd;
    fill($("member-rows"), members.map((member) => made("button", { onclick: () => this.#offer(member) }, element("b", member.name), element("small", about(member)))));
  }

  #offer({ athlete, name, is_here: isHere, is_guest: isGuest, is_unanswered: isUnanswered, is_editable: isEditable }) {
    const act = (command) => async () => {
      closeDialog();
      toast((await this.#feed.ask(command)).reason);
      this.#find();
    };
    const button = (label, onclick) => made("button", { onclick }, label);
    const actions = [
      !isHere && !isUnanswered && button("Check in", act({ athlete, command: "check_in" })),
      isEditable && made("a", { className: "button", href: `#member=${encodeURIComponent(athlete)}` }, isUnanswered ? "Fill in their form" : "Edit"),
      linkTo(athlete, name, this.#feed.grant),
      isGuest && button("Keep as a member", act({ daemon: this.#daemon, command: "keep", data: { athlete } })),
      isEditable && made("button", { className: "danger", onclick: () => removePerson(`Remove ${name}?`, (data) => this.#ask("remove_person", { athlete, ...data })).then(() => this.#find()) }, "Remove"),
    ];
    question(name, [made("div", { className: "actions" }, ...actions.filter(Boolean))]);
  }

  async #import(file) {
    if (file.size > MOST_MB * 1e6) return report(`${file.name} is larger than the limit of ${MOST_MB} MB. Is it the right file?`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const batch = String(Math.random());
    for (let offset = 0; ; offset += PART_BYTES) {
      const isLast = offset + PART_BYTES >= bytes.length;
      const base64 = btoa(String.fromCharCode(...bytes.subarray(offset, offset + PART_BYTES)));
      report(isLast ? "Reading…" : `Sending… ${Math.round((100 * offset) / bytes.length)}%`);
      const { accepted, reason, data } = await this.#ask("import_members", { name: file.name.slice(-100), batch, offset, base64, is_last: isLast });
      if (accepted && !isLast) continue;
      report(reason, accepted ? [...data.problems, ...data.notes].map(plainWords) : []);
      return this.#find();
    }
  }
}

function about({ age, strap, is_here: isHere, is_guest: isGuest, is_unanswered: isUnanswered }) {
  return [isHere && "Here", isGuest && "Guest", isUnanswered && "Health questions to answer", age && `age ${age}`, strap ?? "no strap"].filter(Boolean).join(" · ");
}

function report(words, lines = []) {
  setText($("list-words"), words);
  $("list-problems").hidden = !lines.length;
  fill($("list-problems"), lines.map((line) => element("li", line)));
}
