"""Decimal commas that a comma-separated file has cut in two, where spare columns hide the extra cell.

Under `weight,difference [mg],note`, the row `W1,0,55` would otherwise be read as 0 mg.
"""

import re
from collections.abc import Sequence

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs.tables.cells import Cell, Record, cell_at, filled_width, looks_numeric, shown
from masscal.inputs.tables.header import Header, HeaderColumn, place

_CORRECTION = msg(
    "Write decimal points (12.0 for a whole number), or save the file with semicolons between the columns"
)

_WHOLE = re.compile(r"(?:±|\+/|[\d .]+[kmµ]?g ?(?=[-+−–—]))?[-+−–—]? ?\d[\d\s']*")
_DECIMALS = re.compile(r"\d[\d\s]*(?:[eE][-+]?\d+)?(?P<unit>[^\d\s.:/-][^.:]*)?")
_NEVER_WHOLE = re.compile(r"[-−–]0,.*|.*,0\d.*")


def refuse_split_numbers(header: Header, records: Sequence[Record]) -> None:
    """Raise an error at the first row where two adjacent cells are probably one decimal number."""
    pointed = {
        heading.index: [len(cells) for _, cells in records if "." in shown(cell_at(cells, heading.index))]
        for heading in header.quantities
    }
    any_point = any(pointed.values())
    for heading in header.quantities:
        lengths = pointed[heading.index]
        if any_point and not lengths and len({len(cells) for _, cells in records}) == 1:
            continue  # whole numbers throughout, in a regular file that writes decimal points
        suspects = [record for record in records if _could_be_split(record[1], heading)]
        if suspects and (record := _first_split(header, heading, records, suspects, lengths, any_point)):
            number, cells = record
            raise InputError(
                msg(
                    "{cells} may be one number with a decimal comma, but commas separate the columns of this "
                    "file",
                    cells=quoted(_joined(cells, heading)),
                ),
                _CORRECTION,
                place=place(number, heading.written),
                code="split-decimal-comma",
            )


def _joined(cells: Sequence[Cell], heading: HeaderColumn) -> str:
    return ",".join(map(shown, cells[heading.index : heading.index + 2]))


def _could_be_split(cells: Sequence[Cell], heading: HeaderColumn) -> bool:
    if not _WHOLE.fullmatch(shown(cell_at(cells, heading.index))):
        return False
    decimals = _DECIMALS.fullmatch(shown(cell_at(cells, heading.index + 1)))
    return decimals is not None and not (decimals["unit"] and heading.unit)


def _first_split(
    header: Header,
    heading: HeaderColumn,
    records: Sequence[Record],
    suspects: Sequence[Record],
    pointed_lengths: Sequence[int],
    any_point: bool,
) -> Record | None:
    """Two whole numbers side by side are often just that, so a second sign is needed."""
    usual_length = max(pointed_lengths, default=len(header.cells))
    longer = (record for record in suspects if len(record[1]) > usual_length)
    if record := next(longer, None):
        return record
    if any_point and not pointed_lengths:
        return None
    expected = {header.headings[name].index for name in header.layout}
    if not any_point:
        for record in suspects:
            if _NEVER_WHOLE.fullmatch(_joined(record[1], heading)):
                return record
        all_zero = all(cell_at(cells, heading.index) == "0" for _, cells in records)
        if all_zero and heading.index + 1 not in expected:
            return suspects[0]
        expected |= {each.index for each in header.quantities}
    return _spilled(records, suspects, expected)


def _spilled(records: Sequence[Record], suspects: Sequence[Record], expected: set[int]) -> Record | None:
    """A row that ends with a number in a spare column where no sound row has one."""
    spare = max(expected) + 1
    suspect_rows = {number for number, _ in suspects}
    for record in suspects:
        last = filled_width(record[1]) - 1
        if last in expected or last < spare or not looks_numeric(record[1][last]):
            continue
        numbers = {n: shown(cells[last]) for n, cells in records if looks_numeric(cell_at(cells, last))}
        if numbers.keys() <= suspect_rows and not (
            len(numbers) == len(records) and _counts([*numbers.values()])
        ):
            return record
        expected.add(last)
    return None


def _counts(texts: Sequence[str]) -> bool:
    """Whether a column runs like a cycle number, a coverage factor, a serial number or a date."""
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return any(not _DECIMALS.fullmatch(text) for text in texts)
    values = [int(text) for text in texts]
    low, high = min(values), max(values)
    if len(set(values)) != high - low + 1:
        return False
    return low <= 2 or (len(values) > 3 and values == sorted(values))
