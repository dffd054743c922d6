// The class's one clock, and who goes where.

import { $, clock, element, rebuild, setData, setText } from "./dom.js";
import { length, ROLE_NAMES, unsaidStation } from "./plan.js";
import { IS_A_WALL } from "./tile-pages.js";

const MOST_NAMED = 8; // in the largest group; any other is named up to twice that
const SIZES = [3.4, 3, 2.6, 2.3, 2, 1.8, 1.6, 1.4, 1.2]; // in rem: the list takes the largest that fits

/** Seconds left of what the class is doing. */
export function classRemaining(room, speed) {
  const since = room.phase === "running" ? Math.min((performance.now() - room.at) / 1000, 0.99) * speed : 0;
  return Math.max(room.clock.remaining_s - since, 0);
}

export function placeName({ label, station }) {
  const unsaid = unsaidStation(label, station);
  return unsaid ? `${label} (${unsaid})` : label;
}

/** Each place with its people. A large group is everyone who is not named. */
export function whoGoesWhere(places, nameOf) {
  const isLarge = ({ athletes }) => athletes.length > 2 * MOST_NAMED;
  return places.map((place, index) => {
    const isLast = index === places.length - 1 && !places.slice(0, index).some(isLarge);
    if (isLast && (index === 0 || place.athletes.length > MOST_NAMED)) return [placeName(place), index ? "Everyone else" : "Everyone"];
    return [placeName(place), isLarge(place) ? `${place.athletes.length} people: see your tile` : place.athletes.map(nameOf).join(", ")];
  });
}

export function showLead(room, leftS, nameOf) {
  const { now, next, total_s: totalS, notches } = room.clock;
  const waiting = room.phase === "waiting";
  const round = now.round && `Round ${now.round} of ${now.rounds}`;
  const effort = notches && `${notches > 0 ? "Harder" : "Easier"} ×${Math.abs(notches)}`;
  setData($("lead"), "role", room.phase === "running" ? now.role : "idle");
  setText($("class-phase"), waiting ? "Ready" : room.phase === "paused" ? "Paused" : ROLE_NAMES[now.role]);
  setText($("class-round"), round || "");
  setText($("class-countdown"), clock(waiting ? totalS : leftS));
  const coming = waiting ? now : next;
  setText($("class-next"), [coming ? `${waiting ? "First" : "Next"}: ${ROLE_NAMES[coming.role]}, ${length(coming.duration_s)}` : "Then it is done", effort].filter(Boolean).join(" · "));

  showPlaces(room.clock, leftS, nameOf);
}

/** The tiles say where everyone is, so this has the stations that come next whenever there are any. */
function showPlaces(classClock, leftS, nameOf) {
  const { now, places, next_places: later, is_moving: moving, next_turn_in_s: inS, remaining_s: remainingS } = classClock;
  const node = $("places");
  const isFirst = now.role === "warmup";
  const looksAhead = !(isFirst || moving) && later.length > 0;
  const rows = whoGoesWhere(looksAhead ? later : places, (id) => nameOf(id).replace(/ /g, "\u00a0"));
  node.hidden = !rows.length;
  rebuild(node, [JSON.stringify(rows)], () => [element("h2"), element("dl", ...rows.flatMap(([label, who]) => [element("dt", label), element("dd", who)]))]);
  const changeS = inS - remainingS + leftS;
  const ahead = inS === remainingS ? "Next stations" : `Next stations, in ${clock(changeS)}`;
  setText(node.firstChild, looksAhead ? ahead : isFirst ? "Start at" : moving ? "Move to" : "Now");
  node.classList.toggle("calls", moving);
  fit(node, JSON.stringify([rows, node.clientHeight, node.clientWidth]));
}

let fittedTo = "";

function fit(node, gist) {
  if (gist === fittedTo) return;
  fittedTo = gist;
  const list = node.lastChild;
  list.style.fontSize = "";
  for (const size of IS_A_WALL.matches ? SIZES : []) {
    list.style.fontSize = `${size}rem`;
    if (node.scrollHeight <= node.clientHeight && list.scrollWidth <= list.clientWidth) return;
  }
}
