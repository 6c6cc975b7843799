"""What the three charts share."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Literal, Protocol, TypeAlias, TypeVar

Zone: TypeAlias = Literal["ok", "watch", "alert", "out"]

ZONES: tuple[Zone, ...] = ("ok", "watch", "alert", "out")  # the most serious last
DAYS_A_YEAR = 365.25


class Dated(Protocol):
    """A point of any chart."""

    @property
    def day(self) -> date:
        """The date of the measurement."""


_Point = TypeVar("_Point", bound=Dated)


def by_day(points: Iterable[_Point]) -> list[_Point]:
    """Sort by date. Points of one day keep their order."""
    return sorted(points, key=lambda point: point.day)


def years(start: date, end: date) -> float:
    """The signed time between two days, in years of 365.25 days."""
    return (end - start).days / DAYS_A_YEAR


def beyond(value: float, limit: float) -> bool:
    """Whether a value exceeds a limit by more than rounding: in floats, 0.5 - 3 * 0.1 is below 0.2."""
    return value > limit + 1e-12 * abs(limit)


def require(name: str, value: float | None, least: float = -math.inf) -> None:
    """Refuse a value that is too small or not finite, since NaN compares as within every limit."""
    if value is not None and not (math.isfinite(value) and value >= least):
        raise ValueError(f"{name} cannot be {value}")
