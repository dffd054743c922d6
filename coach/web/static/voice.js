// What a trainer would call out, and when. It makes no sound itself.

import { isHeld } from "./feed.js";
import { roundOf, splitLabel, endingOf } from "./plan.js";

const ALERTS = {
  guard: "You are at your ceiling. Rest now.",
  ease_off: "Ease off.",
  no_signal: "No heart rate.",
  lost: "The coach is not connected. Go easy.",
};
const STAGES = { warmup: "Warm-up.", cooldown: "Cool-down." };
const WORDS_A_SECOND = 2.3;
export const COUNT_S = 3; // the last seconds of a bout belong to the beeps
const SHORT_S = 20;
const NEXT_AT_S = 10;
const LONG_S = 180;
const REPEAT_MS = 20000;
const NEEDED = 9;

/** A number is about as long as two words. */
export const secondsToSay = (words) => (words.match(/[a-z]+|\d\d?/gi)?.length ?? 0) / WORDS_A_SECOND + (words.match(/\d\d/g)?.length ?? 0) / 4;

export class Voice {
  #last = null;
  #work = null; // the last cue of work, for saying only what has changed
  #bout = { startS: 0, halved: false };
  #owesHalfway = false;
  #owesResult = false;
  #busyUntilS = 0;
  #alertedAt = new Map();

  /** Gives `tone` (alarm, cue or count), `words`, and whether they wait their turn; or nothing. */
  follow(athlete, alert, leftS, nowMs) {
    const { state, summary } = athlete;
    const running = state.phase === "running" && alert !== "lost";
    // A concern is spoken in its own words, and a halt again whenever its words change.
    const ownWords = alert !== "lost" && (alert === "halt" || state.concern);
    const now = {
      id: athlete.id,
      phase: state.phase,
      cue: state.now,
      bout: state.phase === "running" ? [state.now.role, state.now.id, state.now.round].join() : state.phase,
      second: running ? Math.ceil(leftS) : null,
      trouble: ownWords ? state.reason : alert,
      held: running && isHeld(state),
      machine: running ? state.machine?.note ?? null : null,
      pastHalf: 2 * state.elapsed_s >= state.total_s,
    };
    const last = this.#last?.id === now.id ? this.#last : { ...now, cue: null, bout: running ? null : now.bout, trouble: null };
    this.#last = now;
    this.#owesHalfway = now.pastHalf && (this.#owesHalfway || !last.pastHalf);
    this.#owesResult = now.phase === "finished" && (this.#owesResult || last.phase !== "finished");
    if (now.phase !== "running") this.#work = null;

    const cue = running ? this.#cue(athlete, now, last, alert) : now.bout !== last.bout && now.phase === "paused" ? "Paused." : "";
    const nagging = !cue && nowMs - (this.#alertedAt.get(now.trouble) ?? -Infinity) < REPEAT_MS;
    let call = null;
    if (now.trouble && now.trouble !== last.trouble && !nagging) {
      this.#alertedAt.set(now.trouble, nowMs);
      const until = alert === "guard" && state.now.until_bpm;
      const warning = ownWords ? `${state.reason}.` : until ? `You are at your ceiling. Rest until ${until}.` : ALERTS[alert];
      call = { tone: "alarm", words: running && !now.held && cue ? `${warning} ${cue.replace(/^Ease off\. /, "")}` : warning };
    } else if (cue && alert !== "halt") {
      call = { tone: "cue", words: cue };
    } else if (now.machine && now.machine !== last.machine && (!alert || state.machine.load_stuck)) {
      call = { tone: "cue", words: `${now.machine}.`, waits: Boolean(alert) };
    } else if (this.#owesResult && summary) {
      this.#owesResult = false;
      call = { tone: "cue", words: result(summary), waits: alert === "halt" };
    } else if (running && now.held !== last.held && !alert) {
      call = { words: now.held ? howLong(state) : `Rest ${spoken(state.now.remaining_s)} more.` };
    } else if (running && !now.held && now.second < last.second) {
      call = this.#meanwhile(state, now.second, last.second, alert);
    }
    if (call?.words) this.#busyUntilS = state.elapsed_s + secondsToSay(call.words);
    return call;
  }

  #cue(athlete, now, last, alert) {
    const { state } = athlete;
    const cue = state.now;
    const work = this.#work;
    if (cue.role === "work") this.#work = cue;
    if (now.bout === last.bout) return cue.met === last.cue.met ? "" : change(state, last.cue, alert);
    this.#bout = { startS: state.elapsed_s + cue.remaining_s - cue.duration_s, halved: 2 * cue.remaining_s < cue.duration_s };
    const stage = last.cue?.role === cue.role && last.phase === "running" ? "" : STAGES[cue.role];
    if (now.held) return `${inWords(cue)}. ${howLong(state)}`.trim();
    const parts = cue.role === "work" ? ofWork(athlete, work) : ofABreak(state, work);
    const isCutShort = last.cue?.role === "work" && last.second > COUNT_S && isForTheCeiling(state);
    return fitted([[isCutShort && "Ease off.", NEEDED], [stage, NEEDED], ...parts], cue.remaining_s);
  }

  #meanwhile({ now, next, elapsed_s: elapsed }, second, before, alert) {
    if (second <= COUNT_S) return second ? { tone: "count" } : null;
    const doneS = elapsed - this.#bout.startS;
    const isFree = elapsed >= this.#busyUntilS && !alert;
    let words = "";
    if (before > NEXT_AT_S && second <= NEXT_AT_S && next && doneS + second > SHORT_S) {
      words = fitted([[`Next: ${splitLabel(next.label)[0]}`, NEEDED], [setting(next), 1]], second, ", ");
    } else if (this.#owesHalfway && isFree && second > COUNT_S + 1) {
      this.#owesHalfway = false;
      words = second > NEXT_AT_S + COUNT_S ? "Halfway through the workout." : "Halfway.";
    } else if (now.role === "work" && !this.#bout.halved && doneS >= second && doneS + second >= LONG_S && isFree) {
      this.#bout.halved = true;
      words = `${spoken(second)} to go.`;
    }
    return words ? { words, waits: true } : null;
  }
}

/** Parts are [words, worth]. The least are dropped until the rest can be said before the beeps. */
function fitted(parts, seconds, between = " ") {
  let kept = parts.filter(([words]) => words);
  const whole = () => kept.map(([words]) => words).join(between).replace(/\.?$/, ".");
  for (let least = 1; least < NEEDED && secondsToSay(whole()) > seconds - COUNT_S; least++) kept = kept.filter(([, worth]) => worth > least);
  return whole();
}

function ofWork(athlete, before) {
  const { now } = athlete.state;
  const round = roundOf(athlete);
  const isLast = round && round.number === round.of;
  const isShort = now.remaining_s <= SHORT_S;
  const count = isLast ? "Last round." : round && `Round ${round.number}${isShort && round.number > 1 ? "" : ` of ${round.of}`}.`;
  if (before?.id !== now.id) return [[count, isLast ? 5 : 3], [`${splitLabel(now.label)[0]}.`, NEEDED], [setting(now) && `${setting(now)}.`, 4], [howLong(athlete.state), 1]];
  const way = now.met < before.met ? "Easier:" : now.met > before.met ? "Harder:" : "";
  const again = !setting(now) || (isShort && !way) ? "" : `${way} ${setting(now)}.`.trim();
  return [["Go.", NEEDED], [count, isLast ? 5 : 3], [again, way ? 4 : 2], [isShort ? "" : howLong(athlete.state), 1]];
}

function ofABreak(state, work) {
  const { now, next } = state;
  const recovers = now.role === "recovery" && now.id !== "rest";
  const isShort = now.remaining_s <= SHORT_S;
  const doing = recovers && now.id === work?.id ? "" : splitLabel(now.label)[0];
  const comes = isShort && next && next.id !== "rest" && next.id !== work?.id && `Next: ${splitLabel(next.label)[0]}.`;
  const how = [doing, now.id === "rest" ? "" : setting(now)].filter(Boolean).join(", ");
  return [[recovers && "Recover.", NEEDED], [how && `${how}.`, recovers && !doing ? 2 : NEEDED], [isShort ? "" : howLong(state), 1], [comes, 4]];
}

const isForTheCeiling = ({ reason }) => /close to your ceiling/.test(reason ?? "");

/** Another effort within one bout. Less of it has to sound like less, whatever its label is. */
function change(state, before, alert) {
  const { now } = state;
  if (now.met > before.met) return `${now.role === "work" ? "Harder" : "A little more"}: ${setting(now)}.`;
  const lead = alert === "ease_off" || isForTheCeiling(state) ? "Ease off." : "Easier now.";
  return `${lead} ${/^\d/.test(setting(now)) ? "Down to" : "Make it"} ${setting(now)}.`;
}

/** What to set: "140 watts", "6.5 kilometres an hour", or the name of a pace. */
function setting({ label, hint }) {
  const [pace, feeling] = (hint ?? "").split(" · ");
  return feeling ? pace.replace(/ W$/, " watts").replace(/ km\/h.*/, " kilometres an hour") : splitLabel(label)[1];
}

const inWords = (cue) => [splitLabel(cue.label)[0], setting(cue)].filter(Boolean).join(", ");

function howLong(state) {
  if (state.now.until_bpm) return `Until ${state.now.until_bpm}.`;
  if (isHeld(state)) return state.alert ? "" : `${state.reason}.`;
  return `${spoken(state.now.remaining_s)}.`;
}

function result({ ending, halted, duration_s: seconds, kcal, hr_avg: average }) {
  const figures = seconds < 60 ? "" : ` ${spoken(60 * Math.round(seconds / 60))}, ${Math.round(kcal)} calories${average ? `, average pulse ${average}` : ""}. How did it feel?`;
  return `Workout ${endingOf({ ending, halted })}.${figures}`;
}

/** To the nearest five seconds, since a cue is heard a moment after it begins. */
export function spoken(exact) {
  const rounded = Math.max(5 * Math.round(exact / 5), 5);
  const [minutes, seconds] = [Math.floor(rounded / 60), rounded % 60];
  return [minutes && `${minutes} minute${minutes > 1 ? "s" : ""}`, seconds && `${seconds} seconds`].filter(Boolean).join(" ");
}
