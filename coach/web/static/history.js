// A person's week, whether their fitness is moving, and every session with its files.

import { toast } from "./dialog.js";
import { $, address, capital, element, fill, last, made, setText, shape } from "./dom.js";

const DOWNLOADS = { html: "Report", fit: "FIT", tcx: "TCX", csv: "CSV", json: "JSON" };
const VERDICTS = { better: "↗ Improving", worse: "↘ Slipping", unclear: "→ No clear change" };
const FELT = { too_easy: "felt too easy", right: "felt about right", hard: "felt hard", too_hard: "felt too hard" };

export class History {
  view = "history";
  #feed;
  #athlete = null;
  #oldest = null;

  constructor(feed) {
    this.#feed = feed;
    $("older").onclick = () => this.#load(this.#oldest);
  }

  open({ id }) {
    this.#athlete = id;
    for (const node of ["sessions", "days", "trends"]) fill($(node), []);
    setText($("history-note"), "Loading…");
    $("older").hidden = true;
    this.#load(null);
  }

  close() {
    this.#athlete = null;
  }

  async #load(after) {
    const athlete = this.#athlete;
    $("older").disabled = true;
    const { accepted, reason, data } = await this.#feed.ask({ athlete, command: "history", session: after });
    $("older").disabled = false;
    if (athlete !== this.#athlete) return;
    if (!accepted) return setText($("history-note"), reason);
    showWeek(data.week);
    fill($("trends"), data.trends.map(trendCard));
    fill($("sessions"), [...(after ? $("sessions").children : []), ...data.sessions.map((session) => this.#row(athlete, session))]);
    setText($("history-note"), $("sessions").children.length ? "" : "No workouts yet.");
    this.#oldest = last(data.sessions)?.id;
    $("older").hidden = !data.more;
  }

  #row(athlete, session) {
    const node = row(athlete, session, async (felt) => {
      const { accepted, reason } = await this.#feed.ask({ athlete, command: "rate", session: session.id, felt });
      toast(reason);
      if (accepted) node.replaceWith(this.#row(athlete, { ...session, felt }));
    });
    return node;
  }
}

function bar(kind, property, share) {
  const part = made("i", { className: kind });
  part.style[property] = `${100 * share}%`;
  return part;
}

function showWeek({ days, moderate_minutes: moderate, vigorous_minutes: vigorous, counted_minutes: counted, guideline_minutes: goal }) {
  const whole = Math.max(counted, goal);
  setText($("week-total"), `${counted} of ${goal} min${counted >= goal ? " ✓" : ""}`);
  setText($("week-moderate"), `${moderate} moderate`);
  setText($("week-vigorous"), `${vigorous} vigorous, counted twice`);
  fill($("week-bar"), [bar("moderate", "width", moderate / whole), bar("vigorous", "width", (2 * vigorous) / whole)]);
  const most = Math.max(30, ...days.map((day) => day.moderate_minutes + day.vigorous_minutes));
  fill($("days"), days.map(({ date, moderate_minutes: easy, vigorous_minutes: hard }) => {
    const name = new Date(`${date}T12:00`).toLocaleDateString("en", { weekday: "short" });
    return element("li", element("div", element("b", easy + hard || ""), bar("vigorous", "height", hard / most), bar("moderate", "height", easy / most)), name);
  }));
}

function trendCard({ name, verdict, words, points }) {
  const headline = made("b", { className: verdict }, VERDICTS[verdict] ?? "");
  return made("div", { className: "trend" }, element("h3", name), headline, element("p", words), ...(points.length ? [dots(name, points)] : []));
}

/** The scale is never so fine that chance looks like change. */
function dots(name, points) {
  const rates = points.map(([, bpm]) => bpm);
  const [low, high] = [Math.min(...rates), Math.max(...rates)];
  const span = Math.max(high - low, 20);
  const y = (bpm) => 30 - (48 * (bpm - (low + high) / 2)) / span;
  const svg = shape("svg", { viewBox: "0 0 300 60", role: "img", "aria-label": `${name}, from ${Math.round(low)} to ${Math.round(high)} bpm` });
  const middle = Math.round((low + high) / 2);
  svg.append(shape("path", { d: `M30 ${y(middle)}H300` }), shape("text", { x: 0, y: y(middle) + 4 }, middle));
  for (const [day, bpm] of points) svg.append(shape("circle", { cx: 38 + (256 * day) / last(points)[0], cy: y(bpm), r: 3.5 }));
  return svg;
}

function row(athlete, { id: session, workout, started_at: at, duration_s: seconds, kcal, hr_avg: average, hr_peak: peak, felt, ending, halted, simulated }, rate) {
  const began = new Date(1000 * at);
  const year = began.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  const when = began.toLocaleString(undefined, { weekday: "short", day: "numeric", month: "short", year, hour: "numeric", minute: "2-digit" });
  const facts = [`${Math.round(kcal)} kcal`, average && `average ${average}`, peak && `peak ${peak} bpm`, FELT[felt], halted && "halted by the heart rate", ending !== "finished" && ending, simulated && "simulated"];
  const link = (format, extra) => address("/download", { athlete, session, format, ...extra });
  const files = Object.entries(DOWNLOADS).map(([format, label]) => made("a", { className: "button", href: link(format), download: "" }, label));
  const ratings = Object.entries(FELT).map(([value, words]) => {
    const button = made("button", { onclick: () => rate(value) }, capital(words.replace("felt ", "")));
    button.setAttribute("aria-pressed", value === felt);
    return button;
  });
  return made(
    "li",
    { className: "card" },
    element("h3", `${capital(workout)} · ${Math.max(Math.round(seconds / 60), 1)} min`),
    made("a", { className: "button", href: link("html", { show: "" }) }, "Report"),
    made("p", { className: "quiet" }, when, element("br"), facts.filter(Boolean).join(" · ")),
    element("details", element("summary", "Download"), made("div", { className: "chips" }, ...files)),
    element("details", element("summary", "How did it feel?"), made("div", { className: "chips" }, ...ratings)),
  );
}
