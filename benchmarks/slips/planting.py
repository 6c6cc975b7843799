"""Ordinary slips, found by walking a job's documents and its table of readings."""

import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any

from masscal.metrology.classes import R111_CLASSES

Steps = tuple[str | int, ...]
Row = list[str]

_QUANTITY = re.compile(r"([+-]?\d+(?:\.\d+)?) (\S+)")
_NUMBER = re.compile(r"[+-]?\d+(?:\.\d+)?")
_COLUMN = re.compile(r"(.*) \[(.*)\]")
_WRONG_UNITS = {
    "µg": ("mg",),
    "mg": ("µg", "g"),
    "g": ("mg", "kg"),
    "kg": ("g",),
    "kg/m3": ("g/cm3",),
    "hPa": ("Pa", "kPa", "mmHg"),
    "°C": ("°F", "K"),
    "ppm/K": ("/K",),
}
# The keys whose text names a piece or a comparison, and so can name the wrong one.
_LABELS = ("id", "standard", "weight", "weights", "plus", "minus")
_DIFFERENCES = ("determinations", "before_adjustment")


@dataclass(frozen=True)
class Case:
    """All that someone types. With a register, the job goes through the record."""

    job: dict[str, Any]
    table: list[Row]  # the header first; empty where the readings are in the job
    register: dict[str, Any] | None = None


@dataclass(frozen=True)
class Slip:
    kind: str
    part: str  # the field of the case
    path: Steps  # in a table: the column, then the line
    change: str
    content: Any  # of that part, with the slip in it

    @property
    def key(self) -> str:
        """The same for each row or item, such as "job.standards.error.U"."""
        return ".".join([self.part, *(step for step in self.path if isinstance(step, str))])

    @property
    def place(self) -> str:
        return self.part + "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in self.path)

    def planted_in(self, case: Case) -> Case:
        return replace(case, **{self.part: self.content})


def slips_of(case: Case) -> Iterator[Slip]:
    for part in ("job", "register"):
        if document := getattr(case, part):
            yield from _in_document(part, document, _names(case))
    if case.table:
        for kind, path, change, table in _in_table(case.table):
            if table != case.table:
                yield Slip(kind, "table", path, change, table)


def _names(case: Case) -> list[list[str]]:
    """The ids of each list of tables."""
    lists = [*case.job.values(), *(case.register or {}).values()]
    return [[table["id"] for table in each if "id" in table] for each in lists if isinstance(each, list)]


def _in_document(part: str, document: Mapping[str, Any], names: list[list[str]]) -> Iterator[Slip]:
    for path, value in _walk(document, ()):
        key = next(step for step in reversed(path) if isinstance(step, str))
        for kind, at, change, new in _of_value(key, value, names):
            if new != value:
                slipped = holder = deepcopy(document)
                for step in path[:-1]:
                    holder = holder[step]
                holder[path[-1]] = new
                yield Slip(kind, part, (*path, *at), change or f"{value} -> {new}", slipped)


def _walk(value: Any, path: Steps) -> Iterator[tuple[Steps, Any]]:
    if path:
        yield path, value
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _walk(inner, (*path, step))


def _of_value(key: str, value: Any, names: list[list[str]]) -> Iterator[tuple[str, Steps, str, Any]]:
    if isinstance(value, list):
        yield from _of_list(key, value)
    elif isinstance(value, dict):
        if "u" in value:
            rest = {name: each for name, each in value.items() if name != "u"}
            yield "u for U", ("u",), f"u = {value['u']} -> U, k = 2", {**rest, "U": value["u"], "k": 2}
        if "U" in value and "k" in value:
            number, unit = value["U"].split()
            half = f"{Decimal(number) / 2:f} {unit}"
            yield "u for U", ("U",), f"{value['U']} -> {half}", {**value, "U": half}
        if "plus" in value:
            swapped = {**value, "plus": value["minus"], "minus": value["plus"]}
            yield "A and B swapped", (), "plus and minus", swapped
    else:
        for kind, new in _of_single(key, value, names):
            yield kind, (), "", new


def _of_list(key: str, items: list[Any]) -> Iterator[tuple[str, Steps, str, Any]]:
    for n, item in enumerate(items):
        shown = str(item.get("id", "the entry") if isinstance(item, dict) else item)
        yield "dropped", (n,), shown, items[:n] + items[n + 1 :]
        yield "doubled", (n,), shown, items[: n + 1] + items[n:]
    if items and key not in _LABELS and all(_QUANTITY.fullmatch(str(item)) for item in items):
        numbers, unit = [item.split()[0] for item in items], items[0].split()[1]
        for wrong in _WRONG_UNITS.get(unit, ()):
            yield "unit of all", (), f"{unit} -> {wrong}", [f"{number} {wrong}" for number in numbers]
        if key in _DIFFERENCES:
            yield "A and B swapped", (), "every sign", [f"{-Decimal(each):f} {unit}" for each in numbers]


def _of_single(key: str, value: Any, names: list[list[str]]) -> Iterator[tuple[str, Any]]:
    if isinstance(value, date):
        yield from _of_date(value)
    elif key == "k":
        yield from (("wrong k", k) for k in (1, 3))
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield from (("decimal point", value * 10), ("decimal point", value / 10), ("sign", -value))
    elif key in ("class", "best_class"):
        at = R111_CLASSES.index(value)
        yield from (("neighbouring class", each) for each in R111_CLASSES[max(at - 1, 0) : at + 2])
    elif key == "stage":
        yield "mislabelled", "as-left"
    elif key in _LABELS:
        yield from (("mislabelled", name) for each in names for name in _beside(value, each))
    elif match := _QUANTITY.fullmatch(str(value)):
        number, unit = match.groups()
        yield from ((kind, f"{new} {unit}") for kind, new in _of_number(number))
        yield from (("unit", f"{number} {wrong}") for wrong in _WRONG_UNITS.get(unit, ()))
        if key == "nominal":
            series = [step * Decimal(10) ** power for power in range(-1, 5) for step in (1, 2, 5)]
            yield from (("neighbouring nominal", f"{n} {unit}") for n in _beside(Decimal(number), series))


def _beside(value: Any, among: Sequence[Any]) -> list[Any]:
    if value not in among:
        return []
    at = among.index(value)
    return [*among[max(at - 1, 0) : at], *among[at + 1 : at + 2]]


def _of_number(text: str) -> Iterator[tuple[str, str]]:
    if number := Decimal(text):
        yield "decimal point", f"{number.scaleb(1):f}"
        yield "decimal point", f"{number.scaleb(-1):f}"
        yield "sign", f"{-number:f}"
    # One of a run of like digits is easily lost: 100.002 for 100.0002.
    if (shorter := re.sub(r"\.([09])\1(?=\d)", r".\1", text)) != text and abs(number) >= 1:
        yield "digit dropped", shorter


def _of_date(day: date) -> Iterator[tuple[str, date]]:
    yield from (("date", day.replace(year=day.year + step)) for step in (-1, 1))
    if day.day <= 12:
        yield "date", day.replace(month=day.day, day=day.month)


def _in_table(table: list[Row]) -> Iterator[tuple[str, Steps, str, list[Row]]]:
    header = table[0]
    for line in range(1, len(table)):
        yield "dropped", (line,), ",".join(table[line]), table[:line] + table[line + 1 :]
        yield "doubled", (line,), ",".join(table[line]), table[: line + 1] + table[line:]
    for column, title in enumerate(header):
        name, unit = match.groups() if (match := _COLUMN.fullmatch(title)) else (title, "")
        cells = [row[column] for row in table]
        for wrong in _WRONG_UNITS.get(unit, ()):
            slipped = _with_cells(table, column, {0: f"{name} [{wrong}]"})
            yield "unit of all", (name,), f"{unit} -> {wrong}", slipped
        for line, cell in enumerate(cells[1:], 1):
            for kind, new in _of_cell(cell, unit, [*dict.fromkeys(filter(None, cells[1:]))]):
                yield kind, (name, line), f"{cell} -> {new}", _with_cells(table, column, {line: new})
    masses = [title.endswith("[mg]") for title in header]
    if sum(masses) > 1:
        for wrong in _WRONG_UNITS["mg"]:
            titles = [title.replace("[mg]", f"[{wrong}]") for title in header]
            yield "unit of all", ("readings",), f"mg -> {wrong}", [titles, *table[1:]]
    yield from _of_groups(table)


def _of_cell(cell: str, unit: str, labels: list[str]) -> Iterator[tuple[str, str]]:
    if unit and _NUMBER.fullmatch(cell):
        yield from _of_number(cell)
        if unit in ("mg", "g"):  # the right mass, as a display in another unit shows it
            yield from (("unit", f"{Decimal(cell).scaleb(places):f}") for places in (3, -3))
    elif re.match(r"\d{4}-\d\d-\d\d", cell):
        yield from ((kind, f"{day}{cell[10:]}") for kind, day in _of_date(date.fromisoformat(cell[:10])))
    else:
        yield from (("mislabelled", label) for label in _beside(cell, labels))


def _of_groups(table: list[Row]) -> Iterator[tuple[str, Steps, str, list[Row]]]:
    """Slips in a whole cycle, in all the rows of a weight or a comparison, and throughout."""
    header, lines = table[0], range(1, len(table))
    if "load" in header:
        depths = {"cycle": header.index("cycle") + 1, "weight": 1, "all": 0}
    elif "A1 [mg]" in header:
        depths = {"cycle": len(header), "comparison": 1, "all": 0}
    else:
        return
    labels = [*dict.fromkeys(row[0] for row in table[1:])]
    for name, depth in depths.items():
        for _, members in groupby(lines, lambda line: table[line][:depth]):  # noqa: B023
            group = [*members]
            path, shown = (name, group[0]), f"lines {group[0] + 1} to {group[-1] + 1}"
            swapped = [_swapped(header, row) if n in group else row for n, row in enumerate(table)]
            yield "A and B swapped", path, shown, swapped
            if len(group) > 1:
                yield "dropped", path, shown, table[: group[0]] + table[group[-1] + 1 :]
                yield "doubled", path, shown, table[: group[-1] + 1] + table[group[0] :]
            if depth == 1:
                own = table[group[0]][0]
                for other in _beside(own, labels):
                    exchange = {own: other, other: own}
                    rows = [[exchange.get(row[0], row[0]), *row[1:]] for row in table]
                    yield "exchanged", path, f"{own} and {other}", rows
    if "time" in header:
        column = header.index("time")
        for kind, day in _of_date(date.fromisoformat(table[1][column][:10])):
            times = {line: f"{day}{table[line][column][10:]}" for line in lines}
            yield kind, ("all",), f"every row -> {day}", _with_cells(table, column, times)


def _swapped(header: Row, row: Row) -> Row:
    """The row as it reads when the weight was loaded in the standard's place."""
    cells = dict(zip(header, row, strict=True))
    other = str.maketrans("AB", "BA")
    if "load" in cells:
        return [*{**cells, "load": cells["load"].translate(other)}.values()]
    return [cells[title.translate(other)] for title in header]


def _with_cells(table: list[Row], column: int, cells: Mapping[int, str]) -> list[Row]:
    return [[*row[:column], cells.get(n, row[column]), *row[column + 1 :]] for n, row in enumerate(table)]
