"""Budget lines, coverage factor, scope and verdict of a whole calibration."""

from dataclasses import replace
from math import hypot, sqrt

import pytest
from built import calibrated, codes, comparator, cycles, job, lines, plain_comparator, standard, weight
from pytest import approx

from masscal.inputs.equipment import eccentricity, exchanger_eccentricity
from masscal.metrology.classes import Tolerance
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Air, SensitivityWeight
from masscal.weights.calculation.calibration import calibrate_job
from masscal.weights.calculation.estimate import Sampling


def own_spread(*differences, u=1e-6, accuracy_class="F1", **settings):
    """The cycles give the repeatability, and the only other lines are the standard and its instability."""
    piece = weight(
        accuracy_class=accuracy_class,
        standards=(standard(error=UncertainValue(0, u)),),
        comparator=plain_comparator(None),
        cycles=cycles(*differences),
    )
    return calibrated(piece, buoyancy="none", **settings)


@pytest.mark.parametrize(("rule", "divisor"), [("triangular", 3), ("rectangular", 6), ("pointer", 4)])
@pytest.mark.parametrize("n", [1, 9])
def test_resolution_is_not_reduced_by_cycles_as_repeatability_is(rule, divisor, n):
    budget = lines(calibrated(weight(comparator=comparator(resolution_rule=rule), cycles=cycles(*[0] * n))))
    assert (budget["resolution"], budget["repeatability"]) == approx((0.01 / sqrt(divisor), 0.12 / sqrt(n)))


def test_lines_of_the_comparator_and_extras():
    balance = comparator(sensitivity=UncertainValue(0, 0.001), eccentricity=eccentricity(0.2, 0.1))
    budget = lines(
        calibrated(weight(comparator=balance, extra={"magnetism": UncertainValue.within(0, 0.01)}))
    )
    assert budget["sensitivity"] == approx(0.56 * 0.001)
    assert budget["eccentricity"] == approx(0.1 * 0.2 / (2 * sqrt(3)))
    assert budget["magnetism"] == approx(0.01 / sqrt(3))
    assert exchanger_eccentricity(-0.04).u == 0.02


def test_a_stated_response_to_the_sensitivity_weight():
    added = SensitivityWeight(UncertainValue(10, 0.01), UncertainValue(10.2, 0.05))
    result = calibrated(weight(comparator=comparator(sensitivity_weight=added)))
    assert result.error_mg == approx(0.29 - 0.56 * 10 / 10.2)
    assert lines(result)["sensitivity"] == approx(0.56 * 10 / 10.2 * hypot(0.01 / 10, 0.05 / 10.2))


def test_r111_counts_a_correction_that_is_left_out():
    piece = weight(standards=(standard(density=UncertainValue(8000, 0)),), density=UncertainValue(7000, 0))
    result = calibrated(piece, method="r111", buoyancy="bound", air=Air(density=UncertainValue(1.16, 0.01)))
    volume = 1e5 * (1 / 7000 - 1 / 8000)
    assert (result.error_mg, result.buoyancy_correction_mg) == approx((-0.27, 0))
    assert lines(result)["buoyancy"] == approx(volume * hypot(0.01, 0.04), rel=5e-4)


def test_r111_without_air_takes_the_band_as_its_limits():
    piece = weight(standards=(standard(density=UncertainValue(8000, 0)),), density=UncertainValue(7000, 0))
    expected = 1e5 * (1 / 7000 - 1 / 8000) * 0.06 / sqrt(3)
    assert lines(calibrated(piece, method="r111"))["buoyancy"] == approx(expected, rel=5e-4)


@pytest.mark.parametrize("method", ["gta22", "r111"])
@pytest.mark.parametrize(("n", "k"), [(2, 13.97), (3, 4.53), (4, 3.31)])  # GUM table G.2
def test_student_factor_for_few_cycles(method, n, k):
    result = own_spread(*[0.1, 0.2, 0.15, 0.12][:n], method=method)
    assert result.k == approx(k, abs=0.005)
    assert result.U_mg == approx(k * result.u_mg, rel=2e-3)


@pytest.mark.parametrize("method", ["gta22", "r111"])
def test_five_cycles_still_need_students_factor(method):
    assert own_spread(0.1, 0.2, 0.15, 0.12, 0.17, method=method).k == approx(2.87, abs=0.005)


@pytest.mark.parametrize(
    ("method", "others", "k"),
    [("r111", 1.3, 2.28), ("r111", 3.1, 2.0)]
    + [("gta22", others, sqrt((4.527**2 + 4 * others) / (1 + others))) for others in (1.3, 4.05)],
)
def test_student_factor_from_the_effective_degrees_of_freedom(method, others, k):
    """uw² = 0.01/3, and the rest is `others` times that: νeff = 2 (1 + others)², and uw > uc/2 below 3."""
    result = own_spread(0.1, 0.2, 0.3, u=sqrt(others * 0.01 / 6), method=method)
    assert result.dof == approx(2 * (1 + others) ** 2)
    assert result.k == approx(k, abs=0.005)


def test_the_range_rule_is_for_r111_from_class_f2():
    def line(**settings):
        return lines(own_spread(0.1, 0.2, 0.3, **settings))["repeatability"]

    assert line(method="r111", accuracy_class="F2") == approx(0.2 / (2 * sqrt(3)) / sqrt(3))
    assert line(method="r111", accuracy_class="F1") == line(accuracy_class="F2") == approx(0.1 / sqrt(3))


def test_monte_carlo_that_agrees_leaves_the_gum_result():
    result = calibrated(buoyancy="none", sampling=Sampling(draws=200_000))
    assert result.monte_carlo.agrees
    assert not result.monte_carlo.adopted
    assert (result.error_mg, result.u_mg) == (result.gum_error_mg, result.gum_u_mg)


def test_monte_carlo_is_not_adopted_where_t_has_no_standard_deviation():
    result = own_spread(0.1, 0.2, 0.3, u=0.04, sampling=Sampling(draws=50_000))
    assert not result.monte_carlo.adopted
    assert result.u_mg == approx(sqrt(0.01 / 3 + 2 * 0.04**2))
    assert "monte-carlo-not-adopted" in codes(result)


@pytest.mark.parametrize(
    ("nominal", "floor", "accredited"),
    [
        ("20 g", 2.0, True),
        ("21 g", 2.0, True),
        ("21.1 g", 5.0, True),
        ("30 g", 5.0, True),
        ("52.5 g", 5.0, True),
        ("53 g", None, False),
        ("9.5 g", 1.0, True),
        ("5 g", 1.0, False),
    ],
)
def test_scope(nominal, floor, accredited):
    result = calibrated(weight(nominal), scope={"10 g": 1.0, "20 g": 2.0, "50 g": 5.0})
    assert (result.scope_U_mg, result.accredited) == (floor, accredited)
    assert result.U_mg == (floor or 2 * result.u_mg)
    assert ("outside-scope" in codes(result)) is not accredited
    assert ("scope-floor" in codes(result)) is bool(floor)


def test_a_scope_below_the_calculated_u_changes_nothing():
    assert calibrated(scope={"100 g": 0.30}).U_mg == approx(0.381, abs=5e-4)
    assert calibrated().accredited is None


@pytest.mark.parametrize(
    ("difference", "floor", "reason"),
    [
        (0.81, 0.5, "conforms"),
        (-1.39, 0.5, "conforms"),
        (0.810001, 0.5, "zone-of-doubt"),
        (-1.390001, 0.5, "zone-of-doubt"),
        (1.32, 0.5, "out-of-tolerance"),
        (0, 0.54, "uncertainty-too-large"),
    ],
)
def test_the_verdict_uses_the_claimed_u(difference, floor, reason):
    """The standard is at +0.29 mg and the MPE 1.6 mg."""
    result = calibrated(weight(cycles=cycles(*[difference] * 3)), scope={"100 g": floor})
    assert result.conformity.reason == reason


def test_risk_at_the_acceptance_limit():
    result = calibrated(weight(cycles=cycles(0.81, 0.81, 0.81)), scope={"100 g": 0.5})
    assert result.conformity.risk == approx(0.02275, abs=5e-6)
    assert result.best_class == "F2"


def test_risk_at_the_acceptance_limit_with_a_student_factor():
    mean = 1.6 - 4.527 * 0.01 / sqrt(3)
    result = own_spread(mean - 0.01, mean, mean + 0.01, accuracy_class="F2")
    assert result.conformity.risk == approx(0.02275, abs=1e-4)


def test_a_laboratorys_own_tolerance():
    piece = weight()
    tolerance = Tolerance("client", {piece.nominal.base: piece.mpe / 2}, uncertainty_ratio=2)
    verdict = calibrated(replace(piece, tolerance=tolerance)).conformity
    assert (verdict.mpe_mg, verdict.reason) == (0.8, "conforms")


def test_no_class_no_verdict():
    assert calibrated(weight(accuracy_class=None, material="brass")).conformity is None


def test_a_prior_lowers_the_risk_but_not_the_verdict():
    piece = weight(cycles=cycles(0.91, 0.91, 0.91), prior=UncertainValue(1.0, 0.25))
    verdict = calibrated(piece, scope={"100 g": 0.5}).conformity
    assert verdict.reason == "zone-of-doubt"
    assert verdict.risk_with_prior == approx(0.00234, abs=5e-6)  # mean 1.1, u = 0.25/√2, so z = 2.828


@pytest.mark.parametrize(
    "changes",
    [
        {"restoration": "polished"},
        {"replaces": "100 g, lost"},
        {"before_adjustment": cycles(-0.5, -0.6, -0.55)},
        {"cycles": cycles(1.5, 1.6, 1.55)},  # out of tolerance, which the prior would call impossible
    ],
)
def test_a_prior_is_not_used_for_a_weight_that_has_changed(changes):
    result = calibrated(weight(prior=UncertainValue(-0.25, 0.05), **changes))
    assert result.conformity.risk_with_prior is None
    assert "prior-ignored" in codes(result)


def test_before_and_after_adjustment():
    result = calibrated(weight(before_adjustment=cycles(-2.5, -2.6, -2.4)))
    before = result.before_adjustment
    assert (before.error_mg, before.conformity.reason) == (approx(-2.21), "out-of-tolerance")
    assert (result.error_mg, result.conformity.reason) == (approx(-0.27), "conforms")
    assert (before.best_class, result.best_class) == ("M1", "F2")


def test_bad_readings_before_adjustment_block_the_job():
    result = calibrate_job(job(weight(before_adjustment=cycles(-2.5, 2.6, -2.4))))
    first = result.weights[0].findings[0]
    assert result.blocked
    assert (first.code, first.before_adjustment) == ("swapped-cycle", True)


def test_a_job_keeps_its_order_and_tells_its_progress():
    steps = []
    result = calibrate_job(job(weight("200 g"), weight("100 g")), progress=lambda *step: steps.append(step))
    assert [w.nominal_mg for w in result.weights] == [200_000, 100_000]
    assert steps == [(1, 2), (2, 2)]
    assert not result.blocked
