// What a trainer would call out to a whole room, and when. It makes no sound itself.

import { placeName, whoGoesWhere } from "./lead.js";
import { COUNT_S, secondsToSay, spoken } from "./voice.js";

const WARNING_S = 10;
const SHORT_S = 30;

export class Caller {
  #last = null;

  /** Gives `tone` and `words`, or nothing. */
  follow(room, leftS, nameOf) {
    const { clock, phase } = room;
    const startS = clock && clock.elapsed_s + clock.remaining_s - clock.now.duration_s;
    const now = { phase, startS, second: Math.ceil(leftS) };
    const last = this.#last ?? now;
    this.#last = now;
    if (phase !== last.phase && phase === "finished") return { tone: "cue", words: "That is the class. Well done." };
    if (phase !== last.phase && phase === "paused") return { tone: "cue", words: "Paused." };
    if (phase !== "running" || !clock) return null;
    if (phase !== last.phase || startS !== last.startS) return { tone: "cue", words: opening(clock, nameOf) };
    if (now.second >= last.second || !now.second) return null;
    if (now.second <= COUNT_S) return { tone: "count" };
    return last.second > WARNING_S && now.second <= WARNING_S && clock.now.duration_s > SHORT_S ? { words: "Ten seconds.", waits: true } : null;
  }
}

function opening({ now, remaining_s: leftS, is_moving: moving, places }, nameOf) {
  const lasts = leftS > SHORT_S ? ` ${spoken(leftS)}.` : "";
  if (now.role === "warmup") return `Warm-up.${lasts}`;
  if (now.role === "cooldown") return `Cool-down.${lasts}`;
  if (now.role === "work") return `Go.${now.rounds < 2 ? "" : now.round === now.rounds ? " Last round." : ` Round ${now.round}.`}${lasts}`;
  if (!moving || !places.length) return `Rest.${lasts}`;
  const named = `Rest, and change over. ${whoGoesWhere(places, nameOf).map(([label, who]) => `${label}: ${who}.`).join(" ")}`;
  const brief = `Rest. Next: ${places.map(placeName).reverse().join(", or ")}.`;
  return [named, brief].find((words) => secondsToSay(words) < leftS - WARNING_S) ?? "Rest, and change over.";
}
