"""The uncertainty that a design will give, from the same calculation that will later be used."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from string import ascii_uppercase

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation.climate import usual_air
from masscal.weights.calculation.job import Comparison, Job
from masscal.weights.designs.result import DesignResult
from masscal.weights.designs.solution import evaluate
from masscal.weights.designs.structure import check_design, design_of, pieces_of

_FEWEST_ROUNDS = 3  # of a circular weighing; they carry a drift of any order that is allowed


def predict(job: Job, altitude: float | None = None) -> DesignResult:
    """The result of a design with placeholder readings.

    Every error of conventional mass is zero, so a verdict only says whether U is small enough.
    """
    check_design(job)
    design = design_of(job)
    accepted = {series.id for series in design.series if series.within}
    for each in design.comparisons:
        if each.u is None and each.series not in accepted and each.comparator.repeatability is None:
            raise InputError(
                msg("its standard deviation is unknown before it is weighed"),
                msg(
                    "State the repeatability of comparator {comparator}, an accepted standard deviation for "
                    "its series, or the u of the comparison",
                    comparator=quoted(each.comparator.id),
                ),
                place=msg("comparison {comparison}", comparison=quoted(each.id)),
                code="comparison-uncertainty-unknown",
            )
    nominals = {piece.id: piece.nominal.base for piece in pieces_of(job)}
    usual = usual_air(job.air, altitude)
    planned = tuple(_as_planned(job, each, nominals, usual) for each in design.comparisons)
    result = evaluate(replace(job, design=replace(design, comparisons=planned)), None, planned=True)
    own = {each.id: each for each in design.comparisons}
    return replace(
        result,
        job=replace(job, findings=result.job.findings),
        observations=tuple(replace(o, comparison=own[o.comparison.id]) for o in result.observations),
    )


def _as_planned(
    job: Job, comparison: Comparison, nominals: Mapping[str, Decimal], usual: Mapping[str, float]
) -> Comparison:
    comparator = comparison.comparator
    if (added := comparator.sensitivity_weight) and added.response is None and not comparison.circular:
        comparator = replace(
            comparator, sensitivity_weight=replace(added, response=replace(added.mass, u=0.0))
        )
    loads = [sum((nominals[name] for name in load), Decimal(0)) for load in comparison.loads]
    cycle = Cycle(label="", difference=loads[1] - loads[0], air=usual)
    if comparison.circular:
        readings = tuple(Quantity(load, "mg") for load in loads)
        cycle = replace(cycle, loads=ascii_uppercase[: len(loads)], readings=readings)
    n = comparison.planned_cycles or job.procedure.cycles or (_FEWEST_ROUNDS if comparison.circular else 1)
    return replace(
        comparison, comparator=comparator, cycles=tuple(replace(cycle, label=str(i + 1)) for i in range(n))
    )
