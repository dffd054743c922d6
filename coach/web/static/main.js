// Chooses what the page shows, and sends what is tapped.

import { showAfter } from "./after.js";
import { alarmsIn, headline, showAlarms } from "./alarms.js";
import { showBefore } from "./before.js";
import { drawChart } from "./chart.js";
import { Choices } from "./choices.js";
import { question, toast } from "./dialog.js";
import { $, address, made, setData, setText } from "./dom.js";
import { showDuring } from "./during.js";
import { Editor } from "./editor.js";
import { Feed } from "./feed.js";
import { showBanner, showHeader } from "./header.js";
import { History } from "./history.js";
import { showMachine } from "./machine.js";
import { showPrivacy, wallName } from "./privacy.js";
import { shieldTaps, vouchForScreen } from "./safeguards.js";
import { SetUp } from "./setup.js";
import { Sound } from "./sound.js";
import { Wall } from "./wall.js";

const STAGES = {
  waiting: ["before", showBefore],
  running: ["during", showDuring],
  paused: ["during", showDuring],
  finished: ["after", showAfter],
};

const feed = new Feed(render);
const sound = new Sound($("sound"), $("sound-test"));
const choices = new Choices(send);
const setUp = new SetUp(feed, leavePanel);
const wall = new Wall(feed, send);
const PANELS = { new: setUp, guest: setUp, settings: setUp, history: new History(feed), build: new Editor(feed, leavePanel) };
let shown = null;
let opened = { key: "", panel: null };

const query = (name) => new URLSearchParams(location.search).get(name);
const isOurRoom = (daemon) => !query("room") || daemon === query("room");

/** A broker keeps the messages of daemons that are long gone; those are shown only if nobody else is. */
function present(adder) {
  const known = [...feed.athletes.values()].filter((a) => a.state && a.info && isOurRoom(a.info.daemon));
  const live = known.filter((a) => !a.unconfirmed && (a.seenLive || !feed.isOffline(a)));
  const stands = live.length || (adder && !known.some((a) => a.info.daemon === adder));
  return (stands ? live : known).sort((a, b) => wallName(a).localeCompare(wallName(b), undefined, { numeric: true }));
}

/** The daemon that this screen may add people to, if there is one. */
function findAdder() {
  if (!feed.grant?.controls || feed.grant.only) return null;
  return [...feed.daemons].find(([id, status]) => status?.online && status.sets_up && isOurRoom(id))?.[0] ?? null;
}

/** The address says which panel is open, so that Back and Reload work. A workout comes before any. */
function choosePanel(athletes, adder, room) {
  const asked = location.hash.slice(1);
  if (asked === "guest" && room && feed.grant.controls) return asked;
  if (adder && (asked === "new" || !athletes.length)) return "new";
  if (!shown || !feed.grant.controls || !["history", "settings", "build"].includes(asked)) return null;
  if (!shown.state.now) return asked;
  history.replaceState(null, "", address("/"));
  return null;
}

function render() {
  const adder = findAdder();
  const athletes = present(adder);
  const named = query("athlete");
  const daemons = [...new Set(athletes.map(({ info }) => info.daemon))];
  const rooms = daemons.map((daemon) => feed.rooms.get(daemon)).filter(Boolean);
  const room = daemons.length === 1 ? rooms[0] ?? null : null;
  const alone = athletes.length === 1 && query("wall") === null && !room?.together ? athletes[0] : null;
  const chosen = feed.athletes.get(named);
  // A screen stays with someone who is mid-workout when a second person joins.
  const busy = athletes.includes(shown) && shown.state.now && !room?.together ? shown : null;
  shown = named ? (chosen?.state && chosen.info ? chosen : null) : busy ?? alone;
  feed.focus(shown?.id ?? null);

  const panel = choosePanel(athletes, adder, room);
  const view = panel ? PANELS[panel].view : shown ? "athlete" : athletes.length && !named ? "wall" : "empty";
  const trouble = view === "empty" ? null : shown ? feed.trouble(shown) : feed.troubleOfAll(athletes);
  const alert = trouble ? "lost" : shown?.state.alert;
  const controls = Boolean(feed.grant?.controls);
  setData(document.body, "view", view);
  setData(document.body, "alert", alert);
  setData(document.body, "controls", controls && "yes");
  showHeader({ shown, athletes, trouble, panel, grant: feed.grant, adder, room });
  showBanner({ shown, trouble, alert });
  openPanel(panel, ["new", "guest"].includes(panel) ? null : shown, adder, room);
  if (shown) sound.follow(shown, alert);
  else if (room && !trouble) sound.lead(wall.call(athletes, room));
  raise(alarmsIn(rooms).filter(({ athlete }) => athlete !== shown?.id));

  if (view === "athlete") showAthlete(Boolean(trouble), controls, athletes.length > 1);
  else if (view === "wall") wall.show(athletes, room);
  else if (view === "empty") showNobody();
  for (const button of document.querySelectorAll("[data-command]")) button.disabled = Boolean(trouble) || !controls;
  if (alert === "halt" || shown?.info.strap_with) $("start").disabled = true;
  vouchForScreen();
}

function raise(alarms) {
  showAlarms(alarms, ({ daemon, id }) => tell([{ daemon }], { command: "acknowledge", alarms: [id] }));
  sound.alarm(alarms.map((alarm, index) => `${headline(alarm)}.${index ? "" : ` ${alarm.advice}.`}`));
}

function showAthlete(lost, controls, hasCompany) {
  const [stage, show] = STAGES[shown.state.phase];
  if ($("athlete").dataset.stage !== stage) window.scrollTo(0, 0);
  setData($("athlete"), "stage", stage);
  show(shown, { lost });
  showMachine(shown, { lost, controls }, send);
  if (stage === "before") choices.show(shown, controls && !lost);
  $("privacy").hidden = shown.info.alias === undefined || !(hasCompany || shown.info.together || feed.grant.only);
  showPrivacy($("privacy"), shown, feed);
  drawChart($("chart"), shown);
}

function showNobody() {
  const starting = performance.now() < 2000 && ["Connecting", ""];
  const [title, text] = starting || feed.trouble(null) || ["Nobody here yet", "Athletes appear once the coach is running for them."];
  setText($("empty-title"), title);
  setText($("empty-text"), text);
}

function openPanel(name, athlete, adder, room) {
  const key = name ? `${name} ${athlete?.id}` : "";
  if (key === opened.key) return;
  opened.panel?.close();
  opened = { key, panel: PANELS[name] };
  opened.panel?.open(athlete, adder, name === "guest" ? room : null);
  window.scrollTo(0, 0);
}

function leavePanel(athlete = null) {
  history.replaceState(null, "", address("/", athlete ? { athlete, wall: null } : {}));
  render();
}

function send(command) {
  if (shown) return tell([{ athlete: shown.id }], command);
  const daemons = new Set(present().map((athlete) => athlete.info.daemon));
  return tell([...daemons].map((daemon) => ({ daemon })), { ...command, heard_only: true });
}

async function tell(targets, command) {
  const replies = await Promise.all(targets.map((target) => feed.ask({ ...target, ...command })));
  for (const reply of replies) if (!reply.accepted) toast(reply.reason);
}

async function keepAwake() {
  if (document.hidden) return;
  const held = await navigator.wakeLock?.request("screen").catch(() => null);
  setText($("awake"), held ? "" : "This browser cannot keep the screen awake here. Turn off auto-lock for the workout.");
}

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-command]");
  if (!button || button.disabled) return;
  const { command, felt } = button.dataset;
  const title = shown ? "Stop the workout?" : "Stop everyone's workout?";
  if (command !== "stop" || (await question(title, ["What is done so far is kept."], "Yes, stop"))) send({ command, felt });
});
$("back").onclick = () => leavePanel();
$("to-wall").onclick = () => location.assign(address("/", { athlete: null, wall: "" }));
$("show-qr").onclick = () => {
  const code = made("img", { id: "qr-code", src: address("/qr", { athlete: shown.id }), alt: "QR code of this athlete's own link" });
  question("Phone link", [code, "This link shows and controls only this athlete."]);
};
window.addEventListener("hashchange", render);
document.addEventListener("visibilitychange", keepAwake);
document.addEventListener("click", keepAwake, { once: true }); // Safari grants it only after a tap
keepAwake();
shieldTaps();
setInterval(render, 100);
document.documentElement.dataset.started = "yes"; // or gate.js goes on to the plain page
