"""A workout on a class's clock, as the rest of the coach sees it."""

from collections.abc import Iterator
from typing import Self, cast

from pydantic import Field

from coach.classes.workout.efforts import ClassEfforts, stations_given
from coach.classes.workout.fixed_sets import as_blocks
from coach.classes.workout.timing import MOVE_S, timetable_of
from coach.domain.plan import Pulses, Timeline
from coach.domain.timeline import since
from coach.domain.timetable import Slot, Timetable, slot_at
from coach.planning.breach import Breach
from coach.planning.kinds.blocks.choices import is_asked_for, ranked_for
from coach.planning.kinds.blocks.kind import BlocksWorkout
from coach.planning.kinds.blocks.settings import BlocksRequest, Part
from coach.planning.kinds.sets.settings import SetsSettings
from coach.planning.request import Draft, Request
from coach.planning.workout import Workout
from coach.system.errors import InputError

NOT_ASKED_FOR = 25


class ClassWorkout(BlocksWorkout):
    """Its bouts are fixed by the class's timetable, and only a person's effort is planned."""

    keeps_time = True

    slots: Timetable = Field(exclude=True, repr=False)  # the class's, or one person's copy

    @property
    def total_s(self) -> int:
        return self.slots[-1].end_s

    def slot_at(self, t_s: int) -> Slot:
        return slot_at(self.slots, t_s)

    def following(self, slots: Timetable) -> Self:
        return self.model_copy(update={"slots": slots})

    def solve(self, request: BlocksRequest) -> Draft:
        """The bouts and stations are settled, so that only the dose is left to choose."""
        from coach.planning.dose import dosed

        bouts = ClassEfforts(request, self.slots, afresh=True).bouts()
        return dosed(request, Draft(bouts, False, None, request.done_s))

    def repair_plan(self, request: BlocksRequest) -> Timeline:
        return ClassEfforts(request, self.slots, afresh=False).bouts()

    def breaches(self, request: BlocksRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
        given = stations_given(self.slots, self.catalogue)
        for step, start_s, end_s in since(bouts, request.done_s):
            if not given.is_free(step.station, start_s, end_s):
                yield Breach("available", start_s, f"{step.label} is somebody else's turn")
            roles = {self.slot_at(t_s).role for t_s in (start_s, end_s - 1)}
            if step.role == "work" and roles != {"work"}:
                yield Breach("clock", start_s, "works while the class does not")

    def exercises_for(self, request: Request[Workout], turn: int) -> dict[str, float]:
        """Those that this person could do, each with how badly it fits: about 0 to 50."""
        request = cast(BlocksRequest, request)
        parts = self._parts_of(turn)
        most_met = request.limit.steady_met
        costs = {
            name: cost + NOT_ASKED_FOR * (not is_asked_for(request, parts[0], name))
            for name, cost in ranked_for(request, parts).items()
        }
        return {n: cost for n, cost in costs.items() if self.catalogue[n].mets[0] <= most_met}

    def wants_variety(self, turn: int) -> bool:
        """Whether another exercise than before is better, other things being equal."""
        first = next(slot for slot in self.slots if slot.turn == turn)
        has_break = turn == 0 or (first.role == "recovery" and first.duration_s >= MOVE_S)
        return has_break and not (self.prefer or self._parts_of(turn)[0].block.exercise)

    def _parts_of(self, turn: int) -> list[Part]:
        shapes = {slot.shape for slot in self.slots if slot.turn == turn and slot.role == "work"}
        return [part for part in self.parts if part.shape in shapes]


def for_a_class(workout: Workout) -> ClassWorkout:
    """Raises InputError."""
    blocks = as_blocks(workout) if isinstance(workout, SetsSettings) else workout
    if not isinstance(blocks, BlocksWorkout):
        raise InputError(f"{workout.name} cannot be done on one clock. Choose another workout.")
    slots = timetable_of(blocks)
    if not any(slot.role == "work" for slot in slots):
        raise InputError(f"{workout.name} has no work for a class to do. Choose another workout.")
    fields = {key: getattr(blocks, key) for key in BlocksWorkout.model_fields}
    return ClassWorkout.model_construct(**fields, slots=slots)
