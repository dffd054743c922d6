// What the server has told us, and how old it is.

import { address, clock } from "./dom.js";

const STALE_MS = 3500;
const RETRY_MS = 1000;
const ANSWER_MS = 20000;
const UNREACHED = { accepted: false, reason: "The coach cannot be reached" };

export class Feed {
  athletes = new Map();
  daemons = new Map();
  rooms = new Map(); // each daemon's `class`
  grant = null;
  brokerUp = true;
  refused = false;
  #socket = null;
  #heardAt = -Infinity;
  #openedAt = 0;
  #focus = null;
  #asked = 0;
  #waiting = new Map();

  constructor(onNews) {
    this.onNews = onNews;
    this.#connect();
    // A sleeping phone's socket looks open long after it has died, so watch the data.
    setInterval(() => this.#mend(), RETRY_MS);
    document.addEventListener("visibilitychange", () => this.#mend());
  }

  get connected() {
    return performance.now() - this.#heardAt < STALE_MS;
  }

  focus(athlete) {
    if (athlete === this.#focus) return;
    this.#focus = athlete;
    this.#send({ athlete });
  }

  /** Send a command, and give its reply. One that is never answered counts as refused. */
  ask(command) {
    const id = ++this.#asked;
    if (!this.#send({ ...command, id })) return Promise.resolve(UNREACHED);
    setTimeout(() => this.#answer({ ...UNREACHED, id }), ANSWER_MS);
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  #answer(reply) {
    this.#waiting.get(reply.id)?.(reply);
    this.#waiting.delete(reply.id);
  }

  #send(message) {
    const open = this.#socket.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify(message));
    return open;
  }

  /** Why an athlete's state cannot be trusted, as a title and a sentence; or null. */
  trouble(athlete) {
    if (this.refused) return ["Link expired", "Scan the QR code again, or ask for a new link."];
    const advice = "Nobody is watching your heart rate: go easy.";
    if (!this.connected || !this.brokerUp) return ["No connection", `Reconnecting. ${advice}`];
    if (!athlete) return null;
    if (this.isOffline(athlete)) return ["Coach offline", advice];
    return performance.now() - athlete.stateAt > STALE_MS ? ["No fresh data", advice] : null;
  }

  /** A wall is not live once none of its people is. */
  troubleOfAll(athletes) {
    const troubles = athletes.map((athlete) => this.trouble(athlete));
    return (troubles.every(Boolean) && troubles[0]) || this.trouble(null);
  }

  isOffline(athlete) {
    return this.daemons.get(athlete.info.daemon)?.online === false;
  }

  #mend() {
    const trying = this.#socket.readyState <= WebSocket.OPEN && performance.now() - this.#openedAt < STALE_MS;
    if (!this.connected && !trying) this.#connect();
  }

  #connect() {
    if (this.#socket) {
      this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
      fetch(address("/")).then((answer) => (this.refused = answer.status === 403), () => {});
    }
    this.#openedAt = performance.now();
    this.#socket = new WebSocket(address("/ws").href.replace(/^http/, "ws"));
    this.#socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    this.#socket.onclose = () => (this.#heardAt = -Infinity);
  }

  #receive({ hello, broker, messages, replies }) {
    const now = performance.now();
    if (hello) {
      this.grant = hello;
      this.refused = false;
      // Whoever left while we were away will not be mentioned again.
      for (const athlete of this.athletes.values()) athlete.unconfirmed = true;
      this.#send({ athlete: this.#focus });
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
      if (!this.athletes.has(id)) this.athletes.set(id, { id });
      const athlete = this.athletes.get(id);
      athlete[leaf] = payload;
      if (leaf === "state") {
        Object.assign(athlete, { stateAt: now - ageMs, unconfirmed: false });
        athlete.seenLive ||= ageMs < STALE_MS;
      }
    }
    for (const reply of replies) this.#answer(reply);
    this.onNews();
  }
}

/** Seconds of the workout that have passed since the state was sent. Our own clock counts for little. */
export function secondsSince({ state, stateAt, info }) {
  if (state.phase !== "running") return 0;
  return Math.min((performance.now() - stateAt) / 1000, 0.99) * info.speed;
}

export function remaining(athlete) {
  return Math.max(athlete.state.now.remaining_s - secondsSince(athlete), 0);
}

/** Whether the pulse, and not the clock, will end this rest. The first release says so only by its alert. */
export function isHeld({ alert, now }) {
  return now?.open_ended ?? (alert === "guard" || alert === "halt");
}

/** What stands in the countdown's place: never a time that is only a guess. */
export function countdown(athlete) {
  const { until_bpm: until } = athlete.state.now;
  return until ? `until ${until}` : isHeld(athlete.state) ? "for now" : clock(remaining(athlete));
}
