"""The keys of the file of a workout made of blocks, and the time that they add up to."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from coach.domain.parsing import Text
from coach.domain.plan import Role, SetShape, Step
from coach.planning.kinds.blocks.block import Block, SomeNames
from coach.planning.kinds.blocks.lengths import LONGEST_S
from coach.planning.kinds.common.workout import PersonalWorkout
from coach.planning.request import Request
from coach.planning.timeline_builder import TimelineBuilder

SHORTEST_MINUTES = 4
LONGEST_MINUTES = LONGEST_S // 60
MOST_BLOCKS = 1000
MOST_ROUNDS = 1000
RAMP_MINUTES = 5
LEAST_COOLDOWN_S = 120
LEAST_FILLER_S = 180
FILLER_RESERVE = (0.42, 0.56)

RampMinutes = Annotated[int, Field(ge=0, le=30)]


class Part(NamedTuple):
    """A block in its place. With laps, a block is several parts."""

    shape: SetShape
    block: Block
    role: Role
    place: int  # of the block in the file


class BlocksSettings(PersonalWorkout):
    """The file of a workout made of blocks."""

    defining_keys = (*PersonalWorkout.defining_keys, "blocks", "laps")
    lengths = (SHORTEST_MINUTES, LONGEST_MINUTES)

    model: Literal["blocks"] = "blocks"
    minutes: int = Field(ge=SHORTEST_MINUTES, le=LONGEST_MINUTES + 60)
    blocks: tuple[Block, ...] = Field(min_length=1, max_length=MOST_BLOCKS)
    laps: int = Field(1, ge=1, le=20)
    prefer: SomeNames | None = None
    warmup_minutes: RampMinutes | None = None
    cooldown_minutes: RampMinutes | None = None
    skipped: tuple[Text, ...] = Field((), max_length=50)  # by an import
    assumed: tuple[Text, ...] = Field((), max_length=50)

    @model_validator(mode="wrap")
    @classmethod
    def _as_long_as_its_blocks(cls, table: Any, read: Callable[[Any], Self]) -> Self:
        is_open = isinstance(table, dict) and "minutes" not in table
        self = read(table | {"minutes": SHORTEST_MINUTES} if is_open else table)
        self._refuse_what_cannot_be_done()
        minutes = math.ceil(self.written_s / 60)
        if is_open and self.written_s < 60 * SHORTEST_MINUTES:
            raise ValueError(f"lasts under {SHORTEST_MINUTES} minutes. Add to it.")
        if self.minutes > max(minutes, LONGEST_MINUTES):
            raise ValueError(f"`minutes` go up to {LONGEST_MINUTES}. Lower them.")
        return self.model_copy(update={"minutes": minutes}) if is_open else self

    def _refuse_what_cannot_be_done(self) -> None:
        self.must_exist("prefer", self.prefer or ())
        for block in self.blocks:
            self.must_exist("exercise", block.exercise or ())
        seconds = sum(part.block.room_s for part in self.parts)
        if seconds > 60 * LONGEST_MINUTES:
            minutes = math.ceil(seconds / 60)
            raise ValueError(
                f"lasts {minutes} minutes; the limit is {LONGEST_MINUTES}. Shorten it."
            )
        if sum(part.block.rounds[1] for part in self.parts) > MOST_ROUNDS:
            raise ValueError(f"has more than the limit of {MOST_ROUNDS} rounds. Shorten it.")
        roles = [part.role for part in self.parts]
        if roles != sorted(roles, key=["warmup", "work", "cooldown"].index):
            raise ValueError("`role`: put the warm-up's blocks first, and the cool-down's last.")

    def settings(self) -> dict[str, Any]:
        blocks = [block.model_dump(mode="json", exclude_defaults=True) for block in self.blocks]
        return self.model_dump(mode="json", exclude={"catalogue", "blocks"}) | {"blocks": blocks}

    def changes_for(self, minutes: int) -> dict[str, Any]:
        """Time to spare is steady work before the cool-down, never more hard rounds."""
        spare_s = 60 * minutes - self.written_s
        blocks = [
            part.block.model_dump(mode="json", exclude_defaults=True) | {"role": part.role}
            for part in self.parts
        ]
        for part, block in zip(self.parts, blocks, strict=True):
            if part.block.stretches:
                block["work"] = f"{max(part.block.work + spare_s, LEAST_FILLER_S)}s"
                return {"blocks": blocks, "laps": 1}
        if spare_s < LEAST_FILLER_S or len(self.parts) >= MOST_BLOCKS:
            return {}
        filler: dict[str, Any] = {"work": f"{spare_s}s", "reserve": FILLER_RESERVE, "role": "work"}
        named = {p.block.exercise for p in self.parts if p.role == "work"}
        if len(named) == 1:
            filler["exercise"] = named.pop()
        blocks.insert(sum(part.role != "cooldown" for part in self.parts), filler)
        return {"blocks": blocks, "laps": 1}

    @cached_property
    def parts(self) -> list[Part]:
        roles = list(map(self._role_of, range(len(self.blocks))))
        work = [index for index, role in enumerate(roles) if role == "work"]
        indices = list(range(len(roles)))
        indices[max(work, default=0) + 1 : 0] = work * (self.laps - 1)
        return [
            Part(SetShape(number, block.work, block.recovery[0]), block, roles[index], index)
            for number, index in enumerate(indices, 1)
            for block in [self.blocks[index]]
        ]

    def part_of(self, step: Step) -> Part | None:
        if step.set is None or step.set.number > len(self.parts):
            return None
        return self.parts[step.set.number - 1]

    def _role_of(self, index: int) -> Role:
        """Unless it is given: a plain easy block at either end of harder ones is a ramp."""
        block = self.blocks[index]
        ends: dict[int, Role] = {0: "warmup", len(self.blocks) - 1: "cooldown"}
        is_plain = block.effort == "easy" and block.rounds == (1, 1) and block.work >= 60
        if block.role or not (index in ends and is_plain):
            return block.role or "work"
        return ends[index] if any(other.effort != "easy" for other in self.blocks) else "work"

    @cached_property
    def seconds_as(self) -> dict[Role, int]:
        roles: tuple[Role, ...] = ("warmup", "work", "cooldown")
        return {role: sum(p.block.room_s for p in self.parts if p.role == role) for role in roles}

    @cached_property
    def named(self) -> frozenset[str]:
        lists = (self.prefer, *(block.exercise for block in self.blocks))
        return frozenset(name for names in lists for name in names or ())

    def _asked_s(self, role: Role) -> int:
        """Of a warm-up or a cool-down that the coach adds."""
        minutes = self.warmup_minutes if role == "warmup" else self.cooldown_minutes
        return 0 if self.seconds_as[role] else 60 * (RAMP_MINUTES if minutes is None else minutes)

    def _added_s(self, role: Role) -> int:
        is_squeezed = 60 * self.minutes < self.written_s
        return min(self._asked_s(role), 60 * max(self.minutes // 5, 1) if is_squeezed else 9999)

    @property
    def written_s(self) -> int:
        return sum(self.seconds_as.values()) + self._asked_s("warmup") + self._asked_s("cooldown")

    @property
    def total_s(self) -> int:
        """A cool-down that the coach adds rounds it up to a minute."""
        is_as_written = self.minutes == math.ceil(self.written_s / 60)
        return (
            self.written_s if is_as_written and not self._asked_s("cooldown") else 60 * self.minutes
        )

    @property
    def warmup_s(self) -> int:
        return self._added_s("warmup")

    @property
    def cooldown_s(self) -> int:
        return self._added_s("cooldown") or min(self.seconds_as["cooldown"], self.total_s)

    @property
    def cooldown_start_s(self) -> int:
        return self.total_s - self.cooldown_s

    @property
    def last_work_s(self) -> int:
        """To keep its rounds, a session that runs late may use up half of the cool-down."""
        return self.total_s - min(self.cooldown_s, max(self.cooldown_s // 2, LEAST_COOLDOWN_S))

    def is_open_to(self, exercise: str) -> bool:
        """Whether a block that names no exercise may be this."""
        return exercise in (self.prefer or ()) or super().is_made_of(exercise)

    def changes_to_keep_to(self, exercises: tuple[str, ...]) -> dict[str, Any]:
        return {"prefer": exercises}

    @property
    def has_a_choice(self) -> bool:
        return any(block.exercise is None for block in self.blocks)

    def is_made_of(self, exercise: str) -> bool:
        return exercise in self.named or (self.has_a_choice and self.is_open_to(exercise))


BlocksRequest = Request[BlocksSettings]
BlocksBuilder = TimelineBuilder[BlocksSettings]
