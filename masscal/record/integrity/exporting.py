"""The whole record as JSON Lines and ordinary files."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import sqlalchemy as sa

from masscal.inputs.output import sync_folder
from masscal.record.integrity import placing
from masscal.record.integrity.damage import Verification
from masscal.record.integrity.scanning import TableLayout, expected_layouts, rows_of, snapshot, stored_layouts
from masscal.record.integrity.verifying import examine
from masscal.record.store.revisions import searchable
from masscal.version import __version__

HEAD = "record.json"

_README = """\
This folder is the whole record of a mass laboratory, exported by masscal. All text is UTF-8.

record.json          The format's number, the last audit entry's number and digest, whether the
                     record verified, and each table's columns and number of rows.
tables/NAME.jsonl    One table. Each line is a row, as a JSON object with its columns in order.
                     Figures and dates are text, as they were stored.
files/               Certificates and other stored files. In tables/files.jsonl, "content" is the
                     path of one, and "sha256" is what the other tables call it.

To check it without masscal, let H(x) be the SHA-256, in hexadecimal, of x as JSON with no spaces
and with every character from U+007F up escaped as \\uxxxx, in lower case.

- A row's digest is the first 32 characters of H([its values]). A file stands as the SHA-256 of
  its bytes, and nulls at the end are left out.
- An audit entry's "manifest" is JSON: for each table, [id, digest, label] of each row it added.
- An audit entry's "digest" is H([previous digest, id, at, who, why, action, subject, manifest]).
  Before the first entry stand 64 zeros.

To use it again: masscal lab restore FOLDER --lab NEW
"""

# Only a damaged cell reaches `default`.
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=repr).encode


def export(lab: str, folder: Path) -> Verification:
    """Write the record to a new folder. A damaged record is exported too, and marked as damaged."""
    with snapshot(lab) as (connection, number), placing.atomic_path(folder) as built:
        found = examine(connection, number)
        stored, listed = stored_layouts(connection), {}
        for name, due in expected_layouts(number).items():
            if shape := stored.get(name):
                shape = due if set(shape.columns) == set(due.columns) else shape
                count = _write(built / "tables" / f"{name}.jsonl", _lines(connection, shape, built))
                listed[name] = {"columns": shape.columns, "rows": count}
        head = {"program": "masscal", "version": __version__, "format": number, "digest": found.digest}
        head |= {"intact": found.intact, "tables": listed}
        _write(built / HEAD, [json.dumps(head, indent=2).encode(), b"\n"])
        _write(built / "README.txt", [_README.encode()])
        for inner, _, _ in os.walk(built):
            sync_folder(Path(inner))
    return found


def _lines(connection: sa.Connection, shape: TableLayout, folder: Path) -> Iterator[bytes]:
    binary = [column for column, kind in zip(shape.columns, shape.types, strict=True) if kind is bytes]
    for count, row in enumerate(rows_of(connection, shape), 1):
        cells = dict(zip(shape.columns, row, strict=True))
        for index, column in enumerate(binary):
            if isinstance(content := cells[column], bytes):
                name = f"{count}{f'.{index}' if index else ''}-{_file_name(cells.get('name', column))}"
                cells[column] = f"{shape.name}/{count // 1000:03}/{name}"
                _write(folder / cells[column], [content])
        yield f"{_encode(cells)}\n".encode("utf-8", "backslashreplace")


def _file_name(stored: Any) -> str:
    """One that every system takes, and that cannot leave its folder."""
    path = PurePosixPath(
        re.sub(r"[^A-Za-z0-9.-]+", "_", str(stored if str(stored).isascii() else searchable(stored)))
    )
    return f"{path.stem[:60]}{path.suffix[:12]}".rstrip(".")


def _write(path: Path, parts: Iterable[bytes]) -> int:
    path.parent.mkdir(parents=True, exist_ok=True)
    count = 0
    with path.open("xb") as stream:
        for part in parts:
            stream.write(part)
            count += 1
        stream.flush()
        os.fsync(stream.fileno())
    return count
