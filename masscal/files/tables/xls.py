"""The survey of an XLS workbook, from its records ([MS-XLS] 2.3)."""

from collections.abc import Iterator
from struct import unpack_from

from masscal.files.tables.cells import Fault
from masscal.files.tables.survey import Survey

_FORMULA, _EOF, _FILE_PASS, _BOUND_SHEET, _MUL_RK, _SST = 0x06, 0x0A, 0x2F, 0x85, 0xBD, 0xFC
_RECALC_ID, _DIMENSIONS, _BOOL_ERR, _BOF = 0x1C1, 0x200, 0x205, 0x809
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
    return any(kind == _FILE_PASS for kind, _ in _records(stream, 0))


def survey(stream: bytes) -> list[Survey]:
    book = list(_records(stream, 0))
    if any(kind == _SST and unpack_from("<I", data, 4)[0] > len(stream) for kind, data in book):
        raise ValueError("impossible count of strings")
    unicode = book[0][0] == _BOF and unpack_from("<H", book[0][1])[0] >= 0x600
    calculated = any(kind == _RECALC_ID for kind, _ in book)
    sheets = [data for kind, data in book if kind == _BOUND_SHEET]
    if len({data[:4] for data in sheets}) < len(sheets):
        raise ValueError("two sheets in one place")
    surveys = [Survey("")]
    for data in sheets:
        encoding = "utf-16-le" if unicode and data[7] & 1 else "latin-1"
        surveys.append(surveys[-1].following(data[8 if unicode else 7 :].decode(encoding, errors="replace")))
        _walk(surveys[-1], _records(stream, unpack_from("<I", data)[0]), calculated)
    return surveys[1:]


def _walk(sheet: Survey, records: Iterator[tuple[int, bytes]], calculated: bool) -> None:
    for kind, data in records:
        if kind == _DIMENSIONS:
            top, bottom, left, right = unpack_from("<2I2H" if len(data) >= 14 else "<4H", data)
            if (
                bottom > _ROWS
                or right > _COLUMNS + 1
                or (bottom and right and (top >= bottom or left >= right))
            ):
                raise ValueError("impossible dimensions")
        elif kind in _CELLS:
            row, column = unpack_from("<2H", data)
            sheet.include(row, column + (len(data) - 12) // 6 if kind == _MUL_RK else column)
            result = data[6] if kind == _FORMULA and data[12:14] == b"\xff\xff" else None
            if result == 2 or (kind == _BOOL_ERR and data[7]):
                sheet.faults[row, column] = Fault.ERROR
            elif result == 3 and not calculated:  # libraries that cannot calculate store an empty text
                sheet.faults[row, column] = Fault.NO_VALUE
