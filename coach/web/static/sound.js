// Beeps and speech. A browser allows them only after a tap, and often wants another after a reload.

import { remembered, setText } from "./dom.js";
import { remaining } from "./feed.js";
import { Voice } from "./voice.js";

// Hertz, seconds, and when each beep begins.
const TONES = { alarm: [330, 0.15, [0, 0.2, 0.4]], cue: [990, 0.45, [0]], count: [660, 0.12, [0]], test: [660, 0.12, [0, 0.25, 0.5]], siren: [1480, 0.12, [0, 0.15, 0.3, 0.45, 0.6]] };
const [SIREN_MS, REPEAT_MS] = [2000, 20000];
const ALARM_LASTS_MS = 8000; // with its words

export class Sound {
  #on = remembered("sound") === "on";
  #audio = null;
  #voice = new Voice();
  #maySpeak = true;
  #isAlarmed = false;
  #sirenAt = -Infinity;
  #said = { words: "", at: 0 };
  #button;
  #loudTimer = 0;

  constructor(button, test) {
    this.#button = button;
    if (this.#on) this.#wake();
    button.onclick = () => this.#set(!this.#on || this.#needsATap);
    test.onclick = () => this.#set(true);
    // Later than the button's own, which has to see that a tap was needed.
    document.addEventListener("click", () => this.#on && this.#wake());
  }

  follow(athlete, alert) {
    const call = this.#voice.follow(athlete, alert, athlete.state.now && remaining(athlete), performance.now());
    this.#give(call && this.#isAlarmed && alert === "lost" ? null : call);
  }

  /** A wall's sound is on unless somebody turned it off. */
  lead(call) {
    if (!this.#on && remembered("sound") === null && !this.#audio) {
      this.#on = true;
      this.#wake();
    }
    this.#give(call && this.#isAlarmed ? { tone: call.tone } : call);
  }

  /** With the words of each alarm that is open. It sounds even when the sound is off. */
  alarm(words) {
    const now = performance.now();
    const said = words.join(" ");
    if (!said && this.#isAlarmed) window.speechSynthesis?.cancel();
    this.#isAlarmed = Boolean(said);
    if (!said || now - this.#sirenAt < SIREN_MS) return;
    const speaks = said !== this.#said.words || now - this.#said.at > REPEAT_MS;
    if (speaks) this.#said = { words: said, at: now };
    this.#sirenAt = now;
    this.#audio ??= new AudioContext();
    this.#play({ tone: "siren", words: speaks && said });
  }

  /** During a tap, so that an alarm can sound later even if the sound is off. */
  prepare() {
    this.#wake();
  }

  #give(call) {
    if (call && this.#on) this.#play(call);
    setText(this.#button, !this.#on ? "Sound off" : this.#needsATap ? "Tap for sound" : "Sound on");
    this.#button.setAttribute("aria-pressed", this.#on && !this.#needsATap);
    this.#button.classList.toggle("calls", this.#on && this.#needsATap);
  }

  get #needsATap() {
    return this.#audio?.state !== "running" || !this.#maySpeak;
  }

  #set(on) {
    this.#on = on;
    remembered("sound", on ? "on" : "off");
    if (!on) return window.speechSynthesis?.cancel();
    this.#wake();
    this.#play({ tone: "test", words: "Sound is on." });
  }

  #wake() {
    const asleep = this.#audio && this.#needsATap;
    this.#audio ??= new AudioContext();
    this.#audio.resume();
    this.#maySpeak = true;
    // Safari speaks later only if it has once spoken during a tap.
    if (asleep && window.speechSynthesis && !speechSynthesis.speaking) speechSynthesis.speak(new SpeechSynthesisUtterance(""));
  }

  #play({ tone, words, waits }) {
    if (tone === "alarm" || tone === "siren") this.#overrideSilentSwitch();
    const [hertz, seconds, delays] = TONES[tone] ?? [0, 0, []];
    if (this.#audio.state !== "running") this.#audio.resume(); // a phone suspends it while asleep
    // Beeps that wait in a suspended context would all sound at the next tap.
    if (this.#audio.state === "running" || tone === "test") for (const delay of delays) this.#beep(hertz, seconds, delay);
    if (!words || !window.speechSynthesis) return;
    if (!waits) speechSynthesis.cancel();
    const onerror = ({ error }) => (this.#maySpeak &&= error !== "not-allowed");
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(words), { lang: "en", onerror }));
  }

  /** Only while an alarm lasts, since it may stop the person's music. An iPhone has this from iOS 16.4. */
  #overrideSilentSwitch() {
    const session = navigator.audioSession;
    if (!session) return;
    session.type = "playback";
    clearTimeout(this.#loudTimer);
    this.#loudTimer = setTimeout(() => Object.assign(session, { type: "auto" }), ALARM_LASTS_MS);
  }

  #beep(hertz, seconds, delay) {
    const audio = this.#audio;
    const [tone, volume, at] = [audio.createOscillator(), audio.createGain(), audio.currentTime + delay];
    tone.frequency.value = hertz;
    volume.gain.setValueAtTime(0.4, at);
    volume.gain.exponentialRampToValueAtTime(0.02, at + seconds);
    tone.connect(volume).connect(audio.destination);
    tone.start(at);
    tone.stop(at + seconds);
  }
}
