"""Which layout and scheme a table has, and the cycles of each weight in it."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from statistics import mean

from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.inputs.journal import is_journal, unguarded, without_torn_rows
from masscal.inputs.layouts import Layout
from masscal.inputs.tables import AmbiguousDate, Column, Table, read_table, slips
from masscal.inputs.tables.header import about_rows
from masscal.inputs.tables.limits import MAX_FILE_BYTES
from masscal.inputs.text import read_bytes
from masscal.metrology.weighing import SENSORS, Cycle
from masscal.weights.calculation.job import Procedure
from masscal.weights.jobfile.design import air_of, weighed_form
from masscal.weights.jobfile.readings import by_cycle, by_reading, letters, surroundings
from masscal.weights.jobfile.readings.columns import (
    COLUMNS,
    DETERMINATIONS,
    LAYOUTS,
    LONG,
    MEANINGS,
    OF_WEIGH,
    WIDE,
)
from masscal.weights.jobfile.readings.entries import FoundCycle, RowReader, cause_of, unclear_causes
from masscal.weights.jobfile.readings.job_loads import WeightLoads
from masscal.weights.jobfile.schema import JobFile
from schemes.cycles import SERIES, loads_of

_OF_THE_HEADER = ("header-incomplete", "duplicate-column", "unknown-unit")
_NEAR_THE_JOB = 13  # days. Swapping day and month moves a date by 27 or more, so both cannot be this near.


@dataclass(frozen=True)
class Readings:
    """The cycles in a table of readings, the scheme that they follow, and the findings on the table."""

    cycles: Mapping[str, tuple[Cycle, ...]]  # by the id of the weight
    before_adjustment: Mapping[str, tuple[Cycle, ...]]
    scheme: str | None = None
    findings: tuple[Finding, ...] = ()


def read_readings(
    path: str | os.PathLike[str],
    form: JobFile,
    sheet: str | None = None,
    content: bytes | None = None,
    layout: Layout | None = None,
) -> Readings:
    """Read an ordinary table, or one that a `layout` describes.

    With `content`, the path only names the table in messages.
    """
    form = weighed_form(form)
    data = without_torn_rows(read_bytes(path, MAX_FILE_BYTES) if content is None else content)

    def table(day_first: bool | None) -> Table:
        known = (*COLUMNS, *OF_WEIGH)
        names = [weight.id for weight in form.weights]
        if layout and not is_journal(data):
            from masscal.inputs.layouts.mapping import map_table

            file, mapped, loads = os.fspath(path), layout.on_sheet(sheet), WeightLoads(form)
            return map_table(
                file, data, mapped, MEANINGS, LAYOUTS, day_first=day_first, names=names, loads=loads
            )
        read = partial(read_table, path, layouts=LAYOUTS, day_first=day_first, content=data, names=names)
        if is_journal(data):
            return read(known)
        plain = partial(read, sheet=sheet)
        found = _with_any_letters(plain, COLUMNS)
        # A load named S or Std must not be taken for the standard deviation of the rows above.
        if found.layout == LONG and found.findings and (own := by_reading.other_names(found.rows)):
            found = plain(COLUMNS, names=[*names, *own])
        # A file of `weigh` that a spreadsheet has saved again keeps its marks.
        marks = {"frame", "source"} & {header.casefold() for header in found.ignored}
        return _with_any_letters(plain, known) if marks else found

    try:
        return _readings(
            table({"day-first": True, "month-first": False}.get(form.job.date_order)), form, layout
        )
    except AmbiguousDate as doubt:
        day_first = _day_first_near(doubt, form.job.day)
    return _readings(table(day_first), form, layout)


def _with_any_letters(read: Callable[[Sequence[Column]], Table], columns: Sequence[Column]) -> Table:
    """Other letters than A and B are tried last, so that they never change how another table is read."""
    headers = letters.CycleHeaders()
    lettered = [replace(column, finder=headers) if column.name in WIDE else column for column in columns]
    try:
        table = read(columns)
    except InputError as error:
        if error.code == "column-misspelt":  # it may be the group above the letters
            with suppress(InputError):
                return read(lettered)
        if error.code not in _OF_THE_HEADER:
            raise
    else:
        codes = {each.code for each in table.findings}
        with suppress(InputError):
            if {"names-from-labels", "sheets-with-data-not-read"} <= codes and "A1" in table.layout:
                return max(table, read(lettered), key=lambda each: len(each.rows))
            if table.layout == DETERMINATIONS and table.ignored:
                return replace(table, findings=(*table.findings, *_opposite_differences(read(lettered))))
        return table
    try:
        return read(lettered)
    except InputError as error:
        if headers.doubt and error.code in _OF_THE_HEADER:
            raise InputError(
                *headers.doubt, file=error.file, place=error.place, code="loads-ambiguous"
            ) from None
        raise


def _opposite_differences(table: Table) -> list[Finding]:
    """A finding on the rows whose difference is A − B of their own readings."""
    opposite = []
    for row in table.rows if "A1" in table.layout else ():
        with suppress(InputError):  # these cells are not used, so they need not be readable
            cells = {name: row.quantity(name) for name in table.layout[1:]}
            a, b = ([q.base for name, q in cells.items() if q and name[0] == load] for load in "AB")
            if all(cells.values()) and (stated := row.quantity("difference")) and not cause_of(row):
                shown = mean(b) - mean(a)
                if abs(stated.base + shown) * 4 < abs(stated.base - shown):
                    opposite.append(row.number)
    return about_rows("difference-has-opposite-sign", opposite)


def _day_first_near(doubt: AmbiguousDate, day: date | None) -> bool:
    near = [abs((each.date() - day).days) <= _NEAR_THE_JOB for each in doubt.candidates] if day else []
    if near.count(True) != 1:
        doubt.mend = msg('Set date_order = "day-first" or "month-first" in [job], or write year-month-day')
        raise doubt
    return near[0]


def _readings(table: Table, form: JobFile, layout: Layout | None) -> Readings:
    if not table.rows:
        raise InputError(
            msg("the table has a header but no readings"),
            msg("Check that it is the right file"),
            file=table.file,
            code="table-has-no-readings",
        )
    entries, stated = RowReader(table, form), form.procedure.scheme
    unused = [
        name
        for name in ("reading", *WIDE, "difference")
        if name in table.columns and name not in table.layout
    ]
    findings = [*table.findings, *unclear_causes(table.rows)]
    if ignored := [*table.ignored, *unused]:
        findings.append(finding("columns-ignored", columns=", ".join(map(quoted, ignored))))
    if "job" in table.columns and form.job.id:
        others = {unguarded(row.text("job")) for row in table.rows} - {"", " ".join(form.job.id.split())}
        findings += [
            finding("readings-of-another-job", other=other, job=form.job.id) for other in sorted(others)
        ]

    if table.layout != LONG:
        findings += _other_units(table, entries)

    note = partial(letters.note, design=bool(entries.comparisons), file=table.file)
    if "A1" in table.layout and not layout:
        against = letters.contradicted(table.groups.get("A1", ""), table.groups.get("B1", ""))
        for pair in dict.fromkeys((row.header("A1"), row.header("B1")) for row in table.rows):
            findings += note(*pair)
            against = against or letters.contradicted_by_legend(table.remarks, *pair)
        if not entries.comparisons:
            findings += against

    found: Iterable[FoundCycle]
    if table.layout == LONG:
        pair = ("A", "B")
        if named := by_reading.other_names(table.rows):
            first = {load: text for text, load in reversed(named.items())}
            pair = (first["A"].split("+")[0], first["B"].split("+")[0])
            findings += note(*pair)
        if not entries.comparisons:
            findings += letters.contradicted_by_legend(table.remarks, *pair)
        rows = by_reading.loadings(table.rows, entries, named, series=stated == SERIES)
        if stated == SERIES:
            scheme, found = stated, by_reading.read_series(rows, findings)
        else:
            usual = [r for r in rows if not (entries.round_of(r.weight) or entries.own_scheme(r.weight))]
            scheme = _scheme(table, stated, by_reading.scheme_shown(usual))
            found = by_reading.read(rows, scheme, entries)
            findings += by_reading.other_pieces(rows, entries)
    else:
        shown = None if table.layout == DETERMINATIONS else by_cycle.loads(by_cycle.order_weighed(table))
        scheme, found = _scheme(table, stated, shown), by_cycle.read(table, entries)

    stages: dict[bool, dict[str, list[Cycle]]] = {False: defaultdict(list), True: defaultdict(list)}
    for each in found:
        cycle = each.cycle
        if comparison := entries.comparisons.get(each.weight):
            air = air_of(comparison, form)
            if cycle.air.keys() >= set(SENSORS):
                air.pop("density", None)
            cycle = replace(cycle, air=air | dict(cycle.air), standards=())
        stages[each.before_adjustment][each.weight].append(cycle)
    findings += surroundings.findings(table, form, entries)
    after, before = ({weight: tuple(cycles) for weight, cycles in stage.items()} for stage in stages.values())
    return Readings(after, before, scheme, tuple(findings))


def _other_units(table: Table, entries: RowReader) -> list[Finding]:
    """Weight by weight, since each may have had a comparator of its own."""
    by_weight = defaultdict(list)
    for row in table.rows:
        if not cause_of(row):
            by_weight[entries.weight(row)].append(row)
    return [each for rows in by_weight.values() for each in slips.other_units(rows, *table.layout[1:])]


def _scheme(table: Table, stated: str | None, shown: str | None) -> str:
    """The scheme that was weighed. It may be the mirror of the stated one, whose formula is the same."""
    if stated and shown and len(loads_of(stated)) != len(shown):
        raise InputError(
            msg("the cycles are {shown}, but the job's scheme is {stated}", shown=shown, stated=stated),
            msg("Correct procedure.scheme, or look for a missing column"),
            file=table.file,
            code="scheme-mismatch",
        )
    return stated if stated == SERIES else shown or stated or Procedure.scheme
