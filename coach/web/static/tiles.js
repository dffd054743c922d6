// A tile for each athlete on the wall.

import { $, address, rebuild, setData, setText } from "./dom.js";
import { countdown, isHeld } from "./feed.js";
import { splitLabel } from "./plan.js";
import { wallName } from "./privacy.js";

const ALERTS = { halt: "■ STOP EXERCISING", guard: "▲ Rest: at ceiling", ease_off: "▼ EASE OFF", no_signal: "✕ NO SIGNAL" };
const PHASES = { waiting: "Ready", paused: "Paused", finished: "Finished" };
const ZONES_FROM = [0.6, 0.7, 0.8, 0.9]; // of the maximum: where zones 2 to 5 begin
const [TILE_WIDTH, TILE_HEIGHT, GAP, LARGEST] = [13.5, 7.4, 0.5, 2.4]; // a tile in em; the rest in rem

export function showTiles(athletes, feed, room) {
  const tiles = $("tiles");
  rebuild(tiles, [JSON.stringify(athletes.map((athlete) => athlete.id))], () =>
    athletes.map(({ id }) => {
      const tile = $("tile").content.firstElementChild.cloneNode(true);
      tile.href = address("/", { athlete: id, wall: null });
      tile.dataset.athlete = id;
      return tile;
    }),
  );
  if (athletes.length) layOut(tiles, athletes.length);
  for (const [index, athlete] of athletes.entries()) fill(tiles.children[index], athlete, feed.trouble(athlete), room?.clock);
}

/** The grid that gives the largest type. */
function layOut(tiles, count) {
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const [width, height] = [tiles.clientWidth / rem, tiles.clientHeight / rem];
  const grids = Array.from({ length: count }, (_, index) => {
    const [columns, rows] = [index + 1, Math.ceil(count / (index + 1))];
    return { columns, rows, size: Math.min((width / columns - GAP) / TILE_WIDTH, (height / rows - GAP) / TILE_HEIGHT) };
  });
  const best = grids.reduce((a, b) => (b.size > a.size ? b : a));
  tiles.style.setProperty("--columns", best.columns);
  tiles.style.setProperty("--rows", best.rows);
  tiles.style.setProperty("--size", `${Math.min(best.size, LARGEST).toFixed(2)}rem`);
}

const isMovingOn = ({ now, next }) => now.role === "recovery" && next && next.id !== now.id;

/** Someone who hides their pulse is still told to rest, but the room is not told why. */
function alertOf({ state, info }, trouble) {
  if (trouble) return "lost";
  if (info.hides_pulse && (state.alert === "guard" || state.alert === "ease_off")) return null;
  return state.alert ?? (state.hr === null && state.phase === "waiting" ? "no_signal" : null);
}

function fill(tile, athlete, trouble, clock) {
  const { state, info } = athlete;
  const put = (selector, text) => setText(tile.querySelector(selector), text);
  const running = state.phase === "running" && !trouble;
  const bpm = trouble || info.hides_pulse ? null : state.hr;
  const zone = bpm && info.hr_max && !state.concern ? 1 + ZONES_FROM.filter((share) => bpm >= share * info.hr_max).length : null;
  const alert = alertOf(athlete, trouble);
  const [doing, effort] = splitLabel(running ? state.now.label : PHASES[state.phase] ?? "");
  const next = state.next && `Next: ${(state.machine?.booked && state.next.station && state.machine.name) || splitLabel(state.next.label)[0]}`;
  const isApart = running && clock && state.now.role !== clock.now.role && Math.abs(state.elapsed_s - clock.elapsed_s) < 1;
  const setting = running && (state.now.hint?.split(" · ")[0].split(" (")[0] ?? "");
  const booked = state.machine?.booked && state.machine.name;
  const where = running && (clock ? [booked || effort, setting] : [effort, booked || (state.now.station ?? "floor")]).filter(Boolean).join(" · ");
  const idle = clock ? (info.borrowed ?? "") : info.workout;
  const place = !running ? idle : state.now.id === "rest" || isMovingOn(state) ? next : where;
  const ownClock = running && alert !== "halt" && (!clock || isApart || isHeld(state));

  setData(tile, "alert", alert);
  setData(tile, "concern", alert === "no_signal" && state.concern);
  setData(tile, "role", running ? state.now.role : "idle");
  setData(tile, "zone", zone && `${zone}`);
  put(".name", wallName(athlete));
  put(".zone", zone && `Z${zone}`);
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
