"""The daemon's wiring: what starts in which order, and ends in the reverse."""

import asyncio
import contextlib
import logging
import threading
import webbrowser
from collections.abc import Coroutine, Iterator

from coach.classes.choice import RoomChoice
from coach.history.storage.journal import Journal
from coach.mqtt import topics
from coach.mqtt.broker import EmbeddedBroker
from coach.mqtt.client import MqttClient
from coach.mqtt.messages import MAX_COMMAND_BYTES, MAX_UPLOAD_BYTES, Status
from coach.server import home_assistant
from coach.server.inbox import Inbox
from coach.server.options import MAX_ATHLETES, DaemonOptions
from coach.server.past_classes import PastClasses
from coach.server.people.books import Books
from coach.server.people.imports import Imports
from coach.server.people.info import UNGUARDED
from coach.server.people.past_sessions import PastSessions
from coach.server.people.programmes import Programmes
from coach.server.people.roster import Roster
from coach.server.people.upkeep import Upkeep
from coach.server.room import Room
from coach.server.routes import routes
from coach.server.setup.guests import Guests
from coach.server.setup.members import Members
from coach.server.setup.service import SetupService
from coach.server.shared import Shared
from coach.server.solver_pool import SolverPool
from coach.server.terminal import Terminal
from coach.session.bookings import SharedStations
from coach.system import ticker
from coach.system.errors import CannotError
from coach.system.garbage import collect_between_workouts
from coach.system.output import Output
from coach.system.stopping import in_background, stop_signal
from coach.web.server import serving

log = logging.getLogger(__name__)

FIRST_CONNECTION_S = 1.0
LAST_WORDS_S = 0.3  # for the broker to pass on the final state


async def serve(options: DaemonOptions) -> None:
    """Until Ctrl-C or SIGTERM, or with `exits_when_done` until the last summary."""
    async with contextlib.AsyncExitStack() as stack:
        tasks: list[asyncio.Task[None]] = []

        async def start(work: Coroutine[None, None, None]) -> None:
            await stack.enter_async_context(in_background(work))

        stop = stack.enter_context(stop_signal())
        output = stack.enter_context(Output().running())
        pool = await stack.enter_async_context(SolverPool(lambda: room))
        if options.check_workout:
            await pool.refuse_clashes(options.workouts[0].lasting(options.minutes))

        broker = None
        address = options.broker
        if address is None:
            broker = EmbeddedBroker(options.mqtt_port, options.mqtt_host)
            address = (await stack.enter_async_context(broker)).address
        status_topic = topics.daemon(options.daemon_id, "status")
        is_a_home = options.sets_up and options.gym is None
        status = Status(online=True, sets_up=options.sets_up, is_a_home=is_a_home)
        online = status.model_dump_json(exclude_defaults=True)
        offline = Status(online=False).model_dump_json(exclude_defaults=True)
        mqtt = MqttClient(
            address,
            lambda *message: inbox.on_message(*message),
            max_bytes=MAX_COMMAND_BYTES,
            large={"upload": 2 * MAX_UPLOAD_BYTES},
            will=(status_topic, offline),
        )
        journal = stack.enter_context(_journal(options))
        stations = SharedStations(options.gym.stations) if options.gym else None
        choice = RoomChoice(options.workouts, options.minutes, options.equipment)
        books = Books(options)
        shared = Shared(options, mqtt, journal, stations, choice, books, on_plan_wanted=pool.wake)
        roster = Roster(shared)
        room = Room(shared, roster)
        guests = Guests(shared, roster, room)
        setup = SetupService(options, roster, guests, journal)
        past = PastSessions(journal, options.data_folder)
        programmes = Programmes(journal)
        imports = Imports(options.data_folder)
        gym = (Members(shared, roster), PastClasses(journal))
        table = routes(room, roster, past, programmes, imports, setup, guests, *gym)
        inbox = Inbox(shared, roster, room, table)
        terminal = Terminal(output, room, stop)
        shared.on_cue = [room.on_cue, terminal.on_cue]
        shared.on_summary = [room.on_summary, terminal.on_summary]
        room.on_results = terminal.on_results

        display = await stack.enter_async_context(serving(options.display, address))
        stack.push_async_callback(asyncio.sleep, LAST_WORDS_S)
        await stack.enter_async_context(mqtt)
        stack.callback(mqtt.publish, status_topic, offline, retain=True)
        stack.push_async_callback(roster.close)
        stack.push_async_callback(setup.close)
        stack.push_async_callback(programmes.close)
        stack.push_async_callback(imports.close)
        await room.open()
        stack.callback(room.sign_off)
        mqtt.publish(status_topic, online, retain=True)

        ids = list(roster.participants | books.members)
        linked = ids if len(ids) <= MAX_ATHLETES else []  # the page has the links of a whole gym
        output.show(f"{display.directions(linked)}\nBroker:  {address}")
        if books.is_large:
            output.show(f"{len(ids):,} members are on the books. Each is checked in when heard.")
        if not ids:
            phone = (
                "" if options.display.has_secret_links else " For a phone, start again with --lan."
            )
            output.show(f"Nobody is set up yet: open the display.{phone}")
        if options.control and not (options.sets_up or roster.machines.has_any):
            log.warning("--control: there is no bike to set. Name one with --machine.")
        if any(p.source.simulated and p.assignment.may_set_a_real_bike for p in room.everyone):
            log.warning("%s", UNGUARDED)
        if options.home_assistant and broker:
            log.warning("%s", home_assistant.NEEDS_A_BROKER)
        if options.opens_browser:
            threading.Thread(target=webbrowser.open, args=[display.url], daemon=True).start()
        if broker:
            await start(broker.supervise(mqtt.connected.is_set))
        for work in (
            room.seconds.run(),
            pool.run(),
            roster.watch(),
            room.front_desk.run(),
            inbox.run(),
            guests.take_straps_back(),
            terminal.run(),
            Upkeep(shared, roster, programmes, imports).run(),
        ):
            await start(work)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(mqtt.connected.wait(), FIRST_CONNECTION_S)
        await start(collect_between_workouts(options.speed, lambda: room.controller.is_busy))

        ticking = ticker.tick(options.speed, room.second, room.wake)
        tasks.append(await stack.enter_async_context(in_background(ticking)))
        ends = [stop, room.done] if options.exits_when_done else [stop]
        for end in ends:
            tasks.append(await stack.enter_async_context(in_background(_wait(end))))
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)


async def _wait(event: asyncio.Event) -> None:
    await event.wait()


@contextlib.contextmanager
def _journal(options: DaemonOptions) -> Iterator[Journal]:
    """Raises CannotError at the end, if a workout could be kept nowhere."""
    with contextlib.closing(Journal(options.data_folder)) as journal:
        yield journal
    if journal.lost:
        lost = ", ".join(f"{record.header.name} ({record.header.id})" for record in journal.lost)
        raise CannotError(f"These workouts could not be saved anywhere: {lost}. {journal.problem}")
