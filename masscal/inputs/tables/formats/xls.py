"""The survey of an XLS workbook, from its records ([MS-XLS] 2.3)."""

from collections.abc import Iterator, Sequence
from struct import iter_unpack, unpack_from

from masscal.inputs.tables.cells import BadCell, Formats
from masscal.inputs.tables.formats.survey import LEAST_VISIBLE_POINTS, PERCENT_FORMATS, Survey, is_percent

_FORMULA, _EOF, _FILE_PASS, _BOUND_SHEET, _MUL_RK, _SST = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0xFC
_RECALC_ID, _DIMENSIONS, _BOOL_ERR, _BOF = 0x1C1, 0x200, 0x205, 0x809
_FONT, _COL_INFO, _XF, _ROW, _FORMAT, _MERGE_CELLS = 0x31, 0x7D, 0xE0, 0x208, 0x41E, 0xE5
_AREA_TOKENS = (b"\x25", b"\x45", b"\x65")
_CELLS = {_FORMULA, _MUL_RK, _BOOL_ERR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ROWS, _COLUMNS = 65536, 256


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while True:
        kind, length = unpack_from("<2H", stream, offset)
        if kind == _EOF:
            return
        yield kind, stream[offset + 4 : offset + 4 + length]
        offset += 4 + length


def is_encrypted(stream: bytes) -> bool:
    """Whether the workbook stream has a FilePass record."""
    return any(kind == _FILE_PASS for kind, _ in _records(stream, 0))


def survey(stream: bytes) -> list[Survey]:
    """Scan every sheet for its extent, error cells and formats. A corrupt stream raises an exception."""
    book = list(_records(stream, 0))
    if any(kind == _SST and unpack_from("<I", data, 4)[0] > len(stream) for kind, data in book):
        raise ValueError("impossible count of strings")
    unicode = book[0][0] == _BOF and unpack_from("<H", book[0][1])[0] >= 0x600
    calculated = any(kind == _RECALC_ID for kind, _ in book)
    sheets = [data for kind, data in book if kind == _BOUND_SHEET]
    if len({data[:4] for data in sheets}) < len(sheets):
        raise ValueError("two sheets in one place")
    styles = _styles(book, unicode)
    surveys = [Survey("")]
    for data in sheets:
        encoding = "utf-16-le" if unicode and data[7] & 1 else "latin-1"
        surveys.append(surveys[-1].following(data[8 if unicode else 7 :].decode(encoding, errors="replace")))
        _walk(surveys[-1], _records(stream, unpack_from("<I", data)[0]), calculated, styles)
    return surveys[1:]


def _styles(book: Sequence[tuple[int, bytes]], unicode: bool) -> list[tuple[bool, bool]]:
    """Whether each cell style strikes through, and whether it shows a percentage."""
    fonts = [bool(data[2] & 0x08) for kind, data in book if kind == _FONT]
    fonts.insert(4, False)  # no font has this number
    percent = set(PERCENT_FORMATS)
    for kind, data in book:
        if kind == _FORMAT and is_percent(data[5 if unicode else 3 :].replace(b"\0", b"").decode("latin-1")):
            percent.add(unpack_from("<H", data)[0])
    styles = (unpack_from("<2H", data) for kind, data in book if kind == _XF)
    return [(any(fonts[font : font + 1]), number_format in percent) for font, number_format in styles]


def _note_formats(formats: Formats, kind: int, data: bytes, styles: Sequence[tuple[bool, bool]]) -> None:
    row, first = unpack_from("<2H", data)
    for column, offset in enumerate(range(4, len(data) - 2, 6) if kind == _MUL_RK else [4], first):
        style = unpack_from("<H", data, offset)[0]
        struck, percent = styles[style] if style < len(styles) else (False, False)
        if struck:
            formats.struck.add((row, column))
        if percent:
            formats.percent.add((row, column))
    # Formulas are stored in postfix order, so a function of a range begins with that range.
    if kind == _FORMULA and data[22:23] in _AREA_TOKENS and len(data) > 31:
        top, bottom, left, right = unpack_from("<4H", data, 23)
        if top < bottom < row and left & 0xFF <= first <= right & 0xFF:
            formats.aggregates[row, first] = bottom


def _walk(
    sheet: Survey, records: Iterator[tuple[int, bytes]], calculated: bool, styles: Sequence[tuple[bool, bool]]
) -> None:
    for kind, data in records:
        if kind == _DIMENSIONS:
            top, bottom, left, right = unpack_from("<2I2H" if len(data) >= 14 else "<4H", data)
            if (
                bottom > _ROWS
                or right > _COLUMNS + 1
                or (bottom and right and (top >= bottom or left >= right))
            ):
                raise ValueError("impossible dimensions")
        elif kind == _ROW:
            row, twips, flags = unpack_from("<H4xH4xH", data)
            if flags & 0x20 or (flags & 0x40 and twips < 20 * LEAST_VISIBLE_POINTS):
                sheet.formats.hidden_rows.append(range(row, row + 1))
        elif kind == _COL_INFO:
            left, right, width, flags = unpack_from("<3H2xH", data)
            if flags & 1 or not width:
                sheet.formats.hidden_columns.append(range(left, right + 1))
        elif kind == _MERGE_CELLS and len(data) % 8 == 2:
            for top, bottom, left, right in iter_unpack("<4H", data[2:]):
                sheet.merge(top, left, bottom, right)
        elif kind in _CELLS:
            row, column = unpack_from("<2H", data)
            sheet.include(row, column + (len(data) - 12) // 6 if kind == _MUL_RK else column)
            _note_formats(sheet.formats, kind, data, styles)
            result = data[6] if kind == _FORMULA and data[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _BOOL_ERR and data[7]):
                sheet.faults[row, column] = BadCell.ERROR
            elif result == 3 and not calculated:  # libraries that cannot calculate store an empty text
                sheet.faults[row, column] = BadCell.NO_VALUE
