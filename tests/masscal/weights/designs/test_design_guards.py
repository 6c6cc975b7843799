"""What a design refuses, and what it flags."""

import math
from dataclasses import replace
from datetime import date

import built
import pytest
from built_designs import BARE, check, compared, design, job_codes, reference, three_one, unknown

from masscal.core.errors import InputError
from masscal.metrology.stated import UncertainValue
from masscal.weights.calculation.job import Series
from masscal.weights.designs.prediction import predict
from masscal.weights.designs.solution import solve

S, T, X, Y = reference("S", 1000), reference("T", 1000), unknown("X", 1000), unknown("Y", 1000)
NARROW = replace(BARE, weighing_range=100)


@pytest.mark.parametrize(
    ("standards", "weights", "comparisons", "message"),
    [
        ([S], [X, Y], [compared("X", "S", 0)], 'leaves "Y" undetermined'),
        ([S], [unknown("a", 500), unknown("b", 500)], [compared("a b", "S", 0)], '"a", "b" undetermined'),
        ([S], [X], [compared("X S", "S", 0)], '"S" is on both sides'),
        ([S, T], [X], [compared("X", "S", 0)], '"T" is in no comparison'),
        ([S, T], [X, Y], [compared("X", "S", 0), compared("Y", "T", 0)], "one restraint"),
        ([S], [X], [compared("Z", "S", 0)], 'no weight or standard "Z"'),
        ([S], [unknown("X", 500)], [compared("X", "S", 0.1)], "but the readings differ"),
        ([S], [unknown("X", 500)], [compared("X", "S", -500, comparator=NARROW)], "beyond the range"),
        ([S], [X], [compared("X", "S", 0.1)], "no degrees of freedom"),
        ([S], [X], [compared("X", "S", u=1)], "no readings"),
    ],
)
def test_refusals(standards, weights, comparisons, message):
    with pytest.raises(InputError, match=message):
        solve(design(standards, weights, comparisons))


def test_a_prediction_says_what_it_lacks():
    with pytest.raises(InputError, match="State the repeatability of comparator"):
        predict(three_one(0, 0, 0))


def test_a_nominal_gap_that_the_readings_show():
    result = solve(design([S], [unknown("X", 500)], [compared("X", "S", -499.9, u=0.01)]))
    assert result.weights[0].error_mg == pytest.approx(0.1)


def test_the_fit_gives_u_and_k_where_nothing_else_does():
    result = solve(three_one(0.30, -0.12, -0.45))
    s = abs(0.30 + 0.12 - 0.45) / math.sqrt(3)
    assert [w.error_mg for w in result.weights] == pytest.approx([-0.31, 0.13])
    assert (result.fit.s_mg, result.weights[0].u_mg) == pytest.approx((s, s * math.sqrt(2 / 3)))
    assert result.weights[0].k == pytest.approx(13.97, abs=0.005)  # JCGM 100 table G.2
    assert solve(three_one(0.31, -0.12, -0.43)).weights[0].u_mg > 0.002  # closes only by rounding


@pytest.mark.parametrize(
    ("accepted", "codes"), [(0.12, []), (0.105, ["check-warning"]), (0.09, ["check-out-of-control"])]
)
def test_the_check_standard(accepted, codes):
    result = solve(
        three_one(0.30, -0.12, -0.45, u=0.02, checks=[check("C", 1e5, accepted, UncertainValue(0, 0.01))])
    )
    assert result.checks[0].t == pytest.approx((0.13 - accepted) / 0.01)
    assert job_codes(result) == codes


def test_the_f_test():
    result = solve(three_one(0.30, -0.12, -0.45, series=[Series(id="", within=UncertainValue(0, 0.008))]))
    assert pytest.approx((0.0003 / 0.008**2, 3.8415), rel=1e-4) == (result.fit.F, result.fit.F_limit)
    assert job_codes(result) == ["f-test-failed"]


def test_references_that_contradict_each_other_block():
    rows = [compared("X", "S", 0, u=0.01), compared("X", "T", 1, u=0.01)]
    assert "reference-contradicted" in job_codes(solve(design([S, T], [X], rows)))


def test_findings_on_cycles_name_their_comparison_and_an_expired_reference_blocks():
    cycles = tuple(replace(c, simulated=True) for c in built.cycles(0.50, 0.51, 0.49, 5.0))
    rows = [compared("X", "S", cycles=cycles, comparator=built.plain_comparator(0.01))]
    result = solve(replace(design([replace(S, due=date(2020, 1, 1))], [X], rows), day=date(2021, 1, 1)))
    messages = {finding.code: finding.message for finding in result.findings}
    assert "simulated-readings" in messages
    assert messages["outlying-determination"].startswith("Comparison 1: ")
    assert "standard-expired" in built.codes(result.weights[0])
