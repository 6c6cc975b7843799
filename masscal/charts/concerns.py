"""The charts whose latest point asks for someone, whether or not it blocks certificates."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from masscal.charts import record as charts
from masscal.charts.documents import ChartReport
from masscal.core.errors import InputError
from masscal.core.units import Quantity
from masscal.record.register import register
from masscal.record.register.entry_kinds import CALIBRATION, COMPARATOR, REPEATABILITY, STANDARD, EntryKind
from masscal.record.register.register import Entry
from masscal.record.store import Reader, tables
from masscal.record.store.memo import until_changed


@dataclass(frozen=True)
class Concern:
    """`advice` is the key in charts.toml of what the chart's summary says."""

    chart: str  # "standard", "comparator" or "check"
    id: str
    load: Quantity | None  # of a comparator
    day: date
    advice: str


def reports_of(reader: Reader, entry: Entry[Any]) -> list[tuple[str, ChartReport]]:
    """The charts of a standard or a comparator that have a point, each with the load that chooses it."""
    found = []
    if entry.kind is COMPARATOR:
        for load in [each.up_to for each in entry.form.ranges] or [None]:
            with suppress(InputError):
                found.append((str(load or ""), charts.comparator_report(reader, entry.key, load)))
    else:
        with suppress(InputError):
            found += [("", charts.check_report(reader, entry.key))] if entry.form.role == "check" else []
            found.append(("", charts.standard_report(reader, entry.key)))
    return found


def concerns(reader: Reader, alarms: list[charts.Alarm]) -> list[Concern]:
    """Those that no action answers, the latest first. A chart that has one of `alarms` is left out."""
    alarming = {(alarm.kind, alarm.id) for alarm in alarms}
    found = [
        each
        for each in _of_standards(reader) + _of_comparators(reader)
        if (each.chart, each.id) not in alarming
    ]
    acted = charts.last_actions(reader) if found else {}
    standing = (
        each for each in found if each.day > acted.get((each.chart == "comparator", each.id), date.min)
    )
    return sorted(standing, key=lambda each: each.day, reverse=True)


@until_changed(STANDARD.name, CALIBRATION.name)
def _of_standards(reader: Reader) -> list[Concern]:
    return _of_kind(reader, STANDARD)


@until_changed(COMPARATOR.name, REPEATABILITY.name, tables.spreads)
def _of_comparators(reader: Reader) -> list[Concern]:
    return _of_kind(reader, COMPARATOR)


def _of_kind(reader: Reader, kind: EntryKind[Any]) -> list[Concern]:
    return [
        Concern(report.kind, entry.key, report.nominal if load else None, report.chart.points[-1].day, advice)
        for entry in register.in_use(reader, kind)
        for load, report in reports_of(reader, entry)
        if (advice := report.advice)
    ]
