"""Compare a result of weights with the rest of the record: history, control charts and other jobs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import partial

from masscal.charts import record as charts
from masscal.charts import spreads
from masscal.charts.spreads import ComparatorPoint, stored_s
from masscal.core.errors import InputError
from masscal.core.findings import Finding, finding
from masscal.core.rounding import deviation, format_quantity, mass_figure
from masscal.core.units import Quantity
from masscal.record.certificates import certificates, history
from masscal.record.certificates.history import PastResult
from masscal.record.jobs import jobs
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.jobs.protocols import Assessment
from masscal.record.readings import reuse
from masscal.record.readings.changes import Ledger
from masscal.record.register import entry_kinds, register
from masscal.record.store import Reader, revisions, tables
from masscal.record.store.revisions import Body
from masscal.weights.calculation.job import Job, Weight
from masscal.weights.calculation.result import JobResult, WeightResult
from masscal.weights.record import sources
from masscal.weights.record.checks import failed_checks
from masscal.weights.record.evaluation import calibrate_weights, with_cycles
from masscal.weights.record.forms import own_form
from masscal.weights.record.spreads import of_result


def assess(reader: Reader, job: StoredJob, inputs: Inputs, result: JobResult, ledger: Ledger) -> Assessment:
    """The job's points are added to the charts of its comparators when its result is stored."""
    checks = failed_checks(reader, job, inputs, result.job)
    changed = against_last_calibrations(result.weights, earlier_results(reader, job, result.job))
    warnings = [*changed, *_against_register(reader, job)]
    points, former = of_result(reader, job.id, result), [*_former_alarms(reader, job, result, ledger)]
    standards = {standard.id for each in result.job.weighings for standard in each.standards}
    comparators = {each.comparator.id for each in result.job.weighings}
    return Assessment(
        checks=checks,
        reuse=[*reuse.check(reader, job, ledger, partial(_weighings, reader), _alike(reader, job, points))],
        history=warnings,
        obstacles=[a.message for a in charts.alarms_of(reader, standards, comparators, [*points, *former])],
        save=lambda writer: spreads.keep(writer, job.id, points, former),
    )


def earlier_results(reader: Reader, job: StoredJob, weighed: Job) -> dict[str, list[PastResult]]:
    """The calibrations of each weight before this job, the oldest first. A new piece has none."""
    by_serial = [] if job.form.job.set or job.form.job.own_standards else _of_same_item(reader, job)
    found = {}
    for weight in weighed.weights:
        day = max(weighed.days_of(weight), default=reader.today)
        past = [] if weight.replaces else _past(reader, job, weight, by_serial)
        found[weight.id] = [p for p in past if p.day <= day and p.certificate not in job.certificates]
    return found


def against_last_calibrations(
    weights: Iterable[WeightResult], earlier: Mapping[str, Sequence[PastResult]]
) -> Iterator[tuple[str, Finding]]:
    """The only check that can see A and B swapped throughout."""
    for weight in weights:
        now = (weight.before_adjustment or weight).conventional
        for last in earlier[weight.id][-1:]:
            if abs(now.error_mg - last.error_mg) > now.U_mg + last.U_mg:
                found = finding(
                    "changed-since-last-calibration",
                    new=format_quantity(deviation(now.error_mg, now.U_mg), signed=True),
                    old=format_quantity(deviation(last.error_mg, last.U_mg), signed=True),
                    day=str(last.day),
                    limit=mass_figure(now.U_mg + last.U_mg, 2),
                )
                yield weight.id, found


def _against_register(reader: Reader, job: StoredJob) -> Iterator[tuple[str, Finding]]:
    """A job may restate a weight's class or MPE. Another one than the register's changes the verdict."""
    for table in own_form(job).weights if job.form.job.set else ():
        if entry := register.find(
            reader, entry_kinds.WEIGHT, entry_kinds.piece_key(job.form.job.set, table.id)
        ):
            ours, theirs = (each.mpe or each.accuracy_class for each in (table, entry.form))
            if ours and theirs and _comparable(ours) != _comparable(theirs):
                yield table.id, finding("class-differs-from-register", job=ours, register=theirs)


def _comparable(tolerance: Quantity | str) -> object:
    return tolerance.base if isinstance(tolerance, Quantity) else "".join(tolerance.split()).casefold()


def _past(
    reader: Reader, job: StoredJob, weight: Weight, by_serial: Sequence[tuple[Body, PastResult]]
) -> list[PastResult]:
    table = job.form.job
    if table.own_standards:
        values = charts.calibrations(reader, register.get(reader, entry_kinds.STANDARD, weight.id).form)
        entries = (entry.form for entry in register.dated(reader, entry_kinds.CALIBRATION, weight.id))
        return [
            PastResult(
                day=form.day, error_mg=each.value, U_mg=2 * form.error.u, k=2, certificate=form.certificate
            )
            for each, form in zip(values, entries, strict=True)
        ]
    if table.set:
        return history.of_weight(reader, table.set, weight.id)
    return [
        past
        for each, past in by_serial
        if (each["id"], each["nominal_mg"]) == (weight.id, float(weight.nominal.base))
    ]


def _of_same_item(reader: Reader, job: StoredJob) -> list[tuple[Body, PastResult]]:
    """A job file may name no set of the register. Its client and serial number then identify it."""
    table, found = job.form.job, []
    search = f"{table.serial} {table.client}"
    for each in reversed(certificates.listed(reader, search=search, limit=10)) if table.serial else ():
        other = jobs.get(reader, each.job).form.job
        if (other.client, other.serial) == (table.client, table.serial) and not each.replaced_by:
            day = other.day or date.fromisoformat(each.issued)
            for weight in each.figures(reader).get("weights", ()):
                stated = {key: weight["conventional_mass"][key] for key in ("error_mg", "U_mg", "k")}
                found.append((weight, PastResult(day=day, certificate=each.number, **stated)))
    return sorted(found, key=lambda pair: pair[1].day)


def _former_alarms(
    reader: Reader, job: StoredJob, result: JobResult, ledger: Ledger
) -> Iterator[ComparatorPoint]:
    """Those that the job would have raised, had it been calculated before a cycle was taken away."""
    for cycles in ledger.earlier:
        with suppress(InputError):
            then = calibrate_weights(with_cycles(result.job, {**ledger.cycles(), **cycles}), None)
            yield from (point for point in of_result(reader, job.id, then) if point.alarm)


def _alike(reader: Reader, job: StoredJob, points: Sequence[ComparatorPoint]) -> Iterator[str]:
    """The latest jobs of the same set, of the same client, and with the same spread."""
    table, figures = job.form.job, [stored_s(point) for point in points if point.spread.s]
    near = revisions.under(reader, "job", table.set)[-reuse.LOOKED_AT - 1 :] if table.set else []
    near += revisions.listed(reader, "job", search=table.client, limit=reuse.LOOKED_AT + 1, newest_first=True)
    same = (
        reuse.latest_jobs(reader, tables.spreads, tables.spreads.c.s_mg.in_(figures), job.id)
        if figures
        else []
    )
    yield from (*(each.key for each in near if each.key != job.id), *same)


def _weighings(reader: Reader, job: StoredJob, ledger: Ledger, without: set[str]) -> list[reuse.Weighing]:
    nominals = {table.id: table.nominal.base for table in sources.weighed(reader, own_form(job)).weights}
    return [
        reuse.Weighing(nominals.get(key.weight), cycles)
        for key, entries in ledger.entries.items()
        if key.weight not in without and (cycles := [entry.source for entry in entries if entry.counts])
    ]
