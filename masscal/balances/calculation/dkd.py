"""The former DKD method, for reading old certificates: one U(W) for readings that are not corrected."""

import math
from dataclasses import dataclass
from statistics import fmean

from masscal.balances.calculation import rules
from masscal.balances.calculation.job import BalanceJob, BalanceTests, Use
from masscal.balances.calculation.result import InUse, MethodResult, UncertaintyLine
from masscal.balances.calculation.terms import evaluate, largest_difference
from masscal.core.errors import InputError
from masscal.core.findings import finding
from masscal.core.translation import msg
from masscal.uncertainty import Input
from schemes.checks import spread

NAME = msg("the former DKD method")
FEWEST_REPEATS = 5
USUAL_REPEATS = 6
K = 2.0


@dataclass(frozen=True)
class DkdOptions:
    """The method leaves nothing to choose."""


def calculate(job: BalanceJob, tests: BalanceTests) -> MethodResult:
    """U(W) = 2 u + |mean relative error × reading|, for a balance with a single interval."""
    _check(job, tests)
    balance = job.balance
    top = float(balance.max_mg)
    loaded = [(each, rules.reference_value(job, each.weights)) for each in tests.errors if each.weights]
    errors = [(rules.indication(each) - load) / load for each, load in loaded]
    mean = fmean(errors)
    accuracy, accuracy_load = max((pair for pair in loaded if not pair[0].tare_mg), key=lambda pair: pair[1])
    span = rules.needed((job.use or Use()).temperature_range, NAME, "temperature_range", "[use]", "2 K")
    # The difference that a load of Max/3 would show.
    E1 = max(largest_difference(test) / float(test.load_mg) for test in tests.eccentricity) * top / 3
    weights = sum(each.u for each in rules.standard_inputs(job, accuracy.weights, 1 / 2))
    relative = {
        "eccentricity": (E1 / top / math.sqrt(3), "its test"),
        "linearity": (spread(errors), f"spread of {len(errors)} relative errors"),
        "temperature": (rules.temperature_coefficient(job, NAME) * span / math.sqrt(12), "C ΔT in use"),
        "standard": (weights / accuracy_load, "weights of the accuracy load"),
    }
    s = rules.repeatability(tests.repeatability, FEWEST_REPEATS, NAME)
    d = float(balance.intervals[0].d_mg)
    rounding = Input.from_half_width("resolution", 0.0, d, distribution="triangular", source="d")

    def lines(reading: float) -> rules.Lines:
        growing = {n: [Input(n, 0.0, w * abs(reading), source=source)] for n, (w, source) in relative.items()}
        return {"repeatability": [s], "resolution": [rounding], **growing}

    def U_at(reading: float) -> float:
        return K * evaluate(lines(reading))[0].u + abs(mean * reading)

    findings = []
    if not any(each.tare_mg for each, _ in loaded):
        findings.append(finding("no-linearity-test"))
    if (count := min(len(test.indications) for test in tests.repeatability)) < USUAL_REPEATS:
        findings.append(finding("fewer-repeats-than-usual", count=count, usual=USUAL_REPEATS))
    line = UncertaintyLine(low_mg=0.0, high_mg=top, U_low_mg=U_at(0.0), slope=(U_at(top) - U_at(0.0)) / top)
    # The method has no U(E). A load gets U(W) without the mean error, since its own error is stated.
    values = [rules.reference_value(job, each.weights) for each in tests.errors]
    return MethodResult(
        loads=tuple(rules.load_result(e, 0, x, lines(x)) for e, x in zip(tests.errors, values, strict=True)),
        in_use=(InUse(name="dkd", corrected=False, lines=(line,), U_at=U_at),) if tests is job.tests else (),
        findings=tuple(findings),
        details={
            "accuracy_load_mg": accuracy_load,
            "errors_relative": errors,
            "mean_error_relative": mean,
            "E1_mg": E1,
            "u_repeatability_mg": s.u,
            "u_resolution_mg": rounding.u,
            **{f"u_{name}_relative": w for name, (w, _) in relative.items()},
        },
    )


def _check(job: BalanceJob, tests: BalanceTests) -> None:
    if len(job.balance.intervals) > 1:
        problem = msg("{method} has no rule for several intervals or ranges", method=NAME)
        raise InputError(
            problem,
            msg('Choose the method "cg18" or "cofrac"'),
            place="[balance]",
            code="ranges-not-in-method",
        )
    rules.refuse_substitution(tests, NAME)
    for name, done in (("repeatability", tests.repeatability), ("eccentricity", tests.eccentricity)):
        if not done:
            raise rules.no_test(NAME, name, job.balance, 0)
    loaded = [each for each in tests.errors if each.weights]
    if len(loaded) < 2 or all(each.tare_mg for each in loaded):
        raise InputError(
            msg("{method} needs an accuracy load with no tare, and at least one more load", method=NAME),
            msg("Add a load near Max, and a load of about Max/4 on several tares"),
            place="[[errors]]",
            code="accuracy-load-missing",
        )
