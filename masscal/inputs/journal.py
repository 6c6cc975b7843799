"""The append-only CSV file that `weigh` writes. Each row is on disk before the call returns."""

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs.output import sync_folder, try_lock, unwritable

# The source is the last field, so a row without one was truncated.
FIELDS = (
    *("weight", "cycle", "load", "reading [mg]", "time"),
    *("temperature [°C]", "pressure [hPa]", "humidity [%]", "excluded", "adjustment"),
    *("digits", "unit", "frame", "instrument", "pieces", "position"),
    *("raw temperature [°C]", "raw pressure [hPa]", "raw humidity [%]", "job", "source"),
)
_TEXT = ("weight", "excluded", "instrument", "pieces", "job")
_HEADER = ",".join(FIELDS).encode() + b"\n"
_ENDINGS = (b",instrument", b",manual", b",simulator", b",operator")
_TORN = b"<torn>"
_MEAN = "mean of "
_FORMULA = ("=", "+", "-", "@", "'")


def is_journal(data: bytes) -> bool:
    """Whether the content starts with the exact header that `weigh` writes."""
    return data.startswith((_HEADER, _HEADER[:-1] + b"\r\n"))


def without_torn_rows(data: bytes) -> bytes:
    """Blank the rows that a power cut truncated, since their readings may have lost digits."""
    if not is_journal(data):
        return data
    *lines, last = data.split(b"\n")
    whole = [b"" if line.rstrip().endswith(_TORN) else line for line in lines]
    return b"\n".join([*whole, last if _is_whole(last) else b""])


def _is_whole(line: bytes) -> bool:
    cells = next(csv.reader([line.replace(b"\0", b"").decode(errors="replace").rstrip()]), [])
    return line.rstrip().endswith(_ENDINGS) and len(cells) == len(FIELDS) and b"\0" not in line


def unguarded(text: str) -> str:
    """Remove the leading apostrophe that stops a spreadsheet from running a text as a formula."""
    return text[1:] if text[:1] == "'" and text[1:2] in _FORMULA else text


def samples_cell(samples: Sequence[tuple[str, str]]) -> str:
    """What a mean has under `frame`: the value and the frame of each sample.

    The columns stay as they are, so that a file of any version can be continued.
    """
    return f"{_MEAN}{len(samples)}: " + "; ".join(f"{value} {frame}" for value, frame in samples)


def is_mean(frame: str) -> bool:
    """Whether a cell under `frame` lists samples. A single frame starts with a bracket."""
    return frame.startswith(_MEAN)


def line_of(row: Mapping[str, str]) -> bytes:
    """One CSV line. Text that a spreadsheet would run as a formula is escaped."""
    cells = {**row}
    for name in _TEXT:
        text = " ".join("".join(c if c.isprintable() else " " for c in row.get(name, "")).split())
        cells[name] = f"'{text}" if text.startswith(_FORMULA) else text
    stream = io.StringIO()
    csv.DictWriter(stream, FIELDS, lineterminator="\n").writerow(cells)
    return stream.getvalue().encode()


def content_of(rows: Iterable[Mapping[str, str]]) -> bytes:
    """A complete journal file: the header, then these rows."""
    return b"".join([_HEADER, *map(line_of, rows)])


def rows_of(data: bytes) -> Iterator[dict[str, str]]:
    """Parse a journal into rows keyed by FIELDS, skipping truncated ones."""
    text = without_torn_rows(data).decode(errors="replace")
    for row in csv.DictReader(io.StringIO(text), restval=""):
        yield {name: unguarded(row[name]) if name in _TEXT else row[name] for name in FIELDS}


class Journal:
    """An open journal file, locked until it is closed or the process ends."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)
        try:
            self._file = path.open("a+b", buffering=0)
        except OSError as error:
            raise unwritable(path, error) from None
        try:
            self._lock()
            self._begin()
        except BaseException:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def content(self) -> bytes:
        """The whole file, including the header and any truncated rows."""
        self._file.seek(0)
        return self._file.readall()

    def append(self, row: Mapping[str, str]) -> None:
        """Write one row and flush it to disk. A failure quotes the reading, so that it can be noted down."""
        try:
            self._write(line_of(row))
        except InputError as error:
            if row.get("digits"):
                error.problem = msg(
                    "{problem}, so the reading {digits} {unit} is not stored",
                    problem=error.problem,
                    digits=row["digits"],
                    unit=row["unit"],
                )
            raise

    def _begin(self) -> None:
        data = self.content()
        if len(data) < len(_HEADER) and _HEADER.startswith(data):
            self._write(_HEADER[len(data) :])
            sync_folder(self.path.parent)
        elif not is_journal(data):
            raise InputError(
                msg("the file exists and was not written by `weigh`, so it is left unchanged"),
                msg("Name a new file with --readings"),
                file=str(self.path),
                code="not-a-readings-file",
            )
        elif last := data.rpartition(b"\n")[2]:
            self._write(b"\n" if _is_whole(last) else _TORN + b"\n")

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._file.write(data) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise unwritable(self.path, error) from None

    def _lock(self) -> None:
        if not try_lock(self._file):
            mend = msg("Let it finish or stop it, or name another file with --readings")
            raise InputError(
                msg("another run is writing to this file"),
                mend,
                file=str(self.path),
                code="readings-file-locked",
            )
