import random
from dataclasses import replace
from decimal import Decimal
from math import hypot

import pytest
from other_methods import calibrated, close, example, published
from pytest import approx

from masscal.balances.calculation.body import weigh_body
from masscal.balances.calculation.job import Body
from masscal.core.errors import InputError
from masscal.metrology.stated import UncertainValue


def body(reading, corrected="true"):
    return f"""[[bodies]]
id = "flask"
reading = "{reading}"
density = {{ value = "8000 kg/m3", u = "0 kg/m3" }}
air_density = {{ value = "1.2 kg/m3", u = "0 kg/m3" }}
corrected = {corrected}
"""


def test_the_articles_ten_grams_of_water(tmp_path):
    (water,) = calibrated(tmp_path, example("cofrac-vs-cg18")).bodies
    assert round(water.mass_mg - 10e3, 1) == 10.5
    assert water.conventional_mass_mg == close(10e3)
    expected = published("cofrac_vs_cg18")["recomputed"]["buoyancy_example"]["correction_mg"]
    assert water.mass_mg - 10e3 == close(expected)


@pytest.mark.parametrize(("corrected", "error", "U"), [("true", 0.064, 2.37), ("false", 0, 2.39)])
def test_a_reading_takes_the_printed_error_and_uncertainty_in_use(tmp_path, corrected, error, U):
    (flask,) = calibrated(tmp_path, example("cofrac-2089"), more=body("100 g", corrected)).bodies
    assert flask.mass_mg == approx(100e3 - error, abs=5e-4)
    assert (round(flask.U_mg, 2), round(flask.conventional_U_mg, 2)) == (U, U)


def test_without_a_curve_the_errors_are_interpolated(tmp_path):
    result = calibrated(tmp_path, example("cofrac-2089"), more=body("175 g"))
    flask = weigh_body(result.job, replace(result.outcome, curves=()), result.job.bodies[0])
    assert flask.mass_mg == approx(175e3 - 0.15, abs=1e-5)


def test_any_body_follows_the_closed_formulas(tmp_path):
    result, draw = calibrated(tmp_path, example("dkd-former")), random.Random(8).uniform
    for _ in range(30):
        x, rho, a = round(draw(1, 200e3)), draw(700, 20e3), draw(1.0, 1.3)
        densities = {"density": UncertainValue(rho, rho / 50), "air_density": UncertainValue(a, 0.01)}
        weighed = weigh_body(
            result.job, result.outcome, Body(id="b", reading_mg=Decimal(x), corrected=False, **densities)
        )
        mass = x * (1 - a / 8000) / (1 - a / rho)
        assert weighed.mass_mg == approx(mass, rel=1e-12)
        assert weighed.conventional_mass_mg == approx(mass * (1 - 1.2 / rho) / (1 - 1.2 / 8000), rel=1e-12)
        common = result.outcome.in_use[0].U_at(x) / 2, x * (1 / rho - 1 / 8000) * 0.01
        assert weighed.U_mg == approx(2 * hypot(*common, x * a / rho / 50), rel=5e-3)
        assert weighed.conventional_U_mg == approx(2 * hypot(*common, x * (a - 1.2) / rho / 50), rel=5e-3)


@pytest.mark.parametrize(
    ("name", "reading", "named"),
    [
        ("cofrac-2089", "210 g", "outside the calibrated range"),
        ("nistir-1", "100 g", "no uncertainty in use"),
        ("dkd-former", "100 g", "corrected = false"),
    ],
)
def test_what_cannot_be_weighed_is_refused(tmp_path, name, reading, named):
    with pytest.raises(InputError, match=f"flask.*{named}"):
        calibrated(tmp_path, example(name), more=body(reading))
