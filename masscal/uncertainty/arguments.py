"""Checks of arguments, shared so that the same mistake gets the same message."""

import math
from collections.abc import Container, Iterable
from numbers import Integral
from typing import Any


def as_float(number: Any) -> float:
    """The number as a float, or NaN if it is not one: NaN fails every test of range."""
    if isinstance(number, str | bytes):
        return math.nan
    try:
        return float(number)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def checked_probability(probability: float) -> float:
    """Return it as a float, or raise ValueError unless it lies strictly between 0 and 1."""
    if not 0 < as_float(probability) < 1:
        raise ValueError(f"probability must lie between 0 and 1, such as 0.95, not {probability!r}")
    return float(probability)


def checked_integer(what: str, number: object, *, least: int) -> int:
    """Return it as an int, or raise ValueError, naming `what`, unless it is an integer ≥ `least`."""
    if not isinstance(number, Integral) or int(number) < least:
        raise ValueError(f"{what} must be an integer of at least {least}, not {number!r}")
    return int(number)


def checked_names(what: str, names: Iterable[str], known: Container[str]) -> list[str]:
    """Return the names as a list, or raise ValueError for a bare string, an unknown name or a repeat."""
    if isinstance(names, str):
        raise ValueError(f"{what} must be a list of names: write [{names!r}]")
    seen: dict[str, None] = {}
    for name in names:
        if name not in known:
            raise ValueError(f"{what} names {name!r}, which is not an input")
        if name in seen:
            raise ValueError(f"{what} names {name!r} twice")
        seen[name] = None
    return list(seen)
