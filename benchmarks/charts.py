"""Control charts: time against the number of points, and the false alarms of the check standard's rules."""

import random
import time
from collections import Counter
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

from controlcharts import (
    CheckValue,
    Spread,
    StandardCalibration,
    check_chart,
    comparator_chart,
    standard_chart,
)

START = date(2000, 1, 1)


def best(work: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def speed(draw: random.Random) -> None:
    print("| Points | Standard | Comparator | Check standard |\n|---|---|---|---|")
    for count in (1000, 10_000, 100_000):
        rows = [(START + timedelta(i // 10), draw.gauss(0, 1)) for i in range(count)]
        times = [
            best(partial(standard_chart, [StandardCalibration(day, x, 1) for day, x in rows], 10)),
            best(partial(comparator_chart, [Spread(day, abs(x), 5) for day, x in rows], 2)),
            best(partial(check_chart, [CheckValue(day, x) for day, x in rows])),
        ]
        print(f"| {count} |", " | ".join(f"{t:.3f} s ({1e6 * t / count:.1f} µs a point)" for t in times), "|")


def alarms(draw: random.Random, charts: int = 4000, later: int = 50) -> None:
    print("\n| Baseline | Shift | watch | alert | out | Charts with an out | With an alert or out |")
    print("|---|---|---|---|---|---|---|")
    days = [START + timedelta(i) for i in range(100 + later)]
    for baseline, shift in ((10, 0), (20, 0), (100, 0), (20, 2)):
        zones: Counter[str] = Counter()
        out = alert = 0
        for _ in range(charts):
            points = [
                CheckValue(days[i], draw.gauss(shift * (i >= baseline), 1)) for i in range(baseline + later)
            ]
            seen = Counter(point.zone for point in check_chart(points, baseline=baseline).points[baseline:])
            zones.update(seen)
            out += "out" in seen
            alert += "out" in seen or "alert" in seen
        shares = [*(zones[zone] / later for zone in ("watch", "alert", "out")), out, alert]
        print(
            f"| {baseline} | {shift} σ |",
            " | ".join(f"{100 * share / charts:.2f} %" for share in shares),
            "|",
        )


if __name__ == "__main__":
    speed(random.Random(1))
    alarms(random.Random(1))
