"""Algorithm A of ISO 13528, annex C."""

from collections.abc import Sequence

import numpy as np

_SETTLED = 1e-12  # of s*
_COLLAPSED = 1e-9  # of the starting s*
_MOST_STEPS = 100_000


def algorithm_a(values: Sequence[float]) -> tuple[float, float]:
    """The robust mean x* and standard deviation s*, which is zero where most results are equal."""
    median = float(np.median(values))
    x = np.asarray(values) - median
    # With more than half the results equal, the median deviation is zero and cannot start the iteration.
    mean, s = 0.0, 1.483 * float(np.median(np.abs(x))) or float(x.std(ddof=1))
    start = s
    for _ in range(_MOST_STEPS):
        if s <= _COLLAPSED * start:
            return median, 0.0
        clipped = x.clip(mean - 1.5 * s, mean + 1.5 * s)
        before, mean, s = (mean, s), float(clipped.mean()), 1.134 * float(clipped.std(ddof=1))
        if abs(mean - before[0]) + abs(s - before[1]) <= _SETTLED * s:
            break
    return median + mean, s
