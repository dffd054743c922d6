// The machine: its watts or speed, which way that is from the cue's target, and who sets a bike's load.

/** @import { MachineState, Now } from "messages" */
/** @import { Athlete } from "./feed.js" */
import { $, element, rebuild, remembered, setData, setText } from "./dom.js";

const NEAR_SHARE = 0.1;
const NEAR = { W: 8, "km/h": 0.3 };
const CONTROL_ENDED = "The coach has stopped setting the bike. Set it yourself, or let the coach again.";

/** @type {Record<string, string>} */
const STROKES = { rower: "strokes/min", elliptical: "strides/min" };

/** @type {Record<string, string>} */
const TONES = { "✓": "good", "▼": "warn" };

/**
 * @param {Athlete} athlete
 * @param {{ lost: boolean, controls: boolean }} link
 * @param {(command: object) => Promise<unknown>} send
 */
export function showMachine(athlete, { lost, controls }, send) {
  const { state, info } = athlete;
  const { machine } = state;
  const shows = Boolean(machine || info.can_control || info.machine_problem);
  setData($("athlete"), "machine", shows && "yes");
  $("machine").hidden = !shows || state.phase === "finished";
  if (!shows) return;
  const read = lost ? null : machine;
  const isBelt = read !== null && (read.kind === "treadmill" || (read.power_w === null && read.speed_kmh !== null));
  const value = (isBelt ? read.speed_kmh : read?.power_w) ?? null;
  const unit = isBelt ? "km/h" : "W";
  const target = read && state.phase === "running" ? targetOn(read, state.now, isBelt) : null;
  const way = target && value !== null ? wayTo(target, value, unit, Boolean(read?.controlled)) : "";
  const note = read?.note ?? info.machine_problem ?? (hasLostControl(athlete) ? CONTROL_ENDED : null);

  setData($("machine"), "tone", TONES[way]);
  setText($("machine-name"), machine ? `${machine.controlled ? "Set by the coach · " : ""}${machine.name}` : "Machine");
  rebuild($("machine-work"), [value, unit, way], () => [
    element("b", value?.toFixed(isBelt ? 1 : 0) ?? "––"),
    element("small", ` ${unit} `),
    element("span", way),
  ]);
  setText($("machine-more"), note ?? (read ? others(read, isBelt) : ""));
  $("machine-more").classList.toggle("problem", Boolean(note));
  $("machine-work").hidden = Boolean(note) && value === null;

  const isChosen = info.control && !(machine?.note && !machine.controlled);
  const onclick = async () => {
    await send({ command: "control", on: !isChosen });
    remembered(controlKey(athlete), "", "sessionStorage");
  };
  Object.assign($("machine-control"), { hidden: !info.can_control, disabled: lost || !controls, onclick });
  setText($("machine-control"), isChosen ? "Let me set the bike" : "Let the coach set the bike");
}

/** @param {Athlete} athlete */
const controlKey = ({ id }) => `control of ${id}`;

/**
 * A coach that restarts never takes a bike back unasked. The rider has to hear of that.
 * @param {Athlete} athlete
 */
function hasLostControl(athlete) {
  const key = controlKey(athlete);
  const { control } = athlete.info;
  return Boolean(remembered(key, control ? "yes" : undefined, "sessionStorage")) && !control;
}

/** @param {MachineState} machine @param {Now | null} now @param {boolean} isBelt */
function targetOn({ kind }, now, isBelt) {
  const isCuedOnIt = kind === "treadmill" || now?.station === (kind === "power meter" ? "bike" : kind);
  return now && isCuedOnIt ? (isBelt ? now.target_kmh : now.target_w) : null;
}

/**
 * A set bike gets there by itself.
 * @param {number} target
 * @param {number} value
 * @param {keyof typeof NEAR} unit
 * @param {boolean} isSet
 */
function wayTo(target, value, unit, isSet) {
  if (Math.abs(value - target) <= Math.max(NEAR_SHARE * target, NEAR[unit])) return "✓";
  return isSet ? "" : value > target ? "▼" : "▲";
}

/** @param {MachineState} machine @param {boolean} isBelt */
function others({ kind, cadence_rpm: cadence, incline_pct: incline, distance_m: metres }, isBelt) {
  return [
    cadence !== null && `${Math.round(cadence)} ${STROKES[kind ?? ""] ?? "rpm"}`,
    isBelt && incline !== null && `${incline}% incline`,
    metres && `${(metres / 1000).toFixed(2)} km`,
  ].filter(Boolean).join(" · ");
}
