// A household's first page. It shows nobody's pulse or ceiling.

/** @import { Athlete } from "./feed.js" */
import { $, address, element, made, rebuild } from "./dom.js";
import { toldApart } from "./words.js";

/** @param {Athlete[]} athletes */
export function showWho(athletes) {
  const byId = [...athletes].sort((a, b) => a.id.localeCompare(b.id, undefined, { numeric: true })); // so that a namesake keeps their number
  const names = toldApart(byId.map(({ info }) => info.alias ?? info.name));
  const people = byId.map(({ id, state }, index) => ({ id, name: names[index], doing: state.now ? "In a workout" : "" }));
  people.sort((a, b) => a.name.localeCompare(b.name));
  rebuild($("who-list"), [JSON.stringify(people)], () =>
    people.map(({ id, name, doing }) => made("a", { className: "button", href: address("/", { athlete: id }).href }, name, element("small", doing))),
  );
  $("who-all").setAttribute("href", address("/", { wall: "" }).href);
}
