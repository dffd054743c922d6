"""One person's effort in each of the class's bouts: lighter, then on the floor, then left out."""

import functools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from coach.domain.catalogue import Exercise
from coach.domain.plan import SetShape, Span, Step, Timeline
from coach.domain.timetable import Slot, Timetable, entry_s
from coach.planning.kinds.blocks.choices import ranked_for
from coach.planning.kinds.blocks.efforts import BlockEfforts
from coach.planning.kinds.blocks.rounds import SLACK_BPM
from coach.planning.kinds.blocks.settings import BlocksBuilder, BlocksRequest, Part
from coach.planning.kinds.common.ramps import cool_down, rising
from coach.planning.kinds.common.recovery import gentle_exercise, light_ways, recovery_after
from coach.planning.request import StationSharing
from coach.planning.timeline_builder import TimelineBuilder

KEEPS_EFFORT_BPM = 3
# What a new station costs this person shows only after a while, by when they may be at the ceiling.
NEW_SLACK_BPM = 9
KNOWN_AFTER_S = 200


def stations_given(slots: Timetable, catalogue: dict[str, Exercise]) -> StationSharing:
    """Every station is closed, but in the turns for which this person has it."""
    closed: dict[str, list[Span]] = defaultdict(list)
    free_s = dict.fromkeys(filter(None, (each.station for each in catalogue.values())), 0)
    for slot in slots:
        if slot.exercise and (station := catalogue[slot.exercise].station):
            if slot.start_s > free_s[station]:
                closed[station].append((free_s[station], slot.start_s))
            free_s[station] = slot.end_s
    end_s = slots[-1].end_s
    return StationSharing(
        {name: (*closed[name], (from_s, end_s)) for name, from_s in free_s.items()}
    )


def _is_work_at(step: Step, exercise: str) -> bool:
    return step.activity == exercise and step.role == "work"


class ClassEfforts:
    """Lays one person's efforts over the class's timetable.

    `afresh` looks for better efforts; without it those of the last plan stand, if safe.
    """

    def __init__(self, request: BlocksRequest, slots: Timetable, *, afresh: bool) -> None:
        sharing = stations_given(slots, request.workout.catalogue)
        self._request = request = replace(request, sharing=sharing)
        self._slots = slots
        self._afresh = afresh
        self._efforts = functools.cache(self._efforts_in)
        self._floor_work = functools.cache(self._floor_work_in)
        active = [bout for bout in request.coming if not bout.step.is_break]
        self._planned = {(step.set, step.activity, t_s): step for step, t_s, _ in active}
        self._latest = {(step.set, step.activity): step for step, _, _ in active}
        is_announced = request.coming and request.promised_s > request.done_s
        self._in_hand = request.coming[0] if is_announced else None

    def bouts(self) -> Timeline:
        builder = self._sitting_out(TimelineBuilder.from_now(self._request))
        for index, slot in enumerate(self._slots):
            if slot.end_s <= builder.end_s:
                continue
            if slot.role == "recovery":
                builder = self._recovery(builder, slot)
            elif slot.shape:
                builder = self._bout(builder, slot)
            else:
                builder = self._ramp(builder, slot, self._slots[index + 1 :])
        return builder.bouts

    def _sitting_out(self, builder: BlocksBuilder) -> BlocksBuilder:
        """A rest that has been announced lasts until the class can be joined."""
        if not (self._in_hand and self._in_hand.step.is_rest):
            return builder
        ready_s = min(self._in_hand.end_s, self._request.promised_s)
        return builder.then(self._in_hand.step, entry_s(self._slots, ready_s) - builder.end_s)

    def _going_on(self, builder: BlocksBuilder, slot: Slot) -> Step | None:
        """The step in hand, if this slot is the one that it belongs to."""
        if self._in_hand is None or builder.end_s > self._request.done_s:
            return None
        step = self._in_hand.step
        step = step._replace(role="work") if step.role == "easy" else step
        is_own = (step.role, step.set) == (slot.role, slot.shape)
        return (
            step if is_own and self._request.is_available(step, builder.end_s, slot.end_s) else None
        )

    def _recovery(self, builder: BlocksBuilder, slot: Slot) -> BlocksBuilder:
        before = builder.step if builder.bouts else Step.rest()
        if slot.is_apart:
            step = Step.rest(slot.shape)
        elif in_hand := self._going_on(builder, slot):
            step = in_hand
        elif before.is_rest:
            step = before if before.role == "recovery" else Step.rest(slot.shape)
        elif before.set == slot.shape and slot.exercise in (before.activity, None):
            step = self._efforts(before.activity, slot.shape).recovery(before, slot.duration_s)
        else:
            step = recovery_after(self._request, before, slot.duration_s, moving_on=True)
            step = step.in_set(slot.shape)
        return builder.at_most(step, slot.end_s - builder.end_s)

    def _ramp(self, builder: BlocksBuilder, slot: Slot, later: Timetable) -> BlocksBuilder:
        if self._in_hand and (step := self._going_on(builder, slot)):
            builder = builder.at_most(step, min(self._in_hand.end_s, slot.end_s) - builder.end_s)
        if slot.role == "cooldown":
            return cool_down(builder, slot.duration_s)
        work = next((each for each in later if each.role == "work"), None)
        names = self._exercises(work, None) if work else []
        ladders = (self._efforts(name, work.shape) for name in names if work)
        first = next((each.best(slot.end_s) for each in ladders if each.steps), None)
        return rising(builder, slot.duration_s, slot.end_s, first)

    def _bout(self, builder: BlocksBuilder, slot: Slot) -> BlocksBuilder:
        seconds = slot.end_s - builder.end_s
        in_hand = self._going_on(builder, slot)
        for name in self._exercises(slot, in_hand):
            worked_s = sum(b.duration_s for b in builder.bouts if _is_work_at(b.step, name))
            is_new = (
                slot.role == "work" and slot.turn > 0 and not in_hand and worked_s < KNOWN_AFTER_S
            )
            for step, slack_bpm in self._steps(slot, name, in_hand, NEW_SLACK_BPM * is_new):
                found = builder.safely(step, seconds, slack_bpm)
                if found:
                    return found
        before = builder.step if builder.bouts else None
        rest = Step.rest(slot.shape, "recovery" if slot.role == "work" else slot.role)
        return builder.then(before if before and before.is_rest else rest, seconds)

    def _exercises(self, slot: Slot, in_hand: Step | None) -> list[str]:
        """Nobody changes exercise in the middle of a bout."""
        request = self._request
        own = slot.exercise
        if in_hand:
            return [in_hand.activity]
        own = own if own in request.allowed else self._floor_work(slot.shape)
        if slot.role == "work":
            return list(dict.fromkeys(filter(None, [own, gentle_exercise(request)])))
        step = request.menu.steps(own, slot.role)[0] if own else None
        named = self._part(slot.shape).block.exercise or ()
        names = [name for name in (*named, *light_ways(request, step)) if name in request.allowed]
        return sorted(names, key=lambda name: self._is_too_hard(name, slot))

    def _is_too_hard(self, name: str, slot: Slot) -> bool:
        efforts = self._efforts(name, slot.shape)
        return not efforts.steps or efforts.is_too_much(efforts.steps[0], slot.end_s)

    def _steps(
        self, slot: Slot, name: str, in_hand: Step | None, room_bpm: float
    ) -> Iterator[tuple[Step, float]]:
        """The effort that is wanted and then each lighter one, with the room it has to leave."""
        request = self._request
        efforts = self._efforts(name, slot.shape)
        if not efforts.steps:
            return
        latest = self._latest.get((slot.shape, name))
        planned = in_hand or self._planned.get((slot.shape, name, slot.start_s), latest)
        planned = planned and planned._replace(role=slot.role)
        stands = not self._afresh or slot.start_s < request.promised_s
        wanted = planned if planned and stands else self._best(efforts, slot, planned)
        for step in [wanted, *(s for s in reversed(efforts.steps) if s.met < wanted.met)]:
            is_lightest = step.met <= efforts.steps[0].met
            if is_lightest or (planned and stands) or not efforts.is_too_much(step, slot.end_s):
                slack_bpm = SLACK_BPM * (planned is None or step.met > planned.met)
                yield step, slack_bpm + room_bpm * (not is_lightest)

    def _best(self, efforts: BlockEfforts, slot: Slot, planned: Step | None) -> Step:
        best = efforts.best(slot.end_s)
        part = self._part(slot.shape)
        if planned is None:
            return best
        if self._request.held_set == part.shape.number:
            return min(best, planned, key=lambda step: step.met)
        gain_bpm = efforts.miss(planned, slot.end_s) - efforts.miss(best, slot.end_s)
        return best if gain_bpm > KEEPS_EFFORT_BPM or part.block.is_by_power else planned

    def _part(self, shape: SetShape | None) -> Part:
        assert shape
        return self._request.workout.parts[shape.number - 1]

    def _efforts_in(self, name: str, shape: SetShape | None) -> BlockEfforts:
        return BlockEfforts(self._request, self._part(shape), name)

    def _floor_work_in(self, shape: SetShape | None) -> str | None:
        """For someone whom the rotation has not placed. What was planned before is kept."""
        request = self._request
        part = self._part(shape)
        floor = {name for name in request.allowed if not request.workout.catalogue[name].station}
        kept = [name for its, name in self._latest if its == shape and name in floor]
        return next((name for name in kept or ranked_for(request, [part]) if name in floor), None)
