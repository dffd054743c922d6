// What is above every screen: who it is about, the ways onward, and any alert.

import { $, capital, clock, setText } from "./dom.js";
import { secondsSince } from "./feed.js";
import { wallName } from "./privacy.js";

const BANNERS = { halt: "■ Stop", guard: "▲ Rest now", ease_off: "▼ Ease off", no_signal: "✕ No signal" };
const CONCERNS = { too_low: "? Check the strap", dropped: "? Rest now" };
const PANEL_TITLES = { history: "History", programme: "Programme", settings: "Settings", build: "Build a workout", edit: "Edit a workout" };

export function showHeader({ shown, athletes, trouble, panel, grant, adder, room, asksWho }) {
  const { state, info } = shown ?? {};
  const about = panel === "new" ? [] : shown ? [shown] : athletes;
  const simulated = about.find((athlete) => athlete.info.simulated)?.info;
  const warned = about.find((athlete) => athlete.info.warning)?.info;
  const ofSomeone = warned && (shown ? warned.warning : `${warned.alias ?? warned.name}: ${warned.warning}`);
  const warning = ofSomeone || (!shown && room?.problem);
  const elapsed = state && Math.floor(Math.min(state.elapsed_s + (trouble ? 0 : secondsSince(shown)), state.total_s));
  // Only a person's own link, or a screen that nobody else shares, has a name that they hide.
  const name = shown && (grant.only || (grant.controls && athletes.length < 2) ? info.name : wallName(shown));
  setText($("title"), shown && panel !== "new" ? `${name} · ${PANEL_TITLES[panel] ?? info.workout}` : (!panel && !asksWho && room?.workout && capital(room.workout)) || "Interval Coach");
  const classTime = !shown && room?.clock && room.phase !== "waiting" ? `${clock(room.clock.elapsed_s)} / ${clock(room.clock.total_s)}` : "";
  setText($("totals"), state?.now && !panel ? `${clock(elapsed)} / ${clock(state.total_s)} · ${Math.round(state.kcal)} kcal` : classTime);
  setText($("badge"), simulated && `Simulated${simulated.speed === 1 ? "" : ` ×${simulated.speed}`}`);
  setText($("warning"), warning);

  const own = Boolean(shown) && !panel;
  const idle = own && !state.now && grant.controls;
  const leads = room?.absent !== undefined && grant.controls && !shown && !panel;
  const showing = {
    badge: simulated,
    warning,
    back: panel && panel !== "welcome" && (athletes.length || room?.absent),
    sound: own || (room && !shown && !panel && !asksWho),
    "to-members": leads,
    "to-classes": leads && !asksWho,
    "to-wall": own && (athletes.length > 1 || room?.together),
    "to-history": idle,
    "to-settings": idle && !grant.only && info.editable,
    "to-new": adder && !panel && !shown && (asksWho || !leads || !room.absent),
    "show-qr": own && grant.controls && grant.lan && !grant.only,
  };
  for (const [id, shows] of Object.entries(showing)) $(id).hidden = !shows;
}

export function showBanner({ shown, trouble, alert, own, strapProblem }) {
  $("banner").hidden = !alert;
  if (!alert) return;
  const { state, info } = shown ?? {};
  const [title, text] = withoutTheCoach(state, trouble, own) ?? [CONCERNS[state.concern] ?? BANNERS[alert], state.reason];
  const strap = alert === "no_signal" && !state.concern && (strapProblem ?? info.strap_problem?.split(". ")[0] ?? "Check the strap");
  const rest = text?.replace(/^(?:Ease off|Check the strap): y/, "Y"); // the title has said that
  setText($("banner-title"), title);
  setText($("banner-text"), [rest, strap].filter(Boolean).join(". "));
  $("well").hidden = Boolean(trouble) || !state.can_confirm;
}

function withoutTheCoach(state, trouble, own) {
  if (own?.restsUntilBpm && state.alert !== "halt") return [BANNERS.guard, "You reached your ceiling. The coach is out of reach."];
  if (!trouble) return null;
  return [`✕ ${trouble[0]}`, own?.bpm && state.now ? "Reconnecting. This phone sounds an alarm at your ceiling." : trouble[1]];
}
