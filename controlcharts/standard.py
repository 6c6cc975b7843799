"""A standard over its calibrations (LAB GTA 22 §8.7.2, figure 4)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from controlcharts.drift import Drift, fit_drift
from controlcharts.series import DAYS_A_YEAR, Zone, beyond, by_day, require, years

MARGINS: dict[Zone, int] = {"watch": 3, "alert": 2, "out": 0}  # a zone starts so many u inside the MPE
HORIZON_YEARS = 50
LONGEST_INTERVAL_MONTHS = 60


@dataclass(frozen=True)
class StandardCalibration:
    """Where the standard was adjusted, `value` is the error after that, and `as_found` the one before."""

    day: date
    value: float
    u: float
    adjusted: bool = False
    as_found: float | None = None

    def __post_init__(self) -> None:
        require("value", self.value)
        require("u", self.u, 0)
        require("as_found", self.as_found)


@dataclass(frozen=True)
class CalibrationPoint:
    """A calibration with its zone, as left and as found."""

    day: date
    value: float
    u: float
    adjusted: bool
    as_found: float | None
    zone: Zone
    as_found_zone: Zone | None
    step: float | None  # from the value before to this one as found


@dataclass(frozen=True)
class Crossing:
    """The day when the trend enters `zone`, at the signed `limit`; not before the last calibration."""

    day: date
    zone: Zone
    limit: float


@dataclass(frozen=True)
class StandardChart:
    """A standard's history and forecast. `drift` is fitted only since the last adjustment."""

    points: tuple[CalibrationPoint, ...]
    mpe: float | None
    drift: Drift | None
    largest_step: float
    largest_step_after_drift: float  # what a correction by `drift` would have left of each step
    crossings: tuple[Crossing, ...]
    interval_months: int | None
    notes: tuple[str, ...]

    @property
    def crossing(self) -> Crossing | None:
        """The next limit that the trend reaches; None if it reaches none within 50 years."""
        return self.crossings[0] if self.crossings else None


def standard_chart(points: Iterable[StandardCalibration], mpe: float | None) -> StandardChart:
    """Chart the calibrations. Without an MPE, every zone is "ok" and there is no forecast."""
    require("mpe", mpe, 0)
    history = by_day(points)
    charted = [_point(each, history[i - 1] if i else None, mpe) for i, each in enumerate(history)]
    series = history[max((i for i, each in enumerate(history) if each.adjusted), default=0) :]
    weighted = all(each.u for each in series)
    drift = fit_drift(
        [each.day for each in series],
        [each.value for each in series],
        [each.u for each in series] if weighted else None,
    )
    rate = drift.per_year if drift else 0.0
    steps = [(b.step, years(a.day, b.day)) for a, b in pairwise(charted) if b.step is not None]
    notes = {"no-drift": drift is None, "zero-u": not weighted, "no-mpe": mpe is None}
    return StandardChart(
        points=tuple(charted),
        mpe=mpe,
        drift=drift,
        largest_step=max((abs(step) for step, _ in steps), default=0.0),
        largest_step_after_drift=max((abs(step - rate * span) for step, span in steps), default=0.0),
        crossings=_crossings(drift, charted[-1], mpe) if drift and mpe is not None else (),
        interval_months=_interval(drift, charted[-1], mpe) if drift and mpe is not None else None,
        notes=tuple(note for note, holds in notes.items() if holds),
    )


def _zone(value: float, u: float, mpe: float | None) -> Zone:
    if mpe is None:
        return "ok"
    return next((zone for zone, k in reversed(MARGINS.items()) if beyond(abs(value) + k * u, mpe)), "ok")


def _point(
    now: StandardCalibration, before: StandardCalibration | None, mpe: float | None
) -> CalibrationPoint:
    found = now.value if now.as_found is None and not now.adjusted else now.as_found
    return CalibrationPoint(
        now.day,
        now.value,
        now.u,
        now.adjusted,
        now.as_found,
        zone=_zone(now.value, now.u, mpe),
        as_found_zone=None if now.as_found is None else _zone(now.as_found, now.u, mpe),
        step=None if before is None or found is None else found - before.value,
    )


def _crossings(drift: Drift, last: CalibrationPoint, mpe: float) -> tuple[Crossing, ...]:
    """The limits that the last value has yet to pass, on the side where the trend heads."""
    if not drift.significant:
        return ()
    side = math.copysign(1, drift.per_year)
    crossings = []
    for zone, k in MARGINS.items():
        limit = mpe - k * last.u
        wait = max((side * limit - drift.at(last.day)) / drift.per_year, 0.0)
        days = wait * DAYS_A_YEAR
        ahead = limit > 0 and not beyond(side * last.value, limit)
        if ahead and wait <= HORIZON_YEARS and days < (date.max - last.day).days:
            crossings.append(Crossing(last.day + timedelta(round(days)), zone, side * limit))
    return tuple(crossings)


def _interval(drift: Drift, last: CalibrationPoint, mpe: float) -> int:
    """Until the alert zone at the worst rate (drift ± 2u), and no more than twice the time observed."""
    limit = mpe - MARGINS["alert"] * last.u
    if last.zone in ("alert", "out"):
        return 0
    waits = [max(2 * years(drift.start, last.day), 1 / 12)]
    for side in (1, -1):
        room = limit - max(side * last.value, side * drift.at(last.day))
        if (rate := side * drift.per_year + 2 * drift.u_per_year) > 0:
            waits.append(max(room, 0.0) / rate)
    # A year of 365 days must not lose a month.
    return min(math.floor(12 * min(waits) + 0.05), LONGEST_INTERVAL_MONTHS)
