"""Results, coverage and conformity. In annex 3 the error is 0.29 mg + the mean, and F2 allows 1.6 mg."""

from dataclasses import replace
from decimal import Decimal

import pytest

from masscal.core.units import Quantity
from masscal.metrology.classes import Tolerance
from masscal.metrology.stated import NIL, UncertainValue
from masscal.metrology.weighing import Air
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.calculation.job import Procedure


@pytest.mark.parametrize(
    ("language", "value", "U", "verdict"),
    [
        ("en", "99.999 73 g", "0.38 mg", "P1 F2 1.6 mg -0.27 mg 0.38 mg < 0.1 % Conforms"),
        ("fr", "99,999 73 g", "0,38 mg", "P1 F2 1,6 mg -0,27 mg 0,38 mg < 0,1 % Conforme"),
    ],
)
def test_gta22_annex_3(annex3, printed, language, value, U, verdict):
    certificate = printed(annex3.job(), language)
    assert value in certificate.lines
    assert U in certificate.lines
    assert verdict in certificate.text


@pytest.mark.parametrize(
    ("mean", "expected"),
    [
        ("0.929", "+1.22 mg 0.38 mg 2.3 % Conforms"),  # (1.6 − 1.219)/0.1905 = 2 standard deviations
        ("1.1195", "+1.41 mg 0.38 mg 15.9 % Does not conform: zone of doubt"),  # one
        ("2.71", "+3.00 mg 0.38 mg > 99.9 % Does not conform: out of tolerance"),
    ],
)
def test_verdict_reason_and_risk(annex3, printed, mean, expected):
    text = printed(annex3.job(annex3.weight(mean, mean, mean))).text
    assert expected in text
    assert ("Best class met, for information: M1" in text) == ("Does not" in expected)  # M1 allows 5 mg
    assert ("0 of 1 assessed. Not conforming: P1" in text) == ("Does not" in expected)


def test_own_table_states_its_own_rule(annex3, printed):
    tolerance = Tolerance("Shop", {Decimal(100_000): Decimal("1.5")}, "Specification Q-7", 4)
    text = printed(annex3.job(annex3.weight(tolerance=tolerance))).text
    assert "class Shop (Specification Q-7): a weight conforms if U ≤ MPE/4 and" in text
    assert "U too large to classify" in text  # 0.381 > 1.5/4


def test_weight_without_a_class_has_no_verdict(annex3, printed):
    weight = annex3.weight(accuracy_class=None, tolerance=None, density=UncertainValue.within(7900, 140))
    text = printed(annex3.job(weight)).text
    assert "No statement of conformity is made" in text
    assert "Best class met, for information: F2" in text  # U ≈ 0.29 mg is more than a third of F1's 0.5 mg
    assert "Decision rule" not in text


def test_risk_with_prior(annex3, printed):
    # Result and prior both lie on the limit, so half of either distribution is outside.
    text = printed(annex3.job(annex3.weight("1.31", "1.31", "1.31", prior=UncertainValue(1.6, 0.2)))).text
    assert "Risk with prior" in text
    assert "50.0 % 50.0 %" in text


def test_values_before_and_after_adjustment(annex3, printed):
    before = (*annex3.cycles("-3.29", "-3.29"), replace(annex3.cycles("9")[0], label="3", excluded="knock"))
    text = printed(annex3.job(annex3.weight(before_adjustment=before))).text
    assert "P1 (before adjustment) 100 g 99.997 00 g -3.00 mg" in text
    assert "P1 (after adjustment) 100 g 99.999 73 g -0.27 mg 0.38 mg" in text
    assert "1 of 1 assessed" in text
    assert "P1 (before adjustment) — Cycle 3 is excluded: knock" in text


def test_mass_comes_with_the_conventional_mass_that_is_judged(annex3, printed):
    # m = mc (1 − 1.2/8000)/(1 − 1.2/7000) = 99 999.73 mg + 2.14 mg.
    job = annex3.job(
        annex3.weight(density=UncertainValue(7000, 1)),
        air=Air(density=UncertainValue(1.2, 0.001)),
        procedure=Procedure(buoyancy="apply", measurand="mass"),
    )
    text = printed(job).text
    assert "Mass Error Uncertainty U P1 100 g 100.001 87 g +1.87 mg" in text
    assert "Conventional mass Error Uncertainty U P1 100 g 99.999 73 g -0.27 mg" in text
    assert "P1 F2 1.6 mg -0.27 mg" in text


def test_student_factor_replaces_the_usual_statement(annex3, printed):
    # u² = 1/3 + 0.028 mg², so Welch-Satterthwaite gives 2.3; GUM table G.2 has 4.53 for 2.
    weight = annex3.weight("-1", "0", "1", accuracy_class="F1", comparator=comparator(annex3))
    text = printed(annex3.job(weight, procedure=Procedure(method="r111"))).text
    assert "k = 4.53 gives a coverage probability of about 95 % for a t-distribution" in text
    assert "degrees of freedom: 2)" in text
    assert "k = 2" not in text


def comparator(annex3):
    return replace(annex3.comparator, repeatability=None, reproducibility=NIL)


def test_a_combined_factor_is_explained(annex3, printed):
    # k² = (4.527² × 1/3 + 4 × 0.028)/(1/3 + 0.028)
    text = printed(annex3.job(annex3.weight("-1", "0", "1", comparator=comparator(annex3)))).text
    assert "k = 4.38 gives a coverage probability of at least 95 %" in text
    assert "k = 2" not in text


def test_monte_carlo_where_it_is_adopted(annex3, printed):
    # One rectangle of ± 10 mg: 2u = 20/√3 = 11.5 mg, though 95 % lies within ± 9.5 mg.
    job = annex3.job(annex3.weight(extra={"magnetism": UncertainValue.within(0, 10)}))
    text = printed(job, annex=True, sampling=Sampling(draws=200_000)).text
    assert "12 mg (1)" in text
    assert "(1) Monte Carlo evaluation" in text
    assert "Monte Carlo standard deviation, adopted 5.7" in text
    assert "about 95 %" not in text


def test_scope_raises_the_uncertainty_and_marks_what_lies_beyond(annex3, printed):
    kilogram = Quantity(Decimal(1), "kg")
    beyond = annex3.weight(id="K", nominal=kilogram, standards=(replace(annex3.standard, nominal=kilogram),))
    scope = {Decimal(100_000): 0.5}
    mixed = printed(annex3.job(annex3.weight(), beyond, scope=scope))
    assert "P1 100 g 99.999 73 g -0.27 mg 0.50 mg (1) K † 1 kg" in mixed.text
    assert "marked † are not covered by accreditation" in mixed.pages[0]
    assert "2-1234" in mixed.text
    assert "2-1234" not in printed(annex3.job(beyond, scope=scope)).text
