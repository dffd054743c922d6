// Chooses what the page shows, and sends what is tapped.

import { showAfter } from "./after.js";
import { alarmsIn, headline, showAlarms } from "./alarms.js";
import { keepAwake, showAwake } from "./awake.js";
import { showBefore } from "./before.js";
import { drawChart } from "./chart.js";
import { CheckIn } from "./check-in.js";
import { Choices } from "./choices.js";
import { PastClasses } from "./classes.js";
import { Connect } from "./connect.js";
import { closeDialogIfOver, question, toast } from "./dialog.js";
import { $, address, setData, setText } from "./dom.js";
import { showDuring } from "./during.js";
import { Editor } from "./editor.js";
import { Feed } from "./feed.js";
import { FitnessCard } from "./fitness.js";
import { explainInvalidFields } from "./forms.js";
import { showBanner, showHeader } from "./header.js";
import { History } from "./history.js";
import { showMachine } from "./machine.js";
import { Members } from "./members.js";
import { showCode } from "./people.js";
import { Phone } from "./phone.js";
import { showPrivacy, wallName } from "./privacy.js";
import { ProgrammePanel } from "./programme.js";
import { shieldTaps, vouchForScreen } from "./safeguards.js";
import { SetUp } from "./setup.js";
import { Sound } from "./sound.js";
import { Wall } from "./wall.js";
import { showWho } from "./who.js";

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
const phone = new Phone(feed);
const connect = new Connect(phone);
const editor = new Editor(feed, leavePanel);
const checkIn = new CheckIn(feed);
const OF_THE_ROOM = { guest: setUp, member: setUp, members: new Members(feed), classes: new PastClasses(feed) };
const PANELS = { ...OF_THE_ROOM, new: setUp, welcome: setUp, settings: setUp, history: new History(feed), programme: new ProgrammePanel(feed, leavePanel), build: editor, edit: editor };
const testResult = new FitnessCard($("test-result"), feed, true);
let tested = null;
let shown = null;
let opened = { key: "", name: null, panel: null };

const query = (name) => new URLSearchParams(location.search).get(name);
const isOurRoom = (daemon) => !query("room") || daemon === query("room");

/** A broker keeps the messages of daemons that are long gone; those are shown only if nobody else is. */
function present(adder) {
  const known = [...feed.athletes.values()].filter((a) => a.state && a.info && isOurRoom(a.info.daemon));
  const live = known.filter((a) => !a.unconfirmed && (a.seenLive || !feed.isOffline(a)));
  const stands = live.length || (adder && !known.some((a) => a.info.daemon === adder));
  return (stands ? live : known).sort((a, b) => wallName(a).localeCompare(wallName(b), undefined, { numeric: true }));
}

/** Those with somebody here, and any gym that is waiting for its members. */
function daemonsOf(athletes) {
  const waiting = [...feed.rooms].filter(([id, room]) => room?.absent && feed.daemons.get(id)?.online && isOurRoom(id));
  return [...new Set([...athletes.map(({ info }) => info.daemon), ...waiting.map(([id]) => id)])];
}

/** The daemon that this screen may add people to, if there is one. */
function findAdder() {
  if (!feed.grant?.controls || feed.grant.only) return null;
  return [...feed.daemons].find(([id, status]) => status?.online && status.sets_up && isOurRoom(id))?.[0] ?? null;
}

/** The address says which panel is open, so that Back and Reload work. A workout comes before any. */
function choosePanel(athletes, adder, room) {
  const [asked] = location.hash.slice(1).split("=");
  if (Object.keys(OF_THE_ROOM).includes(asked) && room && feed.grant.controls) return asked;
  if (checkIn.isUnanswered && !shown) return "welcome";
  if (adder && (asked === "new" || !(athletes.length || room?.absent))) return "new";
  if (!shown || !feed.grant.controls || !["history", "programme", "settings", "build", "edit"].includes(asked)) return null;
  if (!shown.state.now) return asked;
  history.replaceState(null, "", address("/"));
  return null;
}

/** However the editor is left, it comes back to ask about changes that are not saved. */
function keepEditing(panel) {
  if (opened.panel !== editor || panel === opened.name || !editor.hasChanges || !shown || shown.state.now) return panel;
  history.pushState(null, "", `#${opened.name}`);
  editor.askToDrop().then((isDropped) => isDropped && leavePanel());
  return opened.name;
}

function render() {
  const adder = findAdder();
  const athletes = present(adder);
  const named = query("athlete");
  const daemons = daemonsOf(athletes);
  const rooms = daemons.map((daemon) => feed.rooms.get(daemon)).filter(Boolean);
  const room = daemons.length === 1 ? rooms[0] ?? null : null;
  const isAGym = room?.together || room?.absent;
  const alone = athletes.length === 1 && query("wall") === null && !isAGym ? athletes[0] : null;
  const chosen = feed.athletes.get(named);
  // A screen stays with someone who is mid-workout when a second person joins.
  const busy = athletes.includes(shown) && shown.state.now && !isAGym ? shown : null;
  shown = named ? (chosen?.state && chosen.info ? chosen : null) : busy ?? alone;
  feed.focus(shown?.id ?? null);
  checkIn.keepTo(named, shown);

  const panel = keepEditing(choosePanel(athletes, adder, room));
  const controls = Boolean(feed.grant?.controls);
  const asksWho = controls && query("wall") === null && !isAGym && daemons.every((daemon) => feed.daemons.get(daemon)?.is_a_home);
  const everyone = asksWho ? "who" : "wall";
  const view = panel ? PANELS[panel].view : shown ? "athlete" : daemons.length && !named ? everyone : "empty";
  // A class goes on beside whatever the trainer has opened.
  const isBeside = panel in OF_THE_ROOM && ["running", "paused"].includes(room.phase);
  const stage = view === "athlete" && STAGES[shown.state.phase][0];
  const trouble = view === "empty" ? null : shown ? feed.trouble(shown) : feed.troubleOfAll(athletes);
  phone.keepTo(shown);
  const own = shown && phone.ownPulse;
  const mustRest = Boolean(own?.restsUntilBpm) && shown.state.alert !== "halt";
  const alert = mustRest ? "guard" : trouble ? "lost" : shown?.state.alert;
  setData(document.body, "view", view);
  setData(document.body, "wall", view === "wall" ? "whole" : isBeside && "beside");
  setData(document.body, "stage", stage);
  setData(document.body, "alert", alert);
  setData(document.body, "controls", controls && "yes");
  closeDialogIfOver([view, panel, shown?.id, stage].join());
  connect.show(view === "athlete" ? shown : null, feed.grant);
  showHeader({ shown, athletes, trouble, panel, grant: feed.grant, adder, room, asksWho });
  showBanner({ shown, trouble, alert, own, strapProblem: connect.strapProblem });
  openPanel(panel, panel === "new" || panel in OF_THE_ROOM ? null : shown, adder, room);
  raise(alarmsIn(rooms).filter(({ athlete }) => athlete !== shown?.id), mustRest && own.bpm !== null);
  if (shown) sound.follow(shown, trouble || own ? "lost" : alert);
  else if (room && !trouble && view !== "who") sound.lead(wall.call(athletes, room));

  if (view === "athlete") showAthlete({ lost: Boolean(trouble), own, controls }, athletes.length > 1);
  else if (view === "wall" || isBeside) wall.show(athletes, room);
  else if (view === "who") showWho(athletes);
  else if (view === "empty") showNobody();
  for (const button of document.querySelectorAll("[data-command]")) button.disabled = Boolean(trouble) || !controls;
  if (alert === "halt" || shown?.info.strap_with) $("start").disabled = true;
  vouchForScreen();
}

function raise(alarms, mustRest) {
  showAlarms(alarms, ({ daemon, id }) => tell([{ daemon }], { command: "acknowledge", alarms: [id] }), "wall" in document.body.dataset);
  const words = alarms.map((alarm, index) => `${headline(alarm)}.${index ? "" : ` ${alarm.advice}.`}`);
  sound.alarm(mustRest ? ["You are at your ceiling. Rest now.", ...words] : words);
}

function showAthlete(link, hasCompany) {
  const [stage, show] = STAGES[shown.state.phase];
  if ($("athlete").dataset.stage !== stage) window.scrollTo(0, 0);
  setData($("athlete"), "stage", stage);
  show(shown, link);
  showMachine(shown, link, send);
  if (stage === "before") choices.show(shown, link.controls && !link.lost);
  showTestResult(stage === "after" && link.controls && shown.summary?.workout === "fitness-test" ? shown.summary.id : null);
  showAwake(feed.grant);
  $("privacy").hidden = shown.info.alias === undefined || !(hasCompany || shown.info.together || feed.grant.only);
  showPrivacy($("privacy"), shown, feed);
  drawChart($("chart"), shown);
}

function showTestResult(session) {
  if (session === tested) return;
  tested = session;
  testResult.clear();
  if (session) testResult.load(shown);
}

function showNobody() {
  const starting = performance.now() < 2000 && ["Connecting", ""];
  const [title, text] = starting || feed.trouble(null) || (checkIn.refusal && ["Not checked in", `${checkIn.refusal}.`]) || ["Nobody here yet", "Athletes appear once the coach is running for them."];
  setText($("empty-title"), title);
  setText($("empty-text"), text);
}

function openPanel(name, athlete, adder, room) {
  const member = { member: new URLSearchParams(location.hash.slice(1)).get("member"), welcome: query("athlete") }[name];
  const key = name ? `${name} ${athlete?.id} ${member}` : "";
  if (key === opened.key) return;
  opened.panel?.close();
  opened = { key, name, panel: PANELS[name] };
  opened.panel?.open(athlete, { name, adder, room, member });
  window.scrollTo(0, 0);
}

function leavePanel(athlete = null) {
  const to = address("/", athlete ? { athlete, wall: null } : {});
  to.hash = opened.name === "member" ? "members" : "";
  history.replaceState(null, "", to);
  checkIn.forget();
  render();
}

function send(command) {
  if (shown) return tell([{ athlete: shown.id }], command);
  return tell(daemonsOf(present()).map((daemon) => ({ daemon })), { ...command, heard_only: true });
}

async function tell(targets, command) {
  const replies = await Promise.all(targets.map((target) => feed.ask({ ...target, ...command })));
  for (const reply of replies) if (!reply.accepted) toast(reply.reason);
}

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-command]");
  if (!button || button.disabled) return;
  const { command, felt } = button.dataset;
  const title = shown ? "Stop the workout?" : "Stop everyone's workout?";
  const lasts = () => present().some(({ state }) => state.now);
  if (command !== "stop" || (await question(title, ["What is done so far is kept."], "Yes, stop", { lasts }))) send({ command, felt });
});
$("back").onclick = () => leavePanel();
$("to-wall").onclick = () => location.assign(address("/", { athlete: null, wall: feed.daemons.get(shown.info.daemon)?.is_a_home ? null : "" }));
for (const id of ["connect-strap", "connect-machine"]) $(id).addEventListener("click", () => sound.prepare());
$("show-qr").onclick = () => showCode(shown.id, "Phone link");
window.addEventListener("hashchange", render);
explainInvalidFields();
keepAwake();
shieldTaps();
setInterval(render, 100);
document.documentElement.dataset.started = "yes"; // or gate.js goes on to the plain page
