"""Coverage intervals from the model's values (JCGM 101 7.7)."""

from typing import TypeAlias

import numpy as np

from .correlation import Array

Interval: TypeAlias = tuple[float, float]


def span(draws: int, probability: float) -> int:
    """The q of 7.7.1: every coverage interval is [y(r), y(r + q)] of the sorted values."""
    q = int(probability * draws + 0.5)
    if not 0 < q < draws:
        raise ValueError(f"{draws} draws are too few for a coverage probability of {probability}")
    return q


def coverage_intervals(values: Array, probability: float) -> tuple[Interval, Interval]:
    """The shortest and the probabilistically symmetric interval (7.7.2). Reorders `values`."""
    q = span(len(values), probability)
    candidates = len(values) - q
    if candidates < q:
        # Only the M − q least and greatest values can be the end of an interval.
        values.partition(candidates)
        values[candidates:].partition(q - candidates)
        values[:candidates].sort()
        values[q:].sort()
    else:
        values.sort()
    lows, highs = values[:candidates], values[q:]
    shortest = int(np.argmin(highs - lows))
    symmetric = (candidates + 1) // 2 - 1
    return (float(lows[shortest]), float(highs[shortest])), (float(lows[symmetric]), float(highs[symmetric]))
