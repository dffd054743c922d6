// The whole workout in one picture: the pulse so far, the forecast, the ceiling and the sets.

import { rebuild, shape } from "./dom.js";
import { blocks, boutsOf, endOf } from "./plan.js";

const CHANGE_SHOWN_MS = 20000;
let last = { plan: null, changed: new Set(), at: 0 };

/** When the bouts start that the latest re-plan changed, for a short while. */
function changedStarts(plan, { phase, elapsed_s: now }) {
  const running = phase === "running";
  if (plan !== last.plan) {
    const before = running && last.plan ? boutsOf(last.plan) : null;
    const wasThere = (bout) => before.some((old) => old.label === bout.label && old.start_s < endOf(bout) && bout.start_s < endOf(old));
    const changed = new Set(boutsOf(plan).filter((bout) => before && endOf(bout) > now && !wasThere(bout)).map((bout) => bout.start_s));
    last = changed.size ? { plan, changed, at: performance.now() } : { ...last, plan };
  }
  return running && performance.now() - last.at < CHANGE_SHOWN_MS ? last.changed : new Set();
}

export function drawChart(svg, athlete) {
  const { plan, trace, state } = athlete;
  const { width, height } = svg.getBoundingClientRect();
  const inputs = [plan, trace, state, width, height];
  if (rebuild(svg, inputs, () => (plan && width ? parts(svg, athlete, width, height) : []))) thinOut(svg, width);
}

/** Fonts differ, so labels are measured. One that would touch another goes, and the ceiling's never does. */
function thinOut(svg, width) {
  const labels = [...svg.querySelectorAll("text.ceiling"), ...svg.querySelectorAll("text:not(.ceiling)")];
  const kept = [];
  for (const [label, box] of labels.map((each) => [each, each.getBBox()])) {
    const gap = box.height / 3;
    const touches = (other) => box.x < other.x + other.width + gap && other.x < box.x + box.width + gap && box.y < other.y + other.height && other.y < box.y + box.height;
    if (kept.some(touches) || box.x + box.width > width) label.remove();
    else kept.push(box);
  }
}

function parts(svg, { plan, trace, state, info }, width, height) {
  const em = parseFloat(getComputedStyle(svg).fontSize);
  const [left, right, top] = [2.4 * em, width - 1.1 * em, 1.1 * em];
  const roomy = height > 9 * em;
  const floor = height - 1.2 * em;
  const barsHeight = 0.17 * height;
  const bottom = floor - barsHeight - (roomy ? 1.2 : 0.3) * em;
  const finished = state.phase === "finished";
  const totalS = finished ? Math.max(state.elapsed_s, 60) : state.total_s;
  const bouts = boutsOf(plan).filter((bout) => bout.start_s < totalS);
  const ends = [...bouts.map((bout) => ({ ...bout, t: endOf(bout) })), ...plan.minutes.map((m) => ({ ...m, t: 60 * m.minute }))];

  const measured = (trace?.hr ?? []).map((bpm, i) => [(i + 0.5) * trace.step_s, bpm]);
  const coming = finished ? [] : ends.filter((m) => m.t > state.elapsed_s && m.hr !== null).sort((a, b) => a.t - b.t);
  const rates = [...measured.map(([, bpm]) => bpm), ...coming.map((m) => m.hr)].filter(Boolean);
  const low = Math.min(info.hr_rest + 15, ...rates) - 5;
  const high = Math.max(state.hr_ceiling, ...rates);
  const x = (seconds) => left + ((right - left) * Math.min(seconds, totalS)) / totalS;
  const y = (bpm) => bottom - ((bottom - top) * (bpm - low)) / (high - low);
  const path = (name, d) => shape("path", { class: name, d });
  const line = (points) =>
    points.map(([t, bpm], i) => (bpm ? `${points[i - 1]?.[1] ? "L" : "M"}${x(t)} ${y(bpm)}` : "")).join("");

  const drawn = [];
  const gridStep = bottom - top > 6 * em ? 20 : 40;
  for (let bpm = Math.ceil(low / gridStep) * gridStep; y(bpm) > y(state.hr_ceiling) + em; bpm += gridStep) {
    drawn.push(path("grid", `M${left} ${y(bpm)}H${right}`));
    drawn.push(shape("text", { x: left - 0.4 * em, y: y(bpm) + 0.35 * em, "text-anchor": "end" }, bpm));
  }
  const tick = totalS > 4200 ? 20 : totalS > 1500 ? 10 : totalS > 480 ? 5 : 1;
  for (let minute = 0; minute * 60 <= totalS; minute += tick) {
    const label = minute || "0 min";
    drawn.push(shape("text", { x: x(minute * 60), y: height - 0.1 * em, "text-anchor": "middle" }, label));
  }

  const changed = changedStarts(plan, state);
  const mostMet = Math.max(...bouts.map((bout) => bout.met));
  for (const bout of bouts) {
    const [start, end] = [bout.start_s, endOf(bout)];
    const tall = (barsHeight * bout.met) / mostMet;
    const look = !finished && end <= state.elapsed_s ? "done" : changed.has(start) ? "changed" : "";
    const box = { x: x(start), y: floor - tall, width: Math.max(x(end) - x(start) - 0.12 * em, 1), height: tall };
    drawn.push(shape("rect", { ...box, rx: 0.15 * em, class: look, "data-role": bout.role }));
  }
  for (const block of roomy ? blocks(bouts).filter(({ role }) => role !== "recovery").sort((a, b) => (b.role === "work") - (a.role === "work")) : []) {
    if (block.name.length * 0.58 * em < x(block.endS) - x(block.startS)) {
      drawn.push(shape("text", { class: "set", x: x(block.startS), y: floor - barsHeight - 0.3 * em }, block.name));
    }
  }

  const now = state.hr && !finished ? [[state.elapsed_s, state.hr]] : [];
  const through = (value) => [...now, ...coming.map((m) => [m.t, value(m)])];
  if (coming.length) {
    const [upper, lower] = [through((m) => m.hr_high), through((m) => Math.max(2 * m.hr - m.hr_high, low))];
    drawn.push(path("spread", `${line([...upper, ...lower.reverse()])}Z`), path("forecast", line(through((m) => m.hr))));
  }
  drawn.push(path("ceiling", `M${left} ${y(state.hr_ceiling)}H${right}`));
  const beside = { class: "ceiling", x: left - 0.4 * em, y: y(state.hr_ceiling) + 0.35 * em, "text-anchor": "end" };
  drawn.push(shape("text", beside, state.hr_ceiling), path("measured", line([...measured, ...now])));
  for (const t of trace?.guard_stops_s ?? []) drawn.push(path("stop", `M${x(t)} ${top}V${bottom}`));
  for (const t of trace?.replans_s ?? []) drawn.push(path("replan", `M${x(t) - 0.3 * em} ${0.2 * em}h${0.6 * em}l${-0.3 * em} ${0.5 * em}z`));
  if (!finished && state.elapsed_s) drawn.push(path("present", `M${x(state.elapsed_s)} ${top}V${floor}`));
  return drawn;
}
