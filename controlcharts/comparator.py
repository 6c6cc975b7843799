"""A comparator's repeatability at one load (LAB GTA 22 §8.7.3, figure 5; OIML R111-1 annex D)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from controlcharts.series import Zone, beyond, by_day, require

ALERT = 0.95  # of the limit
F_RISK = 0.05
RECENT = 3  # results, the least that the guide watches together


@dataclass(frozen=True)
class Spread:
    """One measured standard deviation, with its degrees of freedom if they are known."""

    day: date
    s: float
    dof: float | None = None

    def __post_init__(self) -> None:
        require("s", self.s, 0)
        require("dof", self.dof, 1)


@dataclass(frozen=True)
class SpreadPoint:
    """`f` is s² over the pooled variance of the earlier points that have degrees of freedom."""

    day: date
    s: float
    dof: float | None
    zone: Zone
    f: float | None
    f_limit: float | None
    p_limit: float | None  # the probability of an s this large, if the limit were the true value

    @property
    def f_passed(self) -> bool | None:
        """Whether the F test passes at 5 %; None if it could not be made."""
        return None if self.f is None or self.f_limit is None else self.f <= self.f_limit


@dataclass(frozen=True)
class ComparatorChart:
    """Unless every point has degrees of freedom, all weigh alike in `pooled`, and `pooled_dof` is None."""

    points: tuple[SpreadPoint, ...]
    limit: float | None
    pooled: float | None
    pooled_dof: float | None
    recent_range: float | None  # of the last three values of s
    notes: tuple[str, ...]


def pool(points: Sequence[Spread]) -> Spread:
    """The pooled standard deviation (R111 C.6.1.4), dated as the latest point. Some point must have dof."""
    dof = sum(point.dof or 0 for point in points)
    return Spread(
        max(p.day for p in points), math.sqrt(sum((p.dof or 0) * p.s**2 for p in points) / dof), dof
    )


def comparator_chart(points: Iterable[Spread], limit: float | None) -> ComparatorChart:
    """Judge each s against the limit, with an alert above 95 % of it, and against the earlier ones."""
    require("limit", limit, 0)
    history = by_day(points)
    charted = []
    squares = dof = 0.0
    for each in history:
        charted.append(_point(each, limit, squares, dof))
        if each.dof:
            squares += each.dof * each.s**2
            dof += each.dof
    counted = all(each.dof for each in history)
    pooled = None
    if history:
        pooled = pool(history).s if counted else math.sqrt(math.fsum(p.s**2 for p in history) / len(history))
    recent = [each.s for each in history[-RECENT:]]
    notes = {"no-dof": not counted, "no-limit": limit is None}
    return ComparatorChart(
        points=tuple(charted),
        limit=limit,
        pooled=pooled,
        pooled_dof=dof if counted and history else None,
        recent_range=max(recent) - min(recent) if len(recent) == RECENT else None,
        notes=tuple(note for note, holds in notes.items() if holds),
    )


def _point(spread: Spread, limit: float | None, squares: float, dof: float) -> SpreadPoint:
    zone: Zone = "ok"
    if limit is not None:
        zone = "out" if beyond(spread.s, limit) else "alert" if beyond(spread.s, ALERT * limit) else "ok"
    f = f_limit = p_limit = None
    if spread.dof:
        from scipy.special import chdtrc, fdtri

        if squares:
            f, f_limit = spread.s**2 * dof / squares, float(fdtri(spread.dof, dof, 1 - F_RISK))
        if limit:
            p_limit = float(chdtrc(spread.dof, spread.dof * (spread.s / limit) ** 2))
    return SpreadPoint(spread.day, spread.s, spread.dof, zone, f, f_limit, p_limit)
