"""The rules and refusals that Cofrac 2089, NISTIR 6919 and the former DKD method share."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

from masscal.balances.calculation.job import (
    Balance,
    BalanceJob,
    BalanceTests,
    ReferenceWeight,
    Repeatability,
    TestLoad,
)
from masscal.balances.calculation.result import LoadResult
from masscal.balances.calculation.terms import conventional_error, evaluate, standard_deviation
from masscal.core import units
from masscal.core.errors import InputError, quoted
from masscal.core.rounding import mass_figure
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.metrology.indications import to_digits
from masscal.metrology.standards import fully_correlated
from masscal.uncertainty import Input

T = TypeVar("T")
Lines = dict[str, list[Input]]

_TEST_WORDS = {
    "repeatability": msg("a test of repeatability"),
    "eccentricity": msg("a test of eccentricity"),
    "errors": msg("a test of errors"),
}


def needed(value: T | None, method: str, key: str, place: str, example: str) -> T:
    """The value of a key that a method requires. Raises InputError, with an example, if it is None."""
    if value is None:
        raise InputError(
            msg("{method} needs {key}", method=method, key=key),
            msg("Add {key} = {example}", key=key, example=quoted(example)),
            place=place,
            code="method-needs-key",
        )
    return value


def temperature_coefficient(job: BalanceJob, method: str) -> float:
    """The absolute value of the balance's coefficient, per K. Refuses a job without one."""
    stated = job.balance.temperature_coefficient
    return abs(needed(stated, method, "temperature_coefficient", "[balance]", "1.5e-6 /K"))


def no_test(method: str, test: str, balance: Balance, index: int) -> InputError:
    """The error to raise when a method lacks a test in the interval or range `index`."""
    problem = msg("{method} needs {test}", method=method, test=_TEST_WORDS[test])
    if len(balance.intervals) > 1:
        problem = msg("{problem} in range {number}", problem=problem, number=index + 1)
    mend = (
        msg("Add one, with range = {number}", number=index + 1) if balance.multiple_range else msg("Add one")
    )
    return InputError(problem, mend, place=f"[[{test}]]", code="test-missing")


def refuse_substitution(tests: BalanceTests, method: str) -> None:
    """Raise InputError if ballast replaces weights, for a method with no rule for that."""
    if any(each.substituted is not None for each in tests.errors):
        problem = msg("{method} has no rule for substitution loads", method=method)
        raise InputError(
            problem,
            msg('Choose the method "cg18" or "nistir"'),
            place="[[errors]]",
            code="substitution-not-in-method",
        )


def repeatability(tests: Sequence[Repeatability], fewest: int, method: str) -> Input:
    """The largest standard deviation of a single reading among these tests."""
    for test in tests:
        if (count := len(test.indications)) < fewest:
            raise InputError(
                msg(
                    "{method} needs at least {fewest} repeated readings, and the test at {load} has {count}",
                    method=method,
                    fewest=fewest,
                    load=mass_figure(test.load_mg),
                    count=count,
                ),
                msg("Take {count} more", count=fewest - count),
                place="[[repeatability]]",
                code="too-few-repeats",
            )
    worst = max(tests, key=standard_deviation)
    count = len(worst.indications)
    source = f"{count} readings at {mass_figure(worst.load_mg)}"
    return Input("repeatability", 0.0, standard_deviation(worst), dof=count - 1, source=source)


def at_certified_value(job: BalanceJob, weight: ReferenceWeight) -> bool:
    """Whether the weight is used at its certified value, and not at its nominal value."""
    return job.certified_values and weight.certified


def reference_value(job: BalanceJob, weights: Sequence[ReferenceWeight]) -> float:
    """The conventional mass of the weights in mg, from their certified or nominal values."""
    errors = (conventional_error(weight).value for weight in weights if at_certified_value(job, weight))
    return float(sum(weight.nominal.base for weight in weights)) + sum(errors)


def _place(weight: ReferenceWeight) -> str:
    return f"[[standards]] {quoted(weight.id)}"


def standard_inputs(job: BalanceJob, weights: Sequence[ReferenceWeight], of_mpe: float) -> list[Input]:
    """An input of value zero for each weight.

    Its u is that of the certificate or, at nominal value, the fraction `of_mpe` of the MPE.
    """
    inputs = []
    for weight in weights:
        name = f"standard {weight.id}"
        if at_certified_value(job, weight):
            inputs.append(
                replace(conventional_error(weight), value=0.0).as_input(
                    name, weight.certificate or "certificate"
                )
            )
        elif weight.mpe is None:
            problem = msg("a weight used at its nominal value needs its MPE")
            raise InputError(
                problem, msg("State its class or its mpe"), place=_place(weight), code="mpe-unknown"
            )
        elif weight.certified and abs(conventional_error(weight).value) > weight.mpe:
            problem = msg("the weight is outside its MPE, so it cannot be used at its nominal value")
            raise InputError(
                problem,
                msg('Write values = "certified" in [procedure]'),
                place=_place(weight),
                code="weight-outside-mpe",
            )
        else:
            inputs.append(Input(name, 0.0, weight.mpe * of_mpe, source=f"MPE × {of_mpe:.3g}"))
    return inputs


def indication(loading: TestLoad) -> float:
    """The mean indication of a load, less its zero, in mg."""
    return float(sum(loading.indications, Decimal(0)) / len(loading.indications))


def interval_of(balance: Balance, loading: TestLoad, ballast: float = 0.0) -> int:
    """The index of a load's interval or range.

    It goes by nominal values, so that a slightly heavy weight stays in the range that it is the Max of.
    """
    net = float(sum(weight.nominal.base for weight in loading.weights)) + ballast
    gross = net + float(loading.tare_mg)
    return balance.interval_of(gross if balance.multiple_range else net, loading.range_index)


def load_result(
    loading: TestLoad, interval: int, load: float, lines: Lines, k: float = 2.0, *, independent: bool = False
) -> LoadResult:
    """The error and budget at one load.

    The weights' uncertainties add linearly, unless they are `independent`.
    """
    together = () if independent else ("standard", "instability")
    correlations = {pair: r for name in together for pair, r in fully_correlated(lines.get(name, [])).items()}
    result, budget = evaluate(lines, correlations=correlations)
    return LoadResult(
        loading=loading,
        interval=interval,
        load_mg=load,
        indication_mg=indication(loading),
        error_mg=indication(loading) - load,
        u_mg=result.u,
        k=k,
        U_mg=k * result.u,
        dof=result.dof,
        budget=budget,
    )


def figure(balance: Balance, mass_mg: float, digits: int = 3) -> Quantity:
    """A mass for a finding, in the balance's own unit if that is not metric."""
    if balance.unit in units.METRIC_MASS:
        return mass_figure(mass_mg, digits)
    return to_digits(mass_mg, balance.unit, digits)
