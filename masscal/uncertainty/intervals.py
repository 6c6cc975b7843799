"""Coverage intervals from the model's values (JCGM 101 7.7)."""

import math
from typing import TypeAlias

import numpy as np

from .correlation import Array

Interval: TypeAlias = tuple[float, float]

_SAMPLE = 16_384


def span(draws: int, probability: float) -> int:
    """The q of 7.7.1: every coverage interval is [y(r), y(r + q)] of the sorted values."""
    q = int(probability * draws + 0.5)
    if not 0 < q < draws:
        raise ValueError(f"{draws} draws are too few for a coverage probability of {probability}")
    return q


def coverage_intervals(values: Array, probability: float) -> tuple[Interval, Interval]:
    """The shortest and the probabilistically symmetric interval (7.7.2). May reorder `values`."""
    candidates = len(values) - span(len(values), probability)
    lows, highs = _tails(values, candidates)  # Only these can be the end of an interval.
    shortest = int(np.argmin(highs - lows))
    symmetric = (candidates + 1) // 2 - 1
    return (float(lows[shortest]), float(highs[shortest])), (float(lows[symmetric]), float(highs[symmetric]))


def _tails(values: Array, count: int) -> tuple[Array, Array]:
    """The `count` least and the `count` greatest values, each in rising order."""
    # A sample tells where to cut, with six standard deviations to spare. It affects only the speed.
    sample = np.sort(values[:_SAMPLE])
    expected = len(sample) * count / len(values)
    rank = math.ceil(expected + 6 * math.sqrt(expected))
    if 2 * rank < len(sample):
        lows, highs = values.compress(values <= sample[rank]), values.compress(values >= sample[-1 - rank])
        if min(len(lows), len(highs)) >= count:
            return np.sort(lows)[:count], np.sort(highs)[-count:]
    values.sort()
    return values[:count], values[-count:]
