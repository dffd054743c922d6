import asyncio
import fcntl
import os
import random
import resource
import signal
import socket
import subprocess

import psutil
import pytest

from bench.campaigns.daemon import FAULTS, run_daemon_session
from bench.rig.processes import COACH, free_port, is_gone, until, write_workout
from bench.rig.stored import records_in, the_whole_record
from coach.system import ticker
from tests.needs import program


@pytest.mark.parametrize("seed", range(2))
def test_killed_at_seeded_moments_a_session_still_ends_as_one_whole_record(
    daemon, subscribe, ann, tmp_path, data_folder, seed
):
    rng = random.Random(seed)
    arguments = (
        "--athlete",
        ann,
        "--strap",
        "sim:gaps",
        "--once",
        "--speed",
        150,
        "--workout",
        write_workout(tmp_path, minutes=40),
    )
    for moment_s in sorted(rng.sample(range(150, 1500), 5)):
        running = daemon(*arguments)
        screen = subscribe(running.mqtt_port)
        reached_s = screen.expect(
            lambda s, m=moment_s: s["phase"] == "running" and s["elapsed_s"] >= m
        )["elapsed_s"]
        children = running.children()
        running.kill()
        assert len(children) == 2 and until(lambda c=children: all(map(is_gone, c)))
        kept_s = sum(len(record.samples) for record in records_in(data_folder))
        assert kept_s >= reached_s - 2 * 150  # two seconds of real time
    assert daemon(*arguments).wait() == 0
    record = the_whole_record(data_folder, 2400)
    assert [sample.kcal for sample in record.samples] == sorted(
        sample.kcal for sample in record.samples
    )


def test_without_once_a_resumed_session_waits_at_the_same_minute(daemon, subscribe, ann):
    first = daemon("--athlete", ann, "--strap", "sim", "--speed", 300, "--once")
    before = subscribe(first.mqtt_port).expect(lambda s: s["elapsed_s"] > 400)
    assert first.stop() == 0
    screen = subscribe(daemon("--athlete", ann, "--strap", "sim", "--speed", 10).mqtt_port)
    state = screen.expect(lambda s: s["hr"])
    assert (
        state["phase"] == "paused"
        and state["elapsed_s"] >= before["elapsed_s"]
        and state["seq"] > before["seq"]
    )
    assert screen.expect(leaf="plan")["done"] == state["elapsed_s"] // 60
    assert screen.command("resume")["accepted"]
    screen.expect(lambda s: s["elapsed_s"] > state["elapsed_s"])


def test_two_daemons_cannot_coach_one_athlete(daemon, ann, coach):
    daemon("--athlete", ann, "--strap", "sim", "--once").said("/10")
    second = daemon("--athlete", ann, "--strap", "sim")
    assert second.wait() == 1 and "already being coached" in second.output
    assert coach("forget", "ann", "--yes")[0] == 1


async def test_the_ticker_catches_up_a_hiccup_but_not_a_sleep():
    jumps, now, seconds, sleeps = {3: 0.05, 100: 600.0}, [0.0], [], []

    async def second():
        seconds.append(now[0])
        now[0] += jumps.get(len(seconds), 0.001)
        if len(seconds) == 150:
            raise asyncio.CancelledError

    with pytest.raises(asyncio.CancelledError):
        await ticker.tick(1000, second, sleeps.append, lambda: now[0])
    assert sleeps == [pytest.approx(600)]


def test_a_machine_that_slept_counts_as_a_pause(daemon, subscribe, ann):
    running = daemon("--athlete", ann, "--strap", "sim", "--speed", 20)
    screen = subscribe(running.mqtt_port)
    screen.expect(leaf="plan")
    screen.command("start")
    running.process.send_signal(signal.SIGSTOP)
    with pytest.raises(psutil.TimeoutExpired):
        psutil.Process(running.process.pid).wait(ticker.SLEPT_AFTER_S + 0.5)
    running.process.send_signal(signal.SIGCONT)
    state = screen.expect(lambda s: s["phase"] == "paused")
    assert state["elapsed_s"] < 60 and "slept" in state["reason"]


@pytest.mark.parametrize("disk", ["full", "unwritable"])
def test_with_no_room_on_the_disk_it_warns_and_coaches_on(
    daemon, subscribe, ann, tmp_path, data_folder, disk
):
    def nearly_full():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    if disk == "unwritable":
        data_folder.write_text("a file where the folder should be")
    arguments = (
        "--strap",
        "sim",
        "--once",
        "--speed",
        300,
        "--workout",
        write_workout(tmp_path, minutes=25),
    )
    running = daemon(
        "--athlete", ann, *arguments, env={"TMPDIR": str(tmp_path)}, preexec_fn=nearly_full
    )
    subscribe(running.mqtt_port).expect(lambda info: info["warning"], "info")
    assert (
        running.wait() == 0 and "not being saved" in running.output and "Summary" in running.output
    )
    (rescued,) = tmp_path.glob("coach-*.csv")
    assert len(rescued.read_text().splitlines()) == 1501


def test_a_pipe_that_nobody_reads_holds_up_neither_the_workout_nor_the_exit(data_folder):
    unread, output = os.pipe()
    os.write(output, b"x" * fcntl.fcntl(output, fcntl.F_GETPIPE_SZ))
    flags = ("--workout", "beginner", "--speed", "1500", "--mqtt-port", "0", "--http-port", "0")
    assert subprocess.run([*COACH, "demo", *flags], stdout=output, timeout=60).returncode == 0
    os.close(unread), os.close(output)
    the_whole_record(data_folder, 1800)


@pytest.mark.parametrize("flag", ["--mqtt-port", "--http-port"])
def test_a_port_in_use_is_explained(daemon, ann, flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        running = daemon("--athlete", ann, "--strap", "sim", flag, taken.getsockname()[1])
        assert running.wait() == 1 and f"another with {flag}" in running.output


def test_with_no_broker_at_all_the_workout_is_coached_and_kept(daemon, ann, data_folder):
    nobody = f"mqtt://127.0.0.1:{free_port()}"
    running = daemon(
        "--athlete",
        ann,
        "--strap",
        "sim",
        "--once",
        "--speed",
        900,
        "--workout",
        "beginner",
        "--broker",
        nobody,
    )
    assert running.wait() == 0 and "No broker" in running.output
    the_whole_record(data_folder, 1800)


def test_an_embedded_broker_that_stays_stalled_is_replaced(daemon, subscribe, ann):
    running = daemon("--athlete", ann, "--strap", "sim", "--once")
    screen = subscribe(running.mqtt_port)
    screen.expect()
    (broker,) = running.children("broker")
    broker.suspend()
    until(lambda: is_gone(broker))
    assert subscribe(running.mqtt_port).expect(lambda s: s["elapsed_s"] > 5)["phase"] == "running"


@pytest.mark.parametrize("seed", [0, 1], ids=["embedded broker", "mosquitto"])
def test_a_short_fault_campaign(seed):
    program("dbus-daemon"), program("mosquitto")
    assert run_daemon_session(seed, FAULTS).total() == len(FAULTS)
