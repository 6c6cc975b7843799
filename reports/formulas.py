"""Spreadsheet formulas, built by arithmetic on cells. Each carries its value, for the file to store."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, ROUND_UP, Context, Decimal
from operator import add, eq, gt, le, mul, sub, truediv
from statistics import fmean, stdev
from typing import Any, TypeAlias

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_WIDE = Context(prec=400)

Term: TypeAlias = "Formula | float | str"


@dataclass(frozen=True, slots=True)
class Formula:
    """Made by the operators and functions here, in which a string is always a quoted constant."""

    text: str
    value: Any
    binding: int = _ATOM
    place: tuple[str, str, int] | None = None  # sheet prefix, column and row, if it is one cell

    def __add__(self, other: Term) -> "Formula":
        return _join(self, "+", other, add, _SUM)

    def __radd__(self, other: Term) -> "Formula":
        return _join(other, "+", self, add, _SUM)

    def __sub__(self, other: Term) -> "Formula":
        return _join(self, "-", other, sub, _SUM)

    def __rsub__(self, other: Term) -> "Formula":
        return _join(other, "-", self, sub, _SUM)

    def __mul__(self, other: Term) -> "Formula":
        return _join(self, "*", other, mul, _PRODUCT)

    def __rmul__(self, other: Term) -> "Formula":
        return _join(other, "*", self, mul, _PRODUCT)

    def __truediv__(self, other: Term) -> "Formula":
        return _join(self, "/", other, truediv, _PRODUCT)

    def __rtruediv__(self, other: Term) -> "Formula":
        return _join(other, "/", self, truediv, _PRODUCT)

    def __pow__(self, other: Term) -> "Formula":
        return _join(self, "^", other, pow, _POWER)

    def __le__(self, other: Term) -> "Formula":
        return _join(self, "<=", other, le, _COMPARISON)

    def __gt__(self, other: Term) -> "Formula":
        return _join(self, ">", other, gt, _COMPARISON)

    def __abs__(self) -> "Formula":
        return _call("ABS", abs, self)

    def equals(self, other: Term) -> "Formula":
        """The comparison "=". Python's == compares the formulas themselves."""
        return _join(self, "=", other, eq, _COMPARISON)


def constant(term: Term) -> Formula:
    """A number or a quoted text as a formula. A formula is returned unchanged."""
    if isinstance(term, Formula):
        return term
    if isinstance(term, str):
        return Formula('"' + term.replace('"', '""') + '"', term)
    # A spreadsheet binds a minus sign tighter than a power, so a negative number is always bracketed.
    return Formula(repr(float(term)).upper().removesuffix(".0"), term, _ATOM if term >= 0 else _COMPARISON)


def _join(left: Term, sign: str, right: Term, operation: Callable[..., Any], binding: int) -> Formula:
    a, b = constant(left), constant(right)
    first = a.text if a.binding >= binding else f"({a.text})"
    second = b.text if b.binding > binding else f"({b.text})"
    return Formula(first + sign + second, operation(a.value, b.value), binding)


def _call(name: str, function: Callable[..., Any], *terms: Term) -> Formula:
    parts = [constant(term) for term in terms]
    return Formula(f"{name}({','.join(p.text for p in parts)})", function(*(p.value for p in parts)))


def _over(name: str, function: Callable[[list[Any]], Any], terms: Iterable[Term]) -> Formula:
    """A function of any number of terms. Cells that follow each other down a column become a range."""
    parts = [constant(term) for term in terms]
    runs: list[list[Formula]] = []
    for part in parts:
        last = runs[-1][-1].place if runs else None
        if last and part.place == (last[0], last[1], last[2] + 1):
            runs[-1].append(part)
        else:
            runs.append([part])
    return Formula(f"{name}({','.join(map(_range, runs))})", function([p.value for p in parts]))


def _range(cells: Sequence[Formula]) -> str:
    end = cells[-1].place
    return f"{cells[0].text}:{end[1]}{end[2]}" if end and len(cells) > 1 else cells[0].text


def total(terms: Sequence[Term]) -> Formula:
    """SUM; a single term is written alone, and no terms give 0."""
    return constant(terms[0]) if len(terms) == 1 else _over("SUM", math.fsum, terms or [0])


def mean(terms: Sequence[Term]) -> Formula:
    """AVERAGE; a single term is written alone."""
    return constant(terms[0]) if len(terms) == 1 else _over("AVERAGE", fmean, terms)


def count(cells: Iterable[Formula]) -> Formula:
    """COUNT, of cells that must all contain numbers."""
    return _over("COUNT", len, cells)


def deviation(terms: Iterable[Term]) -> Formula:
    """STDEV, the sample standard deviation."""
    return _over("STDEV", stdev, terms)


def squares(terms: Sequence[Term]) -> Formula:
    """SUMSQ, the sum of squares; 0 for no terms."""
    return _over("SUMSQ", lambda values: math.fsum(v * v for v in values), terms or [0])


def largest(terms: Iterable[Term]) -> Formula:
    """MAX, of at least one term."""
    return _over("MAX", max, terms)


def smallest(terms: Iterable[Term]) -> Formula:
    """MIN, of at least one term."""
    return _over("MIN", min, terms)


def both(*conditions: Formula) -> Formula:
    """AND, of any number of conditions."""
    return _over("AND", all, conditions)


def all_down(cells: Iterable[Formula]) -> Formula:
    """Whether all are true. Between those of one column there must be only empty cells."""
    columns: dict[object, list[Formula]] = {}
    for cell in cells:
        columns.setdefault(cell.place and cell.place[:2], []).append(cell)
    value = all(cell.value for column in columns.values() for cell in column)
    return Formula(f"AND({','.join(map(_range, columns.values()))})", value)


def choose(condition: Formula, then: Term, otherwise: Term) -> Formula:
    """IF. Unlike a spreadsheet, Python has already evaluated both branches."""
    return _call("IF", lambda holds, a, b: a if holds else b, condition, then, otherwise)


def root(term: Term) -> Formula:
    """SQRT, of a term that is not negative."""
    return _call("SQRT", math.sqrt, term)


def signed_root(term: Formula) -> Formula:
    """SIGN(x)·SQRT(ABS(x)), for a variance term that may be negative."""
    return _call("SIGN", lambda x: (x > 0) - (x < 0), term) * root(abs(term))


def exp(term: Term) -> Formula:
    """EXP: e to the power of the term."""
    return _call("EXP", math.exp, term)


def magnitude(term: Term) -> Formula:
    """The power of ten of the first digit."""
    return _call("INT", math.floor, _call("LOG10", math.log10, term))


def rounded(term: Term, decimals: Term, *, up: bool = False) -> Formula:
    """ROUND, or ROUNDUP (away from zero), applied to 15 significant digits as a spreadsheet does."""

    def as_a_spreadsheet(x: float, places: float) -> float:
        step = Decimal(1).scaleb(-int(places))
        return float(Decimal(f"{x:.15g}").quantize(step, ROUND_UP if up else ROUND_HALF_UP, _WIDE))

    return _call("ROUNDUP" if up else "ROUND", as_a_spreadsheet, term, decimals)
