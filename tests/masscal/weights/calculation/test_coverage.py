"""Many calibrations of one known mass, in a simulated laboratory that is just as its job states.

`pytest -s` prints the coverage of each case; MASSCAL_TRIALS sets the number of calibrations.
"""

import os
import random
from dataclasses import replace
from math import exp, nan, sqrt
from statistics import fmean, stdev

import pytest
from built import calibrated, codes, comparator, sensors, standard, weighed, weight

from masscal.metrology.stated import UncertainValue

TRIALS = int(os.environ.get("MASSCAL_TRIALS", "300"))
SAMPLING_ERROR = 3 * sqrt(0.95 * 0.05 / TRIALS)
KG = 1e6
TRUE_ERROR = 1.234  # of the conventional mass, in mg
STEP = 0.001
AIR = {"temperature": (21, 0.2), "pressure": (970, 3), "humidity": (48, 3)}


def mass_of(conventional, density):
    return conventional * (1 - 1.2 / 8000) / (1 - 1.2 / density)


def air_density(temperature, pressure, humidity):
    return (0.34848 * pressure - 0.009 * humidity * exp(0.061 * temperature)) / (273.15 + temperature)


def one_calibration(rng, *, n=3, s=0.1, established=True, accuracy_class="F1", **settings):
    """The result and the true value. With s = 0.1 mg, no line outweighs the rest."""
    standard_density, density = rng.uniform(7950, 8050), rng.gauss(7800, 70)
    standard_mass = mass_of(KG + rng.gauss(0.2, 0.04) + rng.gauss(0, 0.04), standard_density)
    mass = mass_of(KG + TRUE_ERROR, density)
    sensor_errors = {name: rng.gauss(0, u) for name, (_, u) in AIR.items()}
    formula_error, placing = rng.gauss(1, 2e-4), rng.gauss(0, 0.03)

    rows, recorded = [], []
    for _ in range(n):
        state = {name: value + rng.uniform(-u, u) for name, (value, u) in AIR.items()}
        recorded.append({name: value + sensor_errors[name] for name, value in state.items()})
        air = air_density(**state) * formula_error
        x = (mass * (1 - air / density) - standard_mass * (1 - air / standard_density)) / (1 - air / 8000)
        loads = (0, x + placing, x + placing, 0)
        rows.append([round(load + 0.02 * i + rng.gauss(0, s), 3) for i, load in enumerate(loads)])

    piece = weight(
        "1 kg",
        accuracy_class,
        standards=(
            standard("1 kg", error=UncertainValue(0.2, 0.04), density=UncertainValue.within(8000, 50)),
        ),
        density=UncertainValue(7800, 70),
        comparator=comparator(
            resolution=STEP,
            repeatability=UncertainValue(0, s) if established else None,
            reproducibility=UncertainValue(0, 0.03),
        ),
        cycles=tuple(replace(c, air=air) for c, air in zip(weighed(*rows), recorded, strict=True)),
    )
    stated = sensors(*((nan, u) for _, u in AIR.values()))
    result = calibrated(piece, air=stated, air_formula="approximate", **settings)
    return result, mass - KG if settings.get("measurand") == "mass" else TRUE_ERROR


def calibrations(trials=TRIALS, **case):
    rng = random.Random(1)
    pairs = [one_calibration(rng, **case) for _ in range(trials)]
    coverage = fmean(abs(result.error_mg - true) <= result.U_mg for result, true in pairs)
    print(f"{case}: {coverage:.1%}")
    return coverage, pairs


@pytest.mark.parametrize("case", [{}, {"method": "r111", "measurand": "mass"}], ids=str)
def test_with_an_established_repeatability(case):
    coverage, pairs = calibrations(**case)
    assert coverage >= 0.95 - SAMPLING_ERROR
    # An uncertainty that was too large would cover as well, so check its size, and the bias.
    normalised = [(result.error_mg - true) / result.u_mg for result, true in pairs]
    assert fmean(normalised) == pytest.approx(0, abs=3 / sqrt(TRIALS))
    assert stdev(normalised) == pytest.approx(1, abs=3 / sqrt(2 * TRIALS))


def test_with_buoyancy_bounded():
    assert calibrations(buoyancy="bound")[0] >= 0.95 - SAMPLING_ERROR


@pytest.mark.parametrize(
    "case",
    [{"n": 2, "s": 0.5}, {"n": 3, "s": 0.5}, {"n": 5, "s": 10}, {"n": 3, "s": 10, "method": "r111"}],
    ids=str,
)
def test_with_no_established_repeatability(case):
    """The first three covered 88 to 93 % with Welch-Satterthwaite, or with the guide's k = 2."""
    assert calibrations(established=False, **case)[0] >= 0.95 - SAMPLING_ERROR


def test_the_range_rule_of_r111_states_the_coverage_that_it_has():
    case = {"n": 3, "s": 10, "method": "r111", "accuracy_class": "F2"}
    coverage, pairs = calibrations(established=False, **case)
    assert coverage < 0.92
    assert fmean(result.coverage for result, _ in pairs) == pytest.approx(coverage, abs=1.6 * SAMPLING_ERROR)
    assert all("range-rule" in codes(result) for result, _ in pairs)
