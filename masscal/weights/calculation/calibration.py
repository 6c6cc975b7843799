"""Calibrate each weight: from its cycles to a result with budget, verdict and findings."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, time
from statistics import fmean

from masscal.core.errors import located, quoted
from masscal.core.findings import Finding, distinct, finding
from masscal.core.translation import msg
from masscal.metrology import agreement, conformity
from masscal.metrology.air import FORMULAS
from masscal.metrology.densities import known_density
from masscal.metrology.weighing import Cycle, Measurand
from masscal.weights.calculation import (
    copies,
    coverage,
    refusals,
    review_conditions,
    review_frozen,
    review_readings,
    review_result,
)
from masscal.weights.calculation.climate import pressure_of, recorded_density
from masscal.weights.calculation.estimate import Sampling, estimate, scope_floor
from masscal.weights.calculation.job import Job, Procedure, Weight
from masscal.weights.calculation.model import Substitution
from masscal.weights.calculation.result import Estimate, JobResult, WeightResult
from masscal.weights.calculation.review_conditions import density_fails
from masscal.weights.calculation.review_readings import of_comparator, of_stages

_NEAR_THE_JOB = 26  # days; swapping day and month moves a date by 27 or more


def calibrate_job(
    job: Job, sampling: Sampling | None = None, progress: Callable[[int, int], object] | None = None
) -> JobResult:
    """Calibrate every weight by substitution; `progress(done, total)` is called after each."""
    results = []
    for weight in job.weights:
        results.append(calibrate_weight(job, weight, sampling))
        if progress:
            progress(len(results), len(job.weights))
    return JobResult(replace(job, findings=by_severity([*job.findings, *of_job(job)])), tuple(results))


def of_job(job: Job) -> list[Finding]:
    """The findings on inputs that contradict each other, for a substitution or a design."""
    weighed = [replace(w, cycles=(*w.before_adjustment, *w.cycles)) for w in job.weighings]
    standards = [*{s.id: s for each in job.weights for s in each.standards}.values()]
    days = sorted({day for each in weighed for day in job.days_of(each)})
    return [
        *(found for standard in standards for found in agreement.of_standard(standard)),
        *agreement.of_dates(job.particulars, days, standards),
        *(found for weight in job.weights for found in of_stages(weight)),
        *distinct(found for each in job.weighings for found in of_comparator(each)),
        *copies.review(job),
        *review_frozen.review(job),
        *_of_air(job, [cycle for each in weighed for cycle in each.used_cycles]),
        *_of_job_date(job, days),
    ]


def _of_air(job: Job, cycles: Sequence[Cycle]) -> Iterator[Finding]:
    pressures = [(cycle, p) for cycle in cycles if (p := pressure_of(job.air, cycle))]
    # With no date, a job is a calculation on any air at all, and its certificate a draft.
    dated = [p for cycle, p in pressures if cycle.day or job.day]
    yield from agreement.of_pressures(dated, job.air.altitude)
    timed = {c.time: p for c, p in pressures if c.time and c.time.time() != time.min}
    yield from agreement.of_weather(timed)


def _of_job_date(job: Job, days: Sequence[date]) -> Iterator[Finding]:
    """The certificate prints the dates of the readings, so a table of another job would go unnoticed."""
    if job.day and days and min(abs((day - job.day).days) for day in days) > _NEAR_THE_JOB:
        yield finding("readings-far-from-job-date", day=str(days[0]), stated=str(job.day))


def calibrate_weight(job: Job, weight: Weight, sampling: Sampling | None = None) -> WeightResult:
    """The result of one weight, with its result before adjustment if it has such cycles."""
    refusals.check_procedure(job)
    with located(place=msg("weight {weight}", weight=quoted(weight.id))):
        result = _calibrate(job, weight, sampling)
        if not weight.before_adjustment:
            return result
        with located(place=msg("before adjustment")):
            found = replace(weight, cycles=weight.before_adjustment, before_adjustment=())
            before = _calibrate(job, found, sampling)
    # The earlier value is on the certificate too, so what blocks it blocks the weight.
    earlier = [replace(f, before_adjustment=True) for f in before.findings if f not in result.findings]
    if _made_worse(before, result):
        earlier.append(finding("adjustment-made-worse"))
    return replace(result, before_adjustment=before, findings=by_severity([*result.findings, *earlier]))


def _made_worse(before: WeightResult, after: WeightResult) -> bool:
    """The one sign of as-found and as-left values that have changed places, where they have no times."""
    found, left = before.conventional, after.conventional
    return abs(left.error_mg) > abs(found.error_mg) + left.U_mg


def _calibrate(job: Job, weight: Weight, sampling: Sampling | None) -> WeightResult:
    refusals.check_weight(weight)
    substitution = Substitution(job, weight)
    refusals.check_nominal_values(substitution)
    floor, _ = scope_floor(job.scope, weight.nominal.base)
    estimates = {
        measurand: estimate(
            substitution, measurand, floor=floor or 0.0, unit=job.particulars.unit, sampling=sampling
        )
        for measurand in dict.fromkeys((job.procedure.measurand, "conventional-mass"))
    }
    largest = substitution.largest_correction
    result = conclude(
        job,
        weight,
        estimates,
        air_density=_mean_air_density(job, weight),
        correction=substitution.correction if largest is None else largest,
        determinations=substitution.indication.determinations,
        scatter=substitution.spread,
    )
    findings = [
        *review_readings.review(job, substitution),
        *review_conditions.review(job, weight),
        *review_result.review(job, substitution, result),
    ]
    return replace(result, findings=by_severity(findings))


def conclude(
    job: Job,
    weight: Weight,
    estimates: Mapping[Measurand, Estimate],
    *,
    air_density: float | None,
    correction: float,
    determinations: tuple[float, ...] = (),
    scatter: float = 0.0,
) -> WeightResult:
    """A weight's result and verdict, without findings. `correction` is for buoyancy, or its bound."""
    conventional = estimates["conventional-mass"]
    density = known_density(weight)
    floor, accredited = scope_floor(job.scope, weight.nominal.base)
    return WeightResult(
        **vars(estimates[job.procedure.measurand]),
        weight=weight,
        determinations_mg=determinations,
        spread_mg=scatter,
        air_density_kg_m3=air_density,
        buoyancy_negligible=_buoyancy_negligible(job.procedure, correction, conventional),
        scope_U_mg=floor,
        accredited=accredited,
        conventional=conventional,
        conformity=_conformity(weight, conventional),
        best_class=conformity.best_class(
            weight.nominal.base, conventional.error_mg, conventional.U_mg, density.value if density else None
        ),
        findings=(),
    )


def by_severity(findings: list[Finding]) -> tuple[Finding, ...]:
    """Blocking findings first, then warnings, then notes; otherwise in their given order."""
    return tuple(sorted(findings, key=lambda f: ("blocking", "warning", "note").index(f.severity)))


def _mean_air_density(job: Job, weight: Weight) -> float | None:
    formula = FORMULAS[job.procedure.air_formula]
    densities = [d for cycle in weight.used_cycles if (d := recorded_density(job.air, cycle, formula))]
    return fmean(densities) if densities and job.procedure.buoyancy != "none" else None


def _buoyancy_negligible(procedure: Procedure, correction: float, conventional: Estimate) -> bool | None:
    """LAB GTA 22 (4): |Ca| ≤ U/(3 m0). Mass always needs the correction."""
    if procedure.buoyancy == "none":
        return None
    if procedure.measurand == "mass":
        return False
    return abs(correction) <= conventional.U_mg / 3


def _conformity(weight: Weight, conventional: Estimate) -> conformity.Conformity | None:
    if weight.tolerance is None or weight.mpe is None:
        return None
    error, claimed, mpe = conventional.error_mg, conventional.U_mg, float(weight.mpe)
    # A factor above 2 comes with the t distribution that has it.
    dof = coverage.dof_of_factor(conventional.k)
    u = claimed / (coverage.student_factor(dof) if math.isfinite(dof) else conventional.k)
    reason = conformity.decide(error, claimed, mpe, weight.tolerance.uncertainty_ratio)
    if reason != "out-of-tolerance" and density_fails(weight):
        reason = "density-outside-class"
    prior = weight.prior if review_result.prior_holds(weight, conventional) else None
    return conformity.Conformity(
        accuracy_class=weight.tolerance.name or None,
        mpe_mg=mpe,
        reason=reason,
        risk=conformity.risk(error, u, mpe, dof),
        risk_with_prior=conformity.risk_with_prior(error, claimed / 2, mpe, prior) if prior else None,
    )
