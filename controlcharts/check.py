"""A check standard: limits from a baseline, the t test of OIML R111-1 annex D, run rules and an EWMA.

The baseline only estimates the mean and s. The action and EWMA limits are therefore prediction limits by
Student's distribution, which give the false-alarm rate of "three sigma" however short the baseline is.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from controlcharts.drift import Drift, fit_drift
from controlcharts.series import ZONES, Zone, by_day, require

MIN_BASELINE = 10  # R111 annex D
DEFAULT_BASELINE = 20
ACTION_RISK = 0.0027
SMOOTHING = 0.2  # the weight of the newest point in the EWMA
RUN = 9  # points on one side of the mean
TREND = 6  # points that rise, or fall
SIGNALS: dict[str, Zone] = {
    "action-limit": "out",
    "two-of-three": "alert",
    "ewma": "alert",
    "t-test": "watch",
    "run": "watch",
    "trend": "watch",
}


@dataclass(frozen=True)
class CheckValue:
    """One result of the check standard. A value that is not finite is refused."""

    day: date
    value: float

    def __post_init__(self) -> None:
        require("value", self.value)


@dataclass(frozen=True)
class CheckPoint:
    """`t` is (value - mean)/s. The EWMA starts after the baseline; `ewma_limit` is a half-width."""

    day: date
    value: float
    zone: Zone = "ok"
    t: float | None = None
    ewma: float | None = None
    ewma_limit: float | None = None
    signals: tuple[str, ...] = ()


@dataclass(frozen=True)
class CheckChart:
    """The first `baseline` points give `mean` and `s`. `t_limit` and `action_limit` are multiples of s."""

    points: tuple[CheckPoint, ...]
    baseline: int
    drift: Drift | None
    notes: tuple[str, ...]
    mean: float | None = None
    s: float | None = None
    t_limit: float | None = None
    action_limit: float | None = None


def check_chart(
    points: Iterable[CheckValue], baseline_until: date | None = None, *, baseline: int | None = None
) -> CheckChart:
    """The baseline runs up to and including a day, or is the first `baseline` points; else the first 20."""
    if baseline_until and baseline is not None:
        raise ValueError("pass baseline_until or baseline, not both")
    require("baseline", baseline, 0)
    history = by_day(points)
    values = [each.value for each in history]
    drift = fit_drift([each.day for each in history], values)
    notes = [] if drift else ["no-drift"]
    if baseline_until:
        count = sum(each.day <= baseline_until for each in history)
    else:
        count = min(DEFAULT_BASELINE if baseline is None else baseline, len(history))
    if count < MIN_BASELINE or len(set(values[:count])) == 1:
        notes.append("short-baseline" if count < MIN_BASELINE else "flat-baseline")
        return CheckChart(tuple(CheckPoint(p.day, p.value) for p in history), count, drift, tuple(notes))

    from scipy.special import stdtrit

    mean = math.fsum(values[:count]) / count
    s = math.sqrt(math.fsum((value - mean) ** 2 for value in values[:count]) / (count - 1))
    t_limit, k = (float(stdtrit(count - 1, 1 - risk / 2)) for risk in (0.05, ACTION_RISK))
    action_limit = k * math.sqrt(1 + 1 / count)
    scores = [(value - mean) / s for value in values]
    averages = _ewma(scores[count:], count)
    charted = []
    for i, (each, t) in enumerate(zip(history, scores, strict=True)):
        fired = {"action-limit": abs(t) > action_limit, "t-test": abs(t) > t_limit}
        ewma = ewma_limit = None
        if i >= count:
            average, spread = next(averages)
            ewma, ewma_limit = mean + s * average, k * s * spread
            fired |= _patterns(scores[max(count, i + 1 - RUN) : i + 1], t_limit)
            fired["ewma"] = abs(average) > k * spread
        signals = tuple(name for name in SIGNALS if fired.get(name))
        zone = max((SIGNALS[name] for name in signals), key=ZONES.index) if signals else ZONES[0]
        charted.append(CheckPoint(each.day, each.value, zone, t, ewma, ewma_limit, signals))
    if baseline is None and not baseline_until:
        notes.append("default-baseline")
    if count == len(history):
        notes.append("all-baseline")
    if any(point.zone == "out" for point in charted[:count]):
        notes.append("unsteady-baseline")
    return CheckChart(tuple(charted), count, drift, tuple(notes), mean, s, t_limit, action_limit)


def _ewma(scores: Sequence[float], baseline: int) -> Iterator[tuple[float, float]]:
    """The average and its standard deviation, in which the error of the baseline's mean has a part."""
    average, left = 0.0, 1.0
    for score in scores:
        average += SMOOTHING * (score - average)
        left *= 1 - SMOOTHING
        yield average, math.sqrt(SMOOTHING / (2 - SMOOTHING) * (1 - left**2) + (1 - left) ** 2 / baseline)


def _patterns(recent: Sequence[float], t_limit: float) -> dict[str, bool]:
    """The run rules that the last of these scores completes."""
    side = math.copysign(1, recent[-1])
    tail = list(recent[-TREND:])
    return {
        "two-of-three": abs(recent[-1]) > t_limit and any(side * t > t_limit for t in recent[-3:-1]),
        "run": len(recent) == RUN and (min(recent) > 0 or max(recent) < 0),
        "trend": len(set(tail)) == TREND and sorted(tail) in (tail, tail[::-1]),
    }
