// The machine: its watts or speed against the target, and who sets a bike's load.

import { $, element, rebuild, setData, setText } from "./dom.js";

const NEAR_SHARE = 0.1;
const NEAR = { W: 8, "km/h": 0.3 };
const STROKES = { rower: "strokes/min", elliptical: "strides/min" };

export function showMachine({ state, info }, { lost, controls }, send) {
  const { machine } = state;
  const shows = Boolean(machine || info.can_control || info.machine_problem);
  setData($("athlete"), "machine", shows && "yes");
  $("machine").hidden = !shows || state.phase === "finished";
  if (!shows) return;
  const read = lost ? {} : machine ?? {};
  const now = state.phase === "running" ? state.now : null;
  const isBelt = read.kind === "treadmill" || (read.power_w === null && read.speed_kmh !== null);
  const [value, unit, aim] = isBelt ? [read.speed_kmh, "km/h", now?.target_kmh] : [read.power_w, "W", now?.target_w];
  const target = isCuedOn(read.kind, now) ? aim : null;
  const way = wayTo(target, value, unit, read.controlled);
  const note = read.note ?? info.machine_problem?.replace(/ `coach scan.*/, "");

  setData($("cue"), "onMachine", target && "yes");
  setData($("machine"), "tone", { "✓": "good", "▼": "warn" }[way]);
  setText($("machine-name"), machine ? `${machine.controlled ? "Set by the coach · " : ""}${machine.name}` : "Machine");
  rebuild($("machine-work"), [value, unit, target, way], () => [
    element("b", value?.toFixed(isBelt ? 1 : 0) ?? "––"),
    element("small", ` ${unit} `),
    element("span", target ? `${way} ${target}`.trim() : ""),
  ]);
  setText($("machine-more"), note ?? others(read, isBelt));
  $("machine-more").classList.toggle("problem", Boolean(note));
  $("machine-work").hidden = Boolean(note) && (value ?? null) === null;

  const isChosen = info.control && !(machine?.note && !machine.controlled);
  Object.assign($("machine-control"), { hidden: !info.can_control, disabled: lost || !controls, onclick: () => send({ command: "control", on: !isChosen }) });
  setText($("machine-control"), isChosen ? "Let me set the bike" : "Let the coach set the bike");
}

const isCuedOn = (kind, now) => Boolean(now) && (kind === "treadmill" || now.station === (kind === "power meter" ? "bike" : kind));

/** Which way to go. A set bike gets there by itself. */
function wayTo(target, value, unit, isSet) {
  if (!target || (value ?? null) === null) return "→";
  if (Math.abs(value - target) <= Math.max(NEAR_SHARE * target, NEAR[unit])) return "✓";
  return isSet ? "→" : value > target ? "▼" : "▲";
}

function others({ kind, cadence_rpm: cadence, incline_pct: incline, distance_m: metres }, isBelt) {
  return [
    typeof cadence === "number" && `${Math.round(cadence)} ${STROKES[kind] ?? "rpm"}`,
    isBelt && typeof incline === "number" && `${incline}% incline`,
    metres && `${(metres / 1000).toFixed(2)} km`,
  ].filter(Boolean).join(" · ");
}
