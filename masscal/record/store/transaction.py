"""The reader and writer through which all other code uses the record."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, TypeVar

import sqlalchemy as sa

from masscal.core.errors import InputError, located, quoted
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.record.store import seal, tables
from masscal.record.store.cache import ResultCache
from masscal.record.store.connection import RecordError

T = TypeVar("T")

_LAST_DIGEST = sa.select(tables.audit.c.digest).order_by(tables.audit.c.id.desc()).limit(1)
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")  # PostgreSQL refuses these, so SQLite must not take them


@dataclass(frozen=True)
class AuditContext:
    """Who writes, and why."""

    who: str
    why: str = ""

    def reason(self, what: str) -> str:
        """The reason for a write that requires one. `what` names that write in the error if it is empty."""
        if not self.why.strip():
            raise InputError(
                msg("{what} needs a reason", what=what),
                msg("Enter the reason (--why)"),
                code="needs-reason",
            )
        return self.why.strip()


class Reader:
    """A transaction on the record. `now` is fixed when it begins."""

    def __init__(self, connection: sa.Connection, now: datetime, cache: ResultCache | None = None) -> None:
        self.connection = connection
        self.now = now
        self._cache = cache

    @property
    def today(self) -> date:
        """The local date at the start of the transaction."""
        return self.now.date()

    def cached(self, key: Hashable, calculate: Callable[[], T]) -> T:
        """What `calculate` makes of the record, kept until anyone writes or the day ends.

        A write always calculates, so nothing that is stored comes from here.
        """
        if self._cache is None:
            return calculate()
        # The last digest of the audit trail covers every row.
        return self._cache.get((self.connection.scalar(_LAST_DIGEST), self.today, key), calculate)

    def rows(self, query: sa.Executable, **parameters: object) -> list[Any]:
        """Run a query with these bound parameters, and fetch every row."""
        return list(self.connection.execute(query, parameters))

    def first(self, query: sa.Executable, **parameters: object) -> Any:
        """The first row of a query, or None."""
        return self.connection.execute(query, parameters).first()

    def file(self, sha256: str) -> bytes:
        """The content of a stored file. Raises RecordError if it is missing or fails its digest."""
        row = self.first(sa.select(tables.files.c.content).where(tables.files.c.sha256 == sha256))
        if row is None or not isinstance(row.content, bytes) or seal.sha256(row.content) != sha256:
            raise RecordError(
                msg(
                    "the stored file {digest} is missing or altered. Run `masscal lab verify`.",
                    digest=sha256[:12],
                ),
                code="stored-file-damaged",
            )
        return row.content


class Writer(Reader):
    """A write transaction. All the rows that it adds belong to one entry of the audit trail."""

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
        """Insert one row, and return its id."""
        return self.add_all(table, [row])[0]

    def add_all(self, table: sa.Table, rows: Iterable[Mapping[str, object]]) -> range:
        """Insert rows, note their digests for the audit entry, and return their ids."""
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
        """Store a file, and return the SHA-256 that identifies it. The same content is stored once."""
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
        """Append the audit entry, unless no row was added and `keep_entry` was not called."""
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
                problem = msg(
                    "{value} contains a character that the record cannot store", value=quoted(value)
                )
                raise InputError(
                    problem,
                    msg("Remove the null or undecodable character"),
                    place=name,
                    code="unstorable-character",
                )
