import numpy as np
import pytest

from masscal.uncertainty.simulation import coverage_intervals

ARRANGEMENTS = {
    "random": lambda y: y,
    "rising": np.sort,  # the first values are then no fair sample
    "falling": lambda y: np.sort(y)[::-1].copy(),
    "tied": np.round,
    "constant": np.ones_like,
}


@pytest.mark.parametrize("arrange", ARRANGEMENTS.values(), ids=ARRANGEMENTS)
@pytest.mark.parametrize("draws", [1000, 100_000])
@pytest.mark.parametrize("probability", [0.3, 0.6, 0.95, 0.998])
def test_sorting_the_tails_gives_what_a_full_sort_does(arrange, draws, probability):
    values = arrange(np.random.default_rng(1).gamma(3, size=draws))
    # JCGM 101 7.7.2, with r counted from 0.
    y, q = np.sort(values), round(probability * draws)
    ranks = np.argmin(y[q:] - y[:-q]), (draws - q) // 2 - 1
    assert coverage_intervals(values, probability) == tuple((y[r], y[r + q]) for r in ranks)
