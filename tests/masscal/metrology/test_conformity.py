from decimal import Decimal
from statistics import NormalDist

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from masscal.metrology.classes import r111_tolerances
from masscal.metrology.conformity import best_class, decide, risk, risk_with_prior
from masscal.metrology.stated import UncertainValue


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("error", "U", "reason"),
    [
        (0.0, 0.1, "conforms"),
        (0.2, 0.1, "conforms"),  # both limits at once, though 0.2 + 0.1 > 0.3 and 3 × 0.1 > 0.3 in floats
        (0.200000001, 0.1, "zone-of-doubt"),
        (0.3, 0.1, "zone-of-doubt"),
        (0.300000001, 0.1, "out-of-tolerance"),
        (0.0, 0.100000001, "uncertainty-too-large"),
        (0.5, 0.2, "uncertainty-too-large"),
        (0.51, 0.2, "out-of-tolerance"),
    ],
)
def test_each_reason(sign, error, U, reason):
    assert decide(sign * error, U, 0.3) == reason


def test_equality_passes_for_every_value_of_table_1():
    for tolerance in r111_tolerances().values():
        for mpe in tolerance.mpe.values():
            for U in (mpe / 3, mpe / 4, mpe / 10):
                assert decide(float(U - mpe), float(U), float(mpe)) == "conforms"
                assert decide(float(U - mpe) * (1 + 1e-9), float(U), float(mpe)) == "zone-of-doubt"


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.integers(-60, 60), st.integers(1, 20), st.integers(1, 50), st.sampled_from([10, 100, 1000]))
def test_floats_decide_as_whole_numbers_do(error, U, mpe, scale):
    conforms = mpe >= 3 * U and abs(error) <= mpe - U
    assert (decide(error / scale, U / scale, mpe / scale) == "conforms") == conforms


def test_a_laboratory_may_set_another_ratio():
    assert decide(0, 0.5, 1, uncertainty_ratio=2) == "conforms"
    assert decide(0, 0.3, 1, uncertainty_ratio=4) == "uncertainty-too-large"


def test_risk_at_the_acceptance_limit_is_2_3_percent():
    assert risk(1.2, 0.2, 1.6) == risk(-1.2, 0.2, 1.6) == approx(0.02275, abs=5e-6)


def test_risk_counts_both_tails():
    assert risk(0, 1, 1) == approx(1 - 0.6827, abs=5e-5)
    assert risk(1.6, 0.1, 1.6) == approx(0.5)
    assert risk(5, 0.1, 1.6) == approx(1)


def test_risk_with_students_t():
    assert risk(0, 1, 4.53, dof=2) == approx(1 - 0.9545, abs=1e-4)  # GUM table G.2


def test_a_prior_gives_the_risk_of_the_posterior():
    precision = 1 / 0.2**2 + 1 / 0.1**2
    posterior = NormalDist((1.2 / 0.2**2 + 1.4 / 0.1**2) / precision, precision**-0.5)
    expected = 1 - posterior.cdf(1.6) + posterior.cdf(-1.6)
    assert risk_with_prior(1.2, 0.2, 1.6, UncertainValue(1.4, 0.1)) == approx(expected)


def test_a_vague_prior_changes_nothing_and_a_certain_one_decides():
    assert risk_with_prior(1.2, 0.2, 1.6, UncertainValue(0, 1e6)) == approx(0.02275, abs=5e-6)
    assert risk_with_prior(1.2, 0.2, 1.6, UncertainValue(1.0, 0)) == 0


@pytest.mark.parametrize(
    ("nominal", "error", "U", "best"),
    [
        (100_000, 0.03, 0.015, "E1"),
        (100_000, 0.04, 0.015, "E2"),
        (100_000, 0.0, 0.38, "F2"),
        (100_000, 60, 1, None),
        (50_000_000, 3000, 500, "M1-2"),
        (20_000_000, 1200, 200, "M2"),
        (30_000, 0, 0.001, None),
    ],
)
def test_best_class(nominal, error, U, best):
    assert best_class(Decimal(nominal), error, U) == best
