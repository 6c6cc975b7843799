from fractions import Fraction

import pytest
from pytest import approx

from masscal.metrology import buoyancy

RHO_0 = Fraction(12, 10)


def conventional_over_mass(density):
    return (1 - RHO_0 / density) / (1 - RHO_0 / 8000)


@pytest.mark.parametrize("density", [1000, 2700, 7950, 8000, 8400, 21500])
def test_conversions_follow_the_definition(density):
    ratio = conventional_over_mass(density)
    assert buoyancy.conventional_minus_mass(1e6, 1 / density) == approx(10**6 * (ratio - 1), abs=1e-10)
    assert buoyancy.mass_minus_conventional(1e6, 1 / density) == approx(10**6 * (1 / ratio - 1), abs=1e-10)


@pytest.mark.parametrize("air", ["0.9", "1.2", "1.26"])
def test_lift_is_the_loss_of_apparent_conventional_mass(air):
    apparent = (1 - Fraction(air) / 2700) / (1 - RHO_0 / 2700)
    assert buoyancy.relative_lift(float(air), 1 / 2700) == approx(1 - apparent, abs=1e-18)


def test_the_bound_takes_the_furthest_pair_of_limits_on_either_side():
    standard, weight = (1 / 8040, 1 / 7760), (1 / 10700, 1 / 6400)
    expected = 1e5 * 0.06 * (1 / 7760 - 1 / 10700)  # LAB GTA 22 annex 3
    assert buoyancy.largest_correction(1e5, 0.05, standard, weight) == approx(expected)
    assert buoyancy.largest_correction(1e5, 0.05, weight, standard) == approx(expected)
