"""A weighing design. Its least-squares solution is entered; the sums from there to U are live."""

from collections import defaultdict

from masscal.documents.workbook import budget
from masscal.documents.workbook.book import Book
from masscal.weights.calculation.job import Comparison
from masscal.weights.calculation.result import WeightResult
from masscal.weights.designs.result import DesignResult, Observation
from masscal.weights.documents.workbook import claims, readings
from reports.formulas import Formula, mean


def fill(book: Book, result: DesignResult) -> None:
    """Write the readings, differences, budgets and statistical tests of a design."""
    book.most_readings = readings.most_readings(result.job.weighings)
    observations = defaultdict(list)
    for each in result.observations:
        observations[each.comparison.id].append(each)
    for comparison in result.job.design.comparisons if result.job.design else ():
        book.begin(comparison.id, float(comparison.nominal.base))
        differences = _differences(book, comparison)
        for each in observations[comparison.id]:
            _observation(book, each, differences)
    for weight in result.weights:
        book.begin(weight.id, weight.nominal_mg)
        _weight(book, result, weight)
    for check in result.checks:
        book.begin(book.say("terms.check", subject=check.result.id), check.result.nominal_mg)
        _weight(book, result, check.result)
    _tests(book, result)


def _differences(book: Book, comparison: Comparison) -> list[Formula]:
    """Those whose plain mean is the observation: none if a drift is fitted or the scale is corrected."""
    found = []
    for cycle in comparison.cycles:
        row, cells = readings.cycle_row(book, cycle)
        if cycle.difference is not None and not comparison.circular:
            difference = readings.difference(row, cycle, cells)
            found += [difference] if cycle.used else []
    return [] if comparison.comparator.sensitivity_weight else found


def _observation(book: Book, each: Observation, differences: list[Formula]) -> None:
    row = book.row(
        "comparisons",
        series=each.comparison.series,
        plus=" + ".join(each.plus),
        minus=" + ".join(each.minus),
        note=book.say("remarks.suspect") if each.suspect else None,
    )
    if differences:
        book.check(row, row.put("difference", mean(differences)), each.difference_mg)
    else:
        row.put("difference", each.difference_mg, "entered")
    entered = {
        "u_mg": each.u_mg,
        "air_density": each.air_density_kg_m3,
        "correction": each.correction_mg,
        "residual": each.residual_mg,
        "standardised": each.standardised_residual,
    }
    for key, figure in entered.items():
        if figure is not None:
            row.put(key, figure, "entered")


def _weight(book: Book, result: DesignResult, weight: WeightResult) -> None:
    found = {}
    for measurand, own in claims.estimates(weight, result.job.procedure.measurand).items():
        claims.heading(book, measurand)
        nominal = book.step("nominal", weight.nominal_mg, given=True)
        error = book.step("fitted", own.gum_error_mg, note="least-squares")
        u = budget.combined(book, own.budget, own.gum_u_mg)
        floor = weight.scope_U_mg if any(weight is each for each in result.weights) else None
        found[measurand] = claims.claim(book, own, nominal, error, u, floor)
    claims.conclude(book, weight, found)


def _tests(book: Book, result: DesignResult) -> None:
    for fit in (result.fit, *result.series):
        whole = fit is result.fit
        _figures(
            book,
            book.say("terms.design") if whole else book.say("terms.series", subject=fit.series),
            {
                "s": fit.s_mg,
                "fit-dof": fit.dof,
                "accepted-s": fit.accepted_mg,
                "F": fit.F,
                "F-limit": fit.F_limit,
            },
        )
    for check in result.checks:
        figures = {"accepted": check.accepted_mg, "accepted-s": check.sd_mg, "t": check.t}
        _figures(book, book.say("terms.check", subject=check.result.id), {**figures})


def _figures(book: Book, subject: str, figures: dict[str, float | None]) -> None:
    book.begin(subject, 0.0)
    for name, figure in figures.items():
        if figure is not None:
            book.row("tests", step=book.say(f"steps.{name}")).put("figure", figure, "entered")
