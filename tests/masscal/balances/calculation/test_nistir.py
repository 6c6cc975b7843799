from math import hypot, sqrt

import pytest
from other_methods import calibrated, close, codes, example, line, published, table
from pytest import approx

from masscal.core.errors import InputError

FIRST, SECOND, POUNDS = example("nistir-1"), example("nistir-2"), example("nistir-pounds")
EXACT = ("rounded_factors = true", "")
REPEATS = table(FIRST, "[[repeatability]]")
LB = 453592.37


def repeats(*readings):
    return REPEATS, f'\n[[repeatability]]\nload = "100 g"\nreadings = {[f"{r} g" for r in readings]}'


def test_the_findings_of_the_examples(tmp_path):
    first, second = calibrated(tmp_path, FIRST), calibrated(tmp_path, SECOND)
    (above,) = first.findings
    assert above.message.startswith("At 50.0 g, U = 0.58 mg is not below 0.333 mg")
    assert set(codes(second)) == {"display-resolution-left-out", "uncertainty-above-limit"}


@pytest.mark.parametrize(
    ("variant", "edits"),
    [("recomputed", []), ("exact_factors", [EXACT]), ("strict_rules", [("discrimination = true", "")])],
)
def test_example_1(tmp_path, variant, edits):
    expected = published("nistir6919")[variant]["example1"]
    outcome = calibrated(tmp_path, FIRST, *edits).outcome
    assert [load.U_mg for load in outcome.loads] == close(expected["U_mg"])
    assert [line(load, "standard") for load in outcome.loads] == close(expected["u_s_mg"])
    checks = outcome.details["assessment"]
    assert [each["tolerance_mg"] for each in checks] == expected["tolerance_mg"]
    assert [each["below_limit"] for each in checks] == expected["U_below_third"]
    assert checks[0]["k_times_largest_mg"] == close(expected["k_times_largest_component_mg"])


@pytest.mark.parametrize(
    ("variant", "edits"),
    [("recomputed", []), ("exact_factors", [EXACT]), ("strict_rules", [("display_resolution = false", "")])],
)
def test_example_2_and_its_improvements(tmp_path, variant, edits):
    expected = published("nistir6919")[variant]["example2"]
    steps = {
        "U_kg": [],
        "U_no_wind_kg": [('wind = "20 kg"', "")],
        "U_discrimination_kg": [("[nistir]", "[nistir]\ndiscrimination = true")],
        "U_no_substitution_kg": [
            (table(SECOND, "[[errors]]"), ""),
            ('nominal = "10000 kg"\nmpe = "1 kg"', 'nominal = "20000 kg"\nmpe = "2 kg"'),
        ],
    }
    for key, step in steps.items():
        edits = [*edits, *step]
        outcome = calibrated(tmp_path, SECOND, *edits).outcome
        check = outcome.details["assessment"][-1]
        assert outcome.loads[-1].U_mg / 1e6 == close(expected[key])
        assert check["tolerance_mg"] / 1e6 == expected["tolerance_kg"]
        assert check["below_limit"] == (expected[key] < expected["third_of_tolerance_kg"])


def test_pounds_with_a_strain_load_and_ballast(tmp_path):
    result = calibrated(tmp_path, POUNDS)
    strain, plain, built = result.outcome.loads
    u = sqrt(2 * 20**2 / 12 + 2.5**2 / 3 + 10**2 / 3)
    assert [strain.u_mg / LB, plain.u_mg / LB, built.u_mg / LB] == close([u, u, hypot(u, 20 / sqrt(12))])
    assert (built.load_mg / LB, built.error_mg / LB, strain.error_mg / LB) == close((49980, 20, 20))
    windy = calibrated(tmp_path, POUNDS, ('"10 lb"', '"20 lb"'))
    assert "At 25 000 lb, U = 28 lb is not below 20.0 lb" in windy.findings[0].message


def test_substitutions_add_linearly_up_to_three(tmp_path):
    def built(count):
        steps = [f'[[errors]]\nweights = ["F"]\nreading = "{n}0000 kg"\n' for n in range(1, count + 2)]
        loads = "".join(f'{step}substituted = "{n}0000 kg"\n' for n, step in enumerate(steps[:-1], 1))
        head, tail = SECOND[: SECOND.index("[[errors]]")], SECOND[SECOND.index("[[standards]]") :]
        return calibrated(tmp_path, head + loads + steps[-1] + tail)

    assert [line(load, "substitution") / 5.77e6 for load in built(3).outcome.loads] == close([0, 1, 2, 3])
    with pytest.raises(InputError, match="allows 3 substitutions, and there are 4"):
        built(4)


def test_s_p_by_the_order_of_preference(tmp_path):
    def terms(*edits):
        site = ('"laboratory"', '"semi-controlled"')
        load = calibrated(tmp_path, FIRST, EXACT, site, *edits).outcome.loads[0]
        return line(load, "repeatability"), line(load, "resolution")

    scattered = repeats(*["100.000"] * 6, "100.001")
    assert terms(scattered, ("[nistir]", '[nistir]\ncontrol_chart = "0.8 mg"')) == close((0.8, 0))
    assert terms(scattered) == close((sqrt(1 / 7), 0))
    assert terms() == terms((REPEATS, "")) == close((1 / sqrt(12), 1 / sqrt(12)))
    assert terms(("discrimination = true", "")) == close((1 / sqrt(3), 1 / sqrt(12)))


def test_recorded_wind_other_components_and_k(tmp_path):
    keys = f'wind = {["19990 kg", "20010 kg"] * 15}\nextra = {{ ice = "3 kg" }}\nk = 3\nk_reason = "Contract"'
    load = calibrated(tmp_path, SECOND, ('wind = "20 kg"', keys)).outcome.loads[-1]
    assert (line(load, "wind"), line(load, "extra")) == close((10e6 * sqrt(30 / 29), 3e6))
    assert load.U_mg == approx(3 * load.u_mg)


@pytest.mark.parametrize(("independent", "u"), [("false", 1.0), ("true", sqrt(0.5))])
def test_certified_weights(tmp_path, independent, u):
    load = calibrated(
        tmp_path,
        POUNDS,
        ('"nominal"', '"certified"'),
        ('mpe = "1.25 lb"', 'error = { value = "0.2 lb", U = "1 lb", k = 2 }'),
        ("[nistir]", f"[nistir]\nindependent_weights = {independent}"),
    ).outcome.loads[1]
    assert (load.error_mg / LB, line(load, "standard") / LB) == close((-0.4, u))


def test_an_implausible_result_and_a_missing_coefficient_are_pointed_out(tmp_path):
    assert "uncertainty-implausible" in codes(calibrated(tmp_path, FIRST, ('"0.15 mg"', '"0.15 g"')))
    no_coefficient = ('temperature_coefficient = "10 ppm/K"', "")
    assert "temperature-left-out" in codes(calibrated(tmp_path, SECOND, no_coefficient))


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (repeats(*["100.000"] * 6), "at least 7 .* has 6"),
        ((REPEATS, ""), "test of repeatability"),
        (("[nistir]", '[nistir]\nwind = "1 mg"'), "no wind or vibration"),
        (("[nistir]", '[nistir]\nwind = ["1 g", "2 g"]'), "at least 30 readings"),
        (("[nistir]", "[nistir]\nk = 3"), "k_reason"),
        (("[nistir]", '[nistir]\ncontrol_chart = "0 mg"'), "zero is not possible"),
        (("[nistir]", '[nistir]\ncontrol_chart = ["1 mg", "2 mg"]'), "each range"),
        (("[nistir]", "[nistir]\nindependent_weights = true"), "cannot count as independent"),
    ],
)
def test_what_is_lacking_is_named(tmp_path, edit, named):
    with pytest.raises(InputError, match=named):
        calibrated(tmp_path, FIRST, edit)
