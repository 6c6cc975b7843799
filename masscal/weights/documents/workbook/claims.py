"""From an error and its uc to what is claimed of a weight: U, the rounded figures and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass

from masscal.documents.workbook.book import Book
from masscal.metrology.weighing import Measurand
from masscal.weights.calculation.result import Estimate, WeightResult
from masscal.weights.calculation.review_conditions import density_fails
from masscal.weights.documents.workbook.readings import decimals
from reports.formulas import Formula, both, choose, largest, magnitude, rounded

_GUARD_DIGITS = 6  # so that binary noise does not decide a tie


@dataclass(frozen=True)
class Claim:
    """masscal's own estimate, and the cells that recalculate it."""

    own: Estimate
    figures: Mapping[str, Formula]  # by their column among the results


def estimates(result: WeightResult, measurand: Measurand) -> dict[Measurand, Estimate]:
    """The conventional mass first, since the mass is derived from it; then the measurand."""
    return {"conventional-mass": result.conventional, measurand: result}


def heading(book: Book, measurand: Measurand) -> None:
    """Begin a measurand's part of the sheet of budgets."""
    book.row("budgets").put("step", book.say(f"terms.{measurand}").upper(), "strong")


def claim(
    book: Book, own: Estimate, nominal: Formula, error: Formula, u: Formula, scope: float | None
) -> Claim:
    """Write the rows from uc to U, at least the CMC `scope`, and to the rounded values."""
    if own.monte_carlo and own.monte_carlo.adopted:
        error = book.step("drawn-error", own.error_mg, note="monte-carlo")
        u = book.step("drawn-u", own.u_mg, note="monte-carlo")
    if own.k != 2:
        book.step("dof", own.dof)
    k = book.step("k", own.k, note="" if own.k == 2 else "student", given=own.k == 2)
    floor = book.step("floor", scope, given=True) if scope else None
    U = book.step("expanded", largest([k * u, floor]) if floor else k * u, own.U_mg)

    two_digits = rounded(rounded(U, 1 + _GUARD_DIGITS - magnitude(U)), 1 - magnitude(U))
    if floor:
        two_digits = largest([two_digits, rounded(floor, 1 - magnitude(floor), up=True)])
    printed = own.reported
    shown_U = book.step("rounded-U", two_digits, float(printed.U.base))
    places = book.step("places", 1 - magnitude(shown_U))
    steady = rounded(error, places + _GUARD_DIGITS)
    value = book.step("rounded-value", rounded(nominal + steady, places), float(printed.value.base))
    on_grid = rounded(nominal, places).equals(nominal)
    shown = rounded(choose(on_grid, value - nominal, steady), places)
    shown_error = book.step("rounded-error", shown, float(printed.error.base))
    figures = {"nominal": nominal, "error": error, "U": U, "k": k}
    return Claim(own, figures | {"rounded_value": value, "rounded_error": shown_error, "rounded_U": shown_U})


def conclude(book: Book, result: WeightResult, claims: Mapping[Measurand, Claim]) -> None:
    """Write the verdict, and the weight's rows among the results."""
    judged = _verdict(book, result, claims["conventional-mass"])
    for measurand, each in reversed([*claims.items()]):
        row = book.row(
            "results",
            measurand=book.say(f"terms.{measurand}"),
            printed=each.own.reported.plus_minus(book.say.language),
            all_agree=book.all_agree(),
            **(judged if measurand == "conventional-mass" else {}),
        )
        places = decimals(1 - each.own.reported.U.base.adjusted())
        for key, figure in each.figures.items():
            row.put(key, figure, number_format=places if key.startswith("rounded") else "")
        row.put("own_error", each.own.error_mg, "quiet")
        row.put("own_U", each.own.U_mg, "quiet")


def _verdict(book: Book, result: WeightResult, conventional: Claim) -> dict[str, Formula]:
    """As `conformity.decide`."""
    if result.conformity is None or result.weight.tolerance is None:
        return {}
    mpe = book.step("mpe", result.conformity.mpe_mg, given=True)
    ratio = book.step("ratio", result.weight.tolerance.uncertainty_ratio, given=True)
    error, U, limit = abs(conventional.figures["error"]), conventional.figures["U"], mpe * (1 + 1e-12)

    def word(reason: str) -> str:
        return book.say(f"verdicts.{reason}")

    outside = choose(error <= limit, word("zone-of-doubt"), word("out-of-tolerance"))
    verdict = choose(
        both(U * ratio > limit, error - U <= limit),
        word("uncertainty-too-large"),
        choose(error + U <= limit, word("conforms"), outside),
    )
    if density_fails(result.weight):
        verdict = choose(
            verdict.equals(word("out-of-tolerance")), word("out-of-tolerance"), word("density-outside-class")
        )
    return {"mpe": mpe, "verdict": verdict_row(book, verdict, word(result.conformity.reason))}


def verdict_row(book: Book, verdict: Formula, own: str) -> Formula:
    """Write the formula of a verdict, with a check against masscal's `own`."""
    row = book.row("budgets", step=book.say("columns.verdict"))
    live = row.put("figure", verdict, "strong")
    book.check(row, live, own)
    return live
