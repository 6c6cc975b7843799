"""Values against the true-mass equation in fractions, and uncertainties against GTC."""

import random
from fractions import Fraction
from math import nan, sqrt

import GTC
import pytest
from built import calibrated, cycles, lines, plain_comparator, sensors, standard, weight
from pytest import approx

from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air

KG = 10**6


def solved(standards, density, weighings, measurand, rho_0=1.2):
    """mB (1 − ρa/ρB) = Σ mA (1 − ρa/ρA) + x (1 − ρa/8000), for each cycle; then the mean.

    A standard is its value, basis and density; a weighing is its air density and x.
    """

    def conventional(rho):
        return (1 - rho_0 / rho) / (1 - rho_0 / 8000)

    masses = [
        (value if basis == "mass" else value / conventional(rho), rho) for value, basis, rho in standards
    ]
    mass = sum(
        (sum(m * (1 - air / rho) for m, rho in masses) + x * (1 - air / 8000)) / (1 - air / density)
        for air, x in weighings
    ) / len(weighings)
    return mass if measurand == "mass" else mass * conventional(density)


@pytest.mark.parametrize("seed", range(40))
def test_value_of_generated_jobs(seed):
    rng = random.Random(seed)
    nominal, parts = rng.choice(
        [(KG, [KG]), (30_000, [20_000, 10_000]), (453_592, [500_000]), (5, [2, 2, 1])]
    )
    bases = ["mass", "conventional-mass"]
    references = [
        standard(
            f"{part} mg",
            id=str(i),
            error=UncertainValue(rng.uniform(-0.1, 0.1), 0.01),
            basis=rng.choice(bases),
            density=UncertainValue(rng.uniform(7000, 9000), 10),
        )
        for i, part in enumerate(parts)
    ]
    airs = [rng.uniform(0.9, 1.3) for _ in range(3)]
    differences = [nominal - sum(parts) + rng.uniform(-1, 1) for _ in airs]
    density, measurand = rng.uniform(2700, 21000), rng.choice(bases)
    piece = weight(
        f"{nominal} mg",
        None,
        standards=tuple(references),
        density=UncertainValue(density, 50),
        cycles=cycles(*differences, air=[{"density": air} for air in airs]),
    )
    method = rng.choice(["gta22", "r111"])
    result = calibrated(
        piece, air=Air(density=UncertainValue(nan, 0.001)), measurand=measurand, method=method
    )

    exact = [
        (part + Fraction(s.error.value), s.basis, Fraction(s.density.value))
        for part, s in zip(parts, references, strict=True)
    ]
    weighings = [(Fraction(air), Fraction(x)) for air, x in zip(airs, differences, strict=True)]
    for estimate, wanted in ((result, measurand), (result.conventional, "conventional-mass")):
        expected = solved(exact, Fraction(density), weighings, wanted, Fraction(6, 5)) - nominal
        assert estimate.error_mg == approx(expected, abs=1e-9)


@pytest.mark.parametrize("measurand", ["mass", "conventional-mass"])
@pytest.mark.parametrize("basis", ["mass", "conventional-mass"])
def test_uncertainty_with_air_by_cycle_against_gtc(measurand, basis):
    states = [(20.1, 960.0, 45.0), (20.4, 962.0, 47.0), (20.2, 965.0, 44.0)]
    differences = [0.50, 0.53, 0.48]
    names = ("temperature", "pressure", "humidity")
    piece = weight(
        "1 kg",
        standards=(standard("1 kg", basis=basis, density=UncertainValue(8010, 5)),),
        density=UncertainValue(7400, 20),
        comparator=plain_comparator(0.03),
        cycles=cycles(*differences, air=[dict(zip(names, state, strict=True)) for state in states]),
    )
    air = sensors((nan, 0.2), (nan, 3), (nan, 4))
    result = calibrated(piece, air=air, air_formula="approximate", measurand=measurand)

    dt, dp, dh, formula, dx = (GTC.ureal(0, u) for u in (0.2, 3, 4, 2e-4, 0.03 / sqrt(3)))
    airs = [
        (0.34848 * (p + dp) - 0.009 * (h + dh) * GTC.exp(0.061 * (t + dt)))
        / (273.15 + t + dt)
        * (1 + formula)
        for t, p, h in states
    ]
    reference = (GTC.ureal(KG + 0.29, 0.08) + GTC.ureal(0, 0.08), basis, GTC.ureal(8010, 5))
    weighings = [(rho, x + dx) for rho, x in zip(airs, differences, strict=True)]
    expected = solved([reference], GTC.ureal(7400, 20), weighings, measurand)
    assert result.error_mg == approx(expected.x - KG, abs=1e-8)
    assert result.u_mg == approx(expected.u, rel=2e-5)
    assert result.air_density_kg_m3 == approx(sum(rho.x for rho in airs) / 3)


@pytest.mark.parametrize("n", [1, 4, 16])
def test_an_error_of_the_barometer_does_not_average_down(n):
    piece = weight(
        "1 kg",
        standards=(standard("1 kg", density=UncertainValue(8000, 0)),),
        density=UncertainValue(7000, 0),
        cycles=cycles(*[0.5] * n, air=[{"pressure": 1000 + i / 100} for i in range(n)]),
    )
    result = calibrated(piece, air=sensors((20, 0), (nan, 5), (50, 0)))
    assert lines(result)["buoyancy"] == approx(KG * (1 / 7000 - 1 / 8000) * 5 * 0.34848 / 293.15, rel=2e-3)


def test_repeatability_is_the_spread_after_each_cycle_is_corrected():
    airs = [1.15, 1.20, 1.25, 1.17, 1.22]
    differences = [round(-KG * (air - 1.2) * (1 / 7000 - 1 / 8000), 4) for air in airs]  # up to 0.9 mg
    piece = weight(
        "1 kg",
        standards=(standard("1 kg", density=UncertainValue(8000, 0)),),
        density=UncertainValue(7000, 0),
        comparator=plain_comparator(None),
        cycles=cycles(*differences, air=[{"density": air} for air in airs]),
    )
    result = calibrated(piece, air=Air(density=UncertainValue(nan, 0.001)))
    assert lines(result)["repeatability"] < 2e-4
    assert result.error_mg == approx(0.29, abs=2e-4)


def test_mass_reports_the_correction_of_equation_1_and_is_judged_on_conventional_mass():
    piece = weight(
        standards=(standard(basis="mass", error=UncertainValue(0, 0.01), density=UncertainValue(8000, 1)),),
        density=UncertainValue(7000, 1),
        cycles=cycles(0, 0.1, -0.1),
    )
    result = calibrated(piece, air=Air(density=UncertainValue(1.19, 0.001)), measurand="mass")
    volume = 1e5 * (1 / 7000 - 1 / 8000)
    assert (result.error_mg, result.buoyancy_correction_mg) == approx((1.19 * volume,) * 2, rel=2e-4)
    assert result.conventional.error_mg == approx(-0.01 * volume, rel=4e-4)
    assert result.error_mg > result.conformity.mpe_mg
    assert result.conformity.conforms
    assert result.buoyancy_negligible is False


@pytest.mark.parametrize("buoyancy", ["bound", "none"])
@pytest.mark.parametrize("method", ["gta22", "r111"])
def test_a_certificate_of_mass_is_converted_without_a_correction_too(method, buoyancy):
    piece = weight(standards=(standard(basis="mass"),))
    expected = 100_000.29 * (1 - 1.2 / 7900) / (1 - 1.2 / 8000) - 0.56 - 100_000
    assert calibrated(piece, method=method, buoyancy=buoyancy).error_mg == approx(expected, abs=1e-9)


def test_air_from_the_altitude():
    piece = weight(standards=(standard(density=UncertainValue(8000, 0)),), density=UncertainValue(7000, 0))
    result = calibrated(piece, air=Air(altitude=1000))
    volume = 1e5 * (1 / 7000 - 1 / 8000)
    assert result.buoyancy_correction_mg == approx((1.068377 - 1.2) * volume, rel=5e-4)
    assert lines(result)["buoyancy"] == approx(0.12 / sqrt(3) * volume, rel=5e-4)


def test_air_in_the_readings_goes_before_that_of_the_job():
    piece = weight(cycles=cycles(0, 0, 0, air=[{"pressure": 1000}, {}, {"density": 1.1}]))
    assert calibrated(piece, air=sensors()).air_density_kg_m3 == approx((1.1835566 + 1.1993139 + 1.1) / 3)


def test_carbon_dioxide():
    result = calibrated(
        weight(density=UncertainValue(7000, 0)), air=sensors(co2=UncertainValue(0.0008, 0.0001))
    )
    assert result.air_density_kg_m3 == approx(1.1995114, abs=1e-7)


def test_an_unknown_density_is_8000_and_reaches_the_further_limit_of_the_class():
    piece = weight(standards=(standard(density=UncertainValue(8000, 0)),))
    result = calibrated(piece, air=Air(density=UncertainValue(1.1, 0)))
    assert result.buoyancy_correction_mg == approx(0, abs=1e-5)
    assert lines(result)["buoyancy"] == approx(1e5 * 0.1 * (1 / 8000 - 1 / 10700) / sqrt(3), rel=5e-4)
