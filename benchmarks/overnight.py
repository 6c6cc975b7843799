"""An unattended run of 10 000 loadings with faults at random, checked against the simulator's truth.

    python benchmarks/overnight.py [SEED]

The drivers, the handler and the run loop are the real ones; the cables and the clock are simulated.
"""

import random
import re
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from night import night

CYCLES = 2500  # ABBA
CHANCE = 0.02  # of a fault at each loading
LIMIT = (
    0.001  # mg. With no noise, the 0.5 s by which loadings may differ allow 0.25 µg each of creep and drift.
)


def main(seed: int) -> int:
    draw, injected, began = random.Random(seed), Counter(), time.perf_counter()
    with night(creep=0.02, drift_per_hour=0.36, travel=3.0) as rig:
        device, station = rig.device, rig.station
        faults = {
            "unstable": lambda: device.fail("unstable", draw.randint(1, 200)),
            "unplugged": lambda: rig.unplug(draw.uniform(0, 300)),
            "half open": lambda: setattr(rig.cables["comparator"], "deaf", True),
            "station": lambda: station.fail(draw.choice(["silent", "late", "garbage"]), draw.randint(1, 6)),
            "station link": lambda: station.fail("disconnect"),
            "refusal": lambda: device.fail(draw.choice(["busy", "overload", "device"]), draw.randint(1, 4)),
        } | {
            kind: lambda kind=kind: device.fail(kind)
            for kind in ("restart", "handler", "disconnect", "silent", "late", "partial", "garbage", "unit")
        }

        def before(_: object, command: str) -> None:
            # A loading is about ten commands, and a fault may strike at any of them.
            if rig.reports[1:] and draw.random() < CHANCE / 10:
                injected[kind := draw.choice(list(faults))] += 1
                faults[kind]()

        rig.before = before
        run = rig.run("ABBA", CYCLES)
        rig.unattended(run, delay=3600)

    cycles, worst = rig.cycles(), max(map(abs, rig.errors(run)))
    whole = sum(len(cycle) == 4 and cycle[0].air is not None for cycle in cycles)
    print(f"{injected.total()} faults of {len(injected)} kinds in {rig.time / 3600:.0f} simulated hours")
    print(f"{whole} of {CYCLES} cycles, with {len(rig.causes)} more left out:")
    for cause, times in Counter(
        re.sub(r"\d[\d.]*", "N", each)[:90] for each in rig.causes.values()
    ).most_common():
        print(f"{times:6}  {cause}")
    print(f"Largest error of a cycle: {worst * 1000:.2f} µg. Took {time.perf_counter() - began:.0f} s.")
    return int(not (whole == len(cycles) == CYCLES and worst < LIMIT))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1))
