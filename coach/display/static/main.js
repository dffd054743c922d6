// Chooses what the page shows, and sends what is tapped.

import { showAfter } from "./after.js";
import { showBefore } from "./before.js";
import { drawChart } from "./chart.js";
import { $, address, clock, setData, setText } from "./dom.js";
import { showDuring } from "./during.js";
import { Feed, secondsSince } from "./feed.js";
import { Sound } from "./sound.js";
import { showWall } from "./wall.js";

const STAGES = {
  waiting: ["before", showBefore],
  running: ["during", showDuring],
  paused: ["during", showDuring],
  finished: ["after", showAfter],
};
const BANNERS = { halt: "■ Stop", guard: "▲ Rest now", ease_off: "▼ Ease off", no_signal: "✕ No signal" };
const CONCERNS = { too_low: "? Check the strap", dropped: "? Rest now" };
const TOAST_MS = 4000;

const query = new URLSearchParams(location.search);
const sound = new Sound();
const feed = new Feed(render, (reply) => reply.accepted || toast(reply.reason));
let shown = null;
let toastTimer = null;

/** A broker keeps the messages of daemons that are long gone; those are shown only if nobody else is. */
function present() {
  const room = query.get("room");
  const known = [...feed.athletes.values()].filter((a) => a.state && a.info && (!room || a.info.daemon === room));
  const live = known.filter((a) => !a.unconfirmed && (a.seenLive || !feed.isOffline(a)));
  return (live.length ? live : known).sort((a, b) => a.info.name.localeCompare(b.info.name, undefined, { numeric: true }));
}

function render() {
  const athletes = present();
  const named = query.get("athlete");
  const alone = athletes.length === 1 && !query.has("wall") ? athletes[0] : null;
  const chosen = feed.athletes.get(named);
  // A screen stays with someone who is mid-workout when a second person joins.
  const busy = athletes.includes(shown) && shown.state.now ? shown : null;
  shown = named ? (chosen?.state && chosen.info ? chosen : null) : busy ?? alone;
  feed.focus(shown?.id ?? null);

  const view = shown ? "athlete" : athletes.length && !named ? "wall" : "empty";
  const trouble = view === "empty" ? null : feed.trouble(shown);
  const alert = trouble ? "lost" : shown?.state.alert;
  const controls = Boolean(feed.grant?.controls);
  setData(document.body, "view", view);
  setData(document.body, "alert", alert);
  setData(document.body, "controls", controls && "yes");
  showHeader(athletes, trouble);
  showBanner(trouble, alert);

  if (shown) {
    const [stage, show] = STAGES[shown.state.phase];
    setData($("athlete"), "stage", stage);
    show(shown, { lost: Boolean(trouble), controls });
    drawChart($("chart"), shown);
    sound.follow(shown, alert);
  } else if (view === "wall") {
    showWall(athletes, feed);
  } else {
    const starting = performance.now() < 2000 && ["Connecting", ""];
    const [title, text] = starting || feed.trouble(null) || ["Nobody here yet", "Athletes appear once the coach is running for them."];
    setText($("empty-title"), title);
    setText($("empty-text"), text);
  }
  for (const button of document.querySelectorAll("[data-command]")) button.disabled = Boolean(trouble) || !controls;
  if (alert === "halt") $("start").disabled = true;
}

function showHeader(athletes, trouble) {
  const { state, info } = shown ?? {};
  const simulated = (shown ? [shown] : athletes).find((athlete) => athlete.info.simulated)?.info;
  const warned = (shown ? [shown] : athletes).find((athlete) => athlete.info.warning)?.info;
  const warning = warned && (shown ? warned.warning : `${warned.name}: ${warned.warning}`);
  const elapsed = state && Math.floor(Math.min(state.elapsed_s + (trouble ? 0 : secondsSince(shown)), state.total_s));
  setText($("title"), shown ? `${info.name} · ${info.workout}` : "Interval Coach");
  setText($("totals"), state?.now ? `${clock(elapsed)} / ${clock(state.total_s)} · ${Math.round(state.kcal)} kcal` : "");
  setText($("badge"), simulated && `Simulated${simulated.speed === 1 ? "" : ` ×${simulated.speed}`}`);
  setText($("warning"), warning);
  $("badge").hidden = !simulated;
  $("warning").hidden = !warning;
  $("sound").hidden = !shown;
  $("to-wall").hidden = !shown || athletes.length < 2;
  $("show-qr").hidden = !(shown && feed.grant.lan && feed.grant.controls && !feed.grant.only);
}

function showBanner(trouble, alert) {
  $("banner").hidden = !alert;
  if (!alert) return;
  const { state, info } = shown ?? {};
  const [title, text] = trouble ? [`✕ ${trouble[0]}`, trouble[1]] : [CONCERNS[state.concern] ?? BANNERS[alert], state.reason];
  const strap = alert === "no_signal" && !state.concern && (info.strap_problem?.split(". ")[0] ?? "Check the strap");
  const rest = text?.replace(/^(?:Ease off|Check the strap): y/, "Y"); // the title has said that
  setText($("banner-title"), title);
  setText($("banner-text"), [rest, strap].filter(Boolean).join(". "));
  $("well").hidden = Boolean(trouble) || !state.can_confirm;
}

function toast(text) {
  setText($("toast"), text);
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").hidden = true), TOAST_MS);
}

function send(command, workout) {
  const daemons = new Set(present().map((athlete) => athlete.info.daemon));
  const targets = shown ? [{ athlete: shown.id }] : [...daemons].map((daemon) => ({ daemon }));
  for (const target of targets) {
    if (!feed.send({ ...target, command, workout })) toast("The coach cannot be reached");
  }
}

function setSound(on) {
  sound.toggle(on);
  setText($("sound"), sound.on ? "Sound on" : "Sound off");
  $("sound").setAttribute("aria-pressed", sound.on);
}

async function keepAwake() {
  if (document.hidden) return;
  const held = await navigator.wakeLock?.request("screen").catch(() => null);
  const cannot = "This browser cannot keep the screen awake here. Turn off auto-lock for the workout.";
  setText($("awake"), held ? "The screen will stay awake." : cannot);
}

document.addEventListener("click", ({ target }) => {
  const { command, workout } = target.closest("[data-command]")?.dataset ?? {};
  if (command === "stop") {
    setText($("confirm-title"), shown ? "Stop the workout?" : "Stop everyone's workout?");
    $("confirm").returnValue = "";
    $("confirm").showModal();
  } else if (command) {
    send(command, workout);
  }
});
$("confirm").onclose = () => $("confirm").returnValue === "stop" && send("stop");
$("sound").onclick = () => setSound();
$("sound-test").onclick = () => setSound(true);
$("to-wall").onclick = () => location.assign(address("/", { athlete: null, wall: "" }));
$("show-qr").onclick = () => {
  $("qr-code").src = address("/qr", { athlete: shown.id });
  $("qr").showModal();
};
document.addEventListener("visibilitychange", keepAwake);
document.addEventListener("click", keepAwake, { once: true }); // Safari grants it only after a tap
keepAwake();
setInterval(render, 100);
