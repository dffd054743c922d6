"""What keeps cues prompt. The times themselves are in `bench.classroom`."""

import asyncio
import gc
import subprocess
import sys
import weakref

from bench.rig.processes import eventually
from coach.system import garbage
from coach.system.stopping import in_background

ACCEPTING = """
import socket
from coach.mqtt.broker_process import send_without_delay
listener = socket.create_server(("127.0.0.1", 0))
send_without_delay()
client = socket.create_connection(listener.getsockname())
print(bool(listener.accept()[0].getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)))
"""


def test_the_embedded_brokers_connections_do_not_wait_to_fill_a_packet():
    said = subprocess.run([sys.executable, "-c", ACCEPTING], capture_output=True, text=True)
    assert said.stdout == "True\n", said.stderr


async def test_old_garbage_is_still_collected(monkeypatch):
    class Cycle:
        pass

    monkeypatch.setattr(garbage, "LEAST_REAL_S", 0.01)
    before = gc.get_threshold()
    async with in_background(garbage.collect_between_workouts(1e6, lambda: False)):
        await asyncio.sleep(0)
        old = Cycle()
        old.itself, seen = old, weakref.ref(old)
        gc.collect()  # which it survives, into the oldest generation
        del old
        await eventually(lambda: seen() is None)
    assert gc.get_threshold() == before
