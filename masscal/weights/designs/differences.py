"""From the cycles of each comparison to its differences, and to how far they scatter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby
from statistics import fmean
from typing import Literal

import numpy as np

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import ComparatorData, Cycle
from masscal.uncertainty import Input
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation import process
from masscal.weights.calculation.job import Comparison, Design, Series
from masscal.weights.designs.circular import CircularFit, fit_circle
from schemes.checks import spread

Origin = Literal["stated", "series", "comparator", "drift fit", "fit"]
_ALONE = np.ones((1, 1))


@dataclass(frozen=True, kw_only=True)
class ReducedComparison:
    """One comparison, reduced to its differences. Their covariance is `deviation`² times `cofactors`."""

    comparison: Comparison
    series: Series
    rows: range  # of the design matrix
    differences: tuple[float, ...]
    determinations: tuple[float, ...]
    scale: tuple[Input, ...]  # factors of value 1; those of one name are the same in every comparison
    circle: CircularFit | None
    origin: Origin
    deviation: UncertainValue | None  # None until the fit gives it
    cofactors: Array
    pool: str  # names the standard deviation, which other comparisons may share

    @property
    def rounding(self) -> float:
        """d/√12: the smallest standard deviation that readings with this last digit can prove."""
        step = self.comparison.comparator.resolution or process.last_digit(self.comparison.used_cycles)
        return step / math.sqrt(12)


def reduce_comparisons(design: Design) -> list[ReducedComparison]:
    """The differences and standard deviation of each comparison. Refuses one with no usable cycle."""
    series = {each.id: each for each in design.series}
    for comparison in design.comparisons:
        if not comparison.used_cycles:
            raise InputError(
                msg("no complete cycle is left to use")
                if comparison.cycles
                else msg("there are no readings"),
                msg("Enter its difference, or its cycles in a readings table (job.readings or --readings)"),
                place=msg("comparison {comparison}", comparison=quoted(comparison.id)),
                code="no-complete-cycle",
            )
    found: list[ReducedComparison] = []
    for _, consecutive in groupby(design.comparisons, lambda c: (c.series, c.comparator, c.nominal.base)):
        run = list(consecutive)
        comparator = _with_drift_free_response(run)
        for comparison in run:
            with located(place=msg("comparison {comparison}", comparison=quoted(comparison.id))):
                own = series.get(comparison.series) or Series(id=comparison.series)
                start = found[-1].rows.stop if found else 0
                found.append(_reduce(comparison, comparator, run[0].id, own, start))
    return found


def _with_drift_free_response(run: Sequence[Comparison]) -> ComparatorData:
    """NIST's response (O1 − 3 O2 + 3 O3 − O4)/2, over consecutive comparisons of one load."""
    comparator = run[0].comparator
    added = comparator.sensitivity_weight
    if added is None or added.response or not added.drift_free:
        return comparator
    responses = []
    for comparison in run:
        with located(place=msg("comparison {comparison}", comparison=quoted(comparison.id))):
            _refuse_circular_substitution(comparison)
            process.indication(comparator, comparison.used_cycles)  # refuses what is no double substitution
        for cycle in comparison.used_cycles:
            first, second, third, fourth = (reading.base for reading in cycle.readings)
            responses.append(float(first - 3 * second + 3 * third - fourth) / 2)
    # The squares of the four coefficients add up to 5.
    reading = max(
        comparator.repeatability.u if comparator.repeatability else 0, comparator.resolution / 12**0.5
    )
    u = max(spread(responses), math.sqrt(5) * reading) / math.sqrt(len(responses))
    return replace(
        comparator, sensitivity_weight=replace(added, response=UncertainValue(fmean(responses), u))
    )


def _refuse_circular_substitution(comparison: Comparison) -> None:
    added = comparison.comparator.sensitivity_weight
    if comparison.circular and added and added.response is None:
        raise InputError(
            msg("a circular weighing cannot show the response to the sensitivity weight"),
            msg("State the response in sensitivity_weight"),
            code="sensitivity-response-missing",
        )


def _reduce(
    comparison: Comparison, comparator: ComparatorData, run: str, series: Series, start: int
) -> ReducedComparison:
    _refuse_circular_substitution(comparison)
    circle, cycles = None, comparison.used_cycles
    if comparison.circular:
        circle = fit_circle(comparison)
        cycles = [Cycle(label="", difference=Decimal(d)) for d in circle.differences.tolist()]
    shown = process.indication(comparator, cycles)
    cofactors = circle.cofactors if circle else _ALONE / len(cycles)
    origin, deviation, pool = _deviation(comparison, series, circle)
    if origin in ("stated", "series"):
        cofactors = cofactors / cofactors[0, 0]  # these are of the whole comparison, not of one cycle
    return ReducedComparison(
        comparison=comparison,
        series=series,
        rows=range(start, start + len(cofactors)),
        differences=shown.determinations if circle else (fmean(shown.determinations),),
        determinations=shown.determinations,
        scale=tuple(replace(x, name=_scale_name(x, comparison, run)) for x in shown.scale),
        circle=circle,
        origin=origin,
        deviation=deviation,
        cofactors=cofactors,
        pool=pool,
    )


def _scale_name(factor: Input, comparison: Comparison, run: str) -> str:
    added = comparison.comparator.sensitivity_weight
    if factor.name == "sensitivity response" and added and added.response is None:
        return f"{factor.name} in {run if added.drift_free else comparison.id}"
    return f"{factor.name} of {comparison.comparator.id}"


def _deviation(
    comparison: Comparison, series: Series, circle: CircularFit | None
) -> tuple[Origin, UncertainValue | None, str]:
    comparator = comparison.comparator
    if comparison.u is not None:
        return "stated", UncertainValue(0.0, comparison.u), "stated"
    if series.within:
        return "series", series.within, f"series {series.id}".strip()
    if comparator.repeatability:
        # An ABBA determination scatters as one reading does, so this serves a circular weighing too.
        return "comparator", comparator.repeatability, f"comparator {comparator.id}"
    if circle and circle.dof:
        digit = process.displayed_digit(comparison.used_cycles)
        s = circle.s if comparator.resolution else max(circle.s, digit / math.sqrt(12))
        return "drift fit", UncertainValue(0.0, s, dof=circle.dof), f"the rounds of {comparison.id}"
    return (
        "fit",
        None,
        f"the fit of {f'series {series.id}' if series.id else 'the design'} on {comparator.id}",
    )
