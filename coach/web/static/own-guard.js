// The ceiling, watched by the phone itself for as long as the coach cannot.
// It reads only the rate from a packet, and nothing that it decides goes to the coach.

const WIDE_RATE = 1;
const LEAST_BPM = 25;
const MOST_BPM = 300;
const STALE_MS = 10000; // slow straps send this seldom
const JUMP_BPM = 14;
const JUMP_MS = 3000; // a rise after a longer wait is no spike
const RELEASE_BPM = 15;

export class OwnGuard {
  isHolding = false;
  #believed = { bpm: 0, at: -Infinity };
  #previous = { bpm: 0, at: -Infinity };

  /** @param {number} now */
  bpm(now) {
    return now - this.#believed.at < STALE_MS ? this.#believed.bpm : null;
  }

  /**
   * One wild reading changes nothing; a second on the same side is believed.
   * @param {DataView} packet
   * @param {{ ceiling: number, rest: number }} person
   * @param {number} now
   */
  hear(packet, person, now) {
    const bpm = rateIn(packet);
    if (bpm < LEAST_BPM || bpm > MOST_BPM) return;
    /** @param {number} rate */
    const sideOf = (rate) => (Math.abs(rate - this.#believed.bpm) > JUMP_BPM ? Math.sign(rate - this.#believed.bpm) : 0);
    const isWild = sideOf(bpm) !== 0 && sideOf(bpm) !== sideOf(this.#previous.bpm) && now - this.#previous.at < JUMP_MS;
    this.#previous = { bpm, at: now };
    if (isWild) return;
    this.#believed = this.#previous;
    this.isHolding = bpm >= person.ceiling || (this.isHolding && bpm > releaseBpm(person));
  }
}

/**
 * As the coach's guard has it.
 * @param {{ ceiling: number, rest: number }} person
 */
export function releaseBpm({ ceiling, rest }) {
  return ceiling - Math.min(RELEASE_BPM, Math.floor(Math.max(ceiling - rest, RELEASE_BPM) / 3));
}

/** @param {DataView} packet */
function rateIn(packet) {
  if (packet.byteLength < 2) return 0;
  if (!(packet.getUint8(0) & WIDE_RATE)) return packet.getUint8(1);
  return packet.byteLength < 3 ? 0 : packet.getUint16(1, true);
}
