// Before a workout: the strap and the plan.

import { showOwnResult } from "./classes.js";
import { $, capital, clock, element, rebuild, setText } from "./dom.js";
import { blocks, boutsOf, length, totals } from "./plan.js";

const SOURCES = { bluetooth: "Bluetooth strap", ant: "ANT+ strap", sim: "Simulated strap", replay: "Recording", phone: "Strap through a phone", mqtt: "Strap over MQTT", machine: "Pulse from the machine" };

export function showBefore({ state, info, plan, summary }, { lost, own: ownPulse }) {
  const bpm = lost ? ownPulse?.bpm ?? null : state.hr;
  const heard = bpm !== null;
  const battery = info.battery === null ? "" : `, battery ${info.battery}%${info.battery <= 15 ? " (low)" : ""}`;
  const own = info.own_ceiling ?? state.hr_ceiling;
  const fine = `${SOURCES[info.source] ?? info.source}${battery}. Your ceiling is ${own} bpm${own > state.hr_ceiling ? `, and ${state.hr_ceiling} in this workout` : ""}.`;
  const problem = (info.source === "phone" && !$("connect").hidden ? "" : info.strap_problem) ?? "Put the strap on, and wet its electrodes.";
  const silent = info.strap_with ? problem : `${problem} ${info.together ? "The class takes you once it is heard." : "Without a strap the workout stays easy."}`;
  setText($("strap-pulse"), heard ? `♥ ${bpm}` : "No signal");
  setText($("strap-detail"), heard ? fine : silent);
  $("start").hidden = Boolean(info.together);
  $("wear").hidden = !info.strap_with;

  showOwnResult($("last-class"), info.class_result);
  $("last").hidden = !summary?.duration_s || Boolean(summary.felt);
  if (summary) setText($("last-facts"), `${capital(summary.workout)}: ${clock(summary.duration_s)}, ${Math.round(summary.kcal)} kcal. Its report is under History.`);

  const notes = [info.feeling, ...(plan?.notes ?? [])].filter(Boolean);
  setText($("outline-title"), `Your plan: ${length(state.total_s)}`);
  rebuild($("notes"), [JSON.stringify(notes)], () => notes.map((note) => element("li", note)));
  rebuild($("sets"), [plan], () => {
    const bouts = plan ? boutsOf(plan) : [];
    const rows = bouts.some((bout) => bout.set) ? blocks(bouts) : totals(bouts);
    setText($("gist"), info.together ? "The trainer starts the class. Wear your strap, and you are in." : plan ? gist(rows, state.total_s) : "Planning…");
    return rows.map(({ role, amount, what, detail }) => {
      const row = element("li", element("b", amount), element("span", `${what} `, element("small", detail ?? "")));
      row.dataset.role = role;
      return row;
    });
  });
}

/** On a phone the plan is below the choices, so its gist stays beside Start. */
function gist(rows, totalS) {
  const work = rows.filter(({ role }) => role === "work").map(({ amount, name, what }) => `${amount} ${name ?? what}`);
  return `${length(totalS)}: ${work.slice(0, 2).join(", ")}${work.length > 2 ? `, and ${work.length - 2} more` : ""}`;
}
