"""The worked examples of LAB GTA 22, JCGM 101 and OIML R111."""

import math

import numpy as np
import pytest
from pytest import approx

from masscal.uncertainty import Input, Model, coverage_factor, gum, monte_carlo, product_term, validate


def air_density(p, t, h, formula):
    return (0.34848 * p - 0.009 * h * np.exp(0.061 * t)) / (273.15 + t) + formula


def correction_mg(rho_a, rho_b, **air):
    return 20e6 * (air_density(**air) - 1.2) * (1 / rho_b - 1 / rho_a)


# LAB GTA 22, table 1.C.
AIR = [Input("p", 992, 5), Input("t", 22.7, 0.2), Input("h", 58, 3), Input("formula", 0, 2.4e-4)]
ANNEX_1 = Model(
    correction_mg,
    [*AIR, Input.from_half_width("rho_a", 8010, 200), Input.from_half_width("rho_b", 7400, 400)],
)

# JCGM 101, table 5.
MASS_CALIBRATION = Model(
    lambda m, dm, air, rho_w, rho_r: (m + dm) * (1 + (air - 1.2) * (1 / rho_w - 1 / rho_r)) - 100_000,
    [
        Input("m", 100_000, 0.05),
        Input("dm", 1.234, 0.02),
        Input.from_half_width("air", 1.2, 0.1),
        Input.from_half_width("rho_w", 8000, 1000),
        Input.from_half_width("rho_r", 8000, 50),
    ],
)


def additive(distribution, uncertainties):
    inputs = [Input(f"x{i}", 0, u, distribution=distribution) for i, u in enumerate(uncertainties)]
    return Model(lambda **x: sum(x.values()), inputs)


def test_gta22_annex_1_air_density():
    model = Model(air_density, AIR)
    first_order, simulated = gum(model), monte_carlo(model)
    for result in (first_order, simulated):
        assert (result.value, result.u) == approx((1.1614, 0.0060), abs=5e-5)
    assert (first_order.value - 2 * first_order.u, first_order.value + 2 * first_order.u) == approx(
        (1.1495, 1.1734), abs=5e-5
    )
    # The density is all but normal: 1.161 42 ± 1.96 × 0.005 97.
    assert simulated.symmetric == approx((1.14972, 1.17312), abs=5e-5)
    # Table 1.D gives a shortest interval (its note 2), from one run. Such an interval slides by some
    # 7e-5 from run to run, which is why the guide's is not centred on its mean; its length is steady.
    low, high = simulated.shortest
    assert high - low == approx(1.1732 - 1.1498, abs=1e-4)
    assert (low, high) == approx((1.1498, 1.1732), abs=2.5e-4)


def test_gta22_annex_1_by_the_gum():
    result = gum(ANNEX_1)
    assert (result.value, result.u) == approx((-7.9, 3.7), abs=0.05)
    assert (result.value - 2 * result.u, result.value + 2 * result.u) == approx((-15.4, -0.45), abs=0.05)


def test_gta22_annex_1_by_monte_carlo():
    result = monte_carlo(ANNEX_1)
    assert (result.value, result.u) == approx((-8.0, 3.8), abs=0.05)
    # The ends of a shortest interval scatter much more than its length does.
    assert result.shortest == approx((-15.1, -1.18), abs=0.1)
    assert not validate(gum(ANNEX_1), result).agrees


def test_jcgm101_9_3_first_order_misses_the_buoyancy():
    result = gum(MASS_CALIBRATION)
    assert result.value == approx(1.234)
    assert result.u == approx(math.hypot(0.05, 0.02))
    assert [line.sensitivity for line in result.contributions] == [1, 1, 0, 0, 0]


@pytest.mark.parametrize("lists", [(["rho_w", "rho_r"], ["air"]), (["air"], ["rho_w", "rho_r"])])
def test_jcgm101_9_3_second_order(lists):
    term = product_term(MASS_CALIBRATION, *lists)
    assert term == approx(100_001.234 * 0.1 * math.hypot(1000, 50) / 3 / 8000**2)
    assert gum(MASS_CALIBRATION).with_term("product", term).u == approx(0.0750, abs=5e-5)


def test_jcgm101_9_3_monte_carlo_validates_second_order_only():
    result = monte_carlo(MASS_CALIBRATION)
    assert (result.value, result.u) == approx((1.2341, 0.0754), abs=3e-4)
    assert result.shortest == approx((1.0834, 1.3825), abs=0.005)

    first_order = gum(MASS_CALIBRATION)
    check = validate(first_order, result, digits=1)
    assert (check.agrees, check.tolerance) == (False, 0.005)
    assert (check.d_low, check.d_high) == approx((0.0451, 0.0430), abs=0.002)
    term = product_term(MASS_CALIBRATION, ["rho_w", "rho_r"], ["air"])
    assert validate(first_order.with_term("product", term), result, digits=1).agrees


@pytest.mark.parametrize(
    ("distribution", "uncertainties", "u", "end", "tolerance", "agrees"),
    [
        pytest.param("normal", [1, 1, 1, 1], 2.0, 3.92, 0.05, True, id="9.2.2"),
        pytest.param("rectangular", [1, 1, 1, 1], 2.0, 3.88, 0.05, True, id="9.2.3"),
        pytest.param("rectangular", [1, 1, 1, 10], math.sqrt(103), 17.0, 0.5, False, id="9.2.4"),
    ],
)
def test_jcgm101_9_2_additive_model(distribution, uncertainties, u, end, tolerance, agrees):
    model = additive(distribution, uncertainties)
    first_order, simulated = gum(model), monte_carlo(model, draws=2_000_000)
    assert first_order.u == approx(u)
    assert simulated.u == approx(u, rel=0.002)
    assert simulated.symmetric == approx((-end, end), rel=0.003)
    check = validate(first_order, simulated)
    assert (check.agrees, check.tolerance) == (agrees, tolerance)


R111_K = {1: 13.97, 2: 4.53, 3: 3.31, 4: 2.87, 5: 2.65, 6: 2.52, 8: 2.37, 10: 2.28, 20: 2.13, math.inf: 2.00}


@pytest.mark.parametrize(("dof", "k"), R111_K.items())
def test_r111_coverage_factors(dof, k):
    assert coverage_factor(dof) == approx(k, abs=0.005)


@pytest.mark.parametrize(("dof", "whole"), [(4.9, 4), (3.999, 3), (3.9999999, 4), (0.3, 1)])
def test_gum_g_4_1_rounds_the_degrees_of_freedom_down(dof, whole):
    assert coverage_factor(dof) == approx(R111_K[whole], abs=0.005)


def test_gum_g_4_1_example():
    inputs = [Input("a", 1, 0.0025, dof=9), Input("b", 1, 0.0057, dof=4), Input("c", 1, 0.0082, dof=14)]
    result = gum(Model(lambda a, b, c: a * b * c, inputs))
    assert result.u == approx(0.0103, abs=5e-5)
    assert result.dof == approx(19.0, abs=0.05)
