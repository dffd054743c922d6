"""On PYTHONPATH, this gives the stick's process the stand-in at the port in FAKE_ANT_PORT."""

import os
import sys

if sys.orig_argv[-1].endswith("ant_process"):
    from openant.base import ant

    from sim.ant_stick import SocketDriver

    ant.find_driver = lambda: SocketDriver(int(os.environ["FAKE_ANT_PORT"]))
