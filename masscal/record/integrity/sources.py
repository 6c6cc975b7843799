"""What a copy is made from: a record, or an export in a folder or a zip file."""

import json
import re
import zipfile
import zlib
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

import sqlalchemy as sa

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.record.integrity.damage import DamageError, Verification
from masscal.record.integrity.exporting import HEAD
from masscal.record.integrity.scanning import Row, TableLayout, rows_of, snapshot
from masscal.record.integrity.verifying import examine
from masscal.record.store import formats
from masscal.record.store.connection import address_of, database_errors

Opener = Callable[[str], IO[bytes]]

_LARGEST = 2**28  # bytes in a line or a stored file, since a small zip file can unpack to any size
_USE_COMPLETE_EXPORT = msg("Use a complete export, as `masscal lab export` wrote it")
_UNREADABLE = (OSError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
_UNSTORABLE = re.compile(rb"\\u(0000|[dD][89a-fA-F])")


@dataclass(frozen=True)
class CopySource:
    """A record or an export, opened for copying. `rows` streams one of its tables."""

    name: str
    format: int
    digest: str  # that the copy must end with
    rows: Callable[[TableLayout], Generator[Row, None, None]]
    found: Verification | None = None  # of a record; an export is verified once it is copied


def of_record(
    connection: sa.Connection, number: int, name: str, outcome: str, damaged: bool = False
) -> CopySource:
    """A record as a source. It is verified first, since copying could hide damage by converting a value."""
    found = examine(connection, number)
    if not (found.intact or damaged):
        raise DamageError(name, found, outcome)

    def rows(shape: TableLayout) -> Generator[Row, None, None]:
        with database_errors(name):
            yield from rows_of(connection, shape)

    return CopySource(name, number, found.digest, rows, found)


@contextmanager
def opened(source: str, outcome: str, damaged: bool = False) -> Iterator[CopySource]:
    """Open a backup, an export folder or a zipped export. `outcome` ends the error if it is damaged."""
    address = address_of(source)
    path = address.path
    if path and not path.exists():
        raise InputError(
            msg("there is no such file or folder"),
            msg("Name a backup or an export"),
            file=address.name,
            code="file-not-found",
        )
    if path and path.is_dir():
        yield _of_export(address.name, partial(_open_inside, path.resolve()))
    elif path and path.suffix.lower() == ".zip":
        with _reading(address.name, ""):
            archive = zipfile.ZipFile(path)
        with archive:
            # Members are read by name and never unpacked. The export may be inside one folder.
            # Windows PowerShell's Compress-Archive separates folders with backslashes.
            members = {name.replace("\\", "/"): name for name in archive.namelist()}
            tops = [n.removesuffix(HEAD) for n in members if re.fullmatch(rf"([^/]+/)?{HEAD}", n)]
            if len(tops) != 1:
                raise InputError(
                    msg("this zip file does not contain exactly one export"),
                    _USE_COMPLETE_EXPORT,
                    file=address.name,
                    code="zip-not-one-export",
                )
            yield _of_export(address.name, lambda name: archive.open(members[tops[0] + name]))
    else:
        with snapshot(source) as (connection, number):
            yield of_record(connection, number, address.name, outcome, damaged)


def _open_inside(folder: Path, name: str) -> IO[bytes]:
    path = (folder / name).resolve()
    if not path.is_relative_to(folder) or not path.is_file():
        raise KeyError(name)
    return path.open("rb")


@contextmanager
def _reading(source: str, member: str) -> Iterator[None]:
    try:
        yield
    except _UNREADABLE as error:
        cause = msg("it is not in the export") if isinstance(error, KeyError) else error
        problem = msg(
            "{member} cannot be read ({cause})",
            member=quoted(member) if member else msg("the file"),
            cause=cause,
        )
        raise InputError(problem, _USE_COMPLETE_EXPORT, file=source, code="export-not-readable") from None


def _content(source: str, opener: Opener, member: str) -> bytes:
    with _reading(source, member), opener(member) as stream:
        parts = []
        while part := stream.read(2**20):
            parts.append(part)
            if len(parts) * 2**20 > _LARGEST:
                raise InputError(
                    msg("{member} is too large", member=quoted(member)),
                    _USE_COMPLETE_EXPORT,
                    file=source,
                    code="file-too-large",
                )
    return b"".join(parts)


def _of_export(source: str, opener: Opener) -> CopySource:
    match _parsed(_content(source, opener, HEAD)):
        case {"program": "masscal", "format": int(number), "digest": str(digest)} if number > 0:
            return CopySource(
                source, formats.known(int(number), source), digest, partial(_rows, source, opener)
            )
    raise InputError(
        msg("this is not a masscal export"),
        _USE_COMPLETE_EXPORT,
        file=source,
        place=HEAD,
        code="not-an-export",
    )


def _parsed(text: bytes) -> Any:
    try:
        return json.loads(text.decode("utf-8"))
    except (ValueError, RecursionError):
        return None


def _rows(source: str, opener: Opener, shape: TableLayout) -> Generator[Row, None, None]:
    member, columns = f"tables/{shape.name}.jsonl", set(shape.columns)
    written = TableLayout(
        shape.name, shape.columns, tuple(str if kind is bytes else kind for kind in shape.types)
    )
    binary = [index for index, kind in enumerate(shape.types) if kind is bytes]
    numbers = [index for index, kind in enumerate(shape.types) if kind is int]
    with _reading(source, member), opener(member) as stream:
        for count, line in enumerate(iter(partial(stream.readline, _LARGEST), b""), 1):
            cells = _parsed(line)
            whole = isinstance(cells, dict) and cells.keys() == columns
            row = [cells[column] for column in shape.columns] if whole else []
            if (
                not whole
                or written.mistyped(tuple(row))
                or any(abs(row[index] or 0) >= 2**31 for index in numbers)
                or (_UNSTORABLE.search(line) and re.search("[\0\ud800-\udfff]", "".join(map(str, row))))
            ):
                raise InputError(
                    msg("this is not a row of {table}", table=shape.name),
                    _USE_COMPLETE_EXPORT,
                    file=source,
                    place=msg("{member}, line {line}", member=member, line=count),
                    code="export-row-invalid",
                )
            for index in binary:
                if row[index] is not None:
                    row[index] = _content(source, opener, row[index])
            yield tuple(row)
