"""An MQTT client that remembers what it hears."""

import itertools
import json
import socket
import threading
import time
import uuid
from collections import defaultdict

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from bench.rig.processes import until


class Subscriber:
    def __init__(self, port, topic="#", login=None, ca_file=None, version=4):
        self.heard = defaultdict(list)  # by topic: (when, payload)
        self.bpm = {}  # by athlete: what the strap is sending, while it is in here
        self.refused = False
        self._subscribed = threading.Event()
        self._closed = threading.Event()
        client = self.client = Client(CallbackAPIVersion.VERSION2, protocol=version)
        client.on_connect = lambda c, _u, _f, code, _p: self._connected(c, code, topic)
        client.on_socket_open = lambda _c, _u, sock: sock.setsockopt(  # as a gateway does
            socket.IPPROTO_TCP, socket.TCP_NODELAY, 1
        )
        client.on_subscribe = lambda *_: self._subscribed.set()
        client.on_message = lambda _c, _u, m: self.heard[m.topic].append(
            (time.monotonic(), m.payload)
        )
        client.reconnect_delay_set(1, 1)
        if login:
            client.username_pw_set(*login)
        if ca_file:
            client.tls_set(ca_file)
        client.connect_async("127.0.0.1", port, keepalive=5)
        client.loop_start()
        until(lambda: self._subscribed.is_set() or self.refused)

    def all(self, leaf, athlete="ann"):
        return [json.loads(p) for _, p in list(self.heard[f"coach/athletes/{athlete}/{leaf}"]) if p]

    def latest(self, leaf="state", athlete="ann"):
        heard = self.heard[f"coach/athletes/{athlete}/{leaf}"]
        return json.loads(heard[-1][1]) if heard and heard[-1][1] else None

    def expect(self, condition=bool, leaf="state", athlete="ann"):
        return until(lambda: (found := self.latest(leaf, athlete)) and condition(found) and found)

    def publish(self, leaf, payload, athlete="ann", retain=False):
        return self.client.publish(f"coach/athletes/{athlete}/{leaf}", payload, retain=retain)

    def command(self, name, athlete="ann", **extra):
        id = uuid.uuid4().hex
        self.publish("command", json.dumps({"command": name, "id": id} | extra), athlete)
        return until(lambda: next((r for r in self.all("reply", athlete) if r["id"] == id), None))

    def room(self, room="hall"):
        heard = self.heard[f"coach/daemons/{room}/class"]
        return json.loads(heard[-1][1]) if heard else None

    def expect_room(self, condition=bool, room="hall"):
        return until(lambda: (found := self.room(room)) and condition(found) and found)

    def command_all(self, name, room="hall", **extra):
        id = uuid.uuid4().hex
        replies = self.heard[f"coach/daemons/{room}/reply"]
        payload = json.dumps({"command": name, "id": id} | extra)
        self.client.publish(f"coach/daemons/{room}/command", payload)
        return until(lambda: next((json.loads(p) for _, p in replies if id.encode() in p), None))

    def be_straps(self, every_s=0.2):
        """Send `bpm` for each athlete in it, with beats that differ as real ones do."""

        def send():
            for beat in itertools.count():
                if self._closed.wait(every_s):
                    return
                for athlete, bpm in list(self.bpm.items()):
                    self.publish("hr", json.dumps({"bpm": bpm, "rr": [500 + beat % 7]}), athlete)

        threading.Thread(target=send, daemon=True).start()
        return self

    def close(self):
        self._closed.set()
        self.client.disconnect()
        self.client.loop_stop()

    def _connected(self, client, code, topic):
        self.refused = code.is_failure
        client.subscribe(topic)
