// The wall: the class's clock, a tile for each athlete, the results, and the trainer's buttons.

import { Caller } from "./caller.js";
import { MINUTES } from "./choices.js";
import { toast } from "./dialog.js";
import { $, capital, clock, element, made, rebuild, saveAs, setData, setText } from "./dom.js";
import { classRemaining, showLead } from "./lead.js";
import { People, showCode } from "./people.js";
import { wallName } from "./privacy.js";
import { showTiles } from "./tiles.js";

export class Wall {
  #caller = new Caller();
  #room = null;
  #people;
  #feed;

  constructor(feed, send) {
    this.#feed = feed;
    this.#people = new People(feed);
    const choose = (wish) => send({ command: "choose", ...wish });
    $("class-workout").onchange = ({ target }) => choose({ workout: target.value });
    $("class-minutes").onchange = ({ target }) => choose({ minutes: Number(target.value) || null });
    for (const button of $("class-mode").children) button.onclick = () => choose({ together: Boolean(button.dataset.together) });
    $("class-report").onclick = () => this.#download();
    $("tiles").onclick = (event) => {
      const athlete = feed.athletes.get(event.target.closest(".tile")?.dataset.athlete);
      const hasActions = athlete && feed.grant.controls && this.#room;
      if (hasActions || athlete?.info.alias || athlete?.info.hides_pulse) event.preventDefault();
      if (hasActions) this.#people.open(athlete, this.#room);
    };
  }

  /** `room` is null where several daemons share the wall, or theirs is of an earlier release. */
  show(athletes, room) {
    this.#room = room;
    const leftOut = new Map(room?.left_out.map(({ athlete, reason }) => [athlete, reason]));
    const ended = Boolean(room?.results.length);
    const here = athletes.filter(({ id, state }) => !(room?.together || room?.absent) || !leftOut.has(id) || (state.alert === "halt" && state.hr !== null));
    setData($("wall"), "mode", ended ? "results" : room?.together ? "together" : "free");
    $("check-in").hidden = ended || here.length > 0;
    showTiles(ended ? [] : here, this.#feed, room);
    if (room?.together) showLead(room, this.#leftS(athletes, room), this.#nameOf);
    if (ended) showResults(room, this.#feed.grant);
    this.#people.show(room);
    this.#showHalted(ended ? athletes.filter(({ state }) => state.alert === "halt") : []);
    this.#showOthers(athletes, room, ended ? new Map() : leftOut);
    showChoice(room);
    showButtons(athletes, room);
  }

  /** What to call out now, if anything. It goes on while a form covers the wall. */
  call(athletes, room) {
    return this.#caller.follow(room, room.clock ? this.#leftS(athletes, room) : 0, this.#nameOf);
  }

  #leftS(athletes, room) {
    return classRemaining(room, athletes[0]?.info.speed ?? 1);
  }

  #nameOf = (id) => (this.#feed.athletes.get(id)?.info ? wallName(this.#feed.athletes.get(id)) : "");

  /** The results take the tiles' place, but must not hide anyone who still needs the trainer. */
  #showHalted(halted) {
    $("halted").hidden = !halted.length;
    rebuild($("halted"), [JSON.stringify(halted.map((athlete) => [athlete.id, wallName(athlete)]))], () => {
      const open = (athlete) => () => this.#feed.grant.controls && this.#people.open(athlete, this.#room);
      return ["■ Still halted:", ...halted.map((athlete) => made("button", { onclick: open(athlete) }, wallName(athlete)))];
    });
  }

  #showOthers(athletes, room, leftOut) {
    const matters = room && (room.together || room.absent || room.phase !== "waiting" || Object.keys(room.straps).length);
    const named = matters ? athletes.filter(({ id }) => leftOut.has(id)) : [];
    const guests = athletes.filter(({ info, state }) => info.guest && !state.now && room?.phase !== "running");
    const gist = [named, guests].map((some) => some.map((athlete) => [athlete.id, wallName(athlete), leftOut.get(athlete.id)]));
    const atTheDoor = room?.left_out.filter(({ name }) => name) ?? [];
    $("others").hidden = !(named.length || guests.length || atTheDoor.length);
    rebuild($("others"), [JSON.stringify([gist, atTheDoor]), room?.phase], () => {
      const rows = [...new Set(named.map(({ id }) => leftOut.get(id)))].map((reason) => {
        const open = (athlete) => () => this.#feed.grant.controls && this.#people.open(athlete, this.#room);
        const names = named.filter(({ id }) => leftOut.get(id) === reason).map((athlete) => made("button", { onclick: open(athlete) }, wallName(athlete)));
        return element("p", element("b", `${room.phase === "waiting" ? "Not checked in" : "Left out"} (${reason}):`), ...names);
      });
      const turnedAway = [...new Set(atTheDoor.map(({ reason }) => reason))].map((reason) => {
        const names = atTheDoor.filter((each) => each.reason === reason).map(({ name }) => name);
        return made("p", { className: "door" }, element("b", `Not let in (${reason}):`), names.join(", "));
      });
      return [...turnedAway, ...guests.map((guest) => this.#people.decision(guest)), ...rows];
    });
  }

  async #download() {
    const { accepted, reason, data } = await this.#feed.ask({ daemon: this.#room.daemon, command: "report" });
    if (!accepted) return toast(reason);
    saveAs("class-report.html", data.html);
  }
}

function showResults({ results }, { controls, lan }) {
  const hasCodes = controls && lan;
  $("results-hint").hidden = !hasCodes;
  rebuild($("ranking"), [JSON.stringify(results)], () => {
    const longest = Math.max(...results.map((result) => result.duration_s));
    return results.map(({ athlete, name, in_target_s: seconds }) => {
      const bar = element("i");
      bar.style.width = `${(100 * seconds) / longest}%`;
      return element("li", hasCodes ? made("button", { onclick: () => showCode(athlete, name) }, name) : element("span", name), element("b", seconds === null ? "took part" : clock(seconds)), bar);
    });
  });
  const columns = Math.ceil(Math.sqrt(results.length / 4.2));
  $("ranking").style.setProperty("--columns", columns);
  $("ranking").style.setProperty("--size", `${Math.min(2.6, 5.4 / columns, 24 / Math.ceil(results.length / columns)).toFixed(2)}rem`);
}

function showChoice(room) {
  $("class-choice").hidden = room?.phase !== "waiting";
  if ($("class-choice").hidden) return;
  const chosen = room.workouts.find(({ name }) => name === room.workout);
  const [least, most] = chosen?.lengths ?? [0, 0];
  const lengths = [...new Set([...MINUTES, 25, 40, 50, room.minutes])].filter((n) => n && n >= least && n <= most).sort((a, b) => a - b);
  const own = room.together ? [] : [["", "Each their own"]];
  showOptions($("class-workout"), [...own, ...room.workouts.map(({ name }) => [name, capital(name)])], room.workout);
  showOptions($("class-minutes"), [["", chosen ? `Usual (${chosen.minutes} min)` : "Usual"], ...lengths.map((n) => [n, `${n} min`])], room.minutes);
  for (const button of $("class-mode").children) button.setAttribute("aria-pressed", Boolean(button.dataset.together) === room.together);
}

function showOptions(select, options, current) {
  const isNew = rebuild(select, [JSON.stringify(options), current], () => options.map(([value, label]) => made("option", { value }, label)));
  if (isNew || document.activeElement !== select) select.value = current ?? "";
}

function showButtons(athletes, room) {
  const phases = new Set(room?.together ? [room.phase] : athletes.map(({ state }) => state.phase));
  const ended = room?.phase === "finished";
  const running = phases.has("running");
  const showing = {
    "all-start": !ended && (phases.has("waiting") || phases.has("finished") || !phases.size),
    "all-choose": ended,
    "all-resume": phases.has("paused"),
    "all-pause": running,
    "all-skip": running,
    "all-easier": running,
    "all-harder": running,
    "all-stop": running || phases.has("paused"),
    "class-report": room?.has_report,
    "add-guest": room && !ended,
  };
  for (const [id, shows] of Object.entries(showing)) $(id).hidden = !shows;
  setText($("all-start"), room?.together ? "Start the class" : "Start everyone");
}
