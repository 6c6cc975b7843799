"""Slips in the invented balance job: Max 220 g, d = 0.1 mg, class E2 weights."""

import runpy

import pytest

import masscal
from tests.support.balance_jobs import INVENTED, calibrated, changed
from tests.support.jobs import EXAMPLES, ROOT, job_file

REPEATS = '"100.0001 g", "100.0000 g", "100.0001 g", "100.0002 g", "100.0001 g", "100.0000 g"'
CORNERS = '"100.0001 g", "100.0002 g", "100.0000 g", "99.9999 g", "100.0001 g"'
LAST = '[[errors]]\nweights = ["E2-200", "E2-20"]\nreading = "220.0001 g"\n'
SMALL = (
    '[[standards]]\nid = "E2-2"\nnominal = "2 g"\nclass = "E2"\ndrift_limit = "0.01 mg"\n\n[[repeatability]]'
)


def repeat(reading):
    return {REPEATS: REPEATS.replace("100.0002 g", reading)}


def corner(reading):
    return {CORNERS: CORNERS.replace("100.0002 g", reading)}


def found(result, code):
    (only,) = [each for each in result.findings if each.code == code]
    return only


# The sizes are worked by hand: the other repeats average 100.00006 g, and the other positions 100.000025 g.
BLOCKING = [
    (repeat("100.002 g"), "repeat-outlying", "reading 4 at 100 g is 1.94 mg from"),
    (
        {REPEATS: '"100.0001 g", "100.1 g", "99.9 g", "100.0002 g", "100.1 g"'},
        "repeats-scattered",
        "at 100 g",
    ),
    (corner("100.02 g"), "corner-outlying", "position 2 alone is 20.0 mg from"),
    ({'"150.0002 g"': '"150.0302 g"'}, "load-outlying", "At 150 g, the error is 30.1 mg from"),
    ({'"220.0013 g"': '"220.013 g"'}, "load-outlying", "Before adjustment: At 220 g"),
    ({'"150.0002 g"': '"152.0002 g"'}, "load-lacks-weight", "At 150 g, the indication is too high by just 2"),
    (
        {
            "[[repeatability]]": SMALL,
            '["E2-100", "E2-50"]\nreading = "150.0002': '["E2-100", "E2-50", "E2-2"]\nreading = "150.0002',
        },
        "load-has-extra-weight",
        "At 152 g, the indication is too low by just 2",
    ),
    ({'"150.0002 g"': '"151.0002 g"', '"50.0000 g"': '"51.0000 g"'}, "errors-not-linear", "at 50 g"),
    ({'d = "0.1 mg"': 'd = "0.1 g"'}, "d-too-coarse", "differ by only 0.300 mg"),
    ({'d = "0.1 mg"': 'd = "0.1 µg"'}, "d-too-fine", "multiples of"),
    ({'mpe = "0.6 mg"': 'mpe = "0.6 µg"'}, "mpe-below-d", "0.600 µg"),
    ({'drift_limit = "0.050 mg"': 'drift_limit = "0.050 g"'}, "test-weight-drift-implausible", "E2-100"),
    ({'"+0.040 mg"': '"+0.400 mg"'}, "standard-out-of-class", "E2-100"),
    ({'U = "0.050 mg"': 'U = "0.050 g"'}, "standard-uncertainty-implausible", "E2-100"),
    ({"7950 kg/m3": "795 kg/m3"}, "density-implausible", "E2-20"),
    ({"date = 2026-04-14": "date = 2026-04-14\nreceived = 2026-04-15"}, "weighed-before-receipt", "04-15"),
    ({"issued = 2026-04-16": "issued = 2026-04-13"}, "issued-before-weighing", "2026-04-13"),
]
DOUBTFUL = [
    (repeat("100.001 g"), "repeat-suspect"),
    (corner("100.001 g"), "corner-suspect"),
    ({CORNERS: CORNERS.replace("100.0001 g", "100.001 g", 1)}, "corner-suspect"),
    ({'reading = "100.0001 g"': 'reading = "100.001 g"'}, "load-suspect"),
    ({LAST: f"{LAST}\n{LAST}"}, "load-doubled"),
    ({'reading = "220.0001 g"': 'readings = ["220.0001 g", "220.0001 g"]'}, "load-doubled"),
    ({'d = "0.1 mg"': 'd = "0.01 mg"'}, "d-unused"),
    ({'mpe = "0.6 mg"': 'mpe = "0.06 mg"'}, "mpe-below-uncertainty"),
    ({'mpe = "0.6 mg"': 'mpe = "6 mg"'}, "mpe-falls"),
    ({'mpe = "1 mg"': 'mpe = "1 g"'}, "mpe-very-wide"),
    ({'up_to = "100 g"': 'up_to = "100 mg"'}, "mpe-step-untested"),
    ({'drift_limit = "0.050 mg"': 'drift_limit = "0.50 mg"'}, "test-weight-drift-unusual"),
    ({'id = "E2-100"': 'id = "E2-100"\nmpe = "0.016 mg"'}, "test-weight-mpe"),
    ({"21.3 °C": "2.13 °C"}, "balance-temperature"),
    ({"calibrated = 2025-09-02\ndue = 2027-09-02": "calibrated = 2015-09-02"}, "standard-old"),
]


@pytest.mark.parametrize(("changes", "code", "words"), BLOCKING, ids=[case[1] for case in BLOCKING])
def test_an_absurd_slip_blocks_and_is_named(tmp_path, changes, code, words):
    result = calibrated(tmp_path, changes)
    assert result.blocked and found(result, code).severity == "blocking"
    assert words in found(result, code).message.replace("\u00a0", " ")
    assert found(result, code).text("fr") != found(result, code).message


@pytest.mark.parametrize(("changes", "code"), DOUBTFUL, ids=[case[1] for case in DOUBTFUL])
def test_a_doubtful_input_warns(tmp_path, changes, code):
    result = calibrated(tmp_path, changes)
    assert not result.blocked and found(result, code).severity == "warning"


@pytest.mark.parametrize("method", ["cofrac", "nistir", "dkd"])
def test_every_method_has_the_checks(tmp_path, method):
    changes = {
        REPEATS: f'{REPEATS}, {REPEATS}, "100.002 g"',
        '"+0.040 mg"': '"+0.400 mg"',
        '"150.0002 g"': '"152.0002 g"',
        "issued = 2026-04-16": "issued = 2026-04-13",
    }
    without_body = INVENTED.read_text(encoding="utf-8").partition("[[bodies]]")[0]
    result = masscal.balance(job_file(tmp_path, changes, text=without_body), method=method)
    assert {each.code for each in result.findings if each.severity == "blocking"} == {
        "repeat-outlying",
        "standard-out-of-class",
        "load-lacks-weight",
        "issued-before-weighing",
    }


def test_stages_swapped_throughout_warn(tmp_path):
    text = changed(tmp_path).read_text(encoding="utf-8")
    text = text.replace("[[errors]]\nweights", "[[errors]]\nstage = 'as-found'\nweights")
    result = masscal.balance(job_file(tmp_path, text=text.replace('stage = "as-found"\n', "")))
    assert "1.4 mg as left" in found(result, "worse-as-left").message.replace("\u00a0", " ")


def test_a_large_error_of_span_is_no_slip_though_each_error_equals_a_weight(tmp_path):
    high = {"50.0002": "50.0500", "100.0005": "100.1000", "150.0009": "150.1500", "220.0013": "220.2199"}
    assert [each.code for each in calibrated(tmp_path, high).findings if each.severity != "note"] == []


def test_the_examples_have_only_the_warnings_of_their_own_figures():
    # H4 prints means finer than d and rejects its first curve; NISTIR's and Cofrac's are the guides' lessons.
    own = {"reading-finer-than-d", "cg18-curve-rejected", "alternate-line-low"}
    own |= {"uncertainty-above-limit", "display-resolution-left-out"}
    for path in (EXAMPLES / "balances").rglob("*.toml"):
        assert {f.code for f in masscal.balance(path).findings if f.severity != "note"} <= own, path.name


def test_simulated_good_balances_are_not_blocked():
    simulation = runpy.run_path(str(ROOT / "benchmarks" / "good_balances.py"))
    assert simulation["rates"](100, seed=7)[0] == 0
