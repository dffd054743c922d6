"""The long fault campaign: python -m bench.faults CAMPAIGN SESSIONS"""

import sys
import traceback
from collections import Counter

from bench.campaigns.control import run_control
from bench.campaigns.daemon import run_daemon_session
from bench.campaigns.engine import run_class, run_session, run_short_bouts
from bench.campaigns.machines import run_ride
from bench.campaigns.together import run_together
from bench.report import in_parallel

CAMPAIGNS = {
    "engine": run_session,
    "bouts": run_short_bouts,
    "machines": run_ride,
    "control": run_control,
    "class": run_class,
    "together": run_together,
    "daemon": run_daemon_session,
}


def trial(job: tuple[str, int]) -> Counter[str]:
    try:
        return CAMPAIGNS[job[0]](job[1]) + Counter(passed=1)
    except Exception:
        print(f"Seed {job[1]} failed: {traceback.format_exc(limit=-2)}", flush=True)
        return Counter(failed=1)


if __name__ == "__main__":
    tally = sum(
        in_parallel(trial, [(sys.argv[1], seed) for seed in range(int(sys.argv[2]))]), Counter()
    )
    print(dict(tally.most_common()))
    sys.exit(bool(tally["failed"]))
