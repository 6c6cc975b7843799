"""cg-18 beyond its examples: defaults, other branches and refusals. The balance is invented."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import masscal
from masscal.balances.calculation.cg18.reference import convection
from masscal.balances.calculation.cg18.use import minimum_weight
from masscal.balances.calculation.result import UncertaintyLine
from masscal.core.errors import InputError

EXAMPLES = Path(__file__).parents[4] / "examples" / "balances"
ROOT_3, ROOT_12 = math.sqrt(3), math.sqrt(12)
REPEATS = '["100.001 g", "99.999 g", "100.000 g", "100.001 g", "99.999 g"]'  # s = 1 mg
JOB = f"""
standards = [
    {{ id = "a", nominal = "50 g", class = "F1", error = {{ value = "0.1 mg", U = "0.1 mg", k = 2 }} }},
    {{ id = "b", nominal = "100 g", class = "F1", error = {{ value = "0 mg", U = "0.16 mg", k = 2 }} }},
    {{ id = "c", nominal = "200 g", class = "F1", error = {{ value = "0 mg", U = "0.3 mg", k = 2 }} }},
]
repeatability = [{{ load = "100 g", readings = {REPEATS} }}]
eccentricity = [{{ load = "100 g", readings = ["100.000 g", "100.002 g", "100.000 g"] }}]
errors = [
    {{ reading = "0 g" }},
    {{ weights = ["a"], reading = "50.001 g" }},
    {{ weights = ["b"], reading = "100.001 g" }},
    {{ weights = ["a", "b"], reading = "150.002 g" }},
    {{ weights = ["c"], reading = "200.002 g" }},
    {{ weights = ["c", "b"], reading = "300.003 g" }},
]
[balance]
max = "300 g"
d = "1 mg"
temperature_coefficient = "2e-6 /K"
"""
SINGLE = 'max = "300 g"\nd = "1 mg"'
USE = '[use]\ntemperature_range = "4 K"\nrequired_accuracy = "0.1 %"\n'
AIR = '[air]\ndensity = { value = "1.1 kg/m3", u = "0.01 kg/m3" }\n'
DENSE = ('class = "F1"', 'class = "F1", density = { value = "7900 kg/m3", u = "20 kg/m3" }')
BENT = ("150.002", "150.015")


@pytest.fixture
def run(tmp_path):
    def outcome(more="", *changes, text=JOB):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "job.toml").write_text(text + more, encoding="utf-8")
        return masscal.balance(tmp_path / "job.toml").outcome

    return outcome


def lines(load):
    return {each.name: each.u_mg for each in load.budget}


def codes(outcome):
    return {each.code for each in outcome.findings}


def test_the_defaults_are_the_cautious_ones(run):
    outcome = run()
    assert not outcome.findings
    assert lines(outcome.loads[2]) == approx(
        {
            "repeatability": 1,
            "resolution-zero": 1 / ROOT_12,
            "resolution": 1 / ROOT_12,
            "eccentricity": 2 * 1.00001 / ROOT_12,
            "standard": 0.08,
            "instability": 3 * 0.16 / ROOT_3,
            "buoyancy": (1e5 * 0.1 * 1.2 / 8000 + 0.5 / 4) / ROOT_3,
        }
    )


def test_drift_by_limit_then_history_then_mpe(run):
    limit = ('id = "a",', 'id = "a", drift_limit = "0.6 mg", instability = "9 mg",')
    history = ('id = "b",', 'id = "b", instability = "0.02 mg",')
    loads = run("", limit, history, (', error = { value = "0 mg", U = "0.3 mg", k = 2 }', "")).loads
    assert [lines(loads[i])["instability"] for i in (1, 2, 4)] == approx([0.6 / ROOT_3, 0.02, 1 / ROOT_3])
    assert lines(loads[4])["standard"] == approx(1 / ROOT_3)


def test_a_certified_mass_becomes_a_conventional_mass(run):
    load = run("", DENSE, ('id = "b",', 'id = "b", basis = "mass",')).loads[2]
    assert load.load_mg == approx(1e5 * (1 - 1.2 / 7900) / (1 - 1.2 / 8000), abs=1e-8)
    assert lines(load)["standard"] == approx(math.hypot(0.08, 1e5 * 1.2 * 20 / 7900**2), rel=1e-3)


@pytest.mark.parametrize(("air", "then"), [(1.1, 1.15), (1.1, 1.25), (1.25, 1.15), (1.25, 1.3)])
def test_the_signed_variance_of_5b(run, air, then):
    calibrated = ('class = "F1"', f'class = "F1", calibration_air_density = "{then} kg/m3"')
    load = run(AIR.replace("1.1", str(air)), DENSE, calibrated).loads[2]
    by_density = (air - 1.2) * ((air - 1.2) - 2 * (then - 1.2)) * 20**2 / 7900**4
    u = lines(load)["buoyancy"]
    assert u * abs(u) == approx(1e10 * (0.01**2 * (1 / 7900 - 1 / 8000) ** 2 + by_density))
    assert load.load_mg == approx(1e5 * (1 - (air - 1.2) * (1 / 7900 - 1 / 8000)), abs=1e-8)


def test_measured_air_is_close_to_the_guides_sensitivities(run):
    text = (EXAMPLES / "cg18-h1-b-air.toml").read_text(encoding="utf-8")
    details = run("", ('air_uncertainty = "A3-1"', ""), text=text).details
    assert details["air_density_u_kg_m3"] == approx(1.167 * 9.69e-4, rel=0.1)


def test_air_from_the_altitude(run):
    high = '[air]\naltitude = "1500 m"\n'
    details, density = run(high, DENSE).details, 1.2 * math.exp(-1.2 * 9.81 * 1500 / 101325)
    assert (details["air_density_kg_m3"], details["air_density_u_kg_m3"]) == approx(
        (density, 0.012 * density)
    )
    assert "cg18-air-outside-band" in codes(run(high))


def test_convection_takes_the_next_larger_entry():
    assert [convection(2e5, 2), convection(3e5, -4), convection(1, 1)] == [0.14, 0.61, 0.01]
    assert convection(1e8, 1) == 2 * 7.79


def test_the_worse_of_two_repeatabilities_around_a_load(run):
    second = (
        '{ load = "200 g", readings = ["200.002 g", "199.998 g", "200.000 g", "200.002 g", "199.998 g"] }'
    )
    loads = run("", ("repeatability = [", f"repeatability = [{second}, ")).loads
    assert [lines(load)["repeatability"] for load in loads] == approx([1, 1, 1, 2, 2, 2])


def test_identical_repeats_keep_the_rounding(run):
    outcome = run("", (REPEATS, str(["100.000 g"] * 5)))
    assert outcome.loads[0].U_mg == approx(2 / ROOT_12, rel=1e-5)
    assert codes(outcome) == {"cg18-identical-repeats"}
    dominated = run("[cg18]\ndominant_term = true\nfine_zero = true", (REPEATS, str(["100.000 g"] * 5)))
    assert dominated.loads[0].U_mg == approx(1.65 / (4 * ROOT_3))


def test_thin_tests_warn(run):
    outcome = run(USE, ("eccentricity =", "#"), ('{ weights = ["c"', "#"))
    assert codes(outcome) >= {"cg18-few-loads", "cg18-no-eccentricity", "cg18-use-extrapolated"}


def test_multiple_ranges_go_range_by_range(run):
    ranges = 'ranges = [{ max = "100 g", d = "1 mg" }, { max = "300 g", d = "2 mg" }]'
    outcome = run(USE, (SINGLE, ranges), ("300.003", "300.004"))
    assert [lines(load)["resolution-zero"] * ROOT_12 for load in outcome.loads] == approx([1, 1, 1, 2, 2, 2])
    assert [(curve.range_index, curve.dof) for curve in outcome.curves] == [(0, 2), (1, 2)]
    starts = [(line.low_mg, line.U_low_mg) for line in outcome.in_use[0].lines]
    assert starts == [(0, approx(2 * math.sqrt(1 + 2 / 12))), (0, approx(2 * math.sqrt(1 + 8 / 12)))]
    assert "cg18-few-loads-in-range" in codes(outcome)


@pytest.mark.parametrize(("shape", "degree"), [("line", 1), ("polynomial", 2)])
def test_curves_agree_with_numpy(run, shape, degree):
    outcome = run(f'{USE}[cg18]\ncurve = "{shape}"\ncovariance = "diagonal"')
    x, y, u = np.array([(load.indication_mg, load.error_mg, load.u_mg) for load in outcome.loads]).T
    coefficients, covariance = np.polyfit(x, y, degree, w=1 / u, cov="unscaled")
    assert outcome.curves[0].coefficients == approx(coefficients[::-1], rel=1e-7, abs=0)
    assert np.array(outcome.curves[0].covariance) == approx(covariance[::-1, ::-1], rel=1e-7, abs=0)
    for statement in outcome.in_use:
        assert all(statement.lines[0].at(r) >= statement.U_at(r) * 0.9999 for r in range(0, 300_001, 7500))


def test_a_curve_that_fails_gets_the_least_model_uncertainty(run):
    outcome = run("", BENT)
    model_u = outcome.details["curves"][0]["model_u_mg"]
    assert outcome.curves[0].accepted and codes(outcome) == {"cg18-curve-widened", "load-suspect"}
    too_small = run(f'[cg18]\nmodel_u = "{model_u - 0.1:.1f} mg"', BENT)
    assert codes(too_small) == {"cg18-curve-rejected", "load-suspect"}


def test_a_diagonal_fit_that_fails_takes_the_scatter_of_its_residuals(run):
    diagonal = '[cg18]\ncovariance = "diagonal"\n'
    first = run(f'{diagonal}model_u = "0 mg"', BENT)
    squares = sum((first.curves[0].at(load.indication_mg) - load.error_mg) ** 2 for load in first.loads)
    assert run(diagonal, BENT).details["curves"][0]["model_u_mg"] == approx(math.sqrt(squares / 5))


@pytest.mark.parametrize(
    ("keys", "name", "expected"),
    [
        ("centred = true", "eccentricity", 2e-5 / ROOT_12),
        ('air_density_change = "0.06 kg/m3"', "buoyancy", 0.06 / ROOT_3 / 8000),
        (
            'adjusted = true\nair_density_change = "0.06 kg/m3"\nadjustment_density_u = "70 kg/m3"',
            "buoyancy",
            0.06 * 70 / 8000**2,
        ),
        ("adjusted = true", "temperature", 0),
        ('approval_mpe = "15 mg"', "adjustment", 15 / 3e5 / ROOT_3),
        ('approval_mpe = "15 mg"', "creep", 15 / 3e5 / ROOT_3),
    ],
)
def test_effects_in_use(run, keys, name, expected):
    assert run(f"{USE}[cg18.use]\n{keys}").details["use"][0]["relative_u"].get(name, 0) == approx(expected)


def test_hysteresis_in_use(run):
    down = ('"300.003 g" },', '"300.003 g" }, { weights = ["b"], reading = "100.003 g", falling = true },')
    outcome = run(USE, down)
    assert outcome.details["use"][0]["relative_u"]["creep"] == approx(2 / 1e5 / ROOT_12)
    assert "cg18-adjustment-drift-unknown" in codes(outcome)


def test_an_accuracy_out_of_reach_has_no_minimum_weight(run):
    outcome = run(USE.replace("0.1 %", "10 ppm"))
    assert outcome.minimum_weight_mg is None and "cg18-no-minimum-weight" in codes(outcome)


def test_every_load_from_the_minimum_weight_up_is_accurate_enough():
    rng = random.Random(18)
    for _ in range(200):
        edges = [(0, 100), (100, 300), (300, 600)]
        parts = [
            UncertaintyLine(
                low_mg=a, high_mg=b, U_low_mg=rng.uniform(0.1, 1) * b / 100, slope=rng.uniform(0, 0.01)
            )
            for a, b in edges
        ]
        least = minimum_weight(parts, 0.02, 2)
        loads = np.arange(0.5, 600.5, 0.5)
        failing = [r for r in loads if next(p for p in parts if r <= p.high_mg).at(r) > 0.01 * r]
        last = max(failing, default=0)
        assert least is None if last == 600 else last <= least <= last + 0.5


@pytest.mark.parametrize(
    ("more", "changes", "named"),
    [
        ("", [(', "99.999 g"]', "]")], "too few readings: 4"),
        ("", [("repeatability =", "#")], "needs a repeatability test"),
        ("", [(' class = "F1",', "")], 'MPE of "a" is unknown'),
        ('[cg18]\nbuoyancy = "5a"', [], "needs the air density"),
        (f'{AIR}[cg18]\nbuoyancy = "5a"', [], 'density of "a" is unknown'),
        (f'{AIR}[cg18]\nbuoyancy = "5b"', [DENSE], "calibration_air_density"),
        ('[cg18]\nbuoyancy = "5c"', [], "after an adjustment"),
        ('[cg18]\nbuoyancy = "5e"', [], "temperature range"),
        ('[cg18]\nconvection = "25 K"', [], "convection"),
        ("[cg18]\nrepeatability_test = 2", [], "no repeatability test 2"),
        ('[cg18]\ncurve = "polynomial"\ndegree = 3', [], "needs 8 loads"),
        ("[cg18]\ndegree = 3", [], "only a polynomial"),
        ('[procedure]\nvalues = "nominal"', [('value = "0.1 mg"', 'value = "1 mg"')], "outside its MPE"),
        ("[use]\nsafety_factor = 2", [], "temperature range"),
        (USE, [("temperature_coefficient", "#")], "temperature coefficient"),
        (f"{USE}[cg18.use]\ncreep = true", [], "creep"),
    ],
)
def test_what_is_lacking_is_named(run, more, changes, named):
    with pytest.raises(InputError, match=named):
        run(more, *changes)


def test_three_repeats_do_from_100_kg(run):
    text = (EXAMPLES / "cg18-h3.toml").read_text(encoding="utf-8")
    assert run("", ('"10405 kg", "10414 kg", "10418 kg", ', ""), text=text).loads[0].dof == approx(
        2, abs=0.01
    )
    with pytest.raises(InputError, match="at least 3"):
        run("", ('"10405 kg", "10414 kg", "10418 kg", "10412 kg", ', ""), text=text)


def test_an_error_that_the_uncertainty_in_use_misses_is_flagged(run):
    assert "cg18-use-misses-error" not in codes(run(USE))
    assert "cg18-use-misses-error" in codes(run(f"{USE}[cg18.use]\ntare = false", BENT))
