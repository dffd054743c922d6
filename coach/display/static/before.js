// Before a workout: the strap, the choice, the plan.

import { $, element, rebuild, setText } from "./dom.js";
import { blocks, boutsOf, totals } from "./plan.js";

const SOURCES = { bluetooth: "Bluetooth strap", sim: "Simulated strap", replay: "Recording", mqtt: "Strap over MQTT" };

export function showBefore({ state, info, plan }, { lost, controls }) {
  const heard = state.hr !== null && !lost;
  const battery = info.battery === null ? "" : `, battery ${info.battery}%${info.battery <= 15 ? " (low)" : ""}`;
  const fine = `${SOURCES[info.source] ?? info.source}${battery}. Your ceiling is ${state.hr_ceiling} bpm.`;
  const silent = `${info.strap_problem ?? "Put the strap on, and wet its electrodes."} Without it the workout stays easy.`;
  setText($("strap-pulse"), heard ? `♥ ${state.hr}` : "No signal");
  setText($("strap-detail"), heard ? fine : silent);

  rebuild($("workouts"), [JSON.stringify(info.workouts), info.workout, controls], () =>
    info.workouts.map(({ name, minutes, description }) => {
      const button = element("button", element("b", `${name} · ${minutes} min`), element("small", description ?? ""));
      Object.assign(button.dataset, { command: "choose", workout: name });
      button.setAttribute("aria-pressed", name === info.workout);
      return button;
    }),
  );
  rebuild($("notes"), [JSON.stringify(plan?.notes)], () => (plan?.notes ?? []).map((note) => element("li", note)));
  rebuild($("sets"), [plan], () => {
    if (!plan) return ["Planning…"];
    const bouts = boutsOf(plan);
    const rows = bouts.some((bout) => bout.set) ? blocks(bouts) : totals(bouts);
    return rows.map(({ role, amount, what, detail }) => {
      const row = element("li", element("b", amount), element("span", `${what} `, element("small", detail ?? "")));
      row.dataset.role = role;
      return row;
    });
  });
}
