// A tile for each athlete on the wall.

import { $, address, rebuild, setData, setText } from "./dom.js";
import { countdown, isHeld } from "./feed.js";
import { splitLabel, unsaidStation } from "./plan.js";
import { wallName } from "./privacy.js";
import { TilePages } from "./tile-pages.js";

const ALERTS = { halt: "■ STOP EXERCISING", guard: "▲ Rest: at ceiling", ease_off: "▼ EASE OFF", no_signal: "✕ NO SIGNAL" };
const PHASES = { waiting: "Ready", paused: "Paused", finished: "Finished" };
const ZONES_FROM = [0.6, 0.7, 0.8, 0.9]; // of the maximum: where zones 2 to 5 begin
const [FULL_SIZE_LETTERS, MOST_LETTERS] = [14, 24]; // of a name, which shrinks in between
const pages = new TilePages();

export function showTiles(everyone, feed, room) {
  const tiles = $("tiles");
  const alarmed = new Set(room?.alarms.map((alarm) => alarm.athlete));
  const isUrgent = (athlete) => alarmed.has(athlete.id) || athlete.state.concern || ["halt", "guard"].includes(alertOf(athlete, null));
  const athletes = pages.show(everyone, isUrgent, !room?.clock);
  rebuild(tiles, [JSON.stringify(athletes.map((athlete) => athlete.id))], () =>
    athletes.map(({ id }) => {
      const tile = $("tile").content.firstElementChild.cloneNode(true);
      tile.href = address("/", { athlete: id, wall: null });
      tile.dataset.athlete = id;
      return tile;
    }),
  );
  for (const [index, athlete] of athletes.entries()) fill(tiles.children[index], athlete, feed.trouble(athlete), room?.clock);
}

const isMovingOn = ({ now, next }) => now.role === "recovery" && next && next.id !== now.id;

/** Someone who hides their pulse is still told to rest, but the room is not told why. */
function alertOf({ state, info }, trouble) {
  if (trouble) return "lost";
  if (info.hides_pulse && (state.alert === "guard" || state.alert === "ease_off")) return null;
  return state.alert ?? (state.hr === null && state.phase === "waiting" ? "no_signal" : null);
}

/** Of the same exercise, the effort is the news. A class's clock says that for everybody. */
function whatIsNext({ now, next, machine }, clock) {
  const [exercise, effort] = splitLabel(next.label);
  if (!clock && next.id === now?.id && effort) return effort;
  const station = next.station && ((machine?.booked && machine.name) || unsaidStation(exercise, next.station));
  return station ? `${exercise} (${station})` : exercise;
}

function fill(tile, athlete, trouble, clock) {
  const { state, info } = athlete;
  const put = (selector, text) => setText(tile.querySelector(selector), text);
  const running = state.phase === "running" && !trouble;
  const bpm = trouble || info.hides_pulse ? null : state.hr;
  const zone = bpm && info.hr_max && !state.concern ? 1 + ZONES_FROM.filter((share) => bpm >= share * info.hr_max).length : null;
  const alert = alertOf(athlete, trouble);
  const [doing, effort] = splitLabel(running ? state.now.label : PHASES[state.phase] ?? "");
  const next = state.next && `Next: ${whatIsNext(state, clock)}`;
  const isApart = running && clock && state.now.role !== clock.now.role && Math.abs(state.elapsed_s - clock.elapsed_s) < 1;
  const setting = running && (state.now.hint?.split(" · ")[0].split(" (")[0] ?? "");
  const booked = state.machine?.booked && state.machine.name;
  const station = running && (booked || unsaidStation(doing, state.now.station));
  const where = running && (clock ? [station || effort, setting] : [effort, station]).filter(Boolean).join(" · ");
  const idle = clock ? (info.borrowed ?? "") : info.workout;
  const looksAhead = running && clock && (state.now.id === "rest" || isMovingOn(state));
  const place = !running ? idle : looksAhead ? next : where;
  const ownClock = running && alert !== "halt" && (!clock || isApart || isHeld(state));

  setData(tile, "alert", alert);
  setData(tile, "concern", alert === "no_signal" && state.concern);
  setData(tile, "role", running ? state.now.role : "idle");
  setData(tile, "zone", zone && `${zone}`);
  showName(tile.querySelector(".name"), wallName(athlete));
  put(".next", running && !clock && alert !== "halt" ? next : "");
  put(".zone", zone && !(clock && ownClock) ? `Z${zone}` : ""); // they share a place
  put(".doing", trouble ? `✕ ${trouble[0].toUpperCase()}` : (alert === "no_signal" && state.concern ? "? CHECK THE STRAP" : ALERTS[alert]) ?? doing);
  put(".place", trouble || alert === "halt" ? "" : alert && alert !== "guard" ? [doing, effort].filter(Boolean).join(", ") : place);
  put(".clock", !ownClock ? "" : info.hides_pulse && isHeld(state) ? "for now" : countdown(athlete));
  tile.querySelector(".clock").classList.toggle("words", isHeld(state));
  tile.classList.toggle("hides", Boolean(info.hides_pulse));
  put(".rate b", info.hides_pulse ? "" : bpm ?? "––");
  put(".rate small", info.hides_pulse ? "" : `/${state.hr_ceiling}`);
  const share = bpm ? (bpm - info.hr_rest) / (state.hr_ceiling - info.hr_rest) : 0;
  tile.querySelector(".meter span").style.width = `${100 * Math.min(Math.max(share, 0), 1)}%`;
}

/** However long it is, a namesake's number must not be cut off. */
function showName(node, name) {
  const letters = [...name];
  const number = letters.length > MOST_LETTERS && name.match(/ \(\d+\)$/)?.[0];
  setText(node, number ? `${letters.slice(0, MOST_LETTERS - number.length - 1).join("")}…${number}` : name);
  node.style.setProperty("--shrink", Math.min(FULL_SIZE_LETTERS / Math.min(letters.length, MOST_LETTERS), 1).toFixed(2));
}
