// What the trainer can do for one person, without leaving the wall.

import { closeDialog, question, toast } from "./dialog.js";
import { address, chip, element, made, rebuild, setText, ticked } from "./dom.js";
import { wallName } from "./privacy.js";

/** Until they leave, or their workout begins or ends. */
function whileAsNow(athlete) {
  const wasUnderWay = Boolean(athlete.state.now);
  return () => athlete.state && Boolean(athlete.state.now) === wasUnderWay;
}

const screenOf = (athlete) => made("a", { className: "button", href: address("/", { athlete, wall: null }) }, "Their screen");

/** A button that shows someone's own link, or where there are no links, a way to their screen. */
export function linkTo(athlete, name, grant) {
  return grant.lan ? made("button", { onclick: () => showCode(athlete, name) }, "Their QR code") : screenOf(athlete);
}

export function showCode(athlete, title) {
  const code = made("img", { id: "qr-code", src: address("/qr", { athlete }), alt: "QR code of this athlete's own link" });
  question(title, [code, "This link shows and controls only this athlete, and has their results."]);
}

/** Gives whether they were removed. */
export async function removePerson(title, ask) {
  const erase = chip("checkbox", "erase", "yes", "Also erase their workouts and what the coach has learned. This cannot be undone.");
  if (!(await question(title, ["Their link stops working, and nobody else can be given it.", erase], "Yes, remove"))) return false;
  const { accepted, reason } = await ask({ erase: ticked(erase).length > 0 });
  toast(reason);
  return accepted;
}

function statusOf({ state, info }) {
  if (state.alert === "halt") return state.can_confirm ? "Halted. Their pulse reads normally again: ask how they feel." : "Halted. It can be confirmed once their pulse reads normally.";
  if (state.hr === null) return info.strap_problem ?? "No heart rate is heard.";
  return info.hides_pulse ? "" : [`♥ ${state.hr}`, state.phase === "running" ? state.now.label : state.phase].join(" · ");
}

export class People {
  #open = null;
  #feed;

  constructor(feed) {
    this.#feed = feed;
  }

  open(athlete, room) {
    this.#open = { athlete, status: element("p"), actions: made("div", { className: "actions" }) };
    question(wallName(athlete), [this.#open.status, this.#open.actions], null, { lasts: whileAsNow(athlete) });
    this.show(room);
  }

  /** At each drawing, so that the dialog keeps up with its person. */
  show(room) {
    const { athlete, status, actions } = this.#open ?? {};
    if (!actions?.isConnected || !(room && athlete.state && athlete.info)) return;
    const offered = this.#actions(athlete, room);
    setText(status, statusOf(athlete));
    rebuild(actions, [JSON.stringify(offered.map(([label, onclick]) => [label, !onclick]))], () => {
      const screens = athlete.info.hides_pulse ? [] : [screenOf(athlete.id)]; // theirs would put the pulse on the wall
      return [...offered.map(([label, onclick]) => made("button", { onclick, disabled: !onclick }, label)), ...screens];
    });
  }

  /** A halt has its button from the start, so that it never appears under a finger. */
  #actions(athlete, room) {
    const { id, state, info } = athlete;
    const own = (command, data) => () => this.#ask({ athlete: id, command, data });
    const lend = (strap) => () => this.#ask({ daemon: info.daemon, command: "lend", data: { athlete: id, strap } });
    const hide = (change) => own("hide", { name: Boolean(info.alias), pulse: info.hides_pulse, ...change });
    const free = Object.keys(room.straps).filter((label) => !room.straps[label]);
    const mayStart = !state.now && (!room.together || (state.phase === "finished" && room.phase === "running"));
    const [pause, resume] = room.together ? ["Sit out", "Rejoin"] : ["Pause", "Resume"];
    const isHalted = state.alert === "halt";
    return [
      (isHalted || state.can_confirm) && ["They have checked, and feel well", state.can_confirm ? own("confirm") : null],
      ...(state.now && !isHalted ? [["Easier", own("easier")], ["Harder", own("harder")], ["Skip this bout", own("skip")], ["Swap the exercise", own("swap")]] : []),
      state.now && !isHalted && (state.phase === "paused" ? [resume, own("resume")] : [pause, own("pause")]),
      state.now && ["End their workout", () => this.#stop(athlete)],
      mayStart && [room.together ? "Rejoin" : "Start their workout", own("start")],
      [info.alias ? "Show their name" : "Hide their name", hide({ name: !info.alias })],
      [info.hides_pulse ? "Show their pulse" : "Hide their pulse", hide({ pulse: !info.hides_pulse })],
      this.#feed.grant.lan && ["Their QR code", () => showCode(id, wallName(athlete))],
      ...(info.borrowed ? [[`Take back ${info.borrowed}`, lend(null)]] : state.hr === null || !state.now ? free.map((label) => [`Lend ${label}`, lend(label)]) : []),
    ].filter(Boolean);
  }

  /** A guest's row, once they are not in a workout. */
  decision(athlete) {
    const settle = (command) => this.#ask({ daemon: athlete.info.daemon, command, data: { athlete: athlete.id } });
    const forget = async () => {
      if (await question(`Forget ${wallName(athlete)}?`, ["Their answers, workouts and learned heart are deleted."], "Yes, forget", { lasts: whileAsNow(athlete) })) settle("forget");
    };
    const buttons = [made("button", { onclick: () => settle("keep") }, "Keep as a member"), made("button", { className: "danger", onclick: forget }, "Forget")];
    return made("p", { className: "control" }, element("b", `Guest: ${wallName(athlete)}`), ...buttons);
  }

  async #stop(athlete) {
    if (await question(`End the workout of ${wallName(athlete)}?`, ["What is done so far is kept."], "Yes, stop", { lasts: whileAsNow(athlete) })) this.#ask({ athlete: athlete.id, command: "stop" });
  }

  async #ask(command) {
    closeDialog();
    toast((await this.#feed.ask(command)).reason);
  }
}
