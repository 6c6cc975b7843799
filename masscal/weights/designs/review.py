"""The findings of a substitution, made for the comparisons and weights of a design."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from masscal.core.findings import Finding, finding
from masscal.core.rounding import mass_figure
from masscal.core.translation import Language, msg, translate
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation import review_conditions, review_readings, review_result
from masscal.weights.calculation.job import Job
from masscal.weights.calculation.process import established_holds
from masscal.weights.calculation.result import WeightResult
from masscal.weights.calculation.timing import uneven_drift
from masscal.weights.designs.control import BLOCK, WARN, f_tail
from masscal.weights.designs.differences import ReducedComparison
from masscal.weights.designs.equations import Equations
from masscal.weights.designs.scatter import cycle_corrections

_TALL = 10_000.0  # mg; the height of a lighter piece is worth under 0.1 µg


@dataclass(frozen=True)
class ComparisonFinding(Finding):
    """A finding on cycles, with the comparison that they belong to."""

    comparison: str = ""

    def text(self, language: Language) -> str:
        """The finding's sentence, preceded by the id of the comparison."""
        said = msg(
            "Comparison {comparison}: {finding}", comparison=self.comparison, finding=super().text(language)
        )
        return translate(said, language)


def of_comparisons(equations: Equations, leverage: Sequence[float]) -> Iterator[Finding]:
    """The findings on the readings and air of each comparison.

    `leverage` is, for each difference, the largest sensitivity of a weight to it, divided by that weight's u.
    """
    job, said = equations.job, set()
    corrections = cycle_corrections(equations)
    airs: set[frozenset[tuple[str, float]]] = set()
    for each in equations.weighed:
        comparison = each.comparison
        found = [
            *review_readings.provenance(comparison),
            *review_readings.digits(comparison),
            *_scatter(equations, each, corrections[comparison.id]),
        ]
        if not airs.issuperset(own := {frozenset(cycle.air.items()) for cycle in comparison.used_cycles}):
            airs |= own
            found += review_conditions.air(job, comparison)
        if not any(factor.u for factor in each.scale):
            for row, difference in zip(each.rows, each.differences, strict=True):
                if leverage[row]:
                    found += review_result.unchecked_scale(
                        difference,
                        1 / leverage[row],
                        comparison.comparator.id,
                        complete=each.origin == "stated",
                    )
        n, planned = len(comparison.used_cycles), comparison.planned_cycles or job.procedure.cycles or 0
        if n < planned and comparison.used_cycles[0].readings:
            found.append(finding("fewer-than-planned", n=n, planned=planned))
        for one in found:
            if one.code not in ("simulated-readings", "air-formula-range", "air-outside-band"):
                yield ComparisonFinding(one.code, one.details, comparison=comparison.id)
            elif one.code not in said:
                said.add(one.code)
                yield one
    if any(piece.centre_height for piece in equations.pieces):
        for piece, nominal in zip(equations.pieces, equations.nominal, strict=True):
            if not piece.centre_height and nominal >= _TALL:
                yield finding("centre-height-missing", piece=piece.id)


def _scatter(
    equations: Equations, each: ReducedComparison, corrections: Sequence[float]
) -> Iterator[Finding]:
    comparison, circle, comparator = each.comparison, each.circle, each.comparison.comparator
    if circle is None:
        # The tests of the fit can block too, so these get half of what they have in a substitution.
        count = 2 * len(equations.weighed)
        yield from review_readings.anomalies(comparison, each.determinations, corrections, count)
        yield from uneven_drift(comparison)
    elif circle.dof and (established := comparator.repeatability):
        sigma = math.hypot(established.u, comparator.resolution / 2)
        chance = (
            len(equations.weighed) * f_tail((circle.s / sigma) ** 2, circle.dof, established.dof)
            if sigma
            else 1
        )
        if chance < WARN or not established_holds(comparison, circle.s, circle.dof):
            code = "excessive-spread" if chance < BLOCK else "high-spread"
            yield finding(code, cycle="", seen=mass_figure(circle.s), expected=mass_figure(established.u))


class WeightReview:
    """Reviews each weight of a design against the cycles in which it was on the pan."""

    def __init__(self, equations: Equations) -> None:
        self.job: Job = equations.job
        self.inherited = equations.inherited
        self.cycles: dict[str, list[Cycle]] = {piece.id: [] for piece in equations.pieces}
        for each in equations.weighed:
            used = each.comparison.used_cycles
            for load in each.comparison.loads:
                for name in load:
                    self.cycles[name] += used
        # A reference must be in date on the days when it was on the pan, not on those of a later decade.
        self.days: dict[str, list[date]] = {
            standard.id: sorted(
                {day for cycle in self.cycles[standard.id] if (day := cycle.day or self.job.day)}
            )
            for standard in equations.references
        }

    def findings(self, result: WeightResult, bound: float | None) -> Iterator[Finding]:
        """The findings on one weight. `bound` is the largest buoyancy correction that was left out."""
        weight = result.weight
        for standard in weight.standards:
            yield from review_conditions.standards(weight, [standard], self.days[standard.id])
        # Cycles of the same time and air say the same of the room.
        distinct = {(cycle.time, *cycle.air.items()): cycle for cycle in self.cycles[weight.id]}
        weighed = replace(weight, cycles=tuple(distinct.values()))
        yield from review_conditions.fitness(self.job, weighed)
        yield from review_result.budget(self.job, result, weighed, bound, self.inherited)
        yield from review_result.outcome(self.job, result)
