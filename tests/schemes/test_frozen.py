"""Readings that do not change with the load, and how often good ones are taken for such."""

import numpy as np
import pytest

from schemes.frozen import Movement, own_scatter, stillness

STILL, FLICKER, MOVING = Movement(0, 2), Movement(1, 2), Movement(25, 2)


@pytest.mark.parametrize(
    ("cycles", "s", "expected"),
    [
        # erf(3/(20√2)) = 0.119, and 5 × 0.119⁴ = 0.00101: two cycles just fail to block.
        ([MOVING] * 2 + [STILL] * 3, 10, ("frozen-readings", range(2, 5))),
        ([MOVING, STILL, STILL, MOVING, MOVING], 10, ("steady-readings", range(1, 3))),
        ([MOVING] * 4 + [STILL], 10, None),
        ([STILL, FLICKER] * 3, 10, ("frozen-readings", range(6))),
        ([STILL] * 1000, 1, None),
        ([STILL] * 1000, 0, None),
        ([Movement(0, 1)], 1000, None),
    ],
)
def test_runs(cycles, s, expected):
    found = stillness(cycles, step=1, s=s)
    assert (found and (found.code, found.cycles)) == expected


@pytest.mark.parametrize("s", [0.4, 1.1, 2, 4, 10])
@pytest.mark.parametrize(("loads", "n"), [("ABBA", 1), ("ABA", 3), ("ABBA", 10)])
def test_good_weighings_of_equal_masses_are_rarely_doubted(s, loads, n):
    """The worst case: no drift, and the true value in the middle of a step."""
    trials = 500
    sigma = s / (1.5**0.5 if loads == "ABA" else 1)
    rounded = np.random.default_rng(n).normal(0, sigma, (trials, n, len(loads))).round()
    signs = np.array([(1 if load == "B" else -1) / loads.count(load) for load in loads])
    warned = blocked = 0
    for rows, differences in zip(rounded.tolist(), (rounded @ signs).tolist(), strict=True):
        cycles = [Movement.of(loads, row, 0) for row in rows]
        found = [stillness(cycles, step=1, s=each) for each in (s, own_scatter(differences), 2.5 * s)]
        warned += any(found[:2])
        blocked += any(each and each.beyond_chance for each in found)
    assert warned <= 0.01 * trials
    assert blocked <= 1
