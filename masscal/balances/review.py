"""What is worth saying of a balance calibration by any method."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from masscal.balances import rules
from masscal.balances.job import BalanceJob
from masscal.balances.masses import Printed, printed, written
from masscal.balances.result import LoadResult
from masscal.balances.standards import stated_drift
from masscal.findings import Finding, finding
from masscal.rounding import exact

_NEGLIGIBLE = 0.3  # of u: a term this small adds 4 % to U


def standards(job: BalanceJob) -> Iterator[Finding]:
    for weight in job.standards:
        if weight.due and not job.day:
            yield finding("undated", standard=weight.id)
        elif weight.due and job.day and weight.due < job.day:
            yield finding("standard-expired", standard=weight.id, due=str(weight.due), day=str(job.day))
        if weight.calibrated and job.day and weight.calibrated > job.day:
            yield finding("standard-calibrated-later", standard=weight.id, day=str(weight.calibrated))


def scope_floor(job: BalanceJob, nominal: Decimal) -> float | None:
    """Each line of the scope covers the loads up to its own. An empty pan has no floor."""
    covering = [load for load in job.scope if load >= nominal]
    return None if not covering else job.scope[min(covering)] if nominal else 0.0


def as_printed(job: BalanceJob, load: LoadResult, nominal: Decimal) -> Printed:
    floor = scope_floor(job, nominal) or 0.0
    return printed(load.load_mg, load.error_mg, load.U_mg, job.balance.unit, floor)


def _drift_left_out(job: BalanceJob, load: LoadResult) -> bool:
    """NISTIR 6919 and the former DKD method have no line for what the history of a weight shows."""
    if any(line.name == "instability" for line in load.budget):
        return False
    drifts = (stated_drift(each) for each in load.loading.weights if rules.at_certified_value(job, each))
    return sum(drift.u for drift in drifts if drift) > _NEGLIGIBLE * load.u_mg


def claims(
    job: BalanceJob,
    calculated: Sequence[LoadResult],
    claimed: Sequence[LoadResult],
    nominals: Sequence[Decimal],
) -> Iterator[Finding]:
    for own, load, nominal in zip(calculated, claimed, nominals, strict=True):
        name, shown = written(nominal, job.balance.unit), as_printed(job, load, nominal)
        if _drift_left_out(job, load):
            yield finding("instability-left-out", load=name)
        if load.accredited is False:
            yield finding("load-outside-scope", load=name)
        if load.U_mg > own.U_mg:
            yield finding("load-scope-floor", load=name, U=shown.U)
        if load.mpe_mg is not None:
            seems_to = abs(shown.error.base) + shown.U.base <= exact(load.mpe_mg)
            if seems_to != load.conforms:
                yield finding("load-rounding-hides-verdict", load=name)
