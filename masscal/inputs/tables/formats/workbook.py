"""The sheets of a workbook, in any of its formats."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from masscal.core.errors import InputError, quoted, suggest
from masscal.core.translation import msg
from masscal.inputs.tables.cells import Cell, Record, Sheet, trimmed
from masscal.inputs.tables.formats import compound, ods, xls, xlsx
from masscal.inputs.tables.formats.survey import Survey
from masscal.inputs.tables.limits import MAX_UNPACKED_BYTES, MAX_WORKBOOK_TAGS, past_limit

_SAVE_AGAIN = msg("Open it in a spreadsheet program, and save it again as XLSX or CSV")


def read_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The `wanted` sheet, or else every sheet of cells, in the order of the tabs."""
    with _readable():
        surveys = _survey_archive(data, wanted) if data.startswith(b"PK") else _survey_compound(data)
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        # Use calamine's names: it knows the code pages of old files.
        sheets = {
            about.name: survey
            for about, survey in zip(book.sheets_metadata, surveys, strict=True)
            if about.typ == SheetTypeEnum.WorkSheet
        }
        hidden = {about.name for about in book.sheets_metadata if about.visible != SheetVisibleEnum.Visible}
    names = [name for name in sheets if wanted is None or name.casefold() == wanted.casefold()]
    if wanted is not None and not names:
        raise InputError(
            msg("there is no sheet {sheet}", sheet=quoted(wanted)),
            suggest(wanted, sheets),
            code="sheet-not-found",
        )
    with _readable():
        return [
            Sheet(
                name,
                _records(book.get_sheet_by_name(name), sheets[name]),
                replace(sheets[name].formats, hidden=name in hidden),
            )
            for name in names
        ]


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise InputError(
            msg("the workbook is damaged, or is not XLSX, XLS or ODS"),
            _SAVE_AGAIN,
            code="workbook-damaged",
        ) from error


def _encrypted() -> InputError:
    return InputError(
        msg("the workbook is encrypted"),
        msg("Save a copy without a password or workbook protection"),
        code="workbook-encrypted",
    )


def _survey_archive(data: bytes, wanted: str | None) -> list[Survey]:
    with ZipFile(BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise past_limit(MAX_UNPACKED_BYTES, msg("bytes in the unpacked workbook"))
        names = archive.namelist()
        if any(part.flag_bits & 1 for part in archive.infolist()):
            raise _encrypted()
        _read_through(archive)
        if "content.xml" not in names:
            return xlsx.survey(archive, wanted)
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _encrypted()
        return ods.survey(archive)


def _read_through(archive: ZipFile) -> None:
    """Reading checks the checksums: damage can change a digit and leave the XML well formed."""
    tags = 0
    for part in archive.infolist():
        with archive.open(part) as stream:
            while block := stream.read(1 << 20):
                if (tags := tags + block.count(b"<")) > MAX_WORKBOOK_TAGS:
                    raise past_limit(MAX_WORKBOOK_TAGS, msg("XML tags in the workbook"))


def _survey_compound(data: bytes) -> list[Survey]:
    streams = compound.read_streams(data, ("Workbook", "Book", "EncryptedPackage"))
    if "EncryptedPackage" in streams:
        raise _encrypted()
    stream = streams.get("Workbook") or streams["Book"]
    if xls.is_encrypted(stream):
        raise _encrypted()
    return xls.survey(stream)


def _records(sheet: CalamineSheet, survey: Survey) -> list[Record]:
    """The filled rows from column A on, with the faults put back."""
    top, left = sheet.start or (0, 0)
    margin: list[Cell] = [""] * left
    rows: dict[int, list[Cell]] = {}
    for row, values in enumerate(sheet.to_python(), top):
        if values.count("") < len(values):
            rows[row] = margin + [trimmed(value) if isinstance(value, str) else value for value in values]
    for (row, column), fault in survey.faults.items():
        cells = rows.setdefault(row, [])
        cells += [""] * (column + 1 - len(cells))
        cells[column] = fault
    return [(row + 1, rows[row]) for row in sorted(rows)]
