"""The air, date or stage that a sheet states outside its columns.

The record reads stored tables again, so these give findings and never change a cycle.
"""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from math import isclose
from statistics import fmean

from masscal.core.errors import InputError, quoted
from masscal.core.findings import Finding, finding
from masscal.core.translation import msg
from masscal.core.units import parse_number, split_quantity
from masscal.inputs.tables import AmbiguousDate, Column, Row, Table
from masscal.inputs.tables.cells import Cell, cell_at, looks_numeric, shown, squeezed, unaccented
from masscal.inputs.tables.columns import Vocabulary, is_unit, unit_of
from masscal.inputs.tables.header import listed_rows, place
from masscal.inputs.tables.reader import SheetText
from masscal.inputs.tables.times import date_order, parse_time
from masscal.weights.jobfile.readings.columns import AIR, COLUMNS
from masscal.weights.jobfile.readings.entries import RowReader, cause_of
from masscal.weights.jobfile.schema import JobFile

_DATES = (
    "day", "jour", "calibration date", "date of calibration", "weighing date", "date of weighing",
    "measurement date", "test date", "date d'étalonnage", "date de pesée", "date de mesure", "date/time",
)  # fmt: skip
_LABELS = Vocabulary((Column("date", _DATES), *(each for each in COLUMNS if each.name in AIR.values())))
_KEYS = {column: key for key, column in AIR.items()}
_PARTS = re.compile(r"(?<!\d):|:(?!\d)|[=;]|, (?=\D)")
_LABEL_AND_VALUE = re.compile(r"(\D+) (\d.*)")
_FOUND = re.compile(r"\b(as ?found|(before|pre) ?adjust|avant (l.)?(ajust|regl))|^\W*(before|avant)\W*$")
_LEFT = re.compile(r"\b(as ?left|(after|post) ?adjust|apres (l.)?(ajust|regl))|^\W*(after|apres)\W*$")
_LONGEST = 200


def findings(table: Table, form: JobFile, entries: RowReader) -> list[Finding]:
    """What the titles, headings and tabs of a table say that its cycles do not."""
    unused = [each for sheet in table.sheets for each in _unused_values(sheet, form, entries)]
    return [*unused, *_stages(table.sheets, entries)]


def _line(cells: Sequence[Cell]) -> str:
    return " ".join(shown(cell) for cell in cells if cell != "")


def _stages(sheets: Sequence[SheetText], entries: RowReader) -> Iterator[Finding]:
    """A stage holds down to the next one. A row's own cell under `adjustment` goes before it."""
    misread: dict[tuple[str, str], list[Row]] = defaultdict(list)
    as_left = set()
    stated = [(sheet, _stage_headings(sheet)) for sheet in sheets]
    for sheet, headings in stated if any(headings for _, headings in stated) else ():
        for row in sheet.rows:
            if cause_of(row) or entries.entry(row).before_adjustment:
                continue
            index = bisect(headings, row.number, key=lambda heading: heading[0])
            number, text, found = headings[index - 1] if index else (0, "", False)
            if found and not _LEFT.search(_plain(row.text("adjustment"))):
                tab = msg("sheet {sheet}", sheet=quoted(sheet.name))
                misread[place(number, sheet=sheet.name) if number else tab, text].append(row)
            else:
                as_left.add(squeezed(row.text("weight")))
    for (where, text), rows in misread.items():
        mixed = as_left.intersection(squeezed(row.text("weight")) for row in rows) - {""}
        yield finding(
            "stages-mixed" if mixed else "stage-not-read",
            place=where,
            text=quoted(text),
            rows=listed_rows(row.number for row in rows),
        )


def _plain(text: str) -> str:
    return " ".join(re.sub(r"[-_]", " ", unaccented(text[:_LONGEST]).casefold()).split())


def _stage_headings(sheet: SheetText) -> list[tuple[int, str, bool]]:
    """The row (0 for the tab) and text of each stage, and whether it may be the state as found."""
    headings = []
    for number, cells in ((0, [sheet.name]), *sheet.lines):
        texts = [_plain(cell) for cell in cells if isinstance(cell, str)]
        found, left = (any(map(stage.search, texts)) for stage in (_FOUND, _LEFT))
        # Beside a column of stages, a line that names both is its legend.
        if found != left or (found and sheet.rows and not sheet.rows[0].header("adjustment")):
            headings.append((number, _line(cells), found))
    return headings


def _unused_values(sheet: SheetText, form: JobFile, entries: RowReader) -> Iterator[Finding]:
    lines = dict(sheet.lines)
    for number, cells in sheet.lines:
        for label, value, after in _labelled(cells, lines.get(number + 1, ())):
            if not (match := _LABELS.match(label)):
                continue
            (column, unit), where = match, place(number, sheet=sheet.name)
            text = quoted(f"{label} {shown(value)}")
            if column.name == "date":
                # A date under the table is that of a signature.
                rows = [row for row in sheet.rows if row.number > number]
                days = _days(value, form)
                if days and form.job.day not in days and _undated(rows, form):
                    yield finding("date-not-read", place=where, text=text)
                continue
            key = _KEYS[column.name]
            values = _air(column, label, value, unit, after)
            for weight in _without(sheet.rows, column.name, AIR["density"]) if values else ():
                used = _air_of_job(key, weight, form, entries)
                if used is None or not any(isclose(used, each) for each in values):
                    yield finding("air-not-read", place=where, text=text, key=f"air.{key}")
                    break


def _labelled(cells: Sequence[Cell], below: Sequence[Cell]) -> Iterator[tuple[str, Cell, Cell]]:
    """Each text with the value beside or under it, and what follows that value, which may be its unit."""
    parts: list[tuple[Cell, Cell]] = []
    for index, cell in enumerate(cells):
        if not isinstance(cell, str):
            parts.append((cell, ""))
            continue
        for part in filter(None, (each.strip("# ") for each in _PARTS.split(cell[:_LONGEST]))):
            both = _LABEL_AND_VALUE.fullmatch(part)
            pieces = both.groups() if both and _LABELS.match(both[1]) else (part,)
            parts += ((piece, cell_at(below, index)) for piece in pieces)
    row = [part for part, _ in parts]
    for index, (part, under) in enumerate(parts):
        if isinstance(part, str):
            beside = cell_at(row, index + 1)
            if beside != "" and not _LABELS.match(beside):
                yield part, beside, cell_at(row, index + 2)
            else:
                yield part, under, ""


def _without(rows: Sequence[Row], *columns: str) -> set[str]:
    """The weights for which no row fills any of these columns."""
    given = {row.text("weight") for row in rows if any(row.raw(name) != "" for name in columns)}
    return {row.text("weight") for row in rows} - given


def _undated(rows: Sequence[Row], form: JobFile) -> bool:
    """Whether a weight has no date of its own. The column `time` may hold the time of day only."""
    dated = {row.text("weight") for row in rows if row.raw("time") != "" and _days(row.raw("time"), form)}
    return bool(_without(rows, "date") - dated)


def _days(cell: Cell, form: JobFile) -> set[date]:
    """The days that a cell may mean; none if it is no date."""
    day_first = {"day-first": True, "month-first": False}.get(form.job.date_order)
    try:
        return {parse_time(cell, date_order([cell], day_first)).date()} - {date.min}
    except AmbiguousDate as doubt:
        return {each.date() for each in doubt.candidates}
    except InputError:
        return set()


def _air(column: Column, label: str, cell: Cell, unit: str, after: Cell) -> list[float]:
    """What a cell may mean in the base unit. With no unit it may be in any, unless its label is a letter."""
    if column.kind and looks_numeric(cell):
        number, own = split_quantity(shown(cell))
        written = (own, *own.split()[:1], unit, shown(after))
        units = [unit_of(each, column.kind) for each in written if each and is_unit(each, column.kind)][:1]
        if not units and len(label) > 1:
            units = [*column.kind.factors]
        with suppress(InputError):
            return [float(column.kind.to_base(parse_number(number), each)) for each in units]
    return []


def _air_of_job(key: str, weight: str, form: JobFile, entries: RowReader) -> float | None:
    """As the job or the comparison states it, before the sensor's correction."""
    comparison = entries.comparisons.get(weight)
    if comparison and comparison.air and (seen := getattr(comparison.air, key)):
        return fmean(seen)
    sensor = getattr(form.air, key)
    return sensor.stated.value if sensor else None
