"""A turn on a machine, where there are more people than machines. The other rounds are off it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from coach.domain.equipment import is_machine
from coach.domain.plan import SetShape
from coach.domain.timeline import stations_held
from coach.planning.kinds.blocks.choices import is_asked_for, ranked_for
from coach.planning.kinds.blocks.efforts import BlockEfforts
from coach.planning.kinds.blocks.progress import RemainingBlock
from coach.planning.kinds.blocks.settings import BlocksBuilder, BlocksRequest, Part
from coach.planning.kinds.common.recovery import STANDING_S


class MachineTurn(NamedTuple):
    """The rounds that are done on a machine, each counted among those that its block has left."""

    exercise: str
    rounds: frozenset[tuple[SetShape, int]]


class _Round(NamedTuple):
    part: Part
    number: int
    start_s: int
    end_s: int


Stretch = list[_Round]  # with no break long enough to change places in


def takes_turns(request: BlocksRequest) -> bool:
    """With nothing to do off the machines, whoever books one first keeps it."""
    return request.sharing.is_crowded and bool(request.menu.floor)


def machine_turn(start: BlocksBuilder, pending: list[RemainingBlock]) -> MachineTurn | None:
    """The rest of the one that has begun; or if there has been none, the earliest that is free."""
    request = start.request
    stretches = _stretches(start, pending)
    work = tuple(bout for bout in start.bouts if bout.step.role == "work")
    held = [span for span in stations_held(work) if is_machine(span[0])]
    if held:
        name = work[-1].step.activity
        if not (stretches and is_machine(work[-1].step.station)):
            return None
        must_stay = stretches[0][0].start_s - work[-1].end_s <= STANDING_S
        return _turn(request, name, stretches, held[-1][1], least=int(must_stay))
    planned = [bout.step.activity for bout in request.coming if bout.step.role == "work"]
    for index, stretch in enumerate(stretches):
        for name in sorted(_machines(request, stretch[0].part), key=lambda n: n not in planned):
            turn = _turn(request, name, stretches[index:], stretch[0].start_s, least=1)
            if turn:
                return turn
    return None


def _machines(request: BlocksRequest, part: Part) -> Iterator[str]:
    for name in ranked_for(request, [part]):
        if is_machine(request.workout.catalogue[name].station):
            yield name


def _turn(
    request: BlocksRequest, name: str, stretches: list[Stretch], began_s: int, least: int
) -> MachineTurn | None:
    """`least` stretches are taken even if they are more than a fair share."""
    station = request.workout.catalogue[name].station
    from_s = stretches[0][0].start_s
    rounds: list[_Round] = []
    for count, stretch in enumerate(stretches):
        end_s = stretch[-1].end_s
        is_fair = count < least or end_s - began_s <= 60 * request.sharing.machine_allowance
        if not (is_fair and name in request.allowed):
            break
        if not (request.sharing.is_free(station, from_s, end_s) and _suits(request, name, stretch)):
            break
        rounds += stretch
    places = frozenset((each.part.shape, each.number) for each in rounds)
    return MachineTurn(name, places) if places else None


def _suits(request: BlocksRequest, name: str, stretch: Stretch) -> bool:
    parts = {each.part.shape: each.part for each in stretch}.values()
    return all(
        is_asked_for(request, part, name) and BlockEfforts(request, part, name).steps
        for part in parts
    )


def _stretches(start: BlocksBuilder, pending: list[RemainingBlock]) -> list[Stretch]:
    rounds = list(_as_written(start, pending))
    stretches = [rounds[:1]] if rounds else []
    for before, following in itertools.pairwise(rounds):
        if following.start_s - before.end_s > STANDING_S:
            stretches.append([])
        stretches[-1].append(following)
    return stretches


def _as_written(start: BlocksBuilder, pending: list[RemainingBlock]) -> Iterator[_Round]:
    t_s = start.end_s
    for left in pending:
        block = left.part.block
        for number in range(left.rounds):
            t_s += block.recovery[0] if number or left.just_done else 0
            end_s = t_s + (block.work if number else left.first_s)
            if left.part.role == "work" and t_s < start.request.workout.last_work_s:
                yield _Round(left.part, number, t_s, end_s)
            t_s = end_s
        t_s += block.after_s
