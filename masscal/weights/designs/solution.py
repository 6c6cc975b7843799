"""Solve a weighing design: from its comparisons to each weight's result, with the tests of the fit."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from masscal.metrology import buoyancy
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import Measurand, Standard, WeighedPiece
from masscal.uncertainty import Input, Model, gum
from masscal.uncertainty.correlation import Array
from masscal.weights.calculation import refusals
from masscal.weights.calculation.calibration import by_severity, conclude, of_job
from masscal.weights.calculation.estimate import Sampling
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import WeightResult
from masscal.weights.designs import control, review, scatter
from masscal.weights.designs.adjustment import Adjustment, adjust
from masscal.weights.designs.budgets import PROCESS, Budgets
from masscal.weights.designs.differences import reduce_comparisons
from masscal.weights.designs.equations import Equations
from masscal.weights.designs.result import Check, DesignResult, Observation
from masscal.weights.designs.structure import check_design, design_of


def solve(job: Job, sampling: Sampling | None = None) -> DesignResult:
    """Check and solve a design; with `sampling`, validate each result by Monte Carlo."""
    check_design(job)
    return evaluate(job, sampling, planned=False)


def evaluate(job: Job, sampling: Sampling | None, *, planned: bool) -> DesignResult:
    """Solve a design that has been checked. If it is only `planned`, its readings are placeholders."""
    refusals.check_procedure(job)
    design = design_of(job)
    equations = Equations(job, reduce_comparisons(design))
    adjustment = adjust(equations)
    tests = control.examine(adjustment, planned=planned)
    observed = {} if planned else scatter.observed(equations, adjustment, tests.series)
    budgets = Budgets(
        equations, adjustment, 0 * adjustment.errors if planned else adjustment.errors, observed
    )
    results, covariance = _results(budgets, sampling)
    n, first = len(job.weights), equations.first_reference

    checks = [
        _check(equations, j, results[j], check.standard, check.sd) for j, check in enumerate(design.checks, n)
    ]
    references = []
    findings = [*job.findings, *tests.findings]
    if planned:
        checks = [replace(check, t=0.0) for check in checks]
    else:
        u = np.array([result.u_mg for result in results[:n]])
        leverage = np.max(np.abs(adjustment.solver[:n]) / u[:, None], axis=0, initial=0.0)
        findings += review.of_comparisons(equations, leverage.tolist())
        findings += [found for check in checks for found in control.t_test(check, len(checks))]
        findings += of_job(job)
        if (count := len(design.references)) > 1:
            for j, (standard, departure, doubt) in enumerate(
                zip(design.references, *budgets.departures(), strict=True), first
            ):
                references.append(_check(equations, j, results[j], standard, _process(results[j])))
                findings += control.reference_test(standard.id, float(departure), float(doubt), count)
    return DesignResult(
        replace(job, findings=by_severity(findings)),
        tuple(results[:n]),
        _observations(equations, adjustment, tests.suspects, planned),
        tests.fit,
        tests.series,
        tuple(checks),
        tuple(map(tuple, covariance[:n][:, :n].tolist())),
        tuple(references),
    )


def _results(budgets: Budgets, sampling: Sampling | None) -> tuple[list[WeightResult], Array]:
    equations, job = budgets.equations, budgets.job
    measurands: Sequence[Measurand] = [*dict.fromkeys((job.procedure.measurand, "conventional-mass"))]
    evaluated = {measurand: budgets.estimates(measurand, sampling) for measurand in measurands}
    reviewer, recorded = review.WeightReview(equations), equations.air.recorded
    results = []
    for j, piece in enumerate(equations.pieces):
        airs = recorded[(equations.signs[:, j] != 0) & ~np.isnan(recorded)]
        bound = None if budgets.bounds is None else float(budgets.bounds[j])
        result = conclude(
            job,
            _as_weight(job, piece),
            {measurand: estimates[j] for measurand, (estimates, _) in evaluated.items()},
            air_density=float(airs.mean()) if len(airs) else None,
            correction=float(budgets.corrections[j]) if bound is None else bound,
        )
        if j < len(job.weights):
            result = replace(result, findings=by_severity([*reviewer.findings(result, bound)]))
        results.append(result)
    return results, evaluated[job.procedure.measurand][1]


def _as_weight(job: Job, piece: WeighedPiece) -> Weight:
    design = design_of(job)
    if isinstance(piece, Weight):
        return piece if piece.standards == design.references else replace(piece, standards=design.references)
    comparator = next(c.comparator for c in design.comparisons if any(piece.id in load for load in c.loads))
    shared = {name: getattr(piece, name) for name in WeighedPiece.__dataclass_fields__}
    return Weight(**shared, standards=design.references, comparator=comparator)


def _combined(parts: Sequence[float]) -> UncertainValue:
    inputs = [Input(str(i), 0.0, u) for i, u in enumerate(parts)]
    return UncertainValue(0.0, gum(Model(lambda **x: sum(x.values()), inputs)).u)


def _process(result: WeightResult) -> UncertainValue:
    """How far the result would scatter if the design were weighed again on other days."""
    return _combined([line.u_mg for line in result.budget if line.name in PROCESS])


def _check(
    equations: Equations, j: int, result: WeightResult, standard: Standard, sd: UncertainValue | None
) -> Check:
    accepted, measurand = standard.error.value, equations.job.procedure.measurand
    if standard.basis != measurand:
        convert = (
            buoyancy.mass_minus_conventional if measurand == "mass" else buoyancy.conventional_minus_mass
        )
        volume = equations.volumes(equations.values[:, None])[j, 0]
        accepted += float(convert(result.nominal_mg + accepted, volume))
    if sd is None and standard.error.u:
        # A value from elsewhere brings its own uncertainty, and shares no error with this design.
        sd = _combined(
            [result.gum_u_mg, standard.error.u, standard.instability.u if standard.instability else 0.0]
        )
    deviation = (sd if sd and sd.u else _process(result)).u
    t = (result.gum_error_mg - accepted) / deviation if deviation else 0.0
    return Check(result=result, accepted_mg=accepted, sd_mg=deviation, t=t, dof=sd.dof if sd else math.inf)


def _observations(
    equations: Equations, adjustment: Adjustment, suspects: frozenset[int], planned: bool
) -> tuple[Observation, ...]:
    job, x, n = equations.job, equations.values[:, None], len(equations.sides)
    corrected = equations.observations(x, adjustment.errors, in_air=job.procedure.buoyancy == "apply")[:n, 0]
    if job.procedure.measurand == "mass":
        corrected += equations.signs @ (
            equations.masses(x, adjustment.errors[:, None])[:, 0] - adjustment.errors
        )
    corrections = corrected + equations.gaps - equations.indicated
    found = []
    for each in adjustment.weighed:
        for row in each.rows:
            air, z = float(equations.air.recorded[row]), float(adjustment.standardised[row])
            found.append(
                Observation(
                    comparison=each.comparison,
                    plus=equations.sides[row][1],
                    minus=equations.sides[row][0],
                    difference_mg=float(equations.indicated[row]),
                    u_mg=float(adjustment.u[row]),
                    air_density_kg_m3=None if math.isnan(air) else air,
                    correction_mg=float(corrections[row]),
                    residual_mg=0.0 if planned else float(adjustment.residuals[row]),
                    standardised_residual=None if planned or math.isnan(z) else z,
                    suspect=row in suspects,
                )
            )
    return tuple(found)
