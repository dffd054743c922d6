// A plan's minutes, grouped as a trainer would say them.

export const ROLE_NAMES = { warmup: "Warm-up", work: "Work", recovery: "Recovery", cooldown: "Cool-down", easy: "Easy" };

export function runs(items, key) {
  const found = [];
  for (const item of items) {
    if (found.length && key(found.at(-1)[0]) === key(item)) found.at(-1).push(item);
    else found.push([item]);
  }
  return found;
}

/** "Row, hard" is the exercise "Row" at the effort "hard". */
export function splitLabel(label) {
  const comma = label.lastIndexOf(", ");
  return comma < 0 ? [label, ""] : [label.slice(0, comma), label.slice(comma + 2)];
}

/** The warm-up, each set and the cool-down. */
export function blocks(minutes) {
  return runs(minutes, (m) => m.set?.number ?? m.role).flatMap((run) => {
    const active = run.filter((m) => m.activity !== "rest");
    if (!active.length) return [];
    const { set, role, label } = active.reduce((a, b) => (b.met > a.met ? b : a)); // a set may build up to it
    const rounds = runs(run, (m) => m.role).filter(([m]) => m.role === "work").length;
    const [exercise] = splitLabel(label);
    const span = { role, start: run[0].minute - 1, end: run.at(-1).minute };
    if (!set) return [{ ...span, name: ROLE_NAMES[role], amount: `${run.length} min`, what: `${ROLE_NAMES[role]}: ${exercise}` }];
    if (rounds < 2) return [{ ...span, name: exercise, amount: `${active.length} min`, what: label }];
    return [{ ...span, name: exercise, amount: `${rounds} × ${set.work_minutes} min`, what: label, rest: `${set.recovery_minutes} min rest` }];
  });
}

/** For the paper's plans, which have no sets: the minutes of each activity. */
export function totals(minutes) {
  return [...new Set(minutes.map((m) => m.label))].map((label) => {
    const own = minutes.filter((m) => m.label === label);
    return { role: own[0].role, amount: `${own.length} min`, what: label };
  });
}
