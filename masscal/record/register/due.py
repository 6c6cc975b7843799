"""What falls due: standards, sensors, comparators and people's qualifications."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from masscal.record.register import entry_kinds, equipment, register
from masscal.record.store import Reader


@dataclass(frozen=True)
class Due:
    """The day on which an entry's calibration or qualification expires."""

    kind: str
    id: str
    day: date | None  # None: it was never calibrated

    def overdue(self, today: date) -> bool:
        """True from the day after it falls due, and if it was never calibrated."""
        return self.day is None or self.day < today


def falling_due(reader: Reader, within_days: int = 60) -> list[Due]:
    """What is overdue or falls due within so many days, the most urgent first."""
    horizon = reader.today + timedelta(days=within_days)
    return sorted(
        (d for d in _dates(reader) if (d.day or date.min) <= horizon), key=lambda d: d.day or date.min
    )


def _dates(reader: Reader) -> Iterator[Due]:
    for standard in register.in_use(reader, entry_kinds.STANDARD):
        latest = equipment.calibration_on(reader, standard.key, date.max)
        yield Due(
            "standard", standard.key, equipment.due_date(standard.form, latest.form) if latest else None
        )
    for sensor in register.in_use(reader, entry_kinds.SENSOR):
        calibrations = register.dated(reader, entry_kinds.SENSOR_CALIBRATION, sensor.key)
        yield Due("sensor", sensor.key, calibrations[-1].form.due if calibrations else None)
    for comparator in register.in_use(reader, entry_kinds.COMPARATOR):
        for last in register.dated(reader, entry_kinds.QUALIFICATION, comparator.key)[-1:]:
            if last.form.due:
                yield Due("comparator", comparator.key, last.form.due)
    for person in register.in_use(reader, entry_kinds.PERSON):
        if person.form.until:
            yield Due("person", person.key, person.form.until)
