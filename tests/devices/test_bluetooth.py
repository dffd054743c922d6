"""Unmodified bleak against the BlueZ stand-in. There is no radio in these."""

import asyncio
import contextlib

import psutil
import pytest
from bleak import BleakScanner

from bench.rig.processes import eventually
from coach.server.equipment.nearby import NearbyDevices
from coach.system.stopping import in_background
from devices.bluetooth import BluetoothSource
from devices.link import LinkTimeouts
from devices.scanner import NoScanError, Scanner, explain
from sim.strap import encode

QUICK = LinkTimeouts(
    search_s=2.4, connect_s=3, silence_s=1, first_readings_s=3, retry_s=0.01, loyalty_s=0
)
ADDRESS, NAME = "00:00:5E:00:53:A1", "Strap A1"


@contextlib.asynccontextmanager
async def listening(wanted, scanner=None):
    source = BluetoothSource(wanted, scanner or Scanner(), timeouts=QUICK)
    source.heard = []
    source.on_reading = lambda reading: source.heard.append(reading.bpm)
    async with in_background(source.run()):
        yield source


async def gets_through(strap, source, bpm):
    await eventually(lambda: strap.notify(encode(bpm)) or bpm in source.heard)


async def test_only_the_named_strap_is_taken_and_it_is_let_go_at_the_end(bluez):
    other, strap = bluez.add_strap("00:00:5E:00:53:B2", "Strap A12"), bluez.add_strap(ADDRESS, NAME)
    async with listening("strap a1") as source:
        await gets_through(strap, source, 120)
        assert await eventually(lambda: source.battery_percent) == 85
        assert not other.connected
    assert not strap.connected


async def test_it_reconnects_after_drops_without_leaking_sockets(bluez):
    strap = bluez.add_strap(ADDRESS, NAME)
    strap.advertises_every_s = 0.05
    async with listening(ADDRESS) as source:
        open_files = []
        for bpm in range(100, 112):
            await gets_through(strap, source, bpm)
            open_files.append(psutil.Process().num_fds())
            strap.disconnect()
    assert open_files[-1] <= open_files[1] + 1


async def test_silence_on_a_healthy_link_leads_to_a_new_connection(bluez):
    strap = bluez.add_strap(ADDRESS, NAME)
    async with listening(NAME) as source:
        await gets_through(strap, source, 100)
        strap.subscribed.clear()
        await gets_through(strap, source, 101)


async def test_it_outlasts_a_restart_of_bluez(bluez):
    strap = bluez.add_strap(ADDRESS, NAME)
    async with listening(NAME) as source:
        await gets_through(strap, source, 100)
        await bluez.stop()
        await eventually(lambda: source.problem)
        await bluez.start()
        await gets_through(strap, source, 101)


async def test_a_strap_left_connected_by_a_killed_program_is_found(bluez):
    strap = bluez.add_strap(ADDRESS, NAME)
    strap.advertise()
    await strap.handle("Connect")
    async with listening(NAME) as source:
        await gets_through(strap, source, 100)


async def test_an_absent_strap_is_explained_and_taken_when_it_comes(bluez):
    strap = bluez.add_strap(ADDRESS, NAME)
    strap.in_range = False
    async with listening(NAME) as source:
        await eventually(lambda: "no phone or watch holds it" in source.problem)
        strap.in_range = True
        await gets_through(strap, source, 100)


async def test_two_straps_of_one_name_are_not_guessed_between(bluez):
    straps = [bluez.add_strap(address, NAME) for address in (ADDRESS, "00:00:5E:00:53:B2")]
    straps[0].advertises_every_s, straps[1].advertises_every_s = 0.05, 2
    async with listening(NAME) as source:
        await eventually(lambda: "Use its address" in source.problem)
    assert not any(strap.connected for strap in straps)


async def test_after_a_dropout_it_keeps_to_its_strap_until_the_session_is_over(bluez):
    own, neighbours = (bluez.add_strap(a, NAME) for a in (ADDRESS, "00:00:5E:00:53:B2"))
    neighbours.in_range = False
    async with listening(NAME) as source:
        await gets_through(own, source, 162)
        source.keeps_device = True
        own.in_range, neighbours.in_range = False, True
        own.disconnect()
        await eventually(lambda: "was not found" in (source.problem or ""))
        own.in_range = True
        await gets_through(own, source, 161)
        assert not neighbours.connected
        own.in_range, source.keeps_device = False, False  # as with a new battery, on another day
        own.disconnect()
        await gets_through(neighbours, source, 80)


async def test_a_strap_that_someone_else_here_is_using_is_not_taken_by_its_name(bluez):
    strap, scanner = bluez.add_strap(ADDRESS, NAME), Scanner()
    async with listening(ADDRESS, scanner) as owner:
        await gets_through(strap, owner, 80)
        scan = asyncio.create_task(scanner.find(NAME, 0.2))
        await eventually(lambda: strap.notify(encode(80)) or scan.done())
        assert scan.result() == []


async def test_a_strap_that_is_slow_to_begin_and_to_report_is_not_hung_up_on(bluez):
    """Both waits are longer than the silence allowed to an ordinary strap, here one second."""
    strap = bluez.add_strap(ADDRESS, NAME)
    async with listening(NAME) as source:
        await eventually(strap.subscribed.is_set)
        for bpm in (100, 101, 102):
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(eventually(lambda: not strap.connected), 1.8)
            strap.notify(encode(bpm))
        await eventually(lambda: source.heard == [100, 101, 102])


@pytest.mark.parametrize("bluez", [2], indirect=True)
async def test_a_full_adapter_says_so_and_another_adapter_still_works(bluez):
    bluez.links_per_adapter = 5
    straps = [bluez.add_strap(f"00:00:5E:00:53:C{n}", f"S{n}", f"hci{n // 6}") for n in range(7)]
    scanners = [Scanner("hci0"), Scanner("hci1")]

    async def beat():
        while True:
            await asyncio.sleep(0.1)
            for strap in straps:
                strap.notify(encode(100))

    async with in_background(beat()), contextlib.AsyncExitStack() as stack:
        sources = [
            await stack.enter_async_context(listening(f"S{n}", scanners[n // 6])) for n in range(7)
        ]
        await eventually(lambda: any("may be full" in (source.problem or "") for source in sources))
        await eventually(
            lambda: sum(bool(source.heard) for source in sources) >= 6 and sources[6].heard
        )


async def test_scan_lists_name_address_and_signal(bluez, start):
    bluez.add_strap(ADDRESS, "Strap\x1b[2J A1")
    scan = start("scan", "--seconds", 2.5)
    assert await asyncio.to_thread(scan.wait) == 0
    assert "Strap [2J A1" in scan.output and f"{ADDRESS}  -6" in scan.output


def test_scan_with_no_bluetooth_says_what_to_do(coach):
    status, _, errors = coach("scan")
    assert status == 1 and "start bluetooth" in errors


async def test_a_list_of_straps_takes_turns_spares_those_in_use_and_lets_go(bluez, monkeypatch):
    monkeypatch.setattr("coach.server.equipment.nearby.TURN_S", 2.5)
    straps = [bluez.add_strap(f"00:00:5E:00:53:B{n}", f"HRM {n}") for n in range(7)]
    listing, most = NearbyDevices(Scanner(), lambda: {"hrm 0"}), []

    def has_heard_all():
        for number, strap in enumerate(straps):
            strap.notify(encode(60 + number))
        assert not straps[0].connected
        most.append(sum(strap.connected for strap in straps))
        return {c.bpm for c in listing.look()} == {None, *range(61, 67)}

    await eventually(has_heard_all)
    await listing.close()
    assert max(most) <= 5 and not any(strap.connected for strap in straps)


async def test_the_list_leaves_alone_a_strap_that_another_program_holds(bluez):
    held, free = (bluez.add_strap(f"00:00:5E:00:53:B{n}", f"HRM {n}") for n in range(2))
    async with in_background(BluetoothSource(held.address, Scanner()).run()):
        await eventually(held.subscribed.is_set)
        listing = NearbyDevices(Scanner(), set)
        await eventually(lambda: len(listing.look()) == 2 and free.subscribed.is_set())
        await listing.close()
        assert held.connected and not free.connected


async def test_one_sighting_in_a_shared_scan_is_enough_until_the_link_ends(bluez):
    """As on macOS, which reports each device once a scan."""
    strap, scanner = bluez.add_strap("00:00:5E:00:53:A1", "Strap"), Scanner()
    strap.advertises_every_s = 0.05
    async with in_background(scanner.survey(30)):
        assert await scanner.find(strap.address, 20)
        strap.advertises_every_s = 1000
        await asyncio.sleep(0.2)
        assert await scanner.find("Strap", 0.2)
        scanner.forget(strap.address)
        assert not await scanner.find("Strap", 0.2)


async def test_a_scan_waits_for_the_permission_dialog_and_blames_no_strap(bluez, monkeypatch):
    start = BleakScanner.start

    async def once_allowed(scanner):
        await asyncio.sleep(0.1)
        await start(scanner)

    monkeypatch.setattr(BleakScanner, "start", once_allowed)
    monkeypatch.setattr("devices.scanner.BLUEZ_REPLY_S", 0.01)
    monkeypatch.setattr("devices.scanner.ASKS_PERMISSION", True)
    assert await Scanner().survey(0.2) == []
    monkeypatch.setattr("devices.scanner.PERMISSION_S", 0.01)
    with pytest.raises(NoScanError) as unanswered:
        await Scanner().survey(0.2)
    assert "macOS asks" in (words := explain(unanswered.value)) and "closer" not in words
