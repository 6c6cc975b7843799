"""From the job file of a balance to the frozen input of its calibration."""

import os
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from masscal.balances.calculation.job import Balance, BalanceJob, Body, Interval, Method, ReferenceWeight, Use
from masscal.balances.jobfile.bench_air import refuse_log, with_bench_air
from masscal.balances.jobfile.indications import Indications
from masscal.balances.jobfile.schema import BalanceFile, BalanceTable, ReferenceWeightTable
from masscal.core.errors import InputError, located, quoted, suggest
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs.forms import check, read_toml
from masscal.inputs.jobfile import (
    StrPath,
    air_of,
    by_id,
    layout_of,
    particulars_of,
    readings_of,
    scope_of,
    standard_of,
)
from masscal.inputs.journal import is_journal, rows_of
from masscal.inputs.text import read_bytes
from masscal.inputs.tolerances import Tolerances
from masscal.metrology.classes import r111_tolerances
from masscal.metrology.stated import NIL

METHODS: tuple[Method, ...] = get_args(Method)
MAX_TABLE_BYTES = 20_000_000


def read_balance_job(
    path: StrPath,
    readings: StrPath | None = None,
    sheet: str | None = None,
    method: str | None = None,
    layout: StrPath | None = None,
) -> BalanceJob:
    """Read a job file and its table of readings. The other arguments override the file."""
    if method is not None and method not in METHODS:
        raise InputError(
            msg("there is no method {method}", method=quoted(method)),
            suggest(method, METHODS),
            code="unknown-method",
        )
    with located(file=os.fspath(path)):
        require_balance(document := read_toml(path))
        form = check(BalanceFile, document)
        readings, sheet = readings_of(path, form.job, readings, sheet)
        noticed: list[Finding] = []
        if readings is not None:
            from masscal.balances.jobfile.readings import read_into

            content = read_bytes(readings, MAX_TABLE_BYTES)
            filled, noticed = read_into(
                document, os.fspath(readings), content, sheet, layout_of(path, form.job, layout)
            )
            if is_journal(content):
                filled = with_bench_air(filled, rows_of(content))
            form = check(BalanceFile, filled)
        job = build_balance_job(form, Path(path).parent)
    job = replace(job, findings=(*job.findings, *noticed))
    return replace(job, method=method) if method else job


def require_balance(document: Mapping[str, Any]) -> None:
    """Raise InputError, naming the right command, if the job document is for weights."""
    if "balance" not in document and "weights" in document:
        command = "design" if document.get("comparisons") or document.get("series") else "calibrate"
        raise InputError(
            msg("this job is a calibration of weights"),
            msg("Use `masscal {command}`", command=command),
            code="job-is-for-weights",
        )


def build_balance_job(form: BalanceFile, folder: Path) -> BalanceJob:
    """The frozen job, with paths relative to `folder`. Refuses one with no test as left."""
    refuse_log(form.air)
    balance = balance_of(form.balance)
    indications = Indications(form, balance, weights_of(form, folder))
    tests = indications.tests("as-left")
    if tests is None:
        mend = msg('Add [[errors]] for each load; stage = "as-found" is only for tests before an adjustment')
        raise InputError(
            msg("the job has no test of the balance as it was left"), mend, code="no-test-as-left"
        )
    as_found = indications.tests("as-found")
    return BalanceJob(
        id=form.job.id,
        day=form.job.day,
        method=form.procedure.method,
        balance=balance,
        tests=tests,
        as_found=as_found,
        certified_values=form.procedure.values == "certified",
        air=air_of(form.air),
        air_formula=form.procedure.air_formula,
        temperature_range=form.procedure.temperature_range,
        use=Use(**dict(form.use)) if form.use else None,
        bodies=_bodies(form, balance),
        options=_options(form),
        scope=scope_of(form.scope),
        particulars=particulars_of(form, folder),
        simulated=form.simulated,
        findings=(*([finding("simulated-readings")] if form.simulated else []), *indications.findings),
    )


def balance_of(table: BalanceTable) -> Balance:
    """The instrument from its [balance] table. Refuses a Max, d or MPE that are inconsistent."""
    with located(place="[balance]"):
        if sum(map(bool, (table.max or table.d, table.intervals, table.ranges))) != 1:
            mend = msg("State max and d, or else intervals or ranges as [{ max = …, d = … }, …]")
            raise InputError(
                msg("Max and the scale interval must be given in exactly one way"),
                mend,
                code="max-and-d-not-given-once",
            )
        parts = [(each.max, each.d) for each in table.intervals or table.ranges]
        if not parts:
            if table.max is None or table.d is None:
                raise InputError(
                    msg('"{key}" is missing', key="d" if table.max else "max"),
                    msg("State both max and d"),
                    code="key-missing",
                )
            parts = [(table.max, table.d)]
        for top, d in parts:
            if not 10 <= top.base / d.base <= 10**10:
                raise InputError(
                    msg("d = {d} does not suit Max = {max}", d=d, max=top),
                    msg("Check both numbers and their units"),
                    code="scale-interval-implausible",
                )
        intervals = tuple(Interval(top.base, d.base) for top, d in parts)
        if any(a.max_mg >= b.max_mg or a.d_mg > b.d_mg for a, b in pairwise(intervals)):
            raise InputError(
                msg("max and d do not rise from each interval or range to the next"),
                msg("List the finest first"),
                code="intervals-out-of-order",
            )
        if table.service_d and table.service_d.base > intervals[0].d_mg:
            mend = msg("State the finer interval that the tests were read in, or leave it out")
            raise InputError(
                msg(
                    "service_d = {service_d} is coarser than d = {d}",
                    service_d=table.service_d,
                    d=parts[0][1],
                ),
                mend,
                code="service-d-too-coarse",
            )
        return Balance(
            intervals=intervals,
            multiple_range=len(table.ranges) > 1,
            service_d_mg=table.service_d.base if table.service_d else None,
            unit=table.unit or parts[-1][0].unit,
            temperature_coefficient=table.temperature_coefficient,
            mpe=_mpe(table, intervals[-1].max_mg),
            adjusted=table.adjusted,
            adjustment=table.adjustment,
            remarks=table.remarks,
        )


def _mpe(table: BalanceTable, max_mg: Decimal) -> tuple[tuple[Decimal, float], ...]:
    steps = tuple((step.up_to.base if step.up_to else max_mg, float(step.mpe.base)) for step in table.mpe)
    if any(a[0] >= b[0] for a, b in pairwise(steps)):
        raise InputError(
            msg("up_to does not rise from step to step"),
            msg("List the smallest load first"),
            place="mpe",
            code="mpe-steps-out-of-order",
        )
    if steps and steps[-1][0] < max_mg:
        raise InputError(
            msg("the last step ends below Max"),
            msg("Leave out its up_to, or add a step"),
            place="mpe",
            code="mpe-steps-end-below-max",
        )
    return steps


def weights_of(form: BalanceFile, folder: Path) -> dict[str, ReferenceWeight]:
    """The test weights by id, each with its own MPE or that of its R111 class."""
    tolerances = Tolerances((), folder)
    by_id(form.standards, "standards")
    return {table.id: _weight(table, tolerances) for table in form.standards}


def _weight(table: ReferenceWeightTable, tolerances: Tolerances) -> ReferenceWeight:
    place = f"[[standards]] {quoted(table.id)}"
    if table.check or table.check_sd:
        raise InputError(
            msg("check standards are used only in weighing designs"),
            msg("Remove check and check_sd"),
            place=place,
            code="key-not-applicable",
        )
    if table.drift and table.error is None:
        raise InputError(
            msg("drift corrects a certified value, and this weight has none"),
            msg("State its error"),
            place=place,
            code="drift-without-certified-value",
        )
    standard = standard_of(table.model_copy(update={"error": table.error or NIL}), tolerances)
    of_class = r111_tolerances().get(standard.accuracy_class or "")
    mpe = table.mpe.base if table.mpe else of_class.mpe.get(table.nominal.base) if of_class else None
    return ReferenceWeight(
        **vars(standard),
        certified=table.error is not None,
        mpe=None if mpe is None else float(mpe),
        drift_limit=table.drift_limit,
    )


def _bodies(form: BalanceFile, balance: Balance) -> tuple[Body, ...]:
    bodies: dict[str, Body] = {}
    for table in form.bodies:
        with located(place=f"[[bodies]] {quoted(table.id)}"):
            if table.id in bodies:
                raise InputError(
                    msg("this id is used twice"), msg("Give each body its own id"), code="duplicate-id"
                )
            if table.reading.base > balance.max_mg:
                raise InputError(
                    msg("the reading {reading} is above Max", reading=table.reading),
                    msg("Check its number and unit"),
                    code="reading-above-max",
                )
        bodies[table.id] = Body(
            id=table.id,
            reading_mg=table.reading.base,
            density=table.density,
            air_density=table.air_density,
            corrected=table.corrected,
        )
    return tuple(bodies.values())


def _options(form: BalanceFile) -> dict[str, object]:
    options: dict[str, object] = {}
    for name in METHODS:
        if (table := getattr(form, name)) is not None:
            with located(place=f"[{name}]"):
                options[name] = table.frozen()
    return options
