"""What each method makes of a weight's certificate and history. The balance is invented."""

from math import hypot, sqrt

import pytest
from pytest import approx

import masscal
from masscal.core.errors import InputError

METHODS = ("cg18", "cofrac", "nistir", "dkd")
JOB = """
standards = [
    { id = "a", nominal = "100 g", class = "F1", error = { value = "0 mg", u = "0.08 mg" } },
    { id = "b", nominal = "50 g", class = "F1", error = { value = "0 mg", u = "0.05 mg" } },
]
repeatability = [{ load = "100 g", readings = ["100.001 g", "99.999 g", "100 g", "100.001 g", "99.999 g"] }]
eccentricity = [{ load = "50 g", readings = ["50.000 g", "50.001 g"] }]
errors = [{ weights = ["a"], reading = "100.001 g" }, { weights = ["b"], reading = "50.000 g" }]
balance = { max = "100 g", d = "1 mg", temperature_coefficient = "2e-6 /K", adjusted = true }
use = { temperature_range = "2 K" }
nistir = { control_chart = ["1 mg"] }
[procedure]
temperature_range = "1 K"
"""


@pytest.fixture
def run(tmp_path):
    def result(method, keys="", more="", text=JOB):
        text = text.replace('id = "a",', f'id = "a", {keys}') + f'method = "{method}"\n{more}'
        (tmp_path / "job.toml").write_text(text, encoding="utf-8")
        return masscal.balance(tmp_path / "job.toml")

    return result


def line(outcome, name):
    return next(each.u_mg for each in outcome.loads[0].budget if each.name == name)


@pytest.mark.parametrize("method", METHODS)
def test_a_value_certified_as_mass_takes_in_its_density(run, method):
    outcome = run(method, 'basis = "mass", density = { value = "7800 kg/m3", u = "200 kg/m3" },').outcome
    assert outcome.loads[0].load_mg == approx(1e5 * (1 - 1.2 / 7800) / (1 - 1.2 / 8000), abs=1e-6)
    assert line(outcome, "standard") == approx(hypot(0.08, 1e5 * 1.2 * 200 / 7800**2), rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_nominal_value_is_held_against_the_conventional_mass(run, method):
    # 100 g × 1.2 × (1/8000 − 1/7000) = −2.1 mg, and the MPE is 0.5 mg.
    with pytest.raises(InputError, match="cannot be used at its nominal value"):
        run(
            method, 'basis = "mass", density = { value = "7000 kg/m3", u = "2 kg/m3" },', 'values = "nominal"'
        )


@pytest.mark.parametrize(("limit", "u"), [("3 mg", sqrt(3)), ("0.03 mg", 0.08)])
def test_cofrac_takes_a_drift_limit_down_to_the_certificate(run, limit, u):
    assert line(run("cofrac", f'drift_limit = "{limit}",').outcome, "instability") == approx(u)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("instability", "matters"), [("2 mg", True), ("0.1 mg", False)])
def test_an_instability_is_counted_or_warned_of(run, method, instability, matters):
    codes = {each.code for each in run(method, f'instability = "{instability}",').findings}
    assert ("instability-left-out" in codes) == (matters and method in ("nistir", "dkd"))


def test_5c_serves_only_the_tests_after_the_adjustment(run):
    text = JOB.replace(
        "errors = [", 'errors = [{ weights = ["a"], reading = "100.005 g", stage = "as-found" }, '
    )
    result = run("cg18", more='[cg18]\nbuoyancy = "5c"', text=text)
    by_density = 0.5 / (4 * sqrt(3))
    assert line(result.outcome, "buoyancy") == approx(by_density)
    assert line(result.as_found, "buoyancy") == approx(by_density + sqrt(1.07e-4 + 1.33e-6) * 15)
