"""Single key presses from a terminal."""

import asyncio
import os
import sys
from collections.abc import Callable

POLL_S = 0.1

if sys.platform == "win32":
    import msvcrt

    async def read_keys(on_key: Callable[[str], None]) -> None:
        while True:
            await asyncio.sleep(POLL_S)
            while msvcrt.kbhit():
                on_key(msvcrt.getwch())

else:
    import contextlib
    import select
    import termios
    import tty

    async def read_keys(on_key: Callable[[str], None]) -> None:
        terminal = sys.stdin.fileno()
        with contextlib.suppress(OSError, termios.error):  # the terminal may be closed under us
            if os.tcgetpgrp(terminal) != os.getpgrp():
                return  # a background job that touched the terminal would be stopped
            before = termios.tcgetattr(terminal)
            try:
                tty.setcbreak(terminal)
                while True:
                    await asyncio.sleep(POLL_S)
                    if select.select([terminal], [], [], 0)[0]:
                        typed = os.read(terminal, 64).decode(errors="ignore")
                        for key in typed.partition("\x1b")[0]:
                            on_key(key)
            finally:
                termios.tcsetattr(terminal, termios.TCSANOW, before)
