"""Mistakes that a table of results reveals: rows pasted twice, a wrong unit, a name spelt two ways."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from statistics import median_low

from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs.tables.header import about_rows, listed_rows
from masscal.inputs.tables.rows import Row
from masscal.inputs.tables.words import words_of

Group = Sequence[tuple[Row, Quantity]]

# How likely true results are to repeat as these do. Few digits and little scatter make them repeat often.
_WARN_BELOW, _REFUSE_BELOW = 1e-2, 1e-4
_LONE_RESULT = 4e-3  # that a result comes twice alike, where the others come once
_LONGEST_GROUP = 60  # for the search of a repeated run, which is quadratic


def with_values(rows: Iterable[Row], column: str) -> list[tuple[Row, Quantity]]:
    """Each row with its quantity in `column`, leaving out rows where that cell is empty."""
    return [(row, value) for row in rows if (value := row.quantity(column)) is not None]


def _step(values: Iterable[Quantity]) -> Decimal:
    """The finest last digit, in the base unit."""
    return min(_last_digit(int(value.number.as_tuple().exponent), value.unit) for value in values)


@lru_cache(maxsize=256)
def _last_digit(exponent: int, unit: str) -> Decimal:
    return Quantity(Decimal(1).scaleb(exponent), unit).base


def repeated_rows(groups: Collection[Group], *, refuse: bool) -> list[Finding]:
    """Warn of rows that look pasted twice; with `refuse`, raise an error if that is all but certain.

    A group is the results of one day, operator or laboratory.
    """
    groups = [group for group in groups if group]
    values = [[value.base for _, value in group] for group in groups]
    spans = [
        float((max(own) - min(own)) / _step(value for _, value in group))
        for group, own in zip(groups, values, strict=True)
        if len(set(own)) > 1
    ]
    singles = sum(len(group) == 1 for group in groups)
    lone = singles >= len(groups) / 2 or (not spans and len({own[0] for own in values}) > 2)
    alike = 1 / (median_low(spans) + 1) if spans else 1.0  # the chance that two results are equal
    pairs: list[tuple[Row, Row]] = []
    doubled: list[tuple[Row, Row]] = []
    chances, chance_of_doubled = [], 1.0
    seen: dict[Hashable, Group] = {}
    for group, own in zip(groups, values, strict=True):
        rows = [row for row, _ in group]
        first, second, length = _longest_repeat(own)
        varied = len(set(own[first : first + length])) > 1
        copies = list(zip(rows[first : first + length], rows[second : second + length], strict=True))
        spare = len(own) - 2 * length
        if length and not spare and (varied or length == 1):
            doubled += copies
            chance_of_doubled *= _LONE_RESULT if lone and length == 1 else alike**length if varied else 1
        elif varied and length > 2 and (chance := alike**length * _places(spare) * len(groups)) < _WARN_BELOW:
            pairs += copies
            chances.append(chance)
        twin = seen.setdefault(tuple(own), group)
        if twin is not group and len(set(own)) > 2 and alike ** len(own) * len(groups) ** 2 < _WARN_BELOW:
            pairs += zip((row for row, _ in twin), rows, strict=True)
    if chance_of_doubled < _WARN_BELOW:
        pairs += doubled
        chances.append(chance_of_doubled)
    if not pairs:
        return []
    originals, again = (listed_rows(pair[side].number for pair in pairs) for side in (0, 1))
    if refuse and math.prod(chances) < _REFUSE_BELOW and _is_block(pairs):
        raise min((copy for _, copy in pairs), key=lambda row: row.number).error(
            None,
            msg(
                "rows {copies} repeat rows {originals}, as if pasted twice", copies=again, originals=originals
            ),
            msg("Delete the copies; or if they are separate results, add a column that numbers the rows"),
            code="rows-pasted-twice",
        )
    return [finding("rows-repeated", rows=again, originals=originals)]


def _places(spare: int) -> float:
    """In how many ways two runs can stand among so many other results."""
    return (spare + 1) * (spare + 2) / 2


def _longest_repeat(values: Sequence[Decimal]) -> tuple[int, int, int]:
    """Where the longest run that comes twice begins each time, and its length."""
    half, odd = divmod(len(values), 2)
    if not odd and values[:half] == values[half:]:
        return 0, half, half
    best = (0, 0, 0)
    for shift in range(1, len(values) if len(values) <= _LONGEST_GROUP else 0):
        length = 0
        for index in range(len(values) - shift):
            length = min(length + 1, shift) if values[index] == values[index + shift] else 0
            if length > best[2]:
                best = (index - length + 1, index - length + 1 + shift, length)
    return best


def _is_block(pairs: Sequence[tuple[Row, Row]]) -> bool:
    """Whether three rows or more are copies in every cell, at the same distance from their originals."""
    by_distance: dict[int, int] = defaultdict(int)
    for original, copy in pairs:
        by_distance[copy.number - original.number] += original.cells == copy.cells
    return any(count >= 3 and distance >= 3 for distance, count in by_distance.items())


def other_units(rows: Sequence[Row], *columns: str) -> list[Finding]:
    """Warn of results of one subject that seem to be in another unit, such as g under a header in mg."""
    # A workbook stores 0.00 as 0, which says nothing of the last digit.
    results = [(row, value) for column in columns for row, value in with_values(rows, column) if value.number]
    if not results:
        return []
    steps = [_step([value]) for _, value in results]
    usual, finest = sorted(steps)[len(steps) // 2], min(steps)
    odd = [
        row.number
        for (row, value), step in zip(results, steps, strict=True)
        if usual / 10_000 <= step <= usual / 100 and abs(value.base) < usual and len(results) > 2
    ]
    most = max(1000 * usual, 20 * max(abs(value.base) for _, value in results))
    odd += [
        row.number
        for name in ("u", "U", "U (k=2)")
        for row, size in with_values(rows, name)
        if size.base and not finest / 50 <= size.base <= most
    ]
    return about_rows("possible-wrong-unit", odd)


def similar_names(groups: Iterable[Sequence[Row]], column: str) -> list[Finding]:
    """Warn of group names that differ only by a dot, a space or an accent."""
    alike = defaultdict(list)
    for first, *_ in groups:
        alike["".join(words_of(first.text(column)))].append(first.number)
    return about_rows("similar-names", [n for numbers in alike.values() if len(numbers) > 1 for n in numbers])
