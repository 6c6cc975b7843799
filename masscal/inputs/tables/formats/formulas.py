"""Whether a workbook's formula sums up the cells above it."""

import re
from functools import lru_cache

_OTHER_SHEET = re.compile(r"(?:'[^']*'|[\w.]+)![$A-Z\d:]+|\[[^.\]][^\]]*\]|\"[^\"]*\"")  # or a text
_REFERENCE = re.compile(r"\b([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?\b(?!\()")
_AGGREGATE = re.compile(
    r"\b(AVERAGE|SUM|SUBTOTAL|AGGREGATE|MEDIAN|STDEV|VAR|MIN|MAX|COUNT|TRIMMEAN|AVEDEV)[A-Z.]*\(|\+[^-]*\) ?/"
)
_LONGEST = 8192  # as in Excel


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    """The index from zero of a column's letters: "A" is 0 and "AA" is 26."""
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(letters.upper()[::-1])) - 1


def last_row_summed(formula: str, row: int, column: int) -> int | None:
    """The lowest of two or more cells above this one that the formula aggregates. All count from zero."""
    text = formula[:_LONGEST].upper()
    if "(" not in text or not _AGGREGATE.search(text):
        return None
    text = re.sub(r"[$\[\]]|(?<=[\[:])\.", "", _OTHER_SHEET.sub("", text))  # ODS writes [.C2:.C4]
    rows = set()
    for left, top, right, bottom in _REFERENCE.findall(text):
        if column_index(left) <= column <= column_index(right or left):
            rows |= {int(top) - 1, int(bottom or top) - 1}
    return max(rows) if len(rows) > 1 and max(rows) < row else None
