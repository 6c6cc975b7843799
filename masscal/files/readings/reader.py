"""Which layout and scheme a table has, and the cycles of each weight in it."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from masscal.errors import InputError, quoted
from masscal.files.readings import by_cycle, by_reading
from masscal.files.readings.columns import COLUMNS, DETERMINATIONS, LAYOUTS, LONG, WIDE
from masscal.files.readings.entries import Entries, Found
from masscal.files.schema import JobFile
from masscal.files.tables import AmbiguousDate, Table, read_table
from masscal.findings import Finding, finding
from masscal.weights.job import Cycle, Procedure
from schemes.cycles import SERIES, loads_of

_NEAR_THE_JOB = 13  # days. Swapping day and month moves a date by 27 or more, so both cannot be this near.


@dataclass(frozen=True)
class Readings:
    cycles: Mapping[str, tuple[Cycle, ...]]  # by the id of the weight
    before_adjustment: Mapping[str, tuple[Cycle, ...]]
    scheme: str | None = None
    findings: tuple[Finding, ...] = ()


def read_readings(path: str | os.PathLike[str], form: JobFile, sheet: str | None = None) -> Readings:
    day_first = {"day-first": True, "month-first": False}.get(form.job.date_order)
    try:
        return _readings(read_table(path, COLUMNS, LAYOUTS, day_first=day_first, sheet=sheet), form)
    except AmbiguousDate as doubt:
        day_first = _settled(doubt, form.job.day)
    return _readings(read_table(path, COLUMNS, LAYOUTS, day_first=day_first, sheet=sheet), form)


def _settled(doubt: AmbiguousDate, day: date | None) -> bool:
    near = [abs((each.date() - day).days) <= _NEAR_THE_JOB for each in doubt.candidates] if day else []
    if near.count(True) != 1:
        doubt.mend = 'Set date_order = "day-first" or "month-first" in [job], or write year-month-day'
        raise doubt
    return near[0]


def _readings(table: Table, form: JobFile) -> Readings:
    if not table.rows:
        raise InputError(
            "the table has a header but no readings", "Check that it is the right file", file=table.file
        )
    entries, stated = Entries(table, form), form.procedure.scheme
    unused = [
        name
        for name in ("reading", *WIDE, "difference")
        if name in table.columns and name not in table.layout
    ]
    findings = []
    if ignored := [*table.ignored, *unused]:
        findings.append(finding("columns-ignored", columns=", ".join(map(quoted, ignored))))

    found: Iterable[Found]
    if table.layout == LONG:
        rows = by_reading.loadings(table.rows, entries, series=stated == SERIES)
        if stated == SERIES:
            scheme, found = stated, by_reading.read_series(rows, findings)
        else:
            scheme = _scheme(table, stated, by_reading.scheme_shown(rows))
            found = by_reading.read(rows, scheme)
    else:
        shown = None if table.layout == DETERMINATIONS else by_cycle.loads(by_cycle.order_weighed(table))
        scheme, found = _scheme(table, stated, shown), by_cycle.read(table, entries)

    stages: dict[bool, dict[str, list[Cycle]]] = {False: defaultdict(list), True: defaultdict(list)}
    for each in found:
        stages[each.before_adjustment][each.weight].append(each.cycle)
    after, before = ({weight: tuple(cycles) for weight, cycles in stage.items()} for stage in stages.values())
    return Readings(after, before, scheme, tuple(findings))


def _scheme(table: Table, stated: str | None, shown: str | None) -> str:
    """The scheme that was weighed. It may be the mirror of the stated one, whose formula is the same."""
    if stated and shown and len(loads_of(stated)) != len(shown):
        raise InputError(
            f"the cycles are {shown}, but the job's scheme is {stated}",
            "Correct procedure.scheme, or look for a missing column",
            file=table.file,
        )
    return stated if stated == SERIES else shown or stated or Procedure.scheme
