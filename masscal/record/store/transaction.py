"""What the rest of the record reads and writes through."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.record.store import seal, tables
from masscal.record.store.connection import RecordError

_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")  # PostgreSQL refuses these, so SQLite must not take them


@dataclass(frozen=True)
class AuditContext:
    """Who writes, and why."""

    who: str
    why: str = ""

    def reason(self, what: str) -> str:
        """For a write that makes no sense to an assessor without one."""
        if not self.why.strip():
            raise InputError(
                msg("{what} needs a reason", what=what), msg("Say why (--why)"), code="needs-reason"
            )
        return self.why.strip()


class Reader:
    def __init__(self, connection: sa.Connection, now: datetime) -> None:
        self.connection = connection
        self.now = now

    @property
    def today(self) -> date:
        return self.now.date()

    def rows(self, query: sa.Executable, **parameters: object) -> list[Any]:
        return list(self.connection.execute(query, parameters))

    def first(self, query: sa.Executable, **parameters: object) -> Any:
        return self.connection.execute(query, parameters).first()

    def file(self, sha256: str) -> bytes:
        row = self.first(sa.select(tables.files.c.content).where(tables.files.c.sha256 == sha256))
        if row is None or not isinstance(row.content, bytes) or seal.sha256(row.content) != sha256:
            raise RecordError(
                msg(
                    "the stored file {sha256} is missing or altered. Run `masscal lab verify`.",
                    sha256=sha256[:12],
                ),
                code="stored-file-missing",
            )
        return row.content


class Writer(Reader):
    """Everything that it adds becomes one entry of the audit trail, or nothing does."""

    def __init__(
        self, connection: sa.Connection, now: datetime, act: AuditContext, action: str, subject: str
    ) -> None:
        super().__init__(connection, now)
        with located(place="who"):
            who = values.name(act.who)
        with located(place="why"):
            self.act = AuditContext(who, values.text(act.why))
        self.action = action
        self.subject = subject  # may be set until the end, since a number is only known inside
        audit = tables.audit
        last = self.first(sa.select(audit.c.id, audit.c.digest).order_by(audit.c.id.desc()).limit(1))
        self.event: int = last.id + 1 if last else 1
        self._previous: str = last.digest if last else seal.ORIGIN
        self._manifest: dict[str, list[tuple[int, str, str]]] = defaultdict(list)
        self._keep_entry = False

    def add(self, table: sa.Table, **row: object) -> int:
        return self.add_all(table, [row])[0]

    def add_all(self, table: sa.Table, rows: Iterable[Mapping[str, object]]) -> range:
        """Gives the ids of the new rows."""
        start = (self.first(sa.select(sa.func.max(table.c.id)))[0] or 0) + 1
        whole = [{**row, "id": number, "event": self.event} for number, row in enumerate(rows, start)]
        names = table.columns.keys()
        _require_storable(table, whole)
        for number, row in enumerate(whole, start):
            label = " ".join(str(row[name]) for name in table.info["label"])
            self._manifest[table.name].append((number, seal.row_digest([row.get(n) for n in names]), label))
        if whole:
            self.connection.execute(table.insert(), whole)
        return range(start, start + len(whole))

    def add_file(self, name: str, content: bytes) -> str:
        """Gives the SHA-256 that the file is known by. The same content is stored once."""
        digest = seal.sha256(content)
        if not self.first(sa.select(tables.files.c.id).where(tables.files.c.sha256 == digest)):
            self.add(tables.files, sha256=digest, name=name, content=content)
        return digest

    def added(self, table: sa.Table) -> list[int]:
        """The ids of the rows that this write has added to a table."""
        return [number for number, _, _ in self._manifest.get(table.name, ())]

    def keep_entry(self) -> None:
        """Make the audit entry even if no row is added, as the entry itself is what is recorded."""
        self._keep_entry = True

    def close(self) -> None:
        if not (self._manifest or self._keep_entry):
            return
        entry = {
            "id": self.event,
            "at": self.now.isoformat(timespec="seconds"),
            "who": self.act.who,
            "why": self.act.why or self.action,
            "action": self.action,
            "subject": self.subject,
            "manifest": seal.canonical(self._manifest),
        }
        _require_storable(tables.audit, [entry])
        digest = seal.entry_digest(self._previous, [*entry.values()])
        self.connection.execute(tables.audit.insert(), {**entry, "digest": digest})


def _require_storable(table: sa.Table, rows: Iterable[Mapping[str, object]]) -> None:
    """A value that the database would convert would not match its digest when it is read again."""
    types = {column.name: column.type.python_type for column in table.columns}
    for row in rows:
        for name, value in row.items():
            if value is not None and (isinstance(value, bool) or not isinstance(value, types[name])):
                raise TypeError(f"{table.name}.{name} takes {types[name].__name__}, not {value!r:.60}")
            if isinstance(value, str) and _UNSTORABLE.search(value):
                problem = msg("{value} holds a character that the record cannot store", value=quoted(value))
                raise InputError(
                    problem,
                    msg("Remove the null or undecodable character"),
                    place=name,
                    code="holds-character-record",
                )
