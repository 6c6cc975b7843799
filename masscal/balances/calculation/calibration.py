"""Calibrate a balance: the chosen method on each stage, then the scope, the verdicts and the bodies."""

from dataclasses import replace
from decimal import Decimal
from importlib import import_module

from masscal.balances.calculation import review, review_readings
from masscal.balances.calculation.job import BalanceJob, BalanceTests
from masscal.balances.calculation.result import BalanceResult, BodyResult, LoadResult, MethodResult
from masscal.balances.calculation.verdicts import mpe_at, nominal_loads, reason
from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.weights.calculation.calibration import by_severity


def calibrate_balance(job: BalanceJob) -> BalanceResult:
    """Evaluate the tests as left, and any as found, by the job's method."""
    outcome = _stage(job, job.tests)
    findings = [
        *job.findings,
        *review.inputs(job),
        *review_readings.of_scale_interval(job),
        *outcome.findings,
    ]
    as_found = None
    if job.as_found:
        # An adjustment changes the errors alone, so the other two tests need not be made twice.
        tests = replace(
            job.as_found,
            repeatability=job.as_found.repeatability or job.tests.repeatability,
            eccentricity=job.as_found.eccentricity or job.tests.eccentricity,
        )
        with located(place=msg("as found")):
            as_found = _stage(job, tests)
        findings += [replace(f, before_adjustment=True) for f in as_found.findings if f not in findings]
        findings += review_readings.of_adjustment(job, as_found.loads, outcome.loads)
    # An overridden check is among the job's findings, and replaces the same finding here.
    accepted = [replace(f, overridden=None) for f in findings if f.overridden]
    kept = [f for i, f in enumerate(findings) if f not in accepted and f not in findings[:i]]
    return BalanceResult(
        job=job, outcome=outcome, as_found=as_found, bodies=_bodies(job, outcome), findings=by_severity(kept)
    )


def _stage(job: BalanceJob, tests: BalanceTests) -> MethodResult:
    if not any(loading.weights for loading in tests.errors):
        raise InputError(
            msg("there is no test of the errors of indication"),
            msg("Add [[errors]] for each load"),
            code="test-missing",
        )
    outcome: MethodResult = import_module(f"masscal.balances.calculation.{job.method}").calculate(job, tests)
    nominals = nominal_loads(outcome.loads)
    loads = tuple(_claimed(job, load, nominal) for load, nominal in zip(outcome.loads, nominals, strict=True))
    found = review.claims(job, outcome.loads, loads, nominals)
    slips = review_readings.of_stage(job, tests, outcome.loads)
    return replace(outcome, loads=loads, findings=(*outcome.findings, *slips, *found))


def _claimed(job: BalanceJob, load: LoadResult, nominal: Decimal) -> LoadResult:
    floor = review.scope_floor(job, nominal)
    mpe = mpe_at(job.balance, nominal)
    load = replace(
        load,
        U_mg=max(load.U_mg, floor or 0.0),
        accredited=floor is not None if job.scope else None,
        mpe_mg=mpe,
    )
    return load if mpe is None else replace(load, conforms=reason(load) == "conforms")


def _bodies(job: BalanceJob, outcome: MethodResult) -> tuple[BodyResult, ...]:
    if not job.bodies:
        return ()
    from masscal.balances.calculation.body import weigh_body

    results = []
    for body in job.bodies:
        with located(place=f"[[bodies]] {quoted(body.id)}"):
            results.append(weigh_body(job, outcome, body))
    return tuple(results)
