"""The fields of the mapping page, as a layout and back. Reading a file is left to `inputs.layouts`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from masscal.core.errors import InputError, located
from masscal.core.translation import msg
from masscal.inputs.forms import check
from masscal.inputs.layouts.model import Layout, cell_address, column_letter
from masscal.inputs.layouts.patterns import plain
from masscal.inputs.tables.cells import Cell, cell_at, filled_width, looks_numeric
from masscal.inputs.tables.sheets import Sheet
from masscal.weights.jobfile.readings.columns import MEANINGS

Choices = Mapping[str, str]

SHOWN_ROWS, SHOWN_COLUMNS, MAX_LOADS, MAX_ABOVE = 60, 52, 30, 12
KINDS = {column.name: column.kind for column in MEANINGS}
SINGLE = ("first_row", "last_row", "end", "pre_runs", "order")
LISTS = ("headings", "skip_blocks", "skip", "skip_sheets")  # one text a line


def likely_header(sheet: Sheet) -> str:
    """The row with most texts among those that have numbers below them. The user confirms it."""

    def texts(cells: Sequence[Cell]) -> int:
        return sum(isinstance(cell, str) and cell != "" and not looks_numeric(cell) for cell in cells)

    rows = pairwise(sheet.records[:SHOWN_ROWS])
    above_numbers = [record for record, below in rows if any(map(looks_numeric, below[1]))]
    return str(max(above_numbers, key=lambda record: texts(record[1]), default=("", ()))[0])


def header_rows(choices: Choices) -> range:
    """The numbers of the header's rows; empty until one is chosen."""
    first, count = (choices.get(key, "") for key in ("header_row", "header_rows"))
    if not (first.isascii() and first.isdecimal() and len(first) < 8):
        return range(0)
    return range(int(first), int(first) + {"2": 2, "3": 3}.get(count, 1))


def columns(choices: Choices) -> Iterator[tuple[int, str, str]]:
    """The index, meaning and load of each column that has a meaning, from left to right."""
    for index in range(SHOWN_COLUMNS):
        meaning, _, load = choices.get(f"meaning.{column_letter(index)}", "").partition(":")
        if meaning:
            yield index, meaning, load


def letters(choices: Choices) -> dict[str, str]:
    """The letter that was chosen for each text of a load."""
    pairs = ((choices.get(f"load.{n}.text"), choices.get(f"load.{n}")) for n in range(MAX_LOADS))
    return {text: letter for text, letter in pairs if text and letter}


def load_texts(choices: Choices, sheet: Sheet) -> list[str]:
    """What the column of loads or positions holds beside readings, and then what has a letter already."""
    index = {meaning: index for index, meaning, _ in columns(choices)}
    side, found = index.get("load", index.get("position")), list[str]()
    if side is None or "reading" not in index:
        return []
    start = header_rows(choices).stop
    for number, cells in sheet.records:
        if number >= start and looks_numeric(cell_at(cells, index["reading"])):
            found.append(plain(cell_at(cells, side)))
    return [text for text in dict.fromkeys((*found, *letters(choices))) if text][:MAX_LOADS]


def layout_of(choices: Choices, sheet: Sheet) -> Layout:
    """The layout that the choices describe. It has no name, and names no sheet."""
    rows, numbers = dict(sheet.records), header_rows(choices)
    if not numbers or not all(filled_width(rows.get(number, ())) for number in numbers):
        mend = msg("Mark the row that names the columns")
        raise InputError(msg("the header is not chosen, or has an empty row"), mend, code="layout-no-header")
    fields: list[dict[str, Any]] = []
    for index, meaning, load in columns(choices):
        letter = column_letter(index)
        own = {"column": letter, "load": load, "fill": bool(choices.get(f"fill.{letter}"))}
        fields.append({"meaning": meaning, "unit": choices.get(f"unit.{letter}"), **own})
    if not fields:
        mend = msg("Choose it above each column that is to be read")
        raise InputError(msg("no column has a meaning"), mend, code="layout-no-columns")
    fields += _above(choices, rows, numbers.start)
    for field in (field for field in fields if not KINDS.get(field["meaning"])):
        del field["unit"]  # left over from another meaning
    body: dict[str, Any] = {
        "header": [[plain(cell) for cell in rows[n][: filled_width(rows[n])]] for n in numbers],
        # Only cells tie the header to its row: otherwise the next file may have a longer title.
        "header_row": numbers.start if any("cell" in field for field in fields) else None,
        "every_sheet": bool(choices.get("every_sheet")),
        "loads": letters(choices) if load_texts(choices, sheet) else None,
        "fields": [{key: value for key, value in field.items() if value} for field in fields],
    }
    body |= {key: choices.get(key) for key in SINGLE}
    body |= {key: [*filter(None, map(str.strip, choices.get(key, "").splitlines()))] for key in LISTS}
    return check(Layout, {key: value for key, value in body.items() if value})


def _above(choices: Choices, rows: Mapping[int, Sequence[Cell]], header: int) -> list[dict[str, Any]]:
    fields, addresses = [], {choices.get(f"above.{n}.text", "").upper() for n in range(MAX_ABOVE)}
    for name in (f"above.{n}" for n in range(MAX_ABOVE)):
        meaning, source, text = (choices.get(f"{name}.{key}", "") for key in ("meaning", "source", "text"))
        if not (meaning or text):
            continue
        field: dict[str, Any] = {"meaning": meaning, "unit": choices.get(f"{name}.unit")}
        with located(place=f"{name}.text"):
            if not meaning or (source in ("cell", "value") and not text):
                mend = msg("Give both the meaning and the cell or value, or neither")
                raise InputError(msg("this line is incomplete"), mend, code="layout-line-incomplete")
            if source == "cell":
                number, index = cell_address(text)
                if number >= header:
                    problem = msg("the cell {cell} is not above the header", cell=text)
                    raise InputError(problem, msg("Correct the value"), code="layout-cell-not-above")
                # The text to its left is checked in later files, unless it is a value too.
                left = [(n, cell) for n, cell in enumerate(rows.get(number, ())[:index]) if cell != ""]
                for n, cell in left[-1:]:
                    is_value = looks_numeric(cell) or f"{column_letter(n)}{number}" in addresses
                    field["label"] = cell if isinstance(cell, str) and not is_value else ""
                field["cell"] = text.upper()
        fields.append(field | {"value": text * (source == "value"), "sheet_name": source == "sheet_name"})
    return fields


def choices_of(layout: Layout, header_row: int) -> dict[str, str]:
    """The fields of the page for a saved layout, whose header stands in that row."""
    choices = {key: str(getattr(layout, key) or "") for key in (*SINGLE, "every_sheet")}
    choices |= {key: "\n".join(getattr(layout, key)) for key in LISTS}
    choices |= {"header_row": str(header_row), "header_rows": str(len(layout.header))}
    for n, (text, letter) in enumerate(layout.loads.items()):
        choices |= {f"load.{n}.text": text, f"load.{n}": letter}
    for field in (field for field in layout.fields if field.column):
        letter = column_letter(layout.index_of(field))
        choices[f"meaning.{letter}"] = f"{field.meaning}:{field.load}".rstrip(":")
        choices |= {f"unit.{letter}": field.unit, f"fill.{letter}": "true" * field.fill}
    for n, field in enumerate(field for field in layout.fields if not field.column):
        source = next((key for key in ("cell", "value", "sheet_name") if getattr(field, key)), "heading")
        own = {
            "meaning": field.meaning,
            "source": source,
            "text": field.cell or field.value,
            "unit": field.unit,
        }
        choices |= {f"above.{n}.{key}": value for key, value in own.items()}
    return choices
