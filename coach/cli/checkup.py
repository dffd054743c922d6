"""Trying each thing that a workout depends on."""

import contextlib
import shutil
from collections.abc import AsyncIterator, Awaitable, Callable
from functools import partial

from coach.cli.broker_rights import ROLES, Role, roles_allowed
from coach.cli.device_checks import DeviceChecks, NotTriedError
from coach.domain.athlete import Athlete, example_athlete
from coach.history.storage.database import (
    FILE_NAME,
    data_folder,
    explained,
    open_database,
    transaction,
)
from coach.mqtt.address import Address
from coach.mqtt.broker import EmbeddedBroker
from coach.planning.inputs import request_for
from coach.planning.workout_files import load_workout
from coach.server.equipment.ant import AntStick, has_openant
from coach.server.solver_pool import MAKE_PLAN, WATCHDOG_S
from coach.system import ports
from coach.system.errors import CannotError, InputError
from coach.system.worker import Worker, WorkerError
from devices.scanner import Scanner, explain
from devices.source import is_ant, is_bluetooth

SCAN_S = 3
LEAST_FREE_MB = 50
NOT_FOR: dict[Role | None, tuple[str, ...]] = {
    "gateway": ("Ports", "Data folder", "Solver"),
    "display": ("Bluetooth", "ANT+", "Strap", "Machine", "Data folder", "Solver"),
}


async def checkup(
    athlete: Athlete | None,
    strap: str | None,
    machine: str | None,
    broker: Address | None,
    mqtt_port: int | None,
    http_port: int | None,
    role: Role | None,
    devices: DeviceChecks,
) -> AsyncIterator[tuple[str, bool | None, str]]:
    """Each part's name, whether it works (None if untried), and what was found or the cure."""
    strap = strap or (athlete.strap if athlete else None)
    person = athlete or example_athlete()
    machine = machine or person.machine

    async def check_broker() -> str:
        nonlocal role
        name = broker or "The embedded broker"
        allowed = await _rights(broker)
        role = role or next((each for each in ROLES if allowed[each] is not False), None)
        if role is None or allowed[role] is False:
            raise CannotError(
                f"{name} lets this user in, but not as a {role or 'daemon, gateway or display'}. "
                "Give it the rights that deploy/acl has for that."
            )
        if allowed[role] is None:
            raise NotTriedError(f"{name} lets this user in, but cannot show a gateway's rights.")
        return f"{name} passes a {role}'s messages."

    checks: dict[str, Callable[[], Awaitable[str]]] = {
        "Broker": check_broker,  # first, since the user's rights show which role this is
        "Bluetooth": lambda: _bluetooth(person, strap, machine),
        **({"ANT+": partial(_ant, strap)} if has_openant() or is_ant(strap or "") else {}),
        "Strap": partial(devices.strap, person, strap),
        **({"Machine": partial(devices.machine, person, machine)} if machine else {}),
        "Ports": lambda: _ports(mqtt_port, http_port, embedded=broker is None),
        "Data folder": _data_folder,
        "Solver": _solver,
    }
    for part, check in checks.items():
        try:
            if part not in NOT_FOR.get(role, ()):
                yield part, True, await check()
        except NotTriedError as why:
            yield part, None, str(why)
        except (CannotError, InputError) as error:
            yield part, False, str(error)


async def _bluetooth(athlete: Athlete, strap: str | None, machine: str | None) -> str:
    if strap and not any(map(is_bluetooth, (strap, machine or strap))):
        raise NotTriedError(f"Not needed for {strap}.")
    try:
        found = await Scanner(athlete.adapter).survey(SCAN_S)
    except Exception as error:  # bleak's back ends raise many kinds
        raise CannotError(explain(error)) from None
    machines = ", ".join(f"{s.name or s.address} ({s.machine})" for s in found if s.machine)
    return f"Working; straps in range: {sum(s.is_strap for s in found)}; machines: {machines or 0}."


async def _ant(strap: str | None) -> str:
    is_needed = is_ant(strap or "")
    if strap and not is_needed:
        raise NotTriedError(f"Not needed for {strap}.")
    stick = AntStick()
    found = await stick.survey(SCAN_S)
    if stick.problem:
        raise CannotError(stick.problem) if is_needed else NotTriedError(stick.problem)
    return f"Working; straps in range: {len(found)}."


async def _ports(mqtt_port: int | None, http_port: int | None, *, embedded: bool) -> str:
    wanted = [(http_port, ports.HTTP_PORT, "--http-port")]
    wanted += [(mqtt_port, ports.MQTT_PORT, "--mqtt-port")] * embedded
    found = []
    for chosen, usual, flag in wanted:
        with ports.listen(ports.LOOPBACK, chosen, usual, flag) as claim:
            port = claim.getsockname()[1]
        moved = chosen is None and port != usual
        found.append(
            f"{usual} is taken, so another will be used (or give {flag})"
            if moved
            else f"{port} is free"
        )
    return "; ".join(found) + "."


async def _rights(address: Address | None) -> dict[Role, bool | None]:
    if address:
        return await roles_allowed(address)
    async with EmbeddedBroker(0) as embedded:
        return await roles_allowed(embedded.address)


async def _data_folder() -> str:
    folder = data_folder()
    with contextlib.closing(open_database(folder, write=True)) as db, explained(folder / FILE_NAME):
        with transaction(db):  # proves that it can be written
            (count,) = db.execute("SELECT count(*) FROM sessions").fetchone()
        free_mb = shutil.disk_usage(folder).free // 10**6
    if free_mb < LEAST_FREE_MB:
        raise CannotError(f"{folder}: only {free_mb} MB free. Free some, or set COACH_DATA_DIR.")
    return f"{folder}: {count} session{'s' * (count != 1)}, {free_mb:,} MB free."


async def _solver() -> str:
    worker = Worker("coach.planning.planner")
    cure = "Try: pip install --force-reinstall ortools"
    try:
        plan = await worker.call(MAKE_PLAN, request_for(load_workout()), timeout_s=WATCHDOG_S)
    except WorkerError as error:
        raise CannotError(
            f"It does not run ({str(error).strip().splitlines()[-1]}). {cure}"
        ) from None
    finally:
        await worker.close()
    if plan.status == "fallback":
        raise CannotError(f"It found no plan in time. Close other programs. {cure}")
    return f"Planned an hour in {plan.solve_s * 1000:.0f} ms."
