"""Findings on the budget, the claimed uncertainty and the verdict of a weight."""

import math
from collections.abc import Iterator
from statistics import fmean

from masscal.core.findings import Detail, Finding, finding
from masscal.core.rounding import exact, mass_figure, significant
from masscal.metrology import conformity
from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, FORMULAS
from masscal.metrology.budget import BudgetLine
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY
from masscal.metrology.classes import R111_CLASSES
from masscal.metrology.densities import is_measured, known_density
from masscal.metrology.standards import below_floor
from masscal.metrology.stated import UncertainValue
from masscal.uncertainty import coverage_factor
from masscal.weights.calculation.climate import checked_density, extremes
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.model import Substitution
from masscal.weights.calculation.result import Estimate, WeightResult

_UNCHECKED_SCALE = 1e-3  # the error of indication that a comparator may have if nobody has checked it
_ORDINARY_SCALE = 1e-4  # and the one that any comparator may have
_MANY_WINDOWS = 5  # a piece is told from the weight's own error when it is so many times the MPE
_WIDEST_MPE = 0.001  # of the nominal value; twice that of class M3
_POOR_COVERAGE = 0.94
_MOVED = 3.0  # standard uncertainties between a result and its prior


def prior_holds(weight: Weight, conventional: Estimate) -> bool:
    """Whether earlier values may serve as a prior (LAB GTA 22 §8.6.2 D).

    They may not if the weight was worked on, or its mass has changed.
    """
    if weight.prior is None or weight.before_adjustment or weight.restoration or weight.replaces:
        return False
    gap = abs(conventional.error_mg - weight.prior.value)
    return gap <= _MOVED * math.hypot(weight.prior.u, conventional.U_mg / 2)


def review(job: Job, substitution: Substitution, result: WeightResult) -> Iterator[Finding]:
    """The findings on the budget, uncertainty and verdict of a weight weighed by substitution."""
    weight = result.weight
    yield from budget(job, result, weight, substitution.largest_correction, substitution.inherited)
    if not any(factor.u for factor in substitution.indication.scale):
        yield from unchecked_scale(substitution.mean, result.u_mg, weight.comparator.id)
    yield from outcome(job, result, substitution.nominal_gap)


def outcome(job: Job, result: WeightResult, nominal_gap: float = 0.0) -> Iterator[Finding]:
    """The findings on the claimed U, the size of the error and the verdict.

    `nominal_gap` is the nominal value of the standards minus that of the weight.
    """
    yield from _claim(result)
    yield from _size_of_error(job, result, nominal_gap)
    yield from _verdict(result)


def budget(
    job: Job, result: WeightResult, weight: Weight, bound: float | None, inherited: float
) -> Iterator[Finding]:
    """The findings on buoyancy and on the standards in a budget.

    `weight` has the cycles that it was weighed in. `bound` is the largest correction that was left out, and
    `inherited` the correlation of R111 C.6.3.
    """
    procedure = job.procedure
    if procedure.buoyancy == "none":
        yield _ignored_buoyancy(job, weight, result)
    elif bound is not None and not result.buoyancy_negligible:
        largest = mass_figure(bound, 2)
        yield finding("buoyancy-not-negligible", largest=largest, limit=mass_figure(result.U_mg / 3, 2))
    for standard in weight.standards:
        if below_floor(standard, procedure.method):
            yield finding("instability-raised", standard=standard.id, u=mass_figure(standard.error.u, 2))
    if abs(inherited) > 1:
        yield finding("inconsistent-standard", standard=", ".join(s.id for s in weight.standards))


def _ignored_buoyancy(job: Job, weight: Weight, result: WeightResult) -> Finding:
    """An extra line must cover it, and the job's own air and densities may show that none does."""
    formula = FORMULAS[job.procedure.air_formula]
    gaps = [0.0]  # from 1.2 kg/m3: of the mean air, or of each end of its stated limits
    for air in extremes(job.air):
        if densities := [d for cycle in weight.used_cycles if (d := checked_density(air, cycle, formula))]:
            gaps.append(fmean(densities) - CONVENTIONAL_AIR_DENSITY)
    if len(gaps) == 1 and job.procedure.air_band_stated:
        gaps.append(job.procedure.air_band * CONVENTIONAL_AIR_DENSITY)
    per_volume = result.nominal_mg * max(map(abs, gaps))
    masses = [float(standard.nominal.base) for standard in weight.standards]
    own, *theirs = (
        known_density(p) or UncertainValue(CONVENTIONAL_DENSITY, 0.0) for p in (weight, *weight.standards)
    )
    effect = abs(per_volume * (1 / own.value - fmean([1 / each.value for each in theirs], masses)))
    doubt = 2 * abs(per_volume) * own.u / own.value**2
    covered = 2 * math.hypot(*(extra.u for extra in weight.extra.values()))
    if effect > max(result.U_mg / 3, covered) or doubt > result.U_mg:  # LAB GTA 22 (4)
        seen = mass_figure(max(effect, doubt), 2)
        return finding("buoyancy-not-covered", seen=seen, U=result.reported.U)
    return finding("buoyancy-ignored")


def unchecked_scale(
    difference: float, u: float, comparator: str, *, complete: bool = False
) -> Iterator[Finding]:
    """The findings on a difference too large for an unchecked sensitivity (LAB GTA 22 §8.5.2).

    A `complete` u is one that the laboratory states for the whole comparison.
    """
    comparator = comparator or "–"
    if _ORDINARY_SCALE * abs(difference) > (2 * u if complete else u / 2):
        effect = mass_figure(_ORDINARY_SCALE * abs(difference), 2)
        yield finding(
            "sensitivity-missing", seen=mass_figure(difference), effect=effect, comparator=comparator
        )
    elif _UNCHECKED_SCALE * abs(difference) > u / 3:
        yield finding("large-difference", seen=mass_figure(difference), comparator=comparator)


def _claim(result: WeightResult) -> Iterator[Finding]:
    simulated = result.monte_carlo
    if simulated and not simulated.agrees:
        yield finding("monte-carlo-adopted" if simulated.adopted else "monte-carlo-not-adopted")
    if result.undercovered and result.coverage < _POOR_COVERAGE:
        yield finding(
            "few-degrees-of-freedom", k=significant(result.k, 3), percent=int(100 * result.coverage)
        )
    if result.accredited is False:
        yield finding("outside-scope")
    if result.U_mg > result.k * result.u_mg:
        yield finding("scope-floor", computed=mass_figure(result.k * result.u_mg, 2), floor=result.reported.U)


def _size_of_error(job: Job, result: WeightResult, gap: float) -> Iterator[Finding]:
    weight, error, U = result.weight, result.conventional.error_mg, result.conventional.U_mg
    if abs(error) > 0.5 * result.nominal_mg + U:
        yield finding("implausible-result", error=mass_figure(error))
        return
    # How far the weight itself may be from nominal. With no MPE, as far as one of class F2.
    window = float(weight.mpe or max(16e-6 * result.nominal_mg, 0.1)) + U
    decade = 10.0 ** math.floor(math.log10(abs(error) or 1))
    unused = [float(standard.nominal.base) for standard in job.unused_standards]
    pieces = [*unused, *(step * decade for step in (1, 2, 5, 10)), *([gap] if gap * error > 0 else [])]
    piece = min(map(abs, pieces), key=lambda each: abs(each - abs(error)))
    matches = abs(piece - abs(error)) <= window <= piece / _MANY_WINDOWS
    details: dict[str, Detail] = {
        "weight": weight.id,
        "error": mass_figure(error),
        "piece": mass_figure(piece),
    }
    # A weight that is far out can be near a round value by chance, so blocking needs a second sign.
    if matches and (gap or piece in unused or (weight.mpe and piece >= 10 * _MANY_WINDOWS * window)):
        yield finding("piece-not-listed", **details)
    elif abs(error) > (10 * float(weight.mpe) if weight.mpe else max(0.05 * result.nominal_mg, 1.0)):
        yield finding("far-from-nominal", error=mass_figure(error))
    elif matches:
        yield finding("error-equals-piece", **details)


def _expanded(line: BudgetLine) -> float:
    return line.u_mg * coverage_factor(min((part.input.dof for part in line.inputs), default=math.inf))


def _verdict(result: WeightResult) -> Iterator[Finding]:
    weight, verdict, conventional = result.weight, result.conformity, result.conventional
    if weight.tolerance is None:
        return
    if verdict is None:
        yield finding("no-mpe", name=weight.tolerance.name, nominal=weight.nominal)
        return
    if verdict.reason == "uncertainty-too-large":
        floored = conventional.U_mg > conventional.k * conventional.u_mg
        largest = max(conventional.budget, key=_expanded)
        details: dict[str, Detail] = {"U": conventional.reported.U, "mpe": mass_figure(verdict.mpe_mg, 2)}
        yield (
            finding("scope-too-coarse", **details)
            if floored
            else finding("uncertainty-too-large", line=largest.name, **details)
        )
    if (
        verdict.mpe_mg > max(_WIDEST_MPE * result.nominal_mg, 1000 * conventional.U_mg)
        and verdict.accuracy_class not in R111_CLASSES
    ):
        yield finding("mpe-unusual", mpe=mass_figure(verdict.mpe_mg, 2), nominal=weight.nominal)
    if verdict.accuracy_class == "E1":  # LAB GTA 22 §8.6.2 A
        if not is_measured(weight):
            yield finding("e1-density-unknown")
        if not weight.inspection:
            yield finding("e1-not-inspected")
    printed = conventional.reported
    ratio = weight.tolerance.uncertainty_ratio
    if conformity.decide(
        float(printed.error.base), float(printed.U.base), verdict.mpe_mg, ratio
    ) != conformity.decide(conventional.error_mg, conventional.U_mg, verdict.mpe_mg, ratio):
        yield finding(
            "rounding-hides-verdict",
            error=exact(round(conventional.error_mg, 9)),
            U=significant(conventional.U_mg, 7),
        )
    if weight.prior and verdict.risk_with_prior is None:
        yield finding("prior-ignored")
