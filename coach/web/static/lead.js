// The class's one clock, and who goes where.

import { $, clock, element, rebuild, setData, setText } from "./dom.js";
import { length, ROLE_NAMES } from "./plan.js";

const MOST_NAMED = 8;
const [LABEL_WIDTH, NAMES_WIDTH, MOST_LINES] = [12, 17, 8]; // in letters, on a television

/** Seconds left of what the class is doing. */
export function classRemaining(room, speed) {
  const since = room.phase === "running" ? Math.min((performance.now() - room.at) / 1000, 0.99) * speed : 0;
  return Math.max(room.clock.remaining_s - since, 0);
}

/** Each place with its people. A large group is everyone who is not named. */
export function whoGoesWhere(places, nameOf) {
  return places.map(({ label, athletes }, index) => {
    const isTheRest = index === places.length - 1 && (index === 0 || athletes.length > MOST_NAMED);
    return [label, !isTheRest ? athletes.map(nameOf).join(", ") : index ? "Everyone else" : "Everyone"];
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

  showPlaces(room.clock, waiting, nameOf);
}

/** The tiles say where everyone is, so this looks ahead whenever there is an ahead. */
function showPlaces({ places, next_places: later, is_moving: moving, next_turn_in_s: inS }, waiting, nameOf) {
  const node = $("places");
  const looksAhead = !(waiting || moving) && later.length > 0;
  const rows = whoGoesWhere(looksAhead ? later : places, (id) => nameOf(id).replace(/ /g, "\u00a0"));
  node.hidden = !rows.length;
  rebuild(node, [JSON.stringify(rows)], () => [element("h2"), element("dl", ...rows.flatMap(([label, who]) => [element("dt", label), element("dd", who)]))]);
  setText(node.firstChild, looksAhead ? `Next stations, in ${clock(inS)}` : waiting ? "Start at" : moving ? "Move to" : "Now");
  node.classList.toggle("calls", moving);
  const lines = rows.reduce((sum, [label, who]) => sum + Math.ceil(Math.max(who.length / NAMES_WIDTH, label.length / LABEL_WIDTH)), 0);
  node.classList.toggle("crowded", lines > MOST_LINES);
}
