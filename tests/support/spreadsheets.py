"""Two ways to recalculate a workbook that share nothing with the code that wrote it."""

import io
import math
import re
import statistics
import subprocess
from fractions import Fraction
from functools import cache

import openpyxl
from python_calamine import CalamineWorkbook

_TOKEN = re.compile(
    r"""(?P<text>"(?:[^"]|"")*")|(?P<number>\d+\.?\d*(?:E[-+]?\d+)?)|(?P<function>[A-Z][A-Z0-9]*)\("""
    r"""|(?:'(?P<sheet>[^']+)'!)?(?P<column>[A-Z]+)(?P<row>\d+)(?::(?P=column)(?P<last>\d+))?"""
    r"""|(?P<sign><=|[-+*/^(),>=])"""
)


def _round(x, places, part):
    scale = Fraction(10) ** int(places)
    return math.copysign(float(part(abs(Fraction(f"{x:.15g}")) * scale) / scale), x)


_FUNCTIONS = {
    "ABS": abs,
    "AND": lambda *x: all(x),
    "AVERAGE": lambda *x: sum(x) / len(x),
    "COUNT": lambda *x: len(x),
    "EXP": math.exp,
    "IF": lambda holds, a, b: a if holds else b,
    "INT": math.floor,
    "LOG10": math.log10,
    "MAX": lambda *x: max(x),
    "MIN": lambda *x: min(x),
    "ROUND": lambda x, places: _round(x, places, lambda y: math.floor(y + Fraction(1, 2))),
    "ROUNDUP": lambda x, places: _round(x, places, math.ceil),
    "SIGN": lambda x: math.copysign(bool(x), x),
    "SQRT": math.sqrt,
    "STDEV": lambda *x: statistics.stdev(x),
    "SUM": lambda *x: sum(x),
    "SUMSQ": lambda *x: sum(each**2 for each in x),
}


def opened(content):
    """With its formulas, and without their stored values."""
    return openpyxl.load_workbook(io.BytesIO(content))


def stored(content):
    """The rows of each sheet as a viewer that does not calculate shows them."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def evaluated(book):
    """The same from the text of the formulas, each translated into Python."""
    cells = {(s.title, c.column_letter, c.row): c for s in book for row in s.iter_rows() for c in row}

    @cache
    def value(sheet, column, row):
        cell = cells[sheet, column, row]
        if cell.data_type != "f":
            return cell.value
        tokens = list(_TOKEN.finditer(cell.value, 1))
        assert "".join(token[0] for token in tokens) == cell.value[1:]
        python = "".join(_translated(token, sheet) for token in tokens)
        return eval(python, {"value": value, "down": down, **_FUNCTIONS})

    def down(sheet, column, first, last):
        return [x for row in range(first, last + 1) if (x := value(sheet, column, row)) is not None]

    return {
        s.title: [
            ["" if (x := value(s.title, c.column_letter, c.row)) is None else x for c in row]
            for row in s.iter_rows()
        ]
        for s in book
    }


def _translated(token, sheet):
    if token["text"]:
        return repr(token["text"][1:-1].replace('""', '"'))
    if token["column"]:
        place = f"{token['sheet'] or sheet!r}, {token['column']!r}, {token['row']}"
        return f"*down({place}, {token['last']})" if token["last"] else f"value({place})"
    return {"^": "**", "=": "=="}.get(token[0], token[0])


def by_libreoffice(books, folder):
    """openpyxl saves no values, so LibreOffice has to calculate every one."""
    paths = [folder / f"{n}.xlsx" for n in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [stored((folder / "out" / path.name).read_bytes()) for path in paths]


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
