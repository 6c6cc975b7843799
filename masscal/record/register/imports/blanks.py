"""An empty workbook for each import, with a header that the import reads."""

import io

from masscal.record.register.imports import columns

# Other ways to state what another column does, and columns that few tables need.
_LEFT_OUT = {
    "correction", "conventional mass", "u", "U (k=2)", "expanded uncertainty", "standard uncertainty",
    "uncertainty", "density u", "density U (k=2)", "density half width", "density uncertainty",
}  # fmt: skip
_NOT_FOR = {"calibrations": {"set", "weight", "marking"}, "weights": {"due", "basis"}}
_FIRST = ("client", "set", "id", "standard", "nominal", "marking", "class", "date", "error", "U", "k")


def headers(what: str) -> list[str]:
    """The usual columns first. Each has its unit, except the nominal value, which takes one in each cell."""
    left_out = _LEFT_OUT | _NOT_FOR.get(what, set())
    wanted = [column for column in columns.COLUMNS[what] if column.name not in left_out]
    wanted.sort(key=lambda column: _FIRST.index(column.name) if column.name in _FIRST else len(_FIRST))
    return [f"{c.name} [{c.kind.base}]" if c.kind and c.name != "nominal" else c.name for c in wanted]


def workbook(what: str) -> bytes:
    """An XLSX file. Its cells are text, so that a spreadsheet keeps the zeros of "0.10" and "0042"."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book, content = Workbook(), io.BytesIO()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = what, "A2"
    sheet.append(headers(what))
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        column = sheet.column_dimensions[cell.column_letter]
        column.width, column.number_format = max(12, len(str(cell.value)) + 3), "@"
    book.save(content)
    return content.getvalue()
