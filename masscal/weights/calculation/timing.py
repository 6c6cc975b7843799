"""What the times of the readings say of a drift: it cancels in a cycle only if they are evenly spaced."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median

from masscal.core.findings import Finding, finding
from masscal.core.rounding import mass_figure
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.job import Weight
from schemes.checks import spread

_QUICKEST = 0.5  # s; no load is changed faster, so such times are those of entry and not of weighing
_VISIBLE = 4.0  # standard deviations of the drift's own estimate


def are_weighing_times(times: Sequence[float]) -> bool:
    """Whether each reading has a time of its own, later than the last by enough to change a load."""
    gaps = [b - a for a, b in pairwise(times)]
    return bool(gaps) and min(gaps) > 0 and median(gaps) >= _QUICKEST


def tick(times: Sequence[float]) -> float:
    """What the times were rounded to, in s: a minute, a second or a millisecond."""
    return next((unit for unit in (60.0, 1.0) if not any(time % unit for time in times)), 0.001)


def uneven_drift(weight: Weight) -> Iterator[Finding]:
    """A finding if the drift that is left in the mean determination exceeds its standard uncertainty.

    The determinations stay those of LAB GTA 22 and R111 C.4, whose formulas have no times in them.
    """
    comparator, cycles = weight.comparator, weight.used_cycles
    added, established = comparator.sensitivity_weight, comparator.repeatability
    timed = [
        c for c in cycles if len(c.times) > 2 and c.loads[0] == c.loads[-1] and are_weighing_times(c.times)
    ]
    if not timed or (added and added.response is None) or (not established and len(timed) < 3):
        return
    unit, n = tick([time for cycle in timed for time in cycle.times]), len(cycles)
    rises = [float(cycle.readings[-1].base - cycle.readings[0].base) for cycle in timed]
    shares = [_share(cycle, unit) for cycle in timed]
    bias = math.fsum(rise * share for rise, share in zip(rises, shares, strict=True)) / n
    seen = max(spread([float(cycle.difference or 0) for cycle in cycles]), spread(rises) / math.sqrt(2))
    s = math.hypot(established.u if established else seen, comparator.resolution / math.sqrt(12))
    noise = s * math.sqrt(2) * math.hypot(*shares) / n
    if abs(bias) > max(_VISIBLE * noise, math.hypot(s / math.sqrt(n), comparator.resolution / math.sqrt(6))):
        yield finding("uneven-timing", bias=mass_figure(bias, 2))


def _share(cycle: Cycle, unit: float) -> float:
    """The part of the drift over a cycle that stays in B − A, less what rounded times could feign."""
    a, b = (
        fmean(
            time - cycle.times[0] for load, time in zip(cycle.loads, cycle.times, strict=True) if load == side
        )
        for side in "AB"
    )
    return math.copysign(max(abs(b - a) - unit, 0.0), b - a) / (cycle.times[-1] - cycle.times[0])
