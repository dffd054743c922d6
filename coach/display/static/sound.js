// Beeps and spoken cues. A browser allows them only after a tap.

import { isHeld, remaining } from "./feed.js";

const ALERTS = {
  guard: "You are at your ceiling. Rest now.",
  ease_off: "Ease off.",
  no_signal: "No heart rate.",
  lost: "The coach is not connected. Go easy.",
};
const NEXT_AT_S = 10;
const REPEAT_MS = 20000;

export class Sound {
  on = false;
  #audio = null;
  #last = {};
  #alertedAt = new Map();

  toggle(on = !this.on) {
    this.on = on;
    if (!on) return window.speechSynthesis?.cancel();
    this.#audio ??= new AudioContext();
    this.#audio.resume();
    for (const delay of [0, 0.25, 0.5]) this.#beep(660, 0.12, delay);
    this.#say("Sound is on.");
  }

  follow(athlete, alert) {
    const { state } = athlete;
    const running = state.phase === "running" && alert !== "lost";
    const cue = state.phase === "running" ? inWords(state.now) : state.phase;
    const second = running ? Math.ceil(remaining(athlete)) : null;
    // A concern is spoken in its own words, and a halt again whenever its words change.
    const ownWords = alert !== "lost" && (alert === "halt" || state.concern);
    const trouble = ownWords ? state.reason : alert;
    const last = this.#last;
    const held = running && isHeld(state);
    this.#last = { cue, second, trouble, held };
    if (!this.on) return;

    const nagging = cue === last.cue && performance.now() - (this.#alertedAt.get(trouble) ?? -Infinity) < REPEAT_MS;
    if (trouble && trouble !== last.trouble && !nagging) {
      this.#alertedAt.set(trouble, performance.now());
      for (const delay of [0, 0.2, 0.4]) this.#beep(330, 0.15, delay);
      const newCue = running && cue !== last.cue && !held ? ` ${cue}.` : "";
      const until = alert === "guard" && state.now.until_bpm;
      this.#say((ownWords ? `${state.reason}.` : until ? `You are at your ceiling. Rest until ${until}.` : ALERTS[alert]) + newCue);
    } else if (cue !== last.cue && alert !== "halt") {
      this.#beep(990, 0.45);
      this.#say(running ? `${cue}. ${howLong(state)}` : { paused: "Paused.", finished: "Workout over." }[cue]);
    } else if (running && held !== last.held && !alert) {
      this.#say(held ? howLong(state) : `Rest ${spoken(state.now.remaining_s)} more.`);
    } else if (running && second < last.second && !held) {
      if (second >= 1 && second <= 3) this.#beep(660, 0.12);
      if (last.second > NEXT_AT_S && second <= NEXT_AT_S && state.next) this.#say(`Next: ${inWords(state.next)}.`);
    }
  }

  #beep(hertz, seconds, delay = 0) {
    const audio = this.#audio;
    if (audio.state !== "running") audio.resume(); // a phone suspends it while asleep
    const [tone, volume, at] = [audio.createOscillator(), audio.createGain(), audio.currentTime + delay];
    tone.frequency.value = hertz;
    volume.gain.setValueAtTime(0.4, at);
    volume.gain.exponentialRampToValueAtTime(0.02, at + seconds);
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    tone.stop(at + seconds);
  }

  #say(words) {
    if (!words || !window.speechSynthesis) return;
    speechSynthesis.cancel();
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { lang: "en" }));
  }
}

/** The pace is said too, since a label can stay the same while the effort changes. */
function inWords({ label, hint }) {
  const [pace, feeling] = (hint ?? "").split(" · ");
  return feeling ? `${label}, ${pace.replace(/ W$/, " watts").replace(/ \(.*/, "")}` : label;
}

function howLong(state) {
  if (state.now.until_bpm) return `Until ${state.now.until_bpm}.`;
  if (isHeld(state)) return state.alert ? "" : `${state.reason}.`;
  return `${spoken(state.now.remaining_s)}.`;
}

/** To the nearest five seconds, since a cue is heard a moment after it begins. */
function spoken(exact) {
  const rounded = Math.max(5 * Math.round(exact / 5), 5);
  const [minutes, seconds] = [Math.floor(rounded / 60), rounded % 60];
  return [minutes && `${minutes} minute${minutes > 1 ? "s" : ""}`, seconds && `${seconds} seconds`].filter(Boolean).join(" ");
}
