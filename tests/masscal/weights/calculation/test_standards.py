"""Standards used together, their instability, and the covariance term of R111 C.6.3."""

from math import copysign, hypot, sqrt

import GTC
import pytest
from built import calibrated, codes, cycles, lines, plain_comparator, standard, weight
from pytest import approx

from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air
from masscal.weights.calculation.estimate import Sampling


def pair(first=None, second=None):
    standards = (
        standard("20 g", id="20", error=UncertainValue(0.02, 0.012), instability=first),
        standard("10 g", id="10", error=UncertainValue(-0.05, 0.010), instability=second),
    )
    return weight("30 g", standards=standards)


def test_standards_add_linearly():
    result = calibrated(pair(UncertainValue(0, 0.02)))
    assert result.error_mg == approx(0.02 - 0.05 - 0.56)
    assert lines(result)["standard"] == approx(0.012 + 0.010)
    assert lines(result)["instability"] == approx(0.02 + 0.010)


def test_r111_adds_the_whole_uncertainty_of_each_standard():
    budget = lines(calibrated(pair(UncertainValue(0, 0.02), UncertainValue(0, 0.001)), method="r111"))
    assert hypot(budget["standard"], budget["instability"]) == approx(hypot(0.012, 0.02) + hypot(0.01, 0.001))


@pytest.mark.parametrize(("method", "expected"), [("gta22", 0.08), ("r111", 0.02)])
def test_only_gta22_has_a_floor_for_instability(method, expected):
    result = calibrated(weight(standards=(standard(instability=UncertainValue(0, 0.02)),)), method=method)
    assert lines(result)["instability"] == approx(expected)


def test_the_bound_weights_the_volumes_of_the_standards_by_their_masses():
    standards = (
        standard("20 g", id="20", density=UncertainValue(8000, 0)),
        standard("10 g", id="10", density=UncertainValue(8400, 0)),
    )
    result = calibrated(weight("30 g", standards=standards, density=UncertainValue(7000, 100)))
    volume = 30_000 / 6800 - 20_000 / 8000 - 10_000 / 8400
    assert lines(result)["buoyancy"] == approx(0.06 * volume / sqrt(3))


def kilogram(now, *standards, **settings):
    """Nothing is uncertain but the standards."""
    piece = weight(
        "1 kg",
        standards=standards,
        density=UncertainValue(8000, 0),
        comparator=plain_comparator(0),
        cycles=cycles(0),
    )
    return calibrated(piece, air=Air(density=UncertainValue(now, 0)), **{"method": "r111"} | settings)


def reference(then, nominal="1 kg", u=0.08, **changes):
    usual = {
        "id": nominal,
        "error": UncertainValue(0, u),
        "instability": UncertainValue(0, 0),
        "density": UncertainValue(8000, 30),
    }
    return standard(nominal, calibration_air_density=then, **usual | changes)


@pytest.mark.parametrize(
    ("now", "then", "sign"),
    [(1.1, 1.1, -1), (1.15, 1.1, -1), (1.3, 1.3, -1), (1.1, 1.18, 1), (1.1, 1.3, 1), (1.1, 1.2, 1)],
)
def test_the_covariance_term_as_r111_writes_it(now, then, sign):
    variance = 1e12 * (now - 1.2) * ((now - 1.2) - 2 * (then - 1.2)) * 30**2 / 8000**4
    result = kilogram(now, reference(then))
    assert copysign(1, variance) == sign
    assert lines(result)["buoyancy"] == approx(sign * sqrt(abs(variance)), rel=1e-3)
    assert lines(result)["standard"] == approx(0.08)
    assert result.u_mg == approx(sqrt(0.08**2 + variance), rel=1e-3)
    assert sum(line.share for line in result.budget) == approx(1)


@pytest.mark.parametrize(("now", "then"), [(1.1, 1.1), (1.1, 1.25), (1.25, 1.12)])
@pytest.mark.parametrize(("basis", "origin"), [("conventional-mass", 1.2), ("mass", 0)])
def test_the_covariance_term_against_both_calibrations_in_gtc(now, then, basis, origin):
    """The standard is calibrated against an ideal one, and then used; GTC follows its density through."""
    density = GTC.ureal(8000, 30)
    certified = GTC.ureal(0, 0.03) + 1e6 * (then - origin) * (1 / density - 1 / 8000)
    expected = certified + 1e6 * (now - origin) * (1 / 8000 - 1 / density)
    result = kilogram(now, reference(then, u=certified.u, basis=basis), measurand=basis)
    assert result.u_mg == approx(expected.u, rel=3e-3)


def test_two_halves_give_what_one_standard_gives():
    halves = [reference(1.1, "500 g", u=0.04, id=name) for name in "ab"]
    variance = -1e12 * 0.1**2 * 30**2 / 8000**4
    result = kilogram(1.1, *halves)
    assert lines(result)["buoyancy"] == approx(-sqrt(-variance), rel=1e-3)
    assert result.u_mg == approx(sqrt(0.08**2 + variance), rel=1e-3)


def test_a_known_and_an_unknown_density_err_the_same_way():
    """One input is a density and the other a volume, so their correlation is negative."""
    known = reference(1.15, "500 g", u=0.1, id="known")
    unknown = reference(1.12, "500 g", u=0.3, id="unknown", density=None)
    volumes = 5e5 * 30 / 8000**2, 5e5 * (1 / 8000 - 1 / 8730) / sqrt(3)
    today, inherited = -0.1 * sum(volumes), -0.05 * volumes[0] - 0.08 * volumes[1]
    expected = sqrt(0.4**2 + today**2 - 2 * today * inherited)
    result = kilogram(1.1, known, unknown, sampling=Sampling(draws=50_000))
    assert result.gum_u_mg == approx(expected, rel=1e-3)
    assert result.monte_carlo.u_mg == approx(expected, rel=0.03)


def test_a_certificate_better_than_its_density_allows_is_limited_to_full_correlation():
    result = kilogram(1.1, reference(1.1, u=0.02))
    assert result.u_mg == approx(1e6 * 0.1 * 30 / 8000**2 - 0.02, rel=1e-3)
    assert "inconsistent-standard" in codes(result)


def test_gta22_has_no_covariance_term():
    result = kilogram(1.1, reference(1.1), method="gta22")
    assert lines(result)["buoyancy"] == approx(1e6 * 0.1 * 30 / 8000**2, rel=1e-3)


@pytest.mark.parametrize("then", [1.1, 1.0])
def test_monte_carlo_carries_the_covariance_for_a_rectangular_density(then):
    result = kilogram(
        1.1, reference(then, density=UncertainValue.within(8000, 52)), sampling=Sampling(draws=50_000)
    )
    today = 1e6 * 0.1 * 52 / sqrt(3) / 8000**2
    r = min(1, today * (1.2 - then) / 0.1 / 0.08)
    assert result.monte_carlo.u_mg == approx(sqrt(0.08**2 + today**2 - 2 * r * today * 0.08), rel=0.1)
