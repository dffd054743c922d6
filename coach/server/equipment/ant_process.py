"""The child that holds the ANT+ stick. It writes a line of JSON for each thing that it hears.

After a USB error openant's threads loop for ever, so any fault ends the whole process.
"""

import errno
import json
import logging
import os
import sys
import threading
import time
from typing import Any, NoReturn

from coach.system.children import follow_parent
from devices.ant import HEART_RATE_DEVICE, Airwaves

FREQUENCY = 57  # MHz above 2400
PERIOD = 8070  # of 32,768 ticks a second
LOOK_EVERY_S = 1.0
QUIET_S = 5.0  # after which the stick is asked whether it is still there

NO_STICK = "No ANT+ stick is plugged in."
NO_LIBUSB = "ANT+ needs libusb. On Debian: sudo apt install libusb-1.0-0. On macOS, use Homebrew."
CURES = {
    errno.EACCES: "The ANT+ stick may not be opened. Install its udev rule, and plug it in again.",
    errno.EBUSY: "Another program has the ANT+ stick. Close that one.",
    errno.ENODEV: "The ANT+ stick was pulled out. Plug it in again.",
}

_writing = threading.Lock()


def tell(**news: object) -> None:
    with _writing:
        print(json.dumps(news), flush=True)


def give_up(error: BaseException | None) -> NoReturn:
    usual = f"The ANT+ stick failed ({error or type(error).__name__}). Plug it in again."
    try:
        tell(problem=CURES.get(getattr(error, "errno", None) or 0, usual))
    finally:
        os._exit(1)


class WatchedDriver:
    """Stands between openant and the stick, since openant keeps USB errors to itself."""

    def __init__(self, driver: Any) -> None:
        self.open = driver.open
        self.close = driver.close
        self.write = driver.write
        self.heard_at = time.monotonic()
        self._driver = driver

    def read(self) -> Any:
        from usb.core import USBTimeoutError

        try:
            data = self._driver.read()
        except USBTimeoutError:
            raise
        except OSError as error:
            give_up(error)
        if data:
            self.heard_at = time.monotonic()
        return data


def wait_for_a_stick() -> WatchedDriver:
    from openant.base import ant
    from openant.base.driver import DriverNotFound
    from usb.core import NoBackendError

    while True:
        try:
            return WatchedDriver(ant.find_driver())
        except (DriverNotFound, NoBackendError) as error:
            tell(problem=NO_STICK if isinstance(error, DriverNotFound) else NO_LIBUSB)
            time.sleep(LOOK_EVERY_S)


def listen() -> None:
    from openant.base import ant
    from openant.base.message import Message
    from openant.devices import ANTPLUS_NETWORK_KEY
    from openant.easy.channel import Channel
    from openant.easy.node import Node

    driver = wait_for_a_stick()
    ant.find_driver = lambda: driver
    airwaves = Airwaves()

    def on_broadcast(data: Any) -> None:
        heard = airwaves.hear(bytes(data), time.monotonic())
        if heard:
            number, reading, battery = heard
            tell(number=number, battery=battery, pulse=reading and [reading.bpm, reading.rr_ticks])

    node = Node()
    node.set_network_key(0, ANTPLUS_NETWORK_KEY)
    channel = node.new_channel(Channel.Type.UNIDIRECTIONAL_RECEIVE_ONLY)
    channel.on_broadcast_data = on_broadcast
    channel.set_id(0, HEART_RATE_DEVICE, 0)  # any strap
    channel.enable_extended_messages(1)  # so that each packet names its sender
    channel.set_period(PERIOD)
    channel.set_rf_freq(FREQUENCY)
    channel.open_rx_scan_mode()
    tell(problem=None)
    threading.Thread(target=node.start).start()
    while True:
        time.sleep(QUIET_S)
        if time.monotonic() - driver.heard_at > QUIET_S:
            node.request_message(Message.ID.RESPONSE_CAPABILITIES)  # raises if there is no answer


def main() -> None:
    follow_parent()
    logging.disable()
    threading.excepthook = lambda failure: give_up(failure.exc_value)
    threading.Thread(target=listen).start()
    sys.stdin.read()
    os._exit(0)


if __name__ == "__main__":
    main()
