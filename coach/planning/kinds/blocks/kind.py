"""Workouts made of blocks, as the rest of the coach sees them."""

from collections.abc import Iterator

from coach.domain.athlete import Athlete
from coach.domain.catalogue import REST_ID
from coach.domain.plan import Bout, Pulses, Step, Timeline
from coach.domain.timeline import joined, since, until
from coach.heart.forecast import UNDER_CEILING_BPM, ExpectedWork, HeartForecast
from coach.heart.model import HeartState
from coach.planning.breach import Breach
from coach.planning.kinds.blocks import rules
from coach.planning.kinds.blocks.aims import (
    band_of,
    load_of,
    met_of,
    recovery_load_of,
    reserve_for,
    rough_reserve,
)
from coach.planning.kinds.blocks.layout import repair_plan
from coach.planning.kinds.blocks.notes import notes
from coach.planning.kinds.blocks.settings import BlocksRequest, BlocksSettings
from coach.planning.request import Draft
from coach.planning.sketch import EASY_RESERVE, Stretch
from coach.planning.workout import Band

RECOVERY_COUNTS = 0.5  # as much as work does, toward strain and drift


class BlocksWorkout(BlocksSettings):
    """A workout whose author wrote the rounds, such as a 4×4."""

    promise_s = 15  # short bouts are corrected from one round to the next
    rules_of_rounds = frozenset(
        {"blocks", "work", "recovery", "rounds", "exercise", "warmup_minutes", "cooldown_minutes"}
    )

    def band_for(
        self, athlete: Athlete, ceiling: float, notches: int, step: Step | None = None
    ) -> Band | None:
        part = self.part_of(step) if step else None
        return band_of(part.block, athlete, ceiling, notches) if part else None

    @property
    def has_written_watts(self) -> bool:
        return any(block.is_by_power for block in self.blocks)

    def gives_power(self, step: Step) -> bool:
        part = self.part_of(step)
        return bool(part and part.block.is_by_power)

    def written_watts(self, athlete: Athlete, step: Step) -> float | None:
        part = self.part_of(step)
        load = load_of(part.block, athlete) if part else None
        return load.value if load and load.dial == "watts" else None

    def written_met(self, athlete: Athlete, step: Step, notches: int) -> float | None:
        part = self.part_of(step)
        if part is None or step.is_rest:
            return None
        block = part.block
        exercise = self.catalogue[step.activity]
        load = load_of(block, athlete)
        if step.role == "recovery":
            load = recovery_load_of(block, athlete)
            if not (load and load.value and load.dial == exercise.dial):  # at 0 it only turns over
                return None
        return None if load is None else met_of(load, exercise, athlete, notches)

    @property
    def station_minutes(self) -> int:
        return (self.cooldown_start_s - self.warmup_s) // 60

    @property
    def least_turn_minutes(self) -> int:
        return 4

    def sketch(self, athlete: Athlete) -> list[Stretch]:
        found = [Stretch(self.warmup_s, EASY_RESERVE)]
        for part in self.parts:
            block = part.block
            work = Stretch(block.work, reserve_for(block, athlete))
            found += [work, Stretch(block.recovery[0], EASY_RESERVE)] * (block.rounds[1] - 1)
            found += [work, Stretch(block.after_s, EASY_RESERVE)]
        left_s = self.total_s - sum(each.seconds for each in found)
        return [*found, Stretch(max(left_s, 0), EASY_RESERVE)]

    def forecaster(self, seen: HeartState, ceiling: float, band: Band | None) -> HeartForecast:
        prior = seen.heart.prior
        level = 0.0
        work_s = 0
        all_s = 0
        for part in [part for part in self.parts if part.role == "work"] or self.parts:
            seconds = part.block.rounds[1] * part.block.work
            bpm = prior.rest_bpm + rough_reserve(part.block) * (prior.max_bpm - prior.rest_bpm)
            level += seconds * min(bpm, ceiling - UNDER_CEILING_BPM)
            work_s = work_s + seconds
            all_s = all_s + part.block.room_s
        duty = RECOVERY_COUNTS + (1 - RECOVERY_COUNTS) * work_s / all_s
        start_s = self.warmup_s + self.seconds_as["warmup"]
        end_s = min(start_s + all_s, self.cooldown_start_s)
        expected = ExpectedWork(range(start_s // 60, end_s // 60 + 1), level / work_s, duty)
        return seen.heart.forecast(
            range(seen.done_s // 60, self.minutes + 1), expected, seen.margin_bpm
        )

    def solve(self, request: BlocksRequest) -> Draft:
        from coach.planning.dose import dosed
        from coach.planning.kinds.blocks.solve import solve_blocks

        return dosed(request, solve_blocks(request))

    def repair_plan(self, request: BlocksRequest) -> Timeline:
        return repair_plan(request)

    def is_possible(self) -> bool:
        """With too little time it has fewer rounds, and says so."""
        return True

    def breaches(self, request: BlocksRequest, bouts: Timeline, pulses: Pulses) -> Iterator[Breach]:
        return rules.breaches(request, bouts)

    def objective(self, request: BlocksRequest, bouts: Timeline, pulses: Pulses) -> float:
        return round(self.kcal(bouts, request.kg), 1)

    def notes(self, request: BlocksRequest, bouts: Timeline) -> Iterator[str]:
        return notes(request, bouts)

    def shows_by_minute(self, bouts: Timeline) -> bool:
        lengths_s = (s for b in self.blocks for s in (b.work, *b.recovery, b.after_s))
        return super().shows_by_minute(bouts) and not any(seconds % 60 for seconds in lengths_s)

    def recalled(self, request: BlocksRequest, activities: list[str]) -> Timeline:
        """The blocks as written, with each minute's activity in place of what they would have."""
        written = repair_plan(request)
        bouts = []
        for minute, name in enumerate(activities):
            own = since(until(written, 60 * minute + 60), 60 * minute)
            is_all_rest = all(bout.step.is_rest for bout in own)
            for step, start_s, end_s in own:
                if name == REST_ID:
                    step = step.rested()
                elif step.activity != name and (is_all_rest or not step.is_rest):
                    efforts = request.menu.steps(name, step.role, step.set)
                    step = min(efforts, key=lambda effort, met=step.met: abs(effort.met - met))  # type: ignore[misc]
                bouts.append(Bout(step, start_s, end_s))
        return joined(bouts)
