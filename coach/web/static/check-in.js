// A member's own page checks them in, in a gym that keeps only those who are there.

const EVERY_MS = 3000;
const FIRST_AFTER_MS = 700; // for their state to arrive, if they are in already

export class CheckIn {
  /** Why they are not let in, if they were told. */
  refusal = null;
  isUnanswered = false;
  #dueAt = FIRST_AFTER_MS;
  #feed;

  constructor(feed) {
    this.#feed = feed;
  }

  /** At each drawing. `athlete` is the one whom the address names, and `shown` their messages. */
  keepTo(athlete, shown) {
    const feed = this.#feed;
    if (shown && !feed.trouble(shown)) return this.forget();
    const canAsk = athlete && feed.grant?.controls && feed.connected && !document.hidden;
    if (!canAsk || performance.now() < this.#dueAt) return;
    this.#dueAt = performance.now() + EVERY_MS;
    feed.ask({ athlete, command: "check_in" }).then(({ accepted, reason, data }) => {
      if (!accepted && !data) return;
      this.refusal = accepted ? null : reason;
      this.isUnanswered = Boolean(data?.is_unanswered);
    });
  }

  forget() {
    this.refusal = null;
    this.isUnanswered = false;
  }
}
