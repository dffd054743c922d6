// What the server has told us, and how old it is.

/** @import { ClassMessage, Hello, Info, PlanMessage, State, Status, Summary, Trace } from "messages" */
import { address, clock } from "./dom.js";
import { plainWords } from "./words.js";

/**
 * The newest of each of one person's messages. Nobody is shown until they have a state and an info.
 * @typedef {object} Athlete
 * @property {string} id
 * @property {State} state
 * @property {Info} info
 * @property {PlanMessage | null} plan
 * @property {Trace | null} [trace]
 * @property {Summary | null} [summary]
 * @property {number} stateAt
 * @property {boolean} unconfirmed
 * @property {boolean} [seenLive]
 */

/** @typedef {{ accepted: boolean, reason: string, id?: number, data?: any }} Reply */
/** @typedef {{ hello?: Hello, broker: boolean, messages: [string, string, number, any][], replies: Reply[] }} Frame */

const STALE_MS = 3500;
const RETRY_MS = 1000;
const ANSWER_MS = 20000;
const UNREACHED = { accepted: false, reason: "The coach cannot be reached" };

export class Feed {
  /** @type {Map<string, Athlete>} */
  athletes = new Map();
  /** @type {Map<string, Status | null>} */
  daemons = new Map();
  /** Each daemon's `class`. @type {Map<string, (ClassMessage & { daemon: string, at: number }) | null>} */
  rooms = new Map();
  /** @type {Hello | null} */
  grant = null;
  brokerUp = true;
  refused = false;
  #socket;
  #heardAt = -Infinity;
  #openedAt = 0;
  /** @type {string | null} */
  #focus = null;
  #asked = 0;
  /** @type {Map<number | undefined, (reply: Reply) => void>} */
  #waiting = new Map();

  /** @param {() => void} onNews */
  constructor(onNews) {
    this.onNews = onNews;
    this.#socket = this.#open();
    // A sleeping phone's socket looks open long after it has died, so watch the data.
    setInterval(() => this.#mend(), RETRY_MS);
    document.addEventListener("visibilitychange", () => this.#mend());
  }

  get connected() {
    return performance.now() - this.#heardAt < STALE_MS;
  }

  /** @param {string | null} athlete */
  focus(athlete) {
    if (athlete === this.#focus) return;
    this.#focus = athlete;
    this.send({ athlete });
  }

  /**
   * Send a command, and give its reply. One that is never answered counts as refused.
   * @param {object} command
   * @returns {Promise<Reply>}
   */
  ask(command) {
    const id = ++this.#asked;
    if (!this.send({ ...command, id })) return Promise.resolve(UNREACHED);
    setTimeout(() => this.#answer({ ...UNREACHED, id }), ANSWER_MS);
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  /** @param {Reply} reply */
  #answer(reply) {
    this.#waiting.get(reply.id)?.({ ...reply, reason: plainWords(reply.reason) });
    this.#waiting.delete(reply.id);
  }

  /** @param {object} message */
  send(message) {
    const open = this.#socket.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify(message));
    return open;
  }

  /**
   * Why an athlete's state cannot be trusted, as a title and a sentence; or null.
   * @param {Athlete | null} athlete
   */
  trouble(athlete) {
    if (this.refused) return ["Link expired", "Scan the QR code again, or ask for a new link."];
    const advice = "Nobody is watching your heart rate: go easy.";
    if (!this.connected || !this.brokerUp) return ["No connection", `Reconnecting. ${advice}`];
    if (!athlete) return null;
    if (this.isOffline(athlete)) return ["Coach offline", advice];
    return performance.now() - athlete.stateAt > STALE_MS ? ["No fresh data", advice] : null;
  }

  /**
   * A wall is not live once none of its people is.
   * @param {Athlete[]} athletes
   */
  troubleOfAll(athletes) {
    const troubles = athletes.map((athlete) => this.trouble(athlete));
    return (troubles.every(Boolean) && troubles[0]) || this.trouble(null);
  }

  /** @param {Athlete} athlete */
  isOffline(athlete) {
    return this.daemons.get(athlete.info.daemon)?.online === false;
  }

  #mend() {
    const trying = this.#socket.readyState <= WebSocket.OPEN && performance.now() - this.#openedAt < STALE_MS;
    if (this.connected || trying) return;
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    for (const id of [...this.#waiting.keys()]) this.#answer({ ...UNREACHED, id });
    fetch(address("/")).then((answer) => (this.refused = answer.status === 403), () => {});
    this.#socket = this.#open();
  }

  #open() {
    this.#openedAt = performance.now();
    const socket = new WebSocket(address("/ws").href.replace(/^http/, "ws"));
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => (this.#heardAt = -Infinity);
    return socket;
  }

  /** @param {Frame} frame */
  #receive({ hello, broker, messages, replies }) {
    const now = performance.now();
    if (hello) {
      this.grant = hello;
      this.refused = false;
      // Whoever left while we were away will not be mentioned again.
      for (const athlete of this.athletes.values()) athlete.unconfirmed = true;
      this.send({ athlete: this.#focus });
      return;
    }
    this.#heardAt = now;
    this.brokerUp = broker;
    for (const [id, leaf, ageMs, payload] of messages) {
      if (leaf === "status") {
        this.daemons.set(id, payload);
        continue;
      }
      if (leaf === "class") {
        this.rooms.set(id, payload && { ...payload, daemon: id, at: now - ageMs });
        continue;
      }
      const athlete = this.athletes.get(id) ?? /** @type {Athlete} */ ({ id });
      this.athletes.set(id, Object.assign(athlete, { [leaf]: payload && inPlainWords(leaf, payload) }));
      if (leaf === "state") {
        Object.assign(athlete, { stateAt: now - ageMs, unconfirmed: false });
        athlete.seenLive ||= ageMs < STALE_MS;
      }
    }
    for (const reply of replies) this.#answer(reply);
    this.onNews();
  }
}

/** @param {string} leaf @param {any} payload */
function inPlainWords(leaf, payload) {
  if (leaf === "plan") return { ...payload, notes: payload.notes?.map(plainWords) };
  for (const key of leaf === "info" ? ["warning", "strap_problem", "machine_problem"] : []) payload[key] &&= plainWords(payload[key]);
  return payload;
}

/**
 * Seconds of the workout that have passed since the state was sent. Our own clock counts for little.
 * @param {Athlete} athlete
 */
export function secondsSince({ state, stateAt, info }) {
  if (state.phase !== "running") return 0;
  return Math.min((performance.now() - stateAt) / 1000, 0.99) * info.speed;
}

/** @param {Athlete} athlete */
export function remaining(athlete) {
  return Math.max((athlete.state.now?.remaining_s ?? 0) - secondsSince(athlete), 0);
}

/**
 * Whether the pulse, and not the clock, will end this rest. The first release says so only by its alert.
 * @param {State} state
 */
export function isHeld({ alert, now }) {
  return now?.open_ended ?? (alert === "guard" || alert === "halt");
}

/**
 * What stands in the countdown's place: never a time that is only a guess.
 * @param {Athlete} athlete
 */
export function countdown(athlete) {
  const until = athlete.state.now?.until_bpm;
  return until ? `until ${until}` : isHeld(athlete.state) ? "for now" : clock(remaining(athlete));
}
