// During a workout: the cue, and the heart rate against its band and ceiling.

import { $, capital, element, rebuild, setData, setText } from "./dom.js";
import { countdown, isHeld, remaining } from "./feed.js";
import { length, ROLE_NAMES, roundOf, splitLabel } from "./plan.js";

const GAUGE_OVER_BPM = 12;
const EARLIER_STEPS = 2; // of the trace, for telling a falling pulse

export function showDuring(athlete, { lost }) {
  const { state } = athlete;
  const { now, next } = state;
  const paused = state.phase === "paused";
  const halted = state.alert === "halt";
  const [exercise, effort] = halted ? ["Stop exercising", ""] : paused ? ["Paused", ""] : splitLabel(now.label);
  const counted = roundOf(athlete);
  const round = counted && `Round ${counted.number} of ${counted.of}`;
  const role = now.id === "rest" && now.role === "work" ? "recovery" : now.role;
  const held = isHeld(state);

  setData($("cue"), "role", paused || halted ? "idle" : now.id === "rest" ? "recovery" : role);
  setText($("role"), [paused || halted ? "" : ROLE_NAMES[role], round, now.station && (state.machine?.booked ? state.machine.name : now.station)].filter(Boolean).join(" · "));
  setText($("exercise"), exercise);
  $("exercise").classList.toggle("long", exercise.length > 17);
  rebuild($("effort"), [effort, now.hint], () => [`${effort} `, ...(now.hint ?? "").split(" · ").map((part) => element("small", `${part} `))]);
  setText($("countdown"), lost ? "" : countdown(athlete));
  $("countdown").classList.toggle("words", held);
  const previews = next && next.id !== "rest" && !held && now.role !== "work" && (now.role === "recovery" || next.id !== now.id);
  const isNew = previews && next.id !== now.id;
  setText($("instruction"), halted ? "" : now.instruction);
  setText($("preview"), isNew ? `Next: ${next.instruction}` : "");
  setText($("next-how"), previews ? [capital(next.hint?.split(" · ")[0] ?? ""), isNew && next.instruction].filter(Boolean).join(". ") : "");
  $("cue").classList.toggle("previews", Boolean(isNew));
  $("progress-done").style.width = held ? 0 : `${100 - (100 * remaining(athlete)) / now.duration_s}%`;
  const coming = held ? "Rest until it is safe" : next?.label ?? "Finish";
  const lasts = next && !held && !next.open_ended ? length(next.duration_s) : "";
  rebuild($("next"), [coming, lasts], () => [`${coming} `, element("small", lasts)]);
  $("end").hidden = !state.offers_end;
  $("upcoming").classList.toggle("ends", Boolean(state.offers_end));
  setText($("reason"), state.alert || lost ? "" : state.reason);
  setText($("pause"), paused ? "Resume" : "Pause");
  $("pause").dataset.command = paused ? "resume" : "pause";
  showHeart(athlete, lost ? null : state.hr);
}

function showHeart({ state, info, trace }, bpm) {
  const { hr_low: low, hr_high: high } = state.now;
  const [tone, verdict] = judge(state, bpm, trace?.hr[trace.hr.length - EARLIER_STEPS]);
  const share = (value) => (100 * (value - info.hr_rest)) / (state.hr_ceiling + GAUGE_OVER_BPM - info.hr_rest);
  const at = (value) => Math.min(Math.max(share(value), 0), 100);
  setData($("heart"), "tone", tone);
  setText($("verdict"), verdict);
  setText($("bpm"), bpm ?? "––");
  setText($("target"), `Target ${low}–${high}`);
  setText($("ceiling"), `Ceiling ${state.hr_ceiling}`);
  Object.assign($("gauge-band").style, { left: `${at(low)}%`, width: `${at(high) - at(low)}%` });
  $("gauge-over").style.left = `${at(state.hr_ceiling)}%`;
  $("gauge-mark").hidden = bpm === null;
  $("gauge-mark").style.left = `${at(bpm)}%`;
}

function judge({ now, hr_ceiling: ceiling, alert, concern, phase }, bpm, earlier) {
  if (bpm === null) return [null, "No heart rate"];
  if (bpm >= ceiling) return ["danger", "▲ At ceiling"];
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
