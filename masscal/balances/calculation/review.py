"""Findings on the inputs and results of a balance calibration, by any method."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from masscal.balances.calculation import rules
from masscal.balances.calculation.job import BalanceJob, ReferenceWeight
from masscal.balances.calculation.result import LoadResult
from masscal.balances.calculation.terms import stated_drift
from masscal.core.findings import Finding, finding
from masscal.core.rounding import exact, mass_figure, significant
from masscal.metrology import agreement, classes
from masscal.metrology.indications import Printed, printed, written

_NEGLIGIBLE = 0.3  # of u: a term this small adds 4 % to U
_OTHER_TABLE = 5  # no table of tolerances differs from R111's class of the same rank by such a factor
_WIDE_MPE = 5000  # scale intervals
_FINE = 100_000  # scale intervals in Max: a laboratory balance, not a scale
_INDOORS = (5, 40)  # °C


def inputs(job: BalanceJob) -> Iterator[Finding]:
    """The findings on standards, dates, tolerances and air that contradict each other."""
    yield from _standards(job)
    yield from agreement.of_dates(job.particulars, [job.day] if job.day else [], job.standards)
    yield from _user_mpe(job)
    yield from _air(job)
    if (pressure := job.air.sensors.get("pressure")) and not math.isnan(pressure.value):
        yield from agreement.of_pressures([pressure.value], job.air.altitude)


def _standards(job: BalanceJob) -> Iterator[Finding]:
    for weight in job.standards:
        yield from agreement.of_standard(weight)
        yield from _limits(weight)
        if weight.due and not job.day:
            yield finding("undated", standard=weight.id)
        elif weight.due and job.day and weight.due < job.day:
            yield finding("standard-expired", standard=weight.id, due=str(weight.due), day=str(job.day))
        if weight.calibrated and job.day and weight.calibrated > job.day:
            yield finding("standard-calibrated-later", standard=weight.id, day=str(weight.calibrated))


def _limits(weight: ReferenceWeight) -> Iterator[Finding]:
    """The two keys that only a test weight has, against its class."""
    of_class = classes.r111_mpe(weight.accuracy_class or "", weight.nominal.base)
    if of_class and weight.mpe and not 1 / _OTHER_TABLE <= weight.mpe / of_class <= _OTHER_TABLE:
        own, usual = mass_figure(weight.mpe), mass_figure(of_class)
        yield finding("test-weight-mpe", standard=weight.id, seen=own, mpe=usual)
    mpe, drift = of_class or weight.mpe, stated_drift(weight)
    # A limit of one MPE is what cg-18 7.1.2.3 falls back on.
    if mpe and drift and drift.u > mpe:
        code = "test-weight-drift-implausible" if drift.u > 10 * mpe else "test-weight-drift-unusual"
        seen = mass_figure(weight.drift_limit or drift.u)
        yield finding(code, standard=weight.id, seen=seen, mpe=mass_figure(mpe))


def _user_mpe(job: BalanceJob) -> Iterator[Finding]:
    balance = job.balance
    for (_, before), (up_to, mpe) in pairwise([(Decimal(0), 0.0), *balance.mpe]):
        top, shown = min(up_to, balance.max_mg), rules.figure(balance, mpe)
        d = balance.service_d_mg or balance.intervals[balance.interval_of(top)].d_mg
        if 10 * exact(mpe) < d:
            yield finding("mpe-below-d", mpe=shown, d=rules.figure(balance, float(d)))
        elif mpe < before:
            yield finding("mpe-falls", mpe=shown, before=rules.figure(balance, before))
        elif exact(mpe) >= max(_WIDE_MPE * d, top / 500):
            yield finding("mpe-very-wide", mpe=shown, count=int(exact(mpe) / d))
    stages = filter(None, (job.tests, job.as_found))
    tested = [sum(w.nominal.base for w in each.weights) for tests in stages for each in tests.errors]
    for up_to, mpe in balance.mpe[:1]:
        if not any(0 < load <= up_to for load in tested):
            yield finding(
                "mpe-step-untested", mpe=rules.figure(balance, mpe), load=written(up_to, balance.unit)
            )


def _air(job: BalanceJob) -> Iterator[Finding]:
    """A fine balance stands indoors, whether or not the method uses the air."""
    balance, temperature = job.balance, job.air.sensors.get("temperature")
    fine = balance.max_mg > _FINE * balance.intervals[0].d_mg
    if fine and temperature and (temperature.value < _INDOORS[0] or temperature.value > _INDOORS[1]):
        yield finding("balance-temperature", seen=significant(temperature.value, 3))


def scope_floor(job: BalanceJob, nominal: Decimal) -> float | None:
    """The CMC in mg, from the lowest line of the scope at or above this load.

    It is 0 for an empty pan, and None outside the scope.
    """
    covering = [load for load in job.scope if load >= nominal]
    return None if not covering else job.scope[min(covering)] if nominal else 0.0


def as_printed(job: BalanceJob, load: LoadResult, nominal: Decimal) -> Printed:
    """The load, indication, error and U, rounded as on the certificate."""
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
    """The findings on each load's scope, U and verdict.

    The `claimed` results are the `calculated` ones after the CMC and MPE are applied.
    """
    unreachable = []
    for own, load, nominal in zip(calculated, claimed, nominals, strict=True):
        name, shown = written(nominal, job.balance.unit), as_printed(job, load, nominal)
        if _drift_left_out(job, load):
            yield finding("instability-left-out", load=name)
        if load.accredited is False:
            yield finding("load-outside-scope", load=name)
        if load.U_mg > own.U_mg:
            yield finding("load-scope-floor", load=name, U=shown.U)
        if nominal and load.mpe_mg is not None and load.U_mg > load.mpe_mg:
            unreachable.append(finding("mpe-below-uncertainty", load=name, U=shown.U))
        if load.mpe_mg is not None:
            seems_to = abs(shown.error.base) + shown.U.base <= exact(load.mpe_mg)
            if seems_to != load.conforms:
                yield finding("load-rounding-hides-verdict", load=name)
    yield from unreachable[:1]  # they have one cause
