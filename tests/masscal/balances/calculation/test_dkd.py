from math import sqrt

import pytest
from other_methods import calibrated, close, codes, example, published, table

from masscal.core.errors import InputError

JOB = example("dkd-former")


def test_the_printed_line_follows_from_the_articles_two_slips(tmp_path):
    result = calibrated(tmp_path, JOB, ("200.0002 g", "200.0001 g"), ('"1 K"', '"0.1 K"'))
    (line,) = result.outcome.in_use[0].lines
    assert (round(line.U_low_mg, 2), round(line.slope, 7), round(line.at(220e3), 2)) == (0.12, 4.2e-6, 1.04)
    assert codes(result) == []


def test_the_recomputed_values(tmp_path):
    case, outcome = published("dkd_former"), calibrated(tmp_path, JOB).outcome
    expected, details, (use,) = case["recomputed"], outcome.details, outcome.in_use
    tests = expected["tests"]
    assert details["errors_relative"] == close([tests["a0_rel"], *tests["linearity_errors_rel"]])
    assert (details["mean_error_relative"], details["E1_mg"]) == close(
        (tests["mean_error_rel"], tests["E1_mg"])
    )
    for name, key in {"eccentricity": "e", "linearity": "a", "temperature": "T", "standard": "k"}.items():
        assert details[f"u_{name}_relative"] == close(sqrt(expected["variances"][f"v_{key}_rel"]))
    assert use.U_at(220e3) == close(1e3 * expected["result"]["U_max_g"])
    on_line = [use.lines[0].at(1e3 * grams) for grams in case["inputs"]["comparison_loads_g"]]
    assert on_line == close(expected["result"]["comparison_U_mg"])


def test_a_negative_mean_error_widens_u_as_much(tmp_path):
    edits = ("200.0002", "199.9998"), ('"50.0001', '"49.9999'), ('"50.0002', '"49.9998')
    outcome = calibrated(tmp_path, JOB, *edits).outcome
    u = sqrt(0.02 / 6 + (1e-12 / 27 + 77e-12 / 30 + 1.5e-6**2 / 12 + 0.75e-6**2) * 200e3**2)
    assert outcome.loads[0].U_mg == close(2 * u)
    assert outcome.in_use[0].U_at(200e3) == close(2 * u + 7e-6 / 6 * 200e3)


def test_identical_repeats_leave_the_resolution(tmp_path):
    outcome = calibrated(tmp_path, JOB, ("100.0001", "100.0000")).outcome
    assert outcome.in_use[0].U_at(0) == close(0.2 / sqrt(6))


def test_plain_loads_of_another_method_stand_in_with_a_warning(tmp_path):
    result = calibrated(tmp_path, example("cofrac-vs-cg18"), method="dkd")
    assert result.outcome.details["errors_relative"] == close(
        [0.2 / 50e3, 0.3 / 100e3, 0.8 / 150e3, 1.2 / 200e3]
    )
    assert set(codes(result)) == {"no-linearity-test", "fewer-repeats-than-usual"}


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        ((table(JOB, "[use]"), ""), r"\[use\].*temperature_range"),
        ((table(JOB, "[[eccentricity]]"), ""), "test of eccentricity"),
        (('"100.0000 g", ' * 5, '"100.0000 g", ' * 3), "at least 5 .* has 4"),
        (
            (
                'max = "220 g"\nd = "0.1 mg"',
                'intervals = [{max="80 g", d="0.01 mg"}, {max="220 g", d="0.1 mg"}]',
            ),
            "no rule for several intervals",
        ),
    ],
)
def test_what_is_lacking_is_named(tmp_path, edit, named):
    with pytest.raises(InputError, match=named):
        calibrated(tmp_path, JOB, edit)
