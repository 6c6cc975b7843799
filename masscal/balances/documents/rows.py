"""The results of a balance as printed, shared by the terminal, JSON, pages and the certificate."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from masscal.balances.calculation.job import Balance, BalanceJob, BalanceTests
from masscal.balances.calculation.result import (
    BalanceResult,
    BodyResult,
    ErrorCurve,
    LoadResult,
    MethodResult,
    UncertaintyLine,
)
from masscal.balances.calculation.review import as_printed
from masscal.balances.calculation.verdicts import nominal_loads, reason
from masscal.core.rounding import exact, significant
from masscal.core.translation import Language
from masscal.core.units import MASS, Quantity
from masscal.documents.wording import Wording
from masscal.metrology.conformity import Reason
from masscal.metrology.indications import Printed, last_place, printed, to_digits, to_place, written

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def wording(language: Language) -> Wording:
    """The texts of documents, with those for balances."""
    return Wording(language, "balance.toml")


@dataclass(frozen=True)
class LoadRow:
    """One test load with its rounded values and its verdict."""

    id: str  # unique in its stage, and the same in every language
    load: LoadResult
    nominal_mg: Decimal
    printed: Printed
    reason: Reason | None


@dataclass(frozen=True)
class BalanceStage:
    """The tests, result and printed rows of the balance as found or as left."""

    name: str  # "as-found" or "as-left"
    tests: BalanceTests
    outcome: MethodResult
    rows: Sequence[LoadRow]


def stages_of(result: BalanceResult) -> list[BalanceStage]:
    """The stage as found, if there is one, then the stage as left."""
    job = result.job
    both = (("as-found", job.as_found, result.as_found), ("as-left", job.tests, result.outcome))
    return [
        BalanceStage(name, tests, made, rows_of(job, made)) for name, tests, made in both if tests and made
    ]


def rows_of(job: BalanceJob, outcome: MethodResult) -> list[LoadRow]:
    """A row for each load, in the order of loading. The id of a repeated load gets a number."""
    rows, seen, say = [], Counter[str](), wording("en")
    for load, nominal in zip(outcome.loads, nominal_loads(outcome.loads), strict=True):
        name = label(job.balance, load, nominal, say).replace("\u00a0", " ")
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        rows.append(LoadRow(name, load, nominal, as_printed(job, load, nominal), reason(load)))
    return rows


def label(balance: Balance, load: LoadResult, nominal: Decimal, say: Wording) -> str:
    """The nominal load with any range, tare and direction, such as "50 g, tare 25 g"."""
    return ", ".join([say.quantity(written(nominal, balance.unit)), *loading_notes(balance, load, say)])


def loading_notes(balance: Balance, load: LoadResult, say: Wording) -> list[str]:
    """How a load was put on, where that is not the plain way."""
    loading, said = load.loading, []
    if balance.multiple_range:
        said.append(say("errors.range", n=load.interval + 1))
    if loading.tare_mg:
        said.append(say("errors.tare", tare=say.quantity(written(loading.tare_mg, balance.unit))))
    return [*said, say("errors.falling")] if loading.falling else said


def round_like_display(balance: Balance, mass_mg: Decimal, load_mg: Decimal, index: int | None) -> Quantity:
    """A mass rounded to the place of d, or one place finer if the mean of two zeros needs it."""
    d = balance.service_d_mg or balance.intervals[balance.interval_of(load_mg, index)].d_mg
    place = last_place(written(d, balance.unit))
    finer = last_place(written(mass_mg, balance.unit)) < place
    return to_place(mass_mg, balance.unit, place - finer)


def body_masses(body: BodyResult, unit: str) -> list[Printed]:
    """The rounded mass, then conventional mass, of a body. Each value is in `indication`."""
    both = ((body.mass_mg, body.U_mg), (body.conventional_mass_mg, body.conventional_U_mg))
    return [printed(mass, 0.0, U, unit) for mass, U in both]


def minimum_weight(outcome: MethodResult, unit: str) -> Quantity | None:
    """The minimum weight, rounded up to three digits; None if there is none."""
    least = outcome.minimum_weight_mg
    return None if least is None else to_digits(least, unit, 3, up=True)


def line_formula(line: UncertaintyLine, unit: str, say: Wording) -> str:
    """The uncertainty in use as text, in the form U0 + slope × R."""
    reading = f"(R − {say.quantity(written(line.low_mg, unit))})" if line.low_mg else "R"
    start = say.quantity(to_digits(line.U_low_mg, unit, 3))
    return f"{start} {_term(line.slope, say)} × {reading}" if line.slope else start


def curve_formula(curve: ErrorCurve, unit: str, say: Wording) -> str:
    """The error curve as text, with E and R as numbers in `unit`."""
    factor = float(MASS.factors[unit])
    terms = [
        _term(a * factor ** (power - 1), say)
        + ("", " × R", f" × R{str(power).translate(_RAISED)}")[min(power, 2)]
        for power, a in enumerate(curve.coefficients)
        if a
    ]
    return f"E(R) = {' '.join(terms).removeprefix('+ ') or 0}"


def _term(number: float, say: Wording) -> str:
    size = significant(exact(abs(number)), 4)
    power = size.adjusted()
    tens = f" × 10{str(power).translate(_RAISED)}" if power else ""
    return f"{'−' if number < 0 else '+'} {say.number(size.scaleb(-power))}{tens}"
