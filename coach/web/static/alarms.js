// A halt or a concern in the room: it names the person, and sounds until the trainer has seen it.

import { $, element, made, rebuild } from "./dom.js";
import { IS_A_WALL } from "./tile-pages.js";

const MOST_SHOWN = 2; // or a failed gateway would push the class off the wall
const shown = new Set();
const dismissed = new Set(); // so that one can be silenced even if the coach has died

/** Those that stand come first, and of those the gravest. */
export function alarmsIn(rooms) {
  const all = rooms.flatMap(({ alarms, daemon }) => alarms.map((alarm) => ({ ...alarm, daemon })));
  return all.filter(({ id }) => !dismissed.has(id)).sort((a, b) => a.has_passed - b.has_passed || b.is_halt - a.is_halt || a.id - b.id);
}

export const headline = ({ name, is_halt: isHalt }) => (isHalt ? `${name}: stop exercising` : `Check on ${name}`);

/** On a wall they take their room from the tiles, and leave the clock whole. */
export function showAlarms(alarms, acknowledge, isOnTheWall) {
  const after = isOnTheWall && IS_A_WALL.matches ? $("class-choice") : $("warning");
  if ($("alarms").nextElementSibling !== after) after.before($("alarms"));
  $("alarms").hidden = !alarms.length;
  if (alarms.some(({ id }) => !shown.has(id))) window.scrollTo(0, 0); // on a phone they are at the top
  for (const { id } of alarms) shown.add(id);
  rebuild($("alarms"), [JSON.stringify(alarms)], () => {
    const standing = alarms.filter((alarm) => !alarm.has_passed);
    const inFull = (standing.length ? standing : alarms).slice(0, MOST_SHOWN);
    const banners = inFull.map((alarm, index) => {
      const advice = `${alarm.has_passed ? "It reads normally again, but ask how they are. " : ""}${alarm.advice}.`;
      const isSaid = index > 0 && alarm.advice === inFull[0].advice && alarm.has_passed === inFull[0].has_passed;
      const onclick = () => {
        dismissed.add(alarm.id);
        acknowledge(alarm);
      };
      const seen = made("button", { className: "control", onclick }, "Acknowledge");
      return made("div", { className: alarm.is_halt ? "halt" : "concern" }, element("strong", `⚠ ${headline(alarm)}`), ...(isSaid ? [] : [element("p", advice)]), seen);
    });
    const others = alarms.slice(inFull.length);
    const lines = [
      ["more", "⚠ Stop exercising too", others.filter((alarm) => !alarm.has_passed && alarm.is_halt)],
      ["more", "⚠ Check too on", others.filter((alarm) => !alarm.has_passed && !alarm.is_halt)],
      ["", "Passed, but ask how they are", others.filter((alarm) => alarm.has_passed)],
    ].filter(([, , some]) => some.length);
    return [...banners, ...lines.map(([className, words, some]) => made("p", { className }, `${words}: ${some.map(({ name }) => name).join(", ")}`))];
  });
}
