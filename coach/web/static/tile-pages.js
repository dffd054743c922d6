// Laying the tiles out on a wall, a page at a time where they would be too small to read.

import { $, made, rebuild } from "./dom.js";
import { wallName } from "./privacy.js";

const [TILE_WIDTH, TILE_HEIGHT, LINE] = [13.5, 7.4, 1.2]; // in em
const [GAP, SMALLEST, LARGEST] = [0.5, 0.8, 2.4]; // in rem
const SPARE = 3; // places on each page, for those who must be seen on all of them
const LETTERS_IN_TABS = 28; // of the names that the pages begin with, all together
const PAGE_MS = 6000;
const CHOSEN_MS = 20000;

export const IS_A_WALL = matchMedia("(min-aspect-ratio: 5/4) and (min-width: 640px) and (min-height: 500px)");

export class TilePages {
  #page = 0;
  #turnsAt = 0;

  /** Gives those to show now. Whoever `isUrgent` is on every page; a phone scrolls instead. */
  show(athletes, isUrgent, hasNextLine) {
    const room = roomFor(TILE_HEIGHT + (hasNextLine ? LINE : 0));
    const pages = IS_A_WALL.matches ? inPages(athletes, room.places) : [athletes];
    if (performance.now() >= this.#turnsAt) this.#turnTo(this.#page + 1, PAGE_MS);
    this.#page %= pages.length;
    const page = pages[this.#page];
    const shown = [...page, ...athletes.filter((athlete) => isUrgent(athlete) && !page.includes(athlete))];
    if (shown.length) room.layOut(pages.length > 1 ? Math.max(shown.length, pages[0].length + SPARE) : shown.length);
    this.#showTabs(pages);
    return shown;
  }

  #turnTo(page, forMs) {
    this.#page = page;
    this.#turnsAt = performance.now() + forMs;
  }

  #showTabs(pages) {
    $("pages").hidden = pages.length < 2;
    if (pages.length < 2) return;
    const start = (athlete) => [...wallName(athlete)].slice(0, LETTERS_IN_TABS / pages.length).join("").trim();
    const labels = pages.map((page) => `${start(page[0])} – ${start(page[page.length - 1])}`);
    rebuild($("pages"), [JSON.stringify(labels)], () => labels.map((label, index) => made("button", { onclick: () => this.#turnTo(index, CHOSEN_MS) }, label)));
    for (const [index, tab] of [...$("pages").children].entries()) tab.setAttribute("aria-pressed", index === this.#page);
  }
}

function inPages(athletes, places) {
  if (athletes.length <= places) return [athletes];
  const count = Math.ceil(athletes.length / Math.max(places - SPARE, SPARE));
  const each = Math.ceil(athletes.length / count);
  return Array.from({ length: Math.ceil(athletes.length / each) }, (_, index) => athletes.slice(index * each, (index + 1) * each));
}

function roomFor(tileHeight) {
  const tiles = $("tiles");
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const [width, height] = [tiles.clientWidth / rem, tiles.clientHeight / rem];
  const places = Math.floor(width / (SMALLEST * TILE_WIDTH + GAP)) * Math.floor(height / (SMALLEST * tileHeight + GAP));

  /** In the grid that gives the largest type. */
  function layOut(count) {
    const grids = Array.from({ length: count }, (_, index) => {
      const [columns, rows] = [index + 1, Math.ceil(count / (index + 1))];
      return { columns, rows, size: Math.min((width / columns - GAP) / TILE_WIDTH, (height / rows - GAP) / tileHeight) };
    });
    const best = grids.reduce((a, b) => (b.size > a.size ? b : a));
    tiles.style.setProperty("--columns", best.columns);
    tiles.style.setProperty("--rows", best.rows);
    tiles.style.setProperty("--size", `${Math.min(best.size, LARGEST).toFixed(2)}rem`);
  }

  return { places, layOut };
}
