"""Errors that add to the observations: those of the weighing process, and of the references."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from masscal.metrology.standards import Correlations
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import WeighedPiece
from masscal.uncertainty import Input, JointInputs
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation import process
from masscal.weights.designs.differences import ReducedComparison


@dataclass(frozen=True)
class Term:
    """An input of value zero, its budget line, and its coefficient in each row that it enters."""

    line: str
    input: Input
    rows: dict[int, float]
    pool: str = ""
    shared: Hashable = None  # the same for terms that are one error, since a comparison was repeated


@dataclass
class Terms:
    """A list of terms, with the correlations between their inputs."""

    items: list[Term] = field(default_factory=list)
    correlations: Correlations = field(default_factory=dict)

    def __add__(self, other: "Terms") -> "Terms":
        return Terms(self.items + other.items, self.correlations | other.correlations)

    def merged(self) -> "Terms":
        """These terms, with each shared error counted once.

        Repeating a comparison does not reduce such an error (LAB GTA 22 §8.5.1 c).
        """
        items: dict[Hashable, Term] = {}
        for index, term in enumerate(self.items):
            first = items.get(key := term.shared or index)
            items[key] = replace(first, rows=first.rows | term.rows) if first else term
        return Terms([*items.values()], self.correlations)

    def joint(self) -> JointInputs:
        """The inputs for propagation. Terms of one pool share one estimated standard deviation."""
        pools = {term.input.name: term.pool for term in self.items if term.pool}
        return JointInputs([term.input for term in self.items], self.correlations, pools)

    def matrix(self, rows: int) -> Array:
        """The coefficient of each term (column) in each observation (row)."""
        coefficients = np.zeros((rows, len(self.items)))
        for j, term in enumerate(self.items):
            for i, coefficient in term.rows.items():
                coefficients[i, j] = coefficient
        return coefficients

    def covariance(self, rows: int) -> Array:
        """The covariance matrix that these terms give the observations, in mg²."""
        return self.joint().covariance(self.matrix(rows))


def within_day(weighed: Sequence[ReducedComparison]) -> Terms:
    """The repeatability, resolution, eccentricity and extra terms of each comparison.

    Every standard deviation must be known.
    """
    terms = Terms()
    for each in weighed:
        assert each.deviation is not None
        comparison, roots = each.comparison, np.sqrt(each.cofactors.diagonal()).tolist()
        names = [
            f"comparison {comparison.id}" + (f", {i + 1}" if each.circle else "") for i in range(len(roots))
        ]
        for name, row, root in zip(names, each.rows, roots, strict=True):
            scatter = replace(each.deviation, value=0.0, u=each.deviation.u * root).as_input(name, each.pool)
            terms.items.append(Term("repeatability", scatter, {row: 1.0}, each.pool))
        for i, j in combinations(range(len(names)), 2):
            terms.correlations[names[i], names[j]] = float(each.cofactors[i, j]) / (roots[i] * roots[j])
        if each.origin != "stated":
            terms.items += _of_the_comparator(each)
        for name, stated in comparison.extra.items():
            terms.items += _at_each_load(each, name, stated.as_input(f"extra: {name}", "stated"))
    return terms


def _of_the_comparator(each: ReducedComparison) -> Iterator[Term]:
    comparator = each.comparison.comparator
    if steps := process.resolution_inputs(comparator):
        yield from _at_each_load(each, "resolution", replace(steps[0], name="resolution"), len(steps) == 2)
    if comparator.eccentricity:
        error = comparator.eccentricity.as_input("eccentricity", f"comparator {comparator.id}")
        yield from _at_each_load(each, "eccentricity", error)


def _at_each_load(
    each: ReducedComparison, line: str, error: Input, of_one_load: bool = False
) -> Iterator[Term]:
    """The differences of a circular weighing share loads, and so the errors made in reading them."""
    name, rows, loads = f"{error.name} in {each.comparison.id}", each.rows, each.comparison.loads
    sides = [tuple(sorted(load)) for load in loads]
    weighing = (error.name, error.u, each.comparison.comparator.id, frozenset(sides))
    if len(rows) == 1 and not of_one_load:
        sign = 1.0 if sides[0] < sides[1] else -1.0  # the same error where the loads have changed places
        yield Term(line, replace(error, name=name), {rows[0]: sign}, shared=weighing)
        return
    u = error.u if of_one_load else error.u / math.sqrt(2)
    for i, side in enumerate(sides):
        signs = {
            row: sign for row, sign in ((rows.start + i - 1, 1.0), (rows.start + i, -1.0)) if row in rows
        }
        at_load = replace(error, name=f"{name} at {chr(ord('A') + i)}", u=u)
        yield Term(line, at_load, signs, shared=(weighing, side))


def between_days(weighed: Sequence[ReducedComparison], pieces: Sequence[WeighedPiece], signs: Array) -> Terms:
    """The reproducibility: one error for each piece in each series.

    Pieces that always go together in a series share one.
    """
    groups: dict[tuple[str, str, UncertainValue], list[int]] = defaultdict(list)
    for each in weighed:
        comparator = each.comparison.comparator
        if each.series.between:
            stated, source = each.series.between, f"series {each.series.id}".strip()
        elif each.comparison.u:
            continue  # a stated u is complete, so the comparator adds nothing to it
        else:
            # A reproducibility is that of a difference, which has two sides.
            stated = replace(comparator.reproducibility, u=comparator.reproducibility.u / math.sqrt(2))
            source = f"comparator {comparator.id}"
        groups[each.series.id, source, stated] += each.rows
    terms = Terms()
    for (_, source, stated), rows in groups.items():
        together = defaultdict(list)
        block = signs[rows]
        for j in np.flatnonzero(block.any(axis=0)).tolist() if stated.u else ():
            together[tuple(block[:, j].tolist())].append(pieces[j].id)
        for column, names in together.items():
            place = f"comparison {next(w for w in weighed if rows[0] in w.rows).comparison.id}"
            name = f"{' + '.join(names)} from {place} on"
            coefficients = {row: sign for row, sign in zip(rows, column, strict=True) if sign}
            error = replace(stated, value=0.0).as_input(name, source)
            terms.items.append(Term("reproducibility", error, coefficients, f"between days, {source}"))
    return terms
