// What the trainer can do for one person, without leaving the wall.

import { closeDialog, question, toast } from "./dialog.js";
import { address, element, made } from "./dom.js";
import { wallName } from "./privacy.js";

/** Until they leave, or their workout begins or ends. */
function whileAsNow(athlete) {
  const wasUnderWay = Boolean(athlete.state.now);
  return () => athlete.state && Boolean(athlete.state.now) === wasUnderWay;
}

export class People {
  #feed;

  constructor(feed) {
    this.#feed = feed;
  }

  open(athlete, room) {
    const { id, state, info } = athlete;
    const own = (command, data) => () => this.#ask({ athlete: id, command, data });
    const lend = (strap) => () => this.#ask({ daemon: info.daemon, command: "lend", data: { athlete: id, strap } });
    const hide = (change) => own("hide", { name: Boolean(info.alias), pulse: info.hides_pulse, ...change });
    const free = Object.keys(room.straps).filter((label) => !room.straps[label]);
    const actions = [
      state.can_confirm && ["They have checked, and feel well", own("confirm")],
      ...(state.now ? [["Easier", own("easier")], ["Harder", own("harder")], ["Skip this bout", own("skip")], ["Swap the exercise", own("swap")]] : []),
      state.now && (state.phase === "paused" ? ["Rejoin", own("resume")] : ["Sit out", own("pause")]),
      state.now && ["End their workout", () => this.#stop(athlete)],
      state.phase === "finished" && room.phase === "running" && ["Rejoin", own("start")],
      ...(info.borrowed ? [[`Take back ${info.borrowed}`, lend(null)]] : state.hr === null || !state.now ? free.map((label) => [`Lend ${label}`, lend(label)]) : []),
      [info.alias ? "Show their name" : "Hide their name", hide({ name: !info.alias })],
      [info.hides_pulse ? "Show their pulse" : "Hide their pulse", hide({ pulse: !info.hides_pulse })],
    ];
    const buttons = actions.filter(Boolean).map(([label, onclick]) => made("button", { onclick }, label));
    const screen = made("a", { className: "button", href: address("/", { athlete: id, wall: null }) }, "Their screen");
    const screens = info.hides_pulse ? [] : [screen]; // theirs would put the pulse on the wall
    question(wallName(athlete), [made("div", { className: "actions" }, ...buttons, ...screens)], null, { lasts: whileAsNow(athlete) });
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
