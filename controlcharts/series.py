"""What the three charts share."""

import math
from collections.abc import Iterable
from datetime import date
from typing import Literal, Protocol, TypeAlias, TypeVar

Zone: TypeAlias = Literal["ok", "watch", "alert", "out"]

ZONES: tuple[Zone, ...] = ("ok", "watch", "alert", "out")  # the gravest last
DAYS_A_YEAR = 365.25


class Dated(Protocol):
    @property
    def day(self) -> date: ...


_Point = TypeVar("_Point", bound=Dated)


def by_day(points: Iterable[_Point]) -> list[_Point]:
    """Points of one day keep their order."""
    return sorted(points, key=lambda point: point.day)


def years(start: date, end: date) -> float:
    return (end - start).days / DAYS_A_YEAR


def beyond(value: float, limit: float) -> bool:
    """A value on the limit is within it, though 0.5 - 3 * 0.1 is less than 0.2 in floats."""
    return value > limit + 1e-12 * abs(limit)


def require(name: str, value: float | None, least: float = -math.inf) -> None:
    """NaN compares as within every limit, so it must not get in."""
    if value is not None and not (math.isfinite(value) and value >= least):
        raise ValueError(f"{name} cannot be {value}")
