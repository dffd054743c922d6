"""Unmodified bleak against the BlueZ stand-in. There is no radio in these."""

import asyncio
import contextlib

import psutil
import pytest

from coach.system.stopping import in_background
from devices.bluetooth import BluetoothSource, Patience
from devices.scanner import Scanner
from sim.strap import encode
from tests.support.processes import eventually

QUICK = Patience(search_s=0.6, connect_s=3, silence_s=1, retry_s=0.01)
ADDRESS, NAME = "00:00:5E:00:53:A1", "Strap A1"


@contextlib.asynccontextmanager
async def listening(wanted, scanner=None):
    source = BluetoothSource(wanted, scanner or Scanner(), patience=QUICK)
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
    async with listening(NAME) as source:
        await eventually(lambda: "Use its address" in source.problem)
    assert not any(strap.connected for strap in straps)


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
    scan = start("scan", "--seconds", 0.5)
    assert await asyncio.to_thread(scan.wait) == 0
    assert "Strap [2J A1" in scan.output and f"{ADDRESS}  -6" in scan.output


def test_scan_with_no_bluetooth_says_what_to_do(coach):
    status, _, errors = coach("scan")
    assert status == 1 and "start bluetooth" in errors
