"""What must be true on the days when weights are weighed (LAB GTA 22 §7, §8.1, §8.2)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from masscal.core.findings import Finding, distinct, finding
from masscal.metrology import agreement
from masscal.metrology.classes import R111_CLASSES, class_needed
from masscal.record.jobs.checks import at_work, retired_by, sensor_checks, standard_checks
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.readings import readings
from masscal.record.register import entry_kinds, equipment, forms, register
from masscal.record.store import Reader, revisions
from masscal.weights.calculation.climate import air_is_recorded, air_is_stated
from masscal.weights.calculation.job import Comparison, Job, Weight


def failed_checks(reader: Reader, stored: StoredJob, inputs: Inputs, job: Job) -> list[Finding]:
    """A weight that has no readings yet is checked for today."""
    raw, table = readings.raw(reader, stored.id), stored.form.job
    site = equipment.site_of(reader, table)
    found: list[Finding] = []
    every_day: set[date] = set()
    for weight in job.weighings:
        weighed = replace(weight, cycles=(*weight.before_adjustment, *weight.cycles))
        days = job.days_of(weighed) or [reader.today]
        every_day.update(days)
        if isinstance(weight, Comparison):
            weight = _as_its_finest_piece(job, weight)  # noqa: PLW2901
        found += _standards(reader, stored, inputs, job, weight, days)
        for day in days:
            found += _comparator(reader, weight.comparator.id, site, table.received, day)
        operators = set(filter(None, (*raw.operators(weight.id), table.operator)))
        if not operators and weight.used_cycles:
            found.append(finding("operator-unknown"))
        for name in sorted(operators):
            if day_unqualified := next((d for d in days if not is_qualified(reader, name, weight, d)), None):
                found.append(
                    finding(
                        "operator-not-qualified", operator=name, weight=weight.id, day=str(day_unqualified)
                    )
                )
    if (
        air_is_stated(replace(job.air, altitude=None))
        and job.procedure.buoyancy == "apply"
        and not _air_is_traceable(reader, inputs, job)
    ):
        found.append(finding("sensor-not-in-record"))
    if not air_is_recorded(job):
        found.append(finding("air-not-recorded"))
    found += sensor_checks(reader, inputs, max(every_day))
    if max(every_day) > reader.today:
        found.append(finding("weighed-in-future", day=str(max(every_day))))
    return distinct(found)


def _as_its_finest_piece(job: Job, comparison: Comparison) -> Comparison:
    """With the best class among its weights, and without its check standards, which give no value."""
    assert job.design is not None
    classes = {_class_of(w) for w in job.weights if any(w.id in load for load in comparison.loads)}
    finest = next((name for name in R111_CLASSES if name in classes), None)
    references = tuple(s for s in comparison.standards if s in job.design.references)
    return replace(comparison, accuracy_class=finest, standards=references)


def _class_of(weight: Weight) -> str | None:
    """By its MPE, as a client's own table may be as strict as any class; or by name, if that is finer."""
    needed = class_needed(weight.nominal.base, float(weight.mpe)) if weight.mpe else None
    return next((name for name in R111_CLASSES if name in (needed, weight.accuracy_class)), None)


def is_qualified(reader: Reader, name: str, weight: Weight, day: date) -> bool:
    """Whether the person may calibrate this class and nominal value on that day."""
    if (person := at_work(reader, name, day)) is None:
        return False
    order = R111_CLASSES
    if person.best_class and _class_of(weight) in order[: order.index(person.best_class)]:
        return False
    lowest, highest = (limit.base if limit else 0 for limit in (person.minimum, person.maximum))
    return lowest <= weight.nominal.base <= highest


def _standards(
    reader: Reader, stored: StoredJob, inputs: Inputs, job: Job, weight: Weight, days: Sequence[date]
) -> Iterator[Finding]:
    for standard in weight.standards:
        yield from standard_checks(reader, stored, standard.id, days[-1])
        yield from (each for each in agreement.of_standard(standard) if each.overridable)
        latest = equipment.calibration_on(reader, standard.id, days[-1], stored.certificates)
        if latest and latest.revision.id != inputs.calibrations[standard.id]:
            yield finding("standard-changed-during-job", standard=standard.id, day=str(latest.form.day))
        # Worded as the calculation words it, for each stage, so that one override serves both.
        for cycles in (weight.before_adjustment, weight.cycles):
            used = job.days_of(replace(weight, cycles=cycles)) or days
            if standard.due and standard.due < used[-1]:
                yield finding(
                    "standard-expired", standard=standard.id, due=str(standard.due), day=str(used[-1])
                )


def _comparator(
    reader: Reader, name: str, site: forms.SiteForm | None, received: date | None, day: date
) -> Iterator[Finding]:
    entry = register.find(reader, entry_kinds.COMPARATOR, name)
    if entry is None or retired_by(reader, entry, day):
        yield finding("comparator-not-in-record", comparator=name)
        return
    last = next(
        (q.form for q in reversed(register.dated(reader, entry_kinds.QUALIFICATION, name, day))), None
    )
    stands_at = last.site if last else entry.form.site
    moved = site and stands_at not in (None, site.id)
    # §8.2: a qualification from an earlier visit says nothing after another journey.
    stale = site and site.place == "site" and (last is None or last.day < min(received or day, day))
    if site and (moved or stale):
        yield finding("comparator-not-requalified", comparator=name, site=site.id, day=str(day))
    elif last and last.due and last.due < day:
        yield finding("comparator-overdue", comparator=name, due=str(last.due), day=str(day))


def _air_is_traceable(reader: Reader, inputs: Inputs, job: Job) -> bool:
    """§8.4.2: the thermometer, the barometer and the hygrometer alike."""
    calibrated = {
        key for number in inputs.sensors.values() for key in revisions.numbered(reader, number).body
    }
    return bool(inputs.sensors) and calibrated >= job.air.sensors.keys()
