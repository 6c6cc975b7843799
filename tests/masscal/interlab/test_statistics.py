import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from masscal.core.errors import InputError
from masscal.interlab.calculation.consistency import largest_consistent_subset
from masscal.interlab.calculation.robust import algorithm_a
from masscal.metrology.reproducibility import study


@pytest.mark.parametrize("values", [[5, 5, 5], [5] * 9 + [7]])
def test_algorithm_a_on_equal_results(values):
    assert algorithm_a(values) == (5, 0)


def test_the_subset_is_that_of_a_search_through_all():
    random = np.random.default_rng(1)
    limits = stats.chi2.isf(0.05, np.arange(1, 8))
    for _ in range(150):
        n = random.integers(2, 9)
        x, u = random.normal(0, 4, n).round(1), random.choice([0.1, 0.5, 1, 1, 2, 5], n)

        def chi2(s, x=x, u=u):
            return (((x[[*s]] - np.average(x[[*s]], weights=u[[*s]] ** -2)) / u[[*s]]) ** 2).sum()

        for size in range(n, 1, -1):
            if passing := [s for s in itertools.combinations(range(n), size) if chi2(s) <= limits[size - 2]]:
                break
        found = largest_consistent_subset([*(x + 1e6)], [*u])
        assert len(found.members) == (size if passing else 0)
        if passing:
            assert chi2(found.members) == approx(min(map(chi2, passing)), abs=1e-6)
            assert found.unique == (len(passing) == 1)


def test_unequal_groups_agree_with_an_analysis_of_variance():
    groups = {"a": [1, 2, 4], "b": [5, 7], "c": [3, 3.5, 6, 9], "d": [12]}
    found = study(groups)
    f = stats.f_oneway(*groups.values()).statistic
    assert (found.root_mean_square_between_mg / found.repeatability_mg) ** 2 == approx(f)
    n_bar = (10 - (9 + 4 + 16 + 1) / 10) / 3
    assert found.between_mg == approx(found.repeatability_mg * math.sqrt((f - 1) / n_bar))


def test_critical_values_are_those_of_iso_5725_2_and_remove_nothing():
    groups = {str(i): [i / 10, i / 10 + 1] for i in range(9)} | {"far": [0, 40]}
    found = study(groups)
    assert (found.cochran.critical_5, found.cochran.critical_1) == approx((0.602, 0.718), abs=1e-3)
    assert (found.grubbs.critical_5, found.grubbs.critical_1) == approx((2.290, 2.482), abs=1e-3)
    assert {(test.group, test.flag) for test in (found.cochran, found.grubbs)} == {("far", "outlier")}
    assert found.repeatability_mg == approx(math.sqrt((9 * 0.5 + 800) / 10))


@pytest.mark.parametrize("groups", [{}, {"a": [1, 2]}, {"a": [1], "b": [2]}, {"a": [1, 2], "b": []}])
def test_too_little_for_a_study(groups):
    with pytest.raises(InputError, match="group"):
        study(groups)
