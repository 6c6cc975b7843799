import numpy as np
import pytest
from pytest import approx

from masscal.metrology import air

# °C, hPa, %; then CIPM-2007 as the Measurement Standards Laboratory of New Zealand's program gives it,
# and formula E.3-1 worked out separately. The validation cases hold states within the range of both.
CHECK_VALUES = [
    (15, 600, 20, 0.7240188, 0.724062),
    (18, 750, 70, 0.8911368, 0.891194),
    (10, 973.2533, 40, 1.1956948, 1.195468),
]


@pytest.mark.parametrize(("t", "p", "h", "cipm", "approximate"), CHECK_VALUES)
def test_check_values(t, p, h, cipm, approximate):
    assert air.cipm_2007(t, p, h) == approx(cipm, abs=6e-8)
    assert air.approximate(t, p, h) == approx(approximate, abs=6e-7)


def test_carbon_dioxide():
    assert air.cipm_2007(20, 1013.25, 50, 0.0008) == approx(1.1995114, abs=6e-8)


def test_the_approximation_keeps_within_twice_its_uncertainty_over_its_range():
    grid = np.meshgrid(np.linspace(10, 30, 11), np.linspace(900, 1100, 11), np.linspace(0, 80, 9))
    assert np.abs(air.approximate(*grid) / air.cipm_2007(*grid) - 1).max() < 2 * 2e-4


@pytest.mark.parametrize(
    ("height", "density"), [(0, 1.2), (330, 1.154863), (800, 1.093493), (1000, 1.068377), (2000, 0.951192)]
)
def test_altitude(height, density):
    assert air.at_altitude(height) == approx(density, abs=6e-7)


@pytest.mark.parametrize(
    ("formula", "state", "holds"),
    [
        ("cipm-2007", (15, 600, 100), True),
        ("cipm-2007", (27.1, 1000, 50), False),
        ("cipm-2007", (20, 599, 50), False),
        ("approximate", (30, 900, 79), True),
        ("approximate", (20, 899, 50), False),
        ("approximate", (20, 1000, 81), False),
    ],
)
def test_range(formula, state, holds):
    assert air.FORMULAS[formula].holds_for(*state) is holds
