"""A balance: its indications, the errors at each load, and their budgets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from masscal.balances.calculation import review, terms
from masscal.balances.calculation.job import BalanceJob, BalanceTests
from masscal.balances.calculation.result import BalanceResult, LoadResult, MethodResult
from masscal.balances.calculation.verdicts import nominal_loads
from masscal.core.rounding import mass_figure
from masscal.documents.workbook import budget
from masscal.documents.workbook.book import Book
from masscal.weights.documents.workbook import claims
from reports.formulas import Formula, choose, deviation, largest, mean


def fill(book: Book, result: BalanceResult) -> None:
    job = result.job
    book.listed_readings = True
    scatter = _tests(book, job.tests, "terms.plain")
    if result.as_found and job.as_found:
        found = _tests(book, job.as_found, "terms.before")
        _loads(book, job, result.as_found, found or scatter, "terms.before")
    _loads(book, job, result.outcome, scatter, "terms.plain")


def _load_name(book: Book, load_mg: Decimal) -> str:
    figure = mass_figure(load_mg, 9)
    return book.say.quantity(replace(figure, number=figure.number.normalize()))


def _listed(book: Book, name: str, figures: Sequence[Decimal]) -> list[Formula]:
    return [
        book.row("readings", step=book.say(f"steps.{name}", n=n)).put("figure", float(figure), "given")
        for n, figure in enumerate(figures, 1)
    ]


def _statistic(book: Book, name: str, formula: Formula, own: float) -> Formula:
    row = book.row("readings", step=book.say(f"steps.{name}"))
    live = row.put("figure", formula, "strong")
    book.check(row, live, own)
    return live


def _tests(book: Book, tests: BalanceTests, stage: str) -> list[Formula]:
    """Returns the standard deviation of each test of repeatability."""
    deviations = []
    for test in tests.repeatability:
        name = book.say("terms.repeatability", load=_load_name(book, test.load_mg))
        book.begin(book.say(stage, subject=name), float(test.load_mg))
        cells = _listed(book, "indication", test.indications)
        if len(cells) > 1:
            deviations.append(_statistic(book, "s", deviation(cells), terms.standard_deviation(test)))
    for other in tests.eccentricity:
        name = book.say("terms.eccentricity", load=_load_name(book, other.load_mg))
        book.begin(book.say(stage, subject=name), float(other.load_mg))
        centre, *others = _listed(book, "position", other.indications)
        # Where the centre was read again between positions, the differences are not from the first.
        if other.differences == tuple(each - other.indications[0] for each in other.indications[1:]):
            differences = [each - centre for each in others]
        else:
            differences = _listed(book, "off-centre", other.differences)
        _statistic(book, "largest", largest(map(abs, differences)), terms.largest_difference(other))
    return deviations


def _loads(
    book: Book, job: BalanceJob, outcome: MethodResult, scatter: Sequence[Formula], stage: str
) -> None:
    for n, (load, nominal) in enumerate(zip(outcome.loads, nominal_loads(outcome.loads), strict=True), 1):
        name = book.say("terms.load", n=n, load=_load_name(book, nominal))
        # Even at zero load, the repeatability comes from readings of up to Max.
        book.begin(book.say(stage, subject=name), float(job.balance.max_mg))
        cells = _listed(book, "indication", load.loading.indications)
        indication = _statistic(book, "mean", mean(cells), load.indication_mg)
        reference = book.step("reference", load.load_mg, note="reference")
        error = book.step("indication-error", indication - reference, load.error_mg)
        u = budget.combined(book, load.budget, load.u_mg, _repeatability(load, scatter))
        k = book.step("k", load.k, given=load.k == 2)
        floor = review.scope_floor(job, nominal)
        U = book.step(
            "expanded", largest([k * u, book.step("floor", floor, given=True)]) if floor else k * u, load.U_mg
        )
        judged = _verdict(book, load, error, U)
        figures = {"load": reference, "indication": indication, "error": error, "U": U, "k": k}
        row = book.row("results", all_agree=book.all_agree(), **figures, **judged)
        row.put("own_error", load.error_mg, "quiet")
        row.put("own_U", load.U_mg, "quiet")


def _repeatability(load: LoadResult, scatter: Sequence[Formula]) -> budget.Derived:
    """Linked to its test where it is that test's s, of one reading or of their mean, and no other's."""
    for part in (part for line in load.budget if line.name == "repeatability" for part in line.inputs):
        for n in dict.fromkeys((1, len(load.loading.indications))):
            same = [s for s in scatter if math.isclose(s.value / math.sqrt(n), part.input.u, rel_tol=1e-7)]
            if len(same) == 1 and part.input.u:
                return {part.input.name: (same[0], math.sqrt(n), "")}
    return {}


def _verdict(book: Book, load: LoadResult, error: Formula, U: Formula) -> dict[str, Formula]:
    if load.mpe_mg is None:
        return {}
    mpe = book.step("mpe", load.mpe_mg, given=True)
    yes, no = book.say("verdicts.conforms"), book.say("verdicts.fails")
    verdict = choose(abs(error) + U <= mpe * (1 + 1e-12), yes, no)
    return {"mpe": mpe, "verdict": claims.verdict_row(book, verdict, yes if load.conforms else no)}
