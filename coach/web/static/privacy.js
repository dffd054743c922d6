// What a person lets the wall show.

import { chip, element, rebuild, setText, tick, ticked } from "./dom.js";

const SETTLES_MS = 1500; // for a tick to reach the coach and come back
let tickedAt = -Infinity;

export const wallName = ({ info }) => info.alias ?? info.numbered_name ?? info.name;
export const hidingBoxes = () => [chip("checkbox", "hides", "name", "Hide my name"), chip("checkbox", "hides", "pulse", "Hide my pulse")];
export const hidingIn = (node) => ({ name: ticked(node).includes("name"), pulse: ticked(node).includes("pulse") });

export function showPrivacy(node, { id, info }, feed) {
  rebuild(node, [id], () => [element("p"), ...hidingBoxes()]);
  setText(node.firstChild, `On the wall you are ${wallName({ info })}.`);
  if (performance.now() - tickedAt >= SETTLES_MS) tick(node, [info.alias && "name", info.hides_pulse && "pulse"]);
  node.onchange = () => {
    tickedAt = performance.now();
    feed.ask({ athlete: id, command: "hide", data: hidingIn(node) });
  };
}
