// During a workout: the cue, and the heart rate against its band and ceiling.

/** @import { Cue, Now, State } from "messages" */
/** @import { Athlete } from "./feed.js" */
/** @import { OwnPulse } from "./phone.js" */
import { $, capital, element, made, rebuild, setData, setText } from "./dom.js";
import { countdown, isHeld, remaining } from "./feed.js";
import { length, ROLE_NAMES, roundOf, splitLabel } from "./plan.js";

const GAUGE_OVER_BPM = 12;
const EARLIER_STEPS = 2; // of the trace, for telling a falling pulse
const LONG_NAME = 17;
const FIGURE = /^([\d.]+)( W| km\/h|%) ?\(?(.*?)\)?$/; // as in "6.5 km/h (4.0 mph)"

/**
 * @param {Athlete} athlete
 * @param {{ lost: boolean, own: OwnPulse | null }} link
 */
export function showDuring(athlete, { lost, own }) {
  const { state } = athlete;
  const { now } = state;
  if (!now) return;
  const paused = state.phase === "paused";
  const isCutOff = lost || Boolean(own);
  const stop = inPlaceOfTheCue(state, isCutOff, own);
  if (stop) showInPlace(stop);
  else showCue(athlete, now);

  const until = own?.restsUntilBpm;
  const left = until ? `until ${until}` : isCutOff ? "" : countdown(athlete);
  setText($("countdown"), left);
  setData($("countdown"), "letters", String(left.length));
  $("countdown").classList.toggle("words", isHeld(state) || isCutOff);
  $("progress-done").style.width = isHeld(state) || isCutOff ? "0" : `${100 - (100 * remaining(athlete)) / now.duration_s}%`;
  showNext(state, now, isCutOff);
  const notice = state.alert || isCutOff ? null : state.reason;
  setText($("reason"), notice);
  setData(document.body, "hasNotice", notice && "yes");
  setText($("pause"), paused ? "Resume" : "Pause");
  $("pause").dataset.command = paused ? "resume" : "pause";
  showHeart(athlete, now, isCutOff ? own?.bpm ?? null : state.hr, isCutOff);
}

/**
 * Without the coach nothing hard is cued, and nobody who was told to rest is told to move.
 * @param {State} state
 * @param {boolean} isCutOff
 * @param {OwnPulse | null} own
 * @returns {{ what: string, how: string } | null}
 */
function inPlaceOfTheCue(state, isCutOff, own) {
  if (state.alert === "halt") return { what: "Stop exercising", how: "" };
  if (own?.restsUntilBpm) return { what: "Rest", how: "Stand or sit, and let your pulse come down." };
  if (state.phase === "paused") return { what: "Paused", how: "" };
  if (!isCutOff) return null;
  const mayMove = !state.concern && (state.alert !== "guard" || Boolean(own?.bpm));
  return mayMove ? { what: "Go easy", how: "Keep moving gently, at a pace where you can chat." } : { what: "Rest", how: "Until the coach is back." };
}

/** @param {{ what: string, how: string }} stop */
function showInPlace({ what, how }) {
  setData($("cue"), "role", "idle");
  setText($("role"), "");
  setText($("exercise"), what);
  $("exercise").classList.remove("long");
  rebuild($("effort"), [null], () => []);
  setText($("instruction"), how);
}

/** @param {Athlete} athlete @param {Now} now */
function showCue(athlete, now) {
  const { machine } = athlete.state;
  const [exercise] = splitLabel(now.label);
  const round = roundOf(athlete);
  const role = now.id === "rest" && now.role === "work" ? "recovery" : now.role;
  const where = now.station && (machine?.booked ? machine.name : now.station);
  setData($("cue"), "role", now.id === "rest" ? "recovery" : role);
  setText($("role"), [ROLE_NAMES[role], round && `Round ${round.number} of ${round.of}`, where].filter(Boolean).join(" · "));
  setText($("exercise"), exercise);
  $("exercise").classList.toggle("long", exercise.length > LONG_NAME);
  rebuild($("effort"), [now.label, now.hint], () => effortOf(now));
  setText($("instruction"), now.instruction);
}

/**
 * The largest thing is the figure to set, or else the word for how hard.
 * @param {Cue} cue
 */
function effortOf({ label, hint }) {
  const [, word] = splitLabel(label);
  const [pace = "", feel = ""] = (hint ?? "").split(" · ");
  const [, figure, unit, besides] = FIGURE.exec(pace) ?? [];
  const large = figure ? [figure, element("span", unit)] : [capital(word)];
  const small = figure ? [besides, capital(word), feel] : [capital(pace), feel];
  return [made("b", { id: "setting", className: figure ? "figure" : "" }, ...large), " ", element("small", small.filter(Boolean).join(" · "))];
}

/** @param {State} state @param {Now} now @param {boolean} isCutOff */
function showNext(state, now, isCutOff) {
  const { next } = state;
  const held = isHeld(state);
  const isKnown = next && !held && !isCutOff;
  const previews = isKnown && next.id !== "rest" && now.role !== "work" && (now.role === "recovery" || next.id !== now.id);
  const coming = isCutOff ? "Wait for the coach" : held ? "Rest until it is safe" : next?.label ?? "Finish";
  const pace = previews ? next.hint?.split(/ · | \(/)[0] : "";
  const detail = isKnown ? [!next.open_ended && length(next.duration_s), pace].filter(Boolean).join(" · ") : "";
  rebuild($("next"), [coming, detail], () => [`${coming} `, element("small", detail)]);
  setText($("next-how"), previews && next.id !== now.id ? `Next: ${next.instruction}` : "");
  $("end").hidden = !state.offers_end;
  $("upcoming").classList.toggle("ends", state.offers_end);
}

/**
 * @param {Athlete} athlete
 * @param {Now} now
 * @param {number | null} bpm
 * @param {boolean} isCutOff
 */
function showHeart({ state, info, trace }, now, bpm, isCutOff) {
  const { hr_low: low, hr_high: high } = now;
  const earlier = trace?.hr[trace.hr.length - EARLIER_STEPS] ?? bpm;
  const [tone, verdict] = judge(state, now, bpm, earlier ?? 0, isCutOff);
  const span = state.hr_ceiling + GAUGE_OVER_BPM - info.hr_rest;
  /** @param {number} value */
  const at = (value) => Math.min(Math.max((100 * (value - info.hr_rest)) / span, 0), 100);
  setData($("heart"), "tone", tone);
  setText($("verdict"), verdict);
  setText($("bpm"), bpm ?? "––");
  setText($("target"), isCutOff ? "" : `Target ${low}–${high}`);
  setText($("ceiling"), `Ceiling ${state.hr_ceiling}`);
  $("gauge-band").hidden = isCutOff;
  Object.assign($("gauge-band").style, { left: `${at(low)}%`, width: `${at(high) - at(low)}%` });
  $("gauge-over").style.left = `${at(state.hr_ceiling)}%`;
  $("gauge-mark").hidden = bpm === null;
  $("gauge-mark").style.left = `${at(bpm ?? 0)}%`;
}

/**
 * @param {State} state
 * @param {Now} now
 * @param {number | null} bpm
 * @param {number} earlier
 * @param {boolean} isCutOff
 * @returns {[string | null, string]} a tone, and words
 */
function judge({ hr_ceiling: ceiling, alert, concern, phase }, now, bpm, earlier, isCutOff) {
  if (bpm === null) return [null, "No heart rate"];
  if (bpm >= ceiling) return ["danger", "▲ At ceiling"];
  if (isCutOff) return [null, "From the strap"];
  if (alert === "halt") return [null, "Resting"];
  if (concern) return ["warn", "? In doubt"];
  if (alert === "ease_off") return ["warn", "▼ Ease off"];
  if (phase === "paused") return [null, "Resting"];
  const easing = now.id === "rest" || now.role === "recovery" || now.role === "cooldown";
  if (bpm > now.hr_high && !easing) return ["warn", "▲ Above target"];
  if (bpm > now.hr_high) return [null, bpm < earlier ? "↘ Recovering" : "Still high"];
  // The band is where a bout should end, so being under it is no call to push harder.
  if (bpm < now.hr_low) return [null, easing ? "✓ Settled" : bpm > earlier ? "↗ Building" : "Under target"];
  return ["good", "✓ In target"];
}
