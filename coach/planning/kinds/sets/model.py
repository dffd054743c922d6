"""Choosing an opening and the sets after it, for CP-SAT.

The model has no order, unless other people's bookings make `add_order` needed.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from coach.domain.equipment import is_machine
from coach.domain.plan import Bout, Timeline
from coach.domain.timeline import round_starts, since, stations_held
from coach.planning.cpsat import Model
from coach.planning.kinds.common.recovery import gentle_exercise
from coach.planning.kinds.sets.appeal import needs_stand_ins
from coach.planning.kinds.sets.openings import Opening
from coach.planning.kinds.sets.options import SetOption
from coach.planning.kinds.sets.rules import SPARE_MINUTES, near_ceiling_so_far, sets_in
from coach.planning.kinds.sets.settings import SetsBuilder

# What it costs to break a rule by one, in order of giving way. Each outweighs any gain in work.
PENALTIES = {
    "max_sets_alike": 10_000,
    "max_exercises": 20_000,
    "sets_per_exercise": 30_000,
    "min_exercises": 40_000,
    "cooldown_minutes": 6_000,  # for each minute that it begins too early, so it soon costs most
}

# What a dull choice costs. These are preferences, so the checker does not know them.
SAME_BOUT = 80
SAME_SET = 2000
NO_CONTRAST = 1000
LONG_SHARE = 0.7  # of the way from the shortest bout to the longest, by ratio
STAND_IN_EXERCISES = 3

Choice = tuple[SetOption, IntVar]


class SetsModel:
    """The CP-SAT model of a workout of sets. Each rule in `RULES` adds its constraints to it."""

    def __init__(
        self, start: SetsBuilder, openings: list[Opening], options: list[SetOption], *, keeps: bool
    ) -> None:
        """`keeps` is for options that are the planned sets, whose contrast is settled."""
        self.model = Model()
        self.start = start
        self.request = start.request
        self.workout = start.request.workout
        self.openings = [(opening, self.model.new_bool_var("")) for opening in openings]
        self.options = [(option, self.model.new_bool_var("")) for option in options]
        self.spare = self.model.new_int_var(0, self.workout.minutes, "spare")
        self.excess: list[tuple[str, IntVar]] = []
        self.extra_exercises = LinearExpr.sum([])  # past the workout's most, as stand-ins may be
        self.past_sets = sets_in(start.bouts)
        self.by_family = list(self.grouped(lambda option: option.family))
        for rule in RULES:
            rule(self)
        penalty = sum(PENALTIES[name] * excess for name, excess in self.excess)
        penalty += LinearExpr.sum([*_twins(self), *([] if keeps else _sameness(self))])
        self.model.maximize(
            self.opening(lambda o: o.value) + total(self.options, lambda o: o.value) - penalty
        )

    def opening(self, measure: Callable[[Opening], int]) -> LinearExpr:
        weights = [measure(opening) for opening, _ in self.openings]
        return LinearExpr.weighted_sum([chosen for _, chosen in self.openings], weights)

    def at_most(self, rule: str, amount: LinearExpr, limit: int) -> None:
        """A rule that gives way, at a price, if it must."""
        self.excess.append((rule, _beyond(self, amount, limit)))

    def grouped(self, key: Callable[[SetOption], Hashable]) -> Iterator[list[Choice]]:
        groups = defaultdict(list)
        for choice in self.options:
            groups[key(choice[0])].append(choice)
        return iter(groups.values())


def total(
    choices: Iterable[Choice], measure: Callable[[SetOption], int] | None = None
) -> LinearExpr:
    pairs = list(choices)
    if measure is None:
        return LinearExpr.sum([chosen for _, chosen in pairs])
    return LinearExpr.weighted_sum([c for _, c in pairs], [measure(option) for option, _ in pairs])


def _minutes(option: SetOption) -> int:
    return option.shape.minutes


def _work_s(option: SetOption) -> int:
    return option.shape.work_s * option.shape.rounds


def _work(bouts: Timeline) -> Iterator[Bout]:
    return (bout for bout in bouts if bout.step.role == "work")


def _seconds_by_family(m: SetsModel, bouts: Timeline) -> dict[str, int]:
    seconds: dict[str, int] = defaultdict(int)
    for step, start_s, end_s in _work(bouts):
        seconds[m.workout.family(step.activity)] += end_s - start_s
    return seconds


def sets_fill_the_time_before_the_cooldown(m: SetsModel) -> None:
    m.model.add_exactly_one(chosen for _, chosen in m.openings)
    end = m.workout.cooldown_start
    opened = m.opening(lambda o: min(o.minute, end))
    m.model.add(opened + total(m.options, _minutes) + m.spare == end)
    m.at_most("cooldown_minutes", m.spare, SPARE_MINUTES)


def a_planned_set_is_done_once(m: SetsModel) -> None:
    for choices in m.grouped(lambda option: option.place):
        if choices[0][0].place is not None:
            m.model.add_at_most_one(chosen for _, chosen in choices)


def a_whole_set_is_done_at_a_station(m: SetsModel) -> None:
    begun = Counter(m.workout.family(step.activity) for step in m.past_sets.values())
    for choices in m.by_family:
        left = max(0, m.workout.sets_per_exercise - begun[choices[0][0].family])
        if len(choices) > m.workout.sets_per_exercise:
            m.model.add(total(choices) <= m.workout.sets_per_exercise)
        if left < m.workout.sets_per_exercise:
            m.at_most("sets_per_exercise", total(choices), left)


def no_exercise_goes_on_too_long(m: SetsModel) -> None:
    workout = m.workout
    before = _seconds_by_family(m, m.start.bouts)
    later = [_seconds_by_family(m, since(o.builder.bouts, m.start.end_s)) for o, _ in m.openings]
    for choices in m.by_family:
        family = choices[0][0].family
        limit_s = 60 * workout.max_exercise_minutes - before.get(family, 0)
        left = [max(0, limit_s - seconds.get(family, 0)) for seconds in later]
        longest = sorted(_work_s(option) for option, _ in choices)
        if sum(longest[-workout.sets_per_exercise :]) > min(left):
            allowed = LinearExpr.weighted_sum([chosen for _, chosen in m.openings], left)
            m.model.add(total(choices, _work_s) <= (allowed if len(set(left)) > 1 else left[0]))


def there_is_variety_but_not_too_much(m: SetsModel) -> None:
    workout = m.workout
    in_sets = {workout.family(step.activity) for step in m.past_sets.values()}
    steps = (bout.step for bout in m.openings[0][0].builder.bouts if not bout.step.is_rest)
    seen = {step.activity for step in steps if step.role in ("work", "cooldown")}
    gentle = gentle_exercise(m.request)
    if gentle:
        seen.add(gentle)
    new_families = _each_used(m, lambda o: o.family, in_sets)
    new_exercises = _each_used(m, lambda o: o.step.activity, seen)
    m.at_most("min_exercises", -new_families, len(in_sets) - workout.fewest_exercises)
    m.extra_exercises = new_exercises + len(seen) - workout.max_exercises
    m.at_most("max_exercises", m.extra_exercises, STAND_IN_EXERCISES * needs_stand_ins(m.request))


def _each_used(m: SetsModel, key: Callable[[SetOption], str], known: set[str]) -> LinearExpr:
    """How many different keys, other than the known ones, the chosen sets have."""
    if m.workout.sets_per_exercise == 1:
        return total(choice for choice in m.options if key(choice[0]) not in known)
    flags = []
    for choices in m.grouped(key):
        if key(choices[0][0]) not in known:
            flags.append(m.model.new_bool_var(""))
            m.model.add_max_equality(flags[-1], [chosen for _, chosen in choices])
    return LinearExpr.sum(flags)


def sets_differ_in_their_bouts(m: SetsModel) -> None:
    begun = Counter(shape.work_s for shape in m.past_sets)
    for choices in m.grouped(lambda option: option.shape.work_s):
        left = max(0, m.workout.most_sets_alike - begun[choices[0][0].shape.work_s])
        m.at_most("max_sets_alike", total(choices), left)


def time_near_the_ceiling_is_limited(m: SetsModel) -> None:
    room = m.workout.near_ceiling_minutes - near_ceiling_so_far(m.request)
    left = m.opening(lambda o: max(0, room - o.near_ceiling))
    m.model.add(total(m.options, lambda o: o.near_ceiling) <= left)


def scarce_stations_are_shared_fairly(m: SetsModel) -> None:
    sharing = m.request.sharing
    scarce = [choice for choice in m.options if choice[0].step.station in sharing.allowance]
    if not scarce:
        return
    held = {
        id(o): stations_held(tuple(b for b in o.builder.bouts if b.step.set)) for o, _ in m.openings
    }

    def had(opening: Opening, stations: list[str]) -> int:
        return sum(to_s - from_s for s, from_s, to_s in held[id(opening)] if s in stations) // 60

    def limit(stations: list[str], minutes: int) -> None:
        left = m.opening(lambda o: max(0, minutes - had(o, stations)))
        wanted = (choice for choice in scarce if choice[0].step.station in stations)
        m.model.add(total(wanted, lambda o: o.shape.at_station_s // 60) <= left)

    for station, minutes in sharing.allowance.items():
        limit([station], minutes)
    limit(list(filter(is_machine, sharing.allowance)), sharing.machine_allowance)


RULES: tuple[Callable[[SetsModel], None], ...] = (
    sets_fill_the_time_before_the_cooldown,
    a_planned_set_is_done_once,
    a_whole_set_is_done_at_a_station,
    no_exercise_goes_on_too_long,
    there_is_variety_but_not_too_much,
    sets_differ_in_their_bouts,
    time_near_the_ceiling_is_limited,
    scarce_stations_are_shared_fairly,
)


def _twins(m: SetsModel) -> Iterator[LinearExpr]:
    """Sets that differ only in name."""
    done = [(*shape[1:], len(round_starts(m.start.request.bouts, shape))) for shape in m.past_sets]
    for choices in m.grouped(lambda option: option.shape):
        room = 1 - (choices[0][0].shape in done)
        if len(choices) > room:
            yield SAME_SET * _beyond(m, total(choices), room)


def _sameness(m: SetsModel) -> Iterator[LinearExpr]:
    """Short and hard should stand beside long and steady."""
    past = [shape.work_s for shape in m.past_sets]
    for choices in m.grouped(lambda option: option.shape.work_s):
        yield SAME_BOUT * _beyond(m, total(choices), 1 - (choices[0][0].shape.work_s in past))
    lengths = sorted({*past, *(option.shape.work_s for option, _ in m.options)})
    if len(lengths) > 1 and not m.request.band:
        least_s = lengths[0]
        ratio = lengths[-1] / lengths[0]
        short = [s for s in lengths if s < 60] or [least_s]
        long = [s for s in lengths if s >= least_s * ratio**LONG_SHARE]
        for wanted in (short, long):
            if not set(wanted) & set(past):
                have = total(c for c in m.options if c[0].shape.work_s in wanted)
                yield NO_CONTRAST * _beyond(m, -have, -1)


def _beyond(m: SetsModel, amount: LinearExpr, limit: int) -> IntVar:
    excess = m.model.new_int_var(0, m.workout.minutes, "")
    m.model.add(amount - excess <= limit)
    return excess


def add_order(m: SetsModel) -> None:
    """Give each chosen set a start at which its station is free, with no gaps between sets."""
    model = m.model
    end = m.workout.cooldown_start
    opened = model.new_int_var(0, end, "")
    model.add(opened == m.opening(lambda o: min(o.minute, end)))
    intervals = []
    repeats = m.workout.sets_per_exercise > 1
    for choices in m.grouped(lambda option: (option.family, repeats and option.shape.work_s)):
        present = model.new_bool_var("")
        start, size, stop = (model.new_int_var(0, end, "") for _ in range(3))
        model.add(total(choices) == present)
        model.add(total(choices, _minutes) == size)
        model.add(start >= opened).only_enforce_if(present)
        model.add(stop + m.spare <= end).only_enforce_if(present)
        for option, chosen in choices:
            starts = Domain.from_values(option.starts)
            model.add_linear_expression_in_domain(start, starts).only_enforce_if(chosen)
        intervals.append(model.new_optional_interval_var(start, size, stop, present, ""))
    model.add_no_overlap(intervals)
