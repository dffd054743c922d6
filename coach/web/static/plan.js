// A plan's bouts, grouped as a trainer would say them.
// @ts-nocheck: it has no types yet, and checked scripts import it.

import { last } from "./dom.js";

export const ROLE_NAMES = { warmup: "Warm-up", work: "Work", recovery: "Recovery", cooldown: "Cool-down", easy: "Easy" };

export function runs(items, key) {
  const found = [];
  for (const item of items) {
    if (found.length && key(last(found)[0]) === key(item)) last(found).push(item);
    else found.push([item]);
  }
  return found;
}

/** "Row, hard" is the exercise "Row" at the effort "hard". */
export function splitLabel(label) {
  const comma = label.lastIndexOf(", ");
  return comma < 0 ? [label, ""] : [label.slice(0, comma), label.slice(comma + 2)];
}

/** The station, unless the exercise's name gives it away, as Row does a rower. */
export function unsaidStation(label, station) {
  return station && !label.toLowerCase().includes(station.slice(0, 3)) ? station : null;
}

export function length(seconds) {
  const [minutes, over] = [Math.floor(seconds / 60), seconds % 60];
  return [minutes && `${minutes}\u00a0min`, over && `${over}\u00a0s`].filter(Boolean).join(" ");
}

export const endOf = (bout) => bout.start_s + bout.duration_s;
const lengthOf = (bouts) => length(bouts.reduce((sum, bout) => sum + bout.duration_s, 0));

/** A daemon of the first release sends only minutes. */
export function boutsOf({ bouts, minutes }) {
  const inSeconds = (set) => set && { ...set, work_s: 60 * set.work_minutes, recovery_s: 60 * set.recovery_minutes };
  const joined = (run) => ({ ...run[0], start_s: 60 * (run[0].minute - 1), duration_s: 60 * run.length, set: inSeconds(run[0].set) });
  return bouts ?? runs(minutes, (minute) => minute.label + minute.role).map(joined);
}

const isRamp = ({ role }) => role === "warmup" || role === "cooldown";
const isBreak = ({ role, activity }) => role === "recovery" || activity === "rest";

/** The warm-up, each set and the cool-down. */
export function blocks(bouts) {
  return runs(bouts, (bout) => (isRamp(bout) ? bout.role : bout.set?.number ?? bout.role)).flatMap((run) => {
    const active = run.filter((bout) => !isBreak(bout));
    if (!active.length) return [{ role: "recovery", startS: run[0].start_s, endS: endOf(last(run)), name: "Rest", amount: lengthOf(run), what: "Rest" }];
    const { set, role, label, hint } = active.reduce((a, b) => (b.met > a.met ? b : a)); // a set may build up to it
    const rounds = runs(run, (bout) => bout.role).filter(([bout]) => bout.role === "work");
    const [exercise] = splitLabel(label);
    const span = { role, startS: run[0].start_s, endS: endOf(last(run)) };
    if (!set || isRamp(run[0])) return [{ ...span, name: ROLE_NAMES[role], amount: lengthOf(run), what: `${ROLE_NAMES[role]}: ${exercise}` }];
    const inAll = active.length < run.length && `${lengthOf(run)} in all`;
    if (rounds.length < 2) return [{ ...span, name: exercise, amount: lengthOf(active), what: label, detail: [hint, inAll].filter(Boolean).join(" · ") }];
    const lengths = rounds.map(lengthOf);
    const amount = new Set(lengths).size > 1 ? lengths.join(" + ") : `${rounds.length} × ${lengths[0]}`;
    const between = `${length(set.recovery_s)} ${run.find(isBreak)?.activity === "rest" ? "rest" : "easy"} between`;
    return [{ ...span, name: exercise, amount, what: label, detail: [hint, between, inAll].filter(Boolean).join(" · ") }];
  });
}

/** For plans that have no sets: the time at each activity. */
export function totals(bouts) {
  return [...new Set(bouts.map((bout) => bout.label))].map((label) => {
    const own = bouts.filter((bout) => bout.label === label);
    return { role: own[0].role, amount: lengthOf(own), what: label };
  });
}

const singleRounds = new WeakMap();

/** The round within its set; or in a circuit, where each set is one round, among them all. */
export function roundOf({ state: { now, elapsed_s: elapsed }, plan }) {
  if (!now.round || isRamp(now)) return null;
  if (now.rounds > 1) return { number: now.round, of: now.rounds };
  if (!plan) return null;
  if (!singleRounds.has(plan)) {
    const work = runs(boutsOf(plan), (bout) => bout.role === "work" && bout.set?.number).map(([bout]) => bout).filter((bout) => bout.role === "work");
    singleRounds.set(plan, new Set(work.map((bout) => bout.set?.number)).size === work.length ? work : []);
  }
  const rounds = singleRounds.get(plan);
  const number = rounds.filter((bout) => bout.start_s <= elapsed).length;
  return number && rounds.length > 2 ? { number, of: rounds.length } : null;
}

/** How a workout ended, after the word "Workout". */
export function endingOf({ ending, halted }) {
  if (ending === "stopped") return halted ? "halted" : "stopped";
  return halted ? "ended, after a halt" : "complete";
}
