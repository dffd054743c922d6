// The wall: a tile for each athlete.

import { $, address, rebuild, setData, setText } from "./dom.js";
import { countdown, isHeld } from "./feed.js";
import { splitLabel } from "./plan.js";

const ALERTS = { halt: "■ STOP EXERCISING", guard: "▲ AT CEILING: REST", ease_off: "▼ EASE OFF", no_signal: "✕ NO SIGNAL" };
const PHASES = { waiting: "Ready", paused: "Paused", finished: "Finished" };
// A tile in em, and the wall in rem.
const [TILE_WIDTH, TILE_HEIGHT, WALL_WIDTH, WALL_HEIGHT] = [13.5, 7.4, 92, 43];

export function showWall(athletes, feed) {
  const tiles = $("tiles");
  rebuild(tiles, [JSON.stringify(athletes.map((athlete) => athlete.id))], () => {
    layOut(tiles, athletes.length);
    return athletes.map(({ id }) => {
      const tile = $("tile").content.firstElementChild.cloneNode(true);
      tile.href = address("/", { athlete: id, wall: null });
      return tile;
    });
  });
  for (const [index, athlete] of athletes.entries()) fill(tiles.children[index], athlete, feed.trouble(athlete));
}

/** The grid that gives the largest type. */
function layOut(tiles, count) {
  const grids = Array.from({ length: count }, (_, index) => {
    const [columns, rows] = [index + 1, Math.ceil(count / (index + 1))];
    const size = Math.min((WALL_WIDTH / columns - 0.5) / TILE_WIDTH, (WALL_HEIGHT / rows - 0.5) / TILE_HEIGHT);
    return { columns, rows, size };
  });
  const best = grids.reduce((a, b) => (b.size > a.size ? b : a));
  tiles.style.setProperty("--columns", best.columns);
  tiles.style.setProperty("--rows", best.rows);
  tiles.style.setProperty("--size", `${best.size}rem`);
}

const isMovingOn = ({ now, next }) => now.role === "recovery" && next && next.id !== now.id;

function fill(tile, athlete, trouble) {
  const { state, info } = athlete;
  const put = (selector, text) => setText(tile.querySelector(selector), text);
  const running = state.phase === "running" && !trouble;
  const bpm = trouble ? null : state.hr;
  const alert = trouble ? "lost" : state.alert ?? (bpm === null && state.phase === "waiting" ? "no_signal" : null);
  const [doing, effort] = splitLabel(running ? state.now.label : PHASES[state.phase]);
  const next = state.next && `Next: ${splitLabel(state.next.label)[0]}`;
  const where = running && [effort, state.now.station ?? "floor"].filter(Boolean).join(" · ");
  const place = !running ? info.workout : state.now.id === "rest" || isMovingOn(state) ? next : where;

  setData(tile, "alert", alert);
  setData(tile, "role", running ? state.now.role : "idle");
  put(".name", info.name);
  put(".doing", trouble ? `✕ ${trouble[0].toUpperCase()}` : (alert === "no_signal" && state.concern ? "? CHECK THE STRAP" : ALERTS[alert]) ?? doing);
  put(".place", trouble ? "" : alert ? [doing, effort].filter(Boolean).join(", ") : place);
  put(".clock", running && alert !== "halt" ? countdown(athlete) : "");
  tile.querySelector(".clock").classList.toggle("words", isHeld(state));
  put(".rate b", bpm ?? "––");
  put(".rate small", `/${state.hr_ceiling}`);
  const share = bpm ? (bpm - info.hr_rest) / (state.hr_ceiling - info.hr_rest) : 0;
  tile.querySelector(".meter span").style.width = `${100 * Math.min(Math.max(share, 0), 1)}%`;
}
