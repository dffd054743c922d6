// After a workout: how it felt, the summary and its files.

import { showOwnResult } from "./classes.js";
import { $, address, clock, element, rebuild, setText } from "./dom.js";
import { endingOf } from "./plan.js";

export function showAfter({ id, summary, info }) {
  showOwnResult($("class-result"), info.class_result);
  $("again").hidden = Boolean(info.together);
  setText($("result-title"), `Workout ${endingOf(summary ?? {})}`);
  for (const [link, format] of [[$("report"), "html"], [$("fit"), "fit"]]) {
    link.href = address("/download", { athlete: id, format });
    link.hidden = !summary?.duration_s;
  }
  $("felt").hidden = !summary?.duration_s || summary.felt === undefined;
  for (const button of $("felt").querySelectorAll("button")) button.setAttribute("aria-pressed", button.dataset.felt === summary?.felt);
  rebuild($("figures"), [summary], () => (summary ? figures(summary) : []));
  rebuild($("zone-rows"), [summary], () => (summary ? zones(summary) : []));
}

function figures(summary) {
  const bpm = (value) => (value === null ? ["–"] : [value, "bpm"]);
  return [
    ["Time", clock(summary.duration_s)],
    ["Calories", Math.round(summary.kcal), "kcal"],
    ["Average", ...bpm(summary.hr_avg)],
    ["Peak", ...bpm(summary.hr_peak)],
    ["1-min recovery", ...bpm(summary.recovery_bpm)],
    ["Above ceiling", clock(summary.above_ceiling_s)],
    ["Guard stops", summary.guard_stops],
    ["No signal", clock(summary.no_signal_s)],
    ...(summary.power_avg_w ? [["Average power", summary.power_avg_w, "W"]] : []),
    ...(summary.distance_m ? [["Distance", (summary.distance_m / 1000).toFixed(2), "km"]] : []),
  ].map(([name, value, unit = ""]) => {
    const card = element("div", element("dt", name), element("dd", `${value} `, element("small", unit)));
    card.className = "card";
    return card;
  });
}

function zones({ zones }) {
  const longest = Math.max(1, ...zones.map((zone) => zone.seconds));
  return [...zones].reverse().flatMap(({ name, seconds }) => {
    const bar = element("i");
    bar.style.width = `${(100 * seconds) / longest}%`;
    return [element("span", name), bar, element("b", clock(seconds))];
  });
}
