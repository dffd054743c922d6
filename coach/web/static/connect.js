// Connect strap and Connect machine, and what to do where this browser cannot.

/** @import { Hello } from "messages" */
/** @import { Device } from "./bluetooth.js" */
/** @import { Athlete } from "./feed.js" */
/** @import { Phone } from "./phone.js" */
import { $, address, setText } from "./dom.js";

const WARNING = "Your browser will warn that the connection is not private, since the coach made its own certificate. Tap Advanced, then Proceed.";
const NEEDS_HTTPS = "A phone reads a strap only on a secure page.";
const NO_HTTPS = "Ask whoever runs the coach to turn on HTTPS.";
const ON_AN_IPHONE = "This browser has no Bluetooth. On an iPhone or iPad, open this link in a browser that has, such as Bluefy.";
const ELSEWHERE = "This browser has no Bluetooth. Open this link in Chrome, Edge or Samsung Internet.";
const OR_ELSE = "Or have the coach's computer read the strap, and use this page as the screen.";
const ANOTHER = "Another phone is reading your strap. Close the page there to use this one.";
const NOT_CHOSEN = {
  strap: "Not in the list? Wear it with wet electrodes, close any app or watch that uses it, and check that Bluetooth is on.",
  machine: "Not in the list? Wake it by moving, close any app that uses it, and check that Bluetooth is on.",
};

// An iPad calls itself a Macintosh.
const isApple = () => /iPhone|iPad|Macintosh/.test(navigator.userAgent) && navigator.maxTouchPoints > 0;

export class Connect {
  #phone;
  /** @type {Athlete | null} */
  #athlete = null;
  #problem = "";

  /** @param {Phone} phone */
  constructor(phone) {
    this.#phone = phone;
    $("connect-strap").onclick = () => this.#choose(phone.strap, NOT_CHOSEN.strap);
    $("connect-machine").onclick = () => this.#choose(phone.machine, NOT_CHOSEN.machine);
    $("disconnect").onclick = () => phone.disconnect();
  }

  /** What this phone knows of a silent strap, which is more than the coach does. */
  get strapProblem() {
    const { strap } = this.#phone;
    if (strap.chosen) return strap.isConnected ? "Check the strap" : "Reconnecting to the strap";
    return $("connect").hidden || $("connect-strap").hidden ? null : "Tap Connect strap";
  }

  /** @param {Athlete | null} athlete @param {Hello | null} grant */
  show(athlete, grant) {
    this.#athlete = athlete;
    const about = athlete?.info.phone;
    if (!athlete || !about || !grant?.controls || athlete.state.phase === "finished") {
      $("connect").hidden = true;
      return;
    }
    const { strap, machine } = this.#phone;
    const isUnderWay = Boolean(athlete.state.now);
    const isAnother = this.#phone.isAnotherReading(athlete);
    const wantsStrap = athlete.info.source === "phone" && !strap.chosen && !isAnother;
    // During a workout there is room only for a machine that was in use before a reload.
    const wantsMachine = about.reads_machine && !machine.chosen && !isAnother && (!isUnderWay || Boolean(athlete.info.machine_problem));
    const canRead = "bluetooth" in navigator && Boolean(navigator.bluetooth);
    const secure = !canRead && !window.isSecureContext && (wantsStrap || wantsMachine) ? grant.secure : null;

    $("connect").hidden = isUnderWay && !wantsStrap && !wantsMachine;
    $("connect-strap").hidden = !(canRead && wantsStrap);
    $("connect-machine").hidden = !(canRead && wantsMachine);
    $("disconnect").hidden = isUnderWay || !(strap.chosen || machine.chosen);
    $("to-secure").hidden = !secure;
    if (secure) $("to-secure").setAttribute("href", secure.url + address("/", { athlete: athlete.id }).search);
    const words = isAnother ? ANOTHER : canRead ? this.#problem || (isUnderWay ? "" : this.#progress(wantsStrap)) : withoutBluetooth(grant);
    setText($("connect-words"), words);
  }

  /** @param {boolean} wantsStrap */
  #progress(wantsStrap) {
    const devices = [this.#phone.strap, this.#phone.machine].filter(({ chosen }) => chosen);
    const lines = devices.map(({ chosen, isConnected }) => `${isConnected ? "This phone is reading" : "Connecting to"} ${chosen?.name ?? "the device"}.`);
    if (wantsStrap) lines.push("Put your strap on, tap Connect strap and choose it. Do that again after a reload.");
    return lines.join(" ");
  }

  /** @param {Device} device @param {string} advice */
  async #choose(device, advice) {
    const athlete = this.#athlete;
    if (!athlete) return;
    this.#problem = "";
    try {
      await this.#phone.connect(device, athlete);
      // The page now stays with this person, whoever else joins.
      history.replaceState(null, "", address("/", { athlete: athlete.id }));
    } catch (error) {
      const isBarred = error instanceof DOMException && error.name !== "NotFoundError";
      this.#problem = isBarred ? "The browser would not use Bluetooth. Allow it in the browser's settings, and try again." : advice;
    }
  }
}

/** @param {Hello} grant */
function withoutBluetooth({ secure }) {
  const otherBrowser = isApple() ? ON_AN_IPHONE : ELSEWHERE;
  if (window.isSecureContext) return `${otherBrowser} ${OR_ELSE}`;
  const way = !secure ? NO_HTTPS : secure.warns ? WARNING : "";
  // On a plain page every browser hides its Bluetooth, so only its name tells whether it has any.
  const hasNone = isApple() || navigator.userAgent.includes("Firefox");
  return [hasNone && otherBrowser, NEEDS_HTTPS, way].filter(Boolean).join(" ");
}
