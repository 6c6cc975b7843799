"""A budget in rows: each input, each line, and the combined standard uncertainty."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from masscal.documents.workbook.book import Book
from masscal.metrology.budget import SECOND_ORDER, BudgetLine
from masscal.metrology.stated import DIVISOR
from masscal.uncertainty import Contribution
from reports.formulas import Formula, root, signed_root, squares, total

# By the name of an input: the figure that its u comes from, the divisor, and the remark that explains them.
Derived = Mapping[str, tuple[Formula | float, Formula | float, str]]
Correlations = Mapping[tuple[str, str], float]

_MOST_INPUTS = 60  # of a line: in a large design every weight depends on every comparison


def combined(
    book: Book,
    budget: Sequence[BudgetLine],
    own: float,
    derived: Derived | None = None,
    correlations: Correlations | None = None,
) -> Formula:
    """uc. Without `correlations`, what they add to a line is taken from the line's own figure."""
    cells: dict[str, Formula] = {}
    variances = []
    for line in budget:
        variance: Formula | float
        if correlations is None and len(line.inputs) > _MOST_INPUTS:
            variance, note = line.u_mg * abs(line.u_mg), "many-inputs"
        else:
            parts = {part.input.name: _input(book, part, derived or {}) for part in line.inputs}
            cells |= parts
            if correlations is None:
                variance, note = _as_in_line(book, line, [*parts.values()])
            else:
                variance, note = _correlated(book, parts, cells, correlations)
        row = book.row("budgets", note=book.say(f"remarks.{note}") if note else None)
        row.put("step", book.say.term("lines", line.name), "strong")
        variances.append(
            row.put("variance", variance, "plain" if isinstance(variance, Formula) else "entered")
        )
        book.check(row, row.put("figure", signed_root(variances[-1]), "strong"), line.u_mg)
    return book.step("combined", root(total(variances)), own)


def _input(book: Book, part: Contribution, derived: Derived) -> Formula:
    x = part.input
    row = book.row("budgets", step=f"    {x.name}", dof=x.dof if math.isfinite(x.dof) else None)
    if x.name in derived:
        stated, divisor, note = derived[x.name]
    elif x.distribution == "normal":
        stated, divisor, note = x.u, 1, "second-order" if x.name == SECOND_ORDER else ""
    else:
        half_width = x.u * DIVISOR[x.distribution]
        stated, divisor, note = half_width, root(round(DIVISOR[x.distribution] ** 2)), x.distribution
    if x.value:
        row.put("estimate", x.value, "quiet")
    if remark := "; ".join(filter(None, [note and book.say(f"remarks.{note}"), x.source])):
        row.put("note", remark)
    figure = row.put("stated", stated, "plain" if isinstance(stated, Formula) else "entered")
    u = row.put("u", figure / row.put("divisor", divisor))
    return row.put("figure", u * row.put("sensitivity", part.sensitivity, "entered"))


def _correlated(
    book: Book, parts: Mapping[str, Formula], cells: Mapping[str, Formula], correlations: Correlations
) -> tuple[Formula, str]:
    """The covariance of two lines goes to the later one, as in `GumResult.variances`."""
    pairs = {
        (a, b): r
        for (a, b), r in correlations.items()
        if r and {a, b} <= cells.keys() and {a, b} & parts.keys()
    }
    own = [*parts.values()]
    full = {frozenset(pair): 1.0 for pair in combinations(parts, 2)}
    if pairs and full == {frozenset(pair): r for pair, r in pairs.items()}:
        return total(own) ** 2, "linear"
    covariances = []
    for (a, b), r in pairs.items():
        row = book.row("budgets", step="    " + book.say("steps.correlation", a=a, b=b))
        covariances.append(row.put("variance", 2 * row.put("stated", r, "entered") * cells[a] * cells[b]))
    if covariances:
        return squares(own) + total(covariances), "covariances"
    return squares(own), "quadrature" if len(own) > 1 else ""


def _as_in_line(book: Book, line: BudgetLine, parts: Sequence[Formula]) -> tuple[Formula, str]:
    variance, independent = line.u_mg * abs(line.u_mg), squares(parts)
    if math.isclose(independent.value, variance, rel_tol=1e-13):
        return independent, "quadrature" if len(parts) > 1 else ""
    if math.isclose((linear := total(parts) ** 2).value, variance, rel_tol=1e-13):
        return linear, "linear"
    row = book.row("budgets", step="    " + book.say("steps.covariances"), note=book.say("remarks.entered"))
    return independent + row.put("variance", variance - independent.value, "entered"), "covariances"
