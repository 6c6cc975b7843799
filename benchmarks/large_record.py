"""An invented record of any size: `python benchmarks/large_record.py 100000` prints its path.

One set of 25 weights goes through the real flow once a year for five years. Every other set gets a copy of
each of those jobs under its own names and numbers, so the record verifies and its figures recompute. A copied
PDF still shows the first set's names.
"""

import json
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from masscal.demo import premises, story
from masscal.demo.staff import APPROVER, Staff
from masscal.record.certificates import certificates
from masscal.record.integrity import placing
from masscal.record.jobs import reception
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext, Reader, Record, Writer, seal, tables

TODAY = date(2026, 6, 1)
VISITS = (1110, 850, 590, 330, 70)  # working days ago, each in a year of its own
WEIGHTS_A_SET = len(story.FULL_SET) * len(VISITS)
Row = dict[str, Any]


def set_id(index: int) -> str:
    return f"SET-{index:06}"


def client_id(index: int) -> str:
    return f"Client {index:06} (invented)"


def large_record(weights: int) -> Path:
    """With at least so many calibrated weights, of 12 readings each. It is cached: write only to a copy."""
    path = Path(tempfile.gettempdir(), "masscal-benchmarks", f"record-{weights}-format-{tables.FORMAT}.db")
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        with placing.atomic_path(path) as built, Record.create(built) as record:
            _build(Staff(record, TODAY), -(-weights // WEIGHTS_A_SET))
    return path


def invent_pieces(staff: Staff, index: int) -> list[tuple[entry_kinds.EntryKind[Any], Row]]:
    """Give the standards and a set true masses, so that it can be weighed. Gives the set's entries."""
    premises.invent_standards(staff)
    return [
        *story.weight_set(staff, set_id(index), client_id(index), "F1", "stainless steel", story.FULL_SET)
    ]


def _build(staff: Staff, sets: int) -> None:
    premises.found(staff)
    client = entry_kinds.CLIENT, {"id": client_id(0), "address": "Exampleton"}
    staff.enter([client, *invent_pieces(staff, 0)], "A new client")
    with staff.record.read() as reader:
        registered = _rows(reader, tables.entries, tables.entries.c.key.contains("000000"))
    for index in range(1, sets):
        with staff.record.write(AuditContext(APPROVER), "add") as writer:
            writer.add_all(tables.entries, _renamed(registered, _names(index)))
    staff.live([*premises.upkeep(staff), *((ago, partial(_visit, staff, sets)) for ago in VISITS)])


def _visit(staff: Staff, sets: int) -> None:
    job = staff.receive(set_id(0))
    staff.do(AuditContext(APPROVER), "edit", job, reception.revise, {"cycles": 3}, story.FULL_SET)
    number = staff.finish(staff.weigh(job))
    with staff.record.read() as reader:
        template = _Template.of(reader, certificates.get(reader, number))
    for index in range(1, sets):
        names = {**_names(index), number: _after(number, index), f'"{job}"': f'"{_after(job, index)}"'}
        with staff.record.write(AuditContext(APPROVER), "issue", _after(job, index)) as writer:
            template.copy(writer, index, names)


@dataclass(frozen=True)
class _Template:
    certificate: certificates.IssuedCertificate
    rows: dict[sa.Table, list[Row]]
    files: dict[str, tuple[str, bytes]]  # by digest

    @classmethod
    def of(cls, reader: Reader, issued: certificates.IssuedCertificate) -> "_Template":
        job, number, entries = issued.job, issued.number, tables.entries
        rows = {
            entries: _rows(reader, entries, (entries.c.kind == "job") & (entries.c.key == job)),
            **{t: _rows(reader, t, t.c.job == job) for t in (tables.steps, tables.readings)},
            **{t: _rows(reader, t, t.c.certificate == number) for t in (tables.results, tables.uses)},
            tables.certificates: _rows(reader, tables.certificates, tables.certificates.c.number == number),
        }
        assert len(rows[tables.readings]) == 12 * len(story.FULL_SET)
        frozen = _rows(
            reader, tables.files, tables.files.c.sha256.in_([issued.inputs, issued.result, issued.pdf])
        )
        return cls(issued, rows, {row["sha256"]: (row["name"], row["content"]) for row in frozen})

    def copy(self, writer: Writer, index: int, names: dict[str, str]) -> None:
        issued, digests = self.certificate, {}
        job, number = _after(issued.job, index), _after(issued.number, index)
        for digest, (name, original) in self.files.items():
            if digest == issued.pdf:
                content = original + f"% {number}\n".encode()
            else:
                content = _replaced(original.decode(), names).encode()
            if digest == issued.inputs:
                content = seal.canonical({**json.loads(content), "readings_up_to": writer.event}).encode()
            digests[digest] = writer.add_file(name.replace(issued.number, number), content)
        own: dict[sa.Table, Row] = {
            tables.entries: {"key": job, "words": f"{job} {client_id(index)} {set_id(index)}".lower()},
            tables.certificates: {
                "serial": int(number[-4:]),
                "words": f"{number} {job} {client_id(index)} {set_id(index)}".lower(),
            },
        }
        for table, rows in self.rows.items():
            if table is tables.readings:
                writer.add_all(table, ({**row, "job": job} for row in rows))
            else:
                writer.add_all(table, (row | own.get(table, {}) for row in _renamed(rows, names | digests)))


def _names(index: int) -> dict[str, str]:
    names = {set_id(0): set_id(index), client_id(0): client_id(index)}
    return names | {old.lower(): new.lower() for old, new in names.items()}


def _after(name: str, count: int) -> str:
    if (serial := int(name[-4:]) + count) > 9999:
        raise SystemExit("A year holds 9999 jobs, which makes about 1.2 million weights.")
    return f"{name[:-4]}{serial:04}"


def _replaced(text: str, names: dict[str, str]) -> str:
    for old, new in names.items():
        text = text.replace(old, new)
    return text


def _renamed(rows: list[Row], names: dict[str, str]) -> Iterator[Row]:
    """A job's id is replaced only with its quotes, since a certificate's number may end in it."""
    inner = {f'\\{old[:-1]}\\"': f'\\{new[:-1]}\\"' for old, new in names.items() if old.startswith('"')}
    yield from json.loads(_replaced(json.dumps(rows), names | inner))


def _rows(reader: Reader, table: sa.Table, where: sa.ColumnElement[bool]) -> list[Row]:
    return [row._asdict() for row in reader.rows(sa.select(table).where(where).order_by(table.c.id))]


if __name__ == "__main__":
    print(large_record(int(sys.argv[1])))
