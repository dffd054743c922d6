// The phone as the sensor: what its strap and machine send goes to the coach as it came.

/** @import { FromPhone, Packet } from "messages" */
/** @import { Athlete, Feed } from "./feed.js" */
import { Device, HEART_RATE, MACHINE, STRAP } from "./bluetooth.js";
import { last } from "./dom.js";
import { OwnGuard, releaseBpm } from "./own-guard.js";

const EVERY_MS = 1000;
const STATE_DUE_MS = 1500; // one comes each second
const KEPT_MS = 10000; // a dead network takes a while to notice, and the coach ignores repeats
const MOST_KEPT = 50000;
const BATCH_LETTERS = 6000; // a command may have 8 kB
const BATCH_PACKETS = 100;
const GIVES_WAY_MS = 8000; // by when the coach has let go of a page that was only reloaded
const DAY_MS = 86400000;

/** @typedef {{ number: number, characteristic: string, hex: string, at: number, wallAt: number }} Heard */

/**
 * What the phone knows by itself, while the coach does not.
 * @typedef {{ bpm: number | null, restsUntilBpm: number | null }} OwnPulse
 */

export class Phone {
  strap = new Device(STRAP, (characteristic, value) => this.#hear(characteristic, value));
  machine = new Device(MACHINE, (characteristic, value) => this.#hear(characteristic, value));
  #id = [...crypto.getRandomValues(new Uint32Array(3))].join("-");
  #feed;
  /** Whose devices they are. @type {Athlete | null} */
  #athlete = null;
  #guard = new OwnGuard();
  #count = 0;
  /** The strap's packets that the coach may not have. @type {Heard[]} */
  #kept = [];
  #hasMissed = false;
  #isFillingIn = false;
  #unopposedAt = 0;

  /** @param {Feed} feed */
  constructor(feed) {
    this.#feed = feed;
    setInterval(() => this.#second(), EVERY_MS);
  }

  /** @param {Device} device @param {Athlete} athlete */
  async connect(device, athlete) {
    await device.choose();
    this.#athlete = athlete;
    this.#unopposedAt = performance.now();
  }

  disconnect() {
    this.strap.forget();
    this.machine.forget();
    this.#athlete = null;
    this.#guard = new OwnGuard();
    this.#kept = [];
  }

  /**
   * One person's pulse must never show as another's.
   * @param {Athlete | null} shown
   */
  keepTo(shown) {
    if (shown && this.#athlete && shown.id !== this.#athlete.id) this.disconnect();
  }

  /** @param {Athlete} athlete */
  isAnotherReading({ info }) {
    return Boolean(info.phone?.holder) && info.phone?.holder !== this.#id;
  }

  /**
   * Null while the coach is in charge, or if this phone has no strap.
   * @returns {OwnPulse | null}
   */
  get ownPulse() {
    const athlete = this.#athlete;
    if (!athlete?.state || !athlete.info || !this.strap.chosen) return null;
    const isCutOff = Boolean(this.#feed.trouble(athlete));
    const isUnheard = this.#isBehind(athlete) || athlete.state.hr === null;
    const bpm = this.#guard.bpm(performance.now());
    const mustRest = this.#guard.isHolding && Boolean(athlete.state.now) && (isCutOff || bpm !== null);
    if (!isCutOff && !(isUnheard && mustRest)) return null;
    return { bpm, restsUntilBpm: mustRest ? releaseBpm(limitsOf(athlete)) : null };
  }

  /** @param {string} characteristic @param {DataView} value */
  #hear(characteristic, value) {
    const athlete = this.#athlete;
    if (!athlete?.state || !athlete.info) return;
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    const heard = { number: this.#count++, characteristic, hex, at: performance.now(), wallAt: Date.now() };
    this.#feed.send({ athlete: athlete.id, heard: this.#message(athlete, [heard]) });
    if (characteristic !== HEART_RATE) return;
    this.#kept.push(heard);
    if (this.#kept.length > MOST_KEPT) this.#kept.shift();
    this.#guard.hear(value, limitsOf(athlete), heard.at);
    if (this.ownPulse) this.#feed.onNews();
  }

  #second() {
    const athlete = this.#athlete;
    const now = performance.now();
    if (!athlete?.state || !athlete.info) return;
    if (this.#isBehind(athlete)) {
      this.#hasMissed = true;
      this.#unopposedAt = now;
      return;
    }
    if (!this.isAnotherReading(athlete)) this.#unopposedAt = now;
    if (!athlete.info.phone || now - this.#unopposedAt > GIVES_WAY_MS) {
      // Or it would take over unasked, at the other phone's first hiccup.
      this.disconnect();
      return;
    }
    if (this.strap.chosen || this.machine.chosen) this.#feed.send({ athlete: athlete.id, heard: this.#message(athlete, []) });
    this.#hasMissed ||= athlete.state.hr === null && this.#kept.some(({ at }) => now - at > KEPT_MS / 2);
    if (this.#hasMissed) this.#fillIn(athlete);
    else this.#kept = this.#kept.filter(({ at }) => now - at < KEPT_MS);
  }

  /** @param {Athlete} athlete */
  #isBehind(athlete) {
    return Boolean(this.#feed.trouble(athlete)) || performance.now() - athlete.stateAt > STATE_DUE_MS;
  }

  /**
   * A packet is kept until the coach has said that it has it.
   * @param {Athlete} athlete
   */
  async #fillIn(athlete) {
    if (this.#isFillingIn) return;
    this.#isFillingIn = true;
    const until = this.#count;
    let isTaken = true;
    while (isTaken && this.#kept[0]?.number < until) {
      const batch = firstBatchOf(this.#kept);
      const reply = await this.#feed.ask({ athlete: athlete.id, command: "fill_in", data: this.#message(athlete, batch) });
      isTaken = reply.accepted;
      if (isTaken) this.#kept = this.#kept.filter(({ number }) => number > last(batch).number);
    }
    this.#hasMissed = !isTaken;
    this.#isFillingIn = false;
  }

  /**
   * @param {Athlete} athlete
   * @param {Heard[]} heard
   * @returns {FromPhone}
   */
  #message({ state, stateAt }, heard) {
    const { chosen, characteristics, isConnected } = this.machine;
    return {
      phone: this.#id,
      state_seq: state.seq,
      state_age_ms: withinADay(performance.now() - stateAt),
      machine: isConnected ? { name: chosen?.name ?? "", characteristics } : null,
      packets: heard.map(asPacket),
    };
  }
}

/** @param {Athlete} athlete */
const limitsOf = ({ state, info }) => ({ ceiling: state.hr_ceiling, rest: info.hr_rest });

/** @param {number} ms */
const withinADay = (ms) => Math.min(Math.max(Math.floor(ms), 0), DAY_MS);

/**
 * One clock stops while a phone sleeps, and the other can be put back. The older age is the safe one.
 * @param {Heard} heard
 * @returns {Packet}
 */
function asPacket({ number, characteristic, hex, at, wallAt }) {
  return { number, characteristic, hex, age_ms: withinADay(Math.max(performance.now() - at, Date.now() - wallAt)) };
}

/** @param {Heard[]} kept */
function firstBatchOf(kept) {
  let letters = 0;
  return kept.slice(0, BATCH_PACKETS).filter((heard) => {
    letters += JSON.stringify(asPacket(heard)).length;
    return letters < BATCH_LETTERS;
  });
}
