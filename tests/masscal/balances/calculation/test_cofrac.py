from math import hypot, sqrt

import pytest
from other_methods import calibrated, close, codes, example, line, published, statement, table
from pytest import approx

from masscal.core.errors import InputError

JOB, ARTICLE = example("cofrac-2089"), example("cofrac-vs-cg18")
NO_AIR = (table(JOB, "[cofrac.calibration_air]"), ""), (table(JOB, "[cofrac.use_air]"), "")
RANGES = """
[procedure]
method = "cofrac"
values = "nominal"
temperature_range = "0 K"
[balance]
ranges = [{ max = "100 g", d = "1 mg" }, { max = "500 g", d = "10 mg" }]
temperature_coefficient = "2 ppm/K"
[use]
temperature_range = "0 K"
[cofrac]
air_change = "0 kg/m3"
[[standards]]
id = "A"
nominal = "100 g"
mpe = "2 mg"
[[standards]]
id = "B"
nominal = "500 g"
mpe = "8 mg"
[[errors]]
weights = ["A"]
reading = "100.000 g"
[[errors]]
weights = ["B"]
reading = "499.98 g"
""" + "".join(
    f'[[{test}]]\nload = "{load}"\nrange = {number}\nreadings = {[load] * 5}\n\n'
    for test in ("repeatability", "eccentricity")
    for number, load in ((1, "30 g"), (2, "150 g"))
)


def test_the_printed_figures_in_use(tmp_path):
    result = calibrated(tmp_path, JOB)
    at_200_g = [(use.name, use.corrected, round(use.U_at(200e3), 2)) for use in result.outcome.in_use]
    assert at_200_g == [
        ("reference", False, 4.65),
        ("reference", True, 4.55),
        ("alternate", False, 0.71),
        ("alternate", True, 0.62),
    ]
    assert codes(result) == []


def test_the_recomputed_values(tmp_path):
    case, result = published("cofrac2089"), calibrated(tmp_path, JOB)
    expected, outcome = case["recomputed"], result.outcome
    errors, (own,) = expected["error_uncertainty"], outcome.details["ranges"]
    assert [load.error_mg for load in outcome.loads] == approx(case["inputs"]["errors_mg"], abs=1e-9)
    assert [load.U_mg for load in outcome.loads] == close(errors["U_mg"])
    assert [line(load, "standard") for load in outcome.loads] == close(errors["u_weights_mg"])
    assert [line(load, "temperature") for load in outcome.loads] == close(errors["u_temperature_mg"])
    assert outcome.details["air_density_change_kg_m3"] == close(expected["air"]["delta_kg_m3"])
    assert own["u_eccentricity_relative"] == close(expected["tests"]["u_eccentricity_rel"])
    model = expected["error_model"]
    assert outcome.curves[0].coefficients == close((model["intercept_mg"], model["slope_mg_per_g"] / 1e3))
    assert own["residuals_mg"] == close(expected["corrected_alternate"]["u_model_mg"])
    readings = [1e3 * grams for grams in case["inputs"]["evaluation_loads_g"]]
    for use in outcome.in_use:
        kind = "corrected" if use.corrected else "uncorrected"
        U = expected[f"{kind}_{use.name}"]["U_at_evaluation_loads_mg"]
        assert list(map(use.U_at, readings)) == close(U)
        assert list(map(use.lines[0].at, readings)) == close(U)
        assert own[f"alternate_{kind}_U_mg"] == close(expected[f"{kind}_alternate"]["U_mg"])


def test_the_article_of_2010(tmp_path):
    result = calibrated(tmp_path, ARTICLE)
    loads = result.outcome.loads
    assert [round(load.U_mg, 7) for load in loads] == [0.4368447, 0.4752192, 0.5507571, 0.6191392]
    expected = published("cofrac_vs_cg18")["recomputed"]["cofrac_use"]["U_mg"]
    assert [result.outcome.in_use[0].U_at(load.load_mg) for load in loads] == close(expected)


@pytest.mark.parametrize(("case", "equation"), [("case1", "5c"), ("case2", "5d")])
def test_its_cg18_errors(tmp_path, case, equation):
    # The article's edition has no eccentricity in u(E), and interpolates the convection at 150 g.
    expected = published("cofrac_vs_cg18")["recomputed"]["cg18_error"]
    edits = [(table(ARTICLE, header), "") for header in ("[[eccentricity]]", "[use]", "[[bodies]]")]
    loads = calibrated(tmp_path, ARTICLE, *edits, ('= "5c"', f'= "{equation}"'), method="cg18").outcome.loads
    u = expected[f"{case}_u_mg"]
    u[2] = sqrt(u[2] ** 2 + (0.08**2 - 0.065**2) / 3)
    assert [load.u_mg for load in loads] == close(u)


def test_calibrated_weights_add_linearly_and_bring_their_durability(tmp_path):
    certified = 'error = { value = "0.02 mg", U = "0.04 mg", k = 2 }'
    load = calibrated(
        tmp_path,
        JOB,
        ('"nominal"', '"certified"'),
        ('mpe = "0.1 mg"', f'{certified}\ninstability = "0.001 mg"'),  # raised to 0.02 mg
        ('mpe = "0.15 mg"', f'{certified}\ninstability = "0.05 mg"'),
    ).outcome.loads[3]
    assert load.error_mg == approx(0.1 - 0.04)
    assert (line(load, "standard"), line(load, "instability")) == close((0.04, 0.07))


@pytest.mark.parametrize(("key", "d_zero"), [("ranges", 10), ("intervals", 1)])
def test_each_range_is_a_balance_of_its_own(tmp_path, key, d_zero):
    edits = [] if key == "ranges" else [("ranges", key), ("range = 1\n", ""), ("range = 2\n", "")]
    result = calibrated(tmp_path, RANGES, *edits)
    alphas = sqrt(2 / 6), sqrt((d_zero**2 + 100) / 6)  # identical repeats leave the resolution
    u = hypot(alphas[0], 1), hypot(alphas[1], 4)
    assert [load.u_mg for load in result.outcome.loads] == close(u)
    use = statement(result, "reference", False)
    assert use.U_at(100e3) == close(2 * (alphas[0] + sqrt(2) * u[0]))
    assert use.lines[1].at(500e3) == use.U_at(500e3) == close(2 * (alphas[1] + hypot(u[1] + 10, u[1])))
    assert use.lines[1].low_mg == (0 if key == "ranges" else 100e3)
    assert "alternate-not-given" in codes(result)


def test_unstated_air_changes_by_5_percent_and_says_so(tmp_path):
    result = calibrated(tmp_path, JOB, *NO_AIR)
    assert result.outcome.details["ranges"][0]["u_buoyancy_relative"] == close(0.06 / 8000 / sqrt(3))
    assert "air-change-assumed" in codes(result)


def test_the_other_options(tmp_path):
    more = '[cofrac]\nin_use = "alternate"\ndisplay_span = "0.3 mg"\noff_centre = true\ndurability = "50 ppm"'
    outcome = calibrated(tmp_path, JOB, *NO_AIR, more=more).outcome
    assert [use.name for use in outcome.in_use] == ["alternate"] * 2 + ["reference"] * 2
    assert line(outcome.loads[4], "resolution") == close(0.3 / sqrt(6))
    assert line(outcome.loads[4], "eccentricity") == close(0.2 / sqrt(6))
    assert outcome.details["ranges"][0]["u_durability_relative"] == close(50e-6)


def test_a_fitted_line_never_gives_less_than_a_bare_reading(tmp_path):
    result = calibrated(tmp_path, JOB, ("200.0002 g", "200.0100 g"))
    use = statement(result, "alternate", False)
    assert use.lines[0].at(1e3) < 0
    assert use.U_at(1e3) == close(2 * 0.1 * sqrt(3 / 6))
    assert "alternate-line-low" in codes(result)


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (('temperature_range = "0.1 K"', ""), r"\[procedure\].*temperature_range"),
        (('temperature_range = "1 K"', ""), r"\[use\].*temperature_range"),
        (('temperature_coefficient = "1.5e-6 /K"', ""), "temperature_coefficient"),
        (('"100.0000 g", ' * 5, '"100.0000 g", ' * 3), "at least 5 .* has 4"),
        ((table(JOB, "[[eccentricity]]"), ""), "test of eccentricity"),
        ((table(JOB, "[[repeatability]]"), ""), "repeatability"),
        (('"50.0000 g"', '"50.0000 g"\ntare = "20 g"'), "no rule for loads on a tare"),
        (NO_AIR[0], "go together"),
        (('mpe = "0.3 mg"', 'mpe = "0.3 mg"\nerror = { value = "1 mg", u = "0.1 mg" }'), "outside its MPE"),
    ],
)
def test_what_is_lacking_is_named(tmp_path, edit, named):
    with pytest.raises(InputError, match=named):
        calibrated(tmp_path, JOB, edit)
