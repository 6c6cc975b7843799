"""What must hold on the day of weighing (LAB GTA 22 §7, §8.1, §8.2). An approver may override each."""

from collections.abc import Iterator
from datetime import date

from masscal.core.findings import Finding, finding
from masscal.record.jobs.inputs import Inputs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import entry_kinds, equipment, forms, register
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions


def at_work(reader: Reader, name: str, day: date) -> forms.PersonForm | None:
    """The person's entry as of that day, or None if they were unknown, retired or expired."""
    entry = register.as_of(reader, entry_kinds.PERSON, name, day)
    return (
        entry.form
        if entry and not retired_by(reader, entry, day) and day <= (entry.form.until or day)
        else None
    )


def standard_checks(reader: Reader, stored: StoredJob, standard: str, day: date) -> Iterator[Finding]:
    """A standard must be in use in the register, and a reference must not serve a client."""
    entry = register.find(reader, entry_kinds.STANDARD, standard)
    if entry is None or retired_by(reader, entry, day):
        yield finding("standard-not-in-record", standard=standard)
    elif entry.form.role == "reference" and not stored.form.job.own_standards:
        yield finding("reference-for-client", standard=standard)


def retired_by(reader: Reader, entry: Entry[forms.RetirableEntry], day: date) -> bool:
    """Whether the entry was retired before that day."""
    return entry.retired and revisions.stamp(reader, entry.revision.event).at[:10] < str(day)


def sensor_checks(reader: Reader, inputs: Inputs, day: date) -> Iterator[Finding]:
    """Each sensor must be in use, with the same calibration as in the inputs, and not overdue."""
    for name, number in inputs.sensors.items():
        calibration = Entry(entry_kinds.SENSOR_CALIBRATION, revisions.numbered(reader, number)).form
        latest = equipment.sensor_calibrations(reader, [name], day)[name]
        if retired_by(reader, register.get(reader, entry_kinds.SENSOR, name), day):
            yield finding("sensor-not-in-record")
        elif latest.revision.id != number:
            yield finding("sensor-changed-during-job", sensor=name, day=str(latest.form.day))
        elif calibration.due < day:
            yield finding("sensor-overdue", sensor=name, due=str(calibration.due), day=str(day))
