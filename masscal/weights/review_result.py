"""Findings on the budget, the claimed uncertainty and the verdict of a weight."""

import math
from collections.abc import Iterator

from masscal import conformity
from masscal.findings import Finding, finding
from masscal.rounding import exact, mass_figure, significant
from masscal.uncertainty import coverage_factor
from masscal.weights.job import Procedure, Weight
from masscal.weights.model import Substitution
from masscal.weights.reference import below_floor
from masscal.weights.result import Estimate, WeightResult

_UNCHECKED_SCALE = 1e-3  # the error of indication that a comparator may have if nobody has checked it
_MOVED = 3.0  # standard uncertainties between a result and its prior


def prior_holds(weight: Weight, conventional: Estimate) -> bool:
    """LAB GTA 22 §8.6.2 D: past values say nothing of a weight that was worked on, or that has moved."""
    if weight.prior is None or weight.before_adjustment or weight.restoration or weight.replaces:
        return False
    gap = abs(conventional.error_mg - weight.prior.value)
    return gap <= _MOVED * math.hypot(weight.prior.u, conventional.U_mg / 2)


def review(substitution: Substitution, result: WeightResult) -> Iterator[Finding]:
    yield from budget(substitution.procedure, result, substitution.largest_correction, substitution.inherited)
    if not substitution.indication.scale:
        yield from unchecked_scale(substitution.mean, result.u_mg, result.weight.comparator.id)
    yield from outcome(result)


def outcome(result: WeightResult) -> Iterator[Finding]:
    yield from _claim(result)
    yield from _verdict(result)


def budget(
    procedure: Procedure, result: WeightResult, bound: float | None, inherited: float
) -> Iterator[Finding]:
    """`bound` is the largest correction that was left out; `inherited` the correlation of R111 C.6.3."""
    weight = result.weight
    if procedure.buoyancy == "none":
        yield finding("buoyancy-ignored")
    elif bound is not None and not result.buoyancy_negligible:
        largest = mass_figure(bound, 2)
        yield finding("buoyancy-not-negligible", largest=largest, limit=mass_figure(result.U_mg / 3, 2))
    for standard in weight.standards:
        if below_floor(standard, procedure.method):
            yield finding("instability-raised", standard=standard.id, u=mass_figure(standard.error.u, 2))
    if abs(inherited) > 1:
        yield finding("inconsistent-standard", standard=", ".join(s.id for s in weight.standards))


def unchecked_scale(difference: float, u: float, comparator: str) -> Iterator[Finding]:
    if _UNCHECKED_SCALE * abs(difference) > u / 3:
        yield finding("large-difference", seen=mass_figure(difference), comparator=comparator)


def _claim(result: WeightResult) -> Iterator[Finding]:
    simulated = result.monte_carlo
    if simulated and not simulated.agrees:
        yield finding("monte-carlo-adopted" if simulated.adopted else "monte-carlo-not-adopted")
    if result.undercovered:
        student = significant(coverage_factor(result.dof), 3)
        yield finding("few-degrees-of-freedom", dof=int(result.whole_dof), k=student)
    if result.accredited is False:
        yield finding("outside-scope")
    if result.U_mg > result.k * result.u_mg:
        yield finding("scope-floor", computed=mass_figure(result.k * result.u_mg, 2), floor=result.reported.U)


def _verdict(result: WeightResult) -> Iterator[Finding]:
    weight, verdict, conventional = result.weight, result.conformity, result.conventional
    far = 10 * float(weight.mpe) if weight.mpe else max(0.05 * result.nominal_mg, 1.0)
    if abs(conventional.error_mg) > 0.5 * result.nominal_mg + conventional.U_mg:
        yield finding("implausible-result", error=mass_figure(conventional.error_mg))
    elif abs(conventional.error_mg) > far:
        yield finding("far-from-nominal", error=mass_figure(conventional.error_mg))
    if weight.tolerance is None:
        return
    if verdict is None:
        yield finding("no-mpe", name=weight.tolerance.name, nominal=weight.nominal)
        return
    printed = conventional.reported
    ratio = weight.tolerance.uncertainty_ratio
    if (
        conformity.decide(float(printed.error.base), float(printed.U.base), verdict.mpe_mg, ratio)
        != verdict.reason
    ):
        yield finding(
            "rounding-hides-verdict",
            error=exact(round(conventional.error_mg, 9)),
            U=significant(conventional.U_mg, 7),
        )
    if weight.prior and verdict.risk_with_prior is None:
        yield finding("prior-ignored")
