// Past classes, each with its files.

import { toast } from "./dialog.js";
import { $, capital, clock, element, fill, made, saveAs, setText } from "./dom.js";

const FILES = { html: "Report", csv: "Spreadsheet" };

export const dayAndTime = (unixS) => new Date(1000 * unixS).toLocaleString([], { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });

export class PastClasses {
  view = "classes";
  #feed;

  constructor(feed) {
    this.#feed = feed;
  }

  async open(_, { room: { daemon } }) {
    fill($("class-rows"), []);
    setText($("classes-note"), "");
    const { accepted, reason, data } = await this.#feed.ask({ daemon, command: "classes" });
    setText($("classes-note"), !accepted ? reason : data.classes.length ? "" : "No class has been held yet.");
    fill($("class-rows"), (data?.classes ?? []).map((held) => this.#row(daemon, held)));
  }

  close() {}

  #row(daemon, { id, started_at: startedAt, ended_at: endedAt, workout, athletes, alarms, simulated }) {
    const facts = [dayAndTime(startedAt), `${athletes.length} took part`, alarms && `${alarms} alarm${alarms > 1 ? "s" : ""}`, simulated && "simulated", endedAt === null && "not ended"];
    const download = (format) => async () => {
      const { accepted, reason, data } = await this.#feed.ask({ daemon, command: "export_class", data: { class_id: id, format } });
      if (accepted) saveAs(`${id}.${format}`, data.text);
      else toast(reason);
    };
    const buttons = Object.entries(FILES).map(([format, label]) => made("button", { onclick: download(format) }, label));
    return made("li", { className: "card" }, element("h3", capital(workout)), made("p", { className: "quiet" }, facts.filter(Boolean).join(" · ")), made("div", { className: "chips" }, ...buttons));
  }
}

/** A person's own result, on their own screen. */
export function showOwnResult(node, result) {
  node.hidden = !result;
  if (!result) return;
  const { started_at: startedAt, place, people, in_target_s: inTargetS, duration_s: durationS } = result;
  const placed = place && people > 1 ? ` Place ${place} of ${people}.` : "";
  setText(node, `Your class of ${dayAndTime(startedAt)}: ${clock(inTargetS)} in your own target, of ${clock(durationS)}.${placed}`);
}
