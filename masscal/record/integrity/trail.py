"""The audit trail, a page at a time."""

from dataclasses import dataclass

import sqlalchemy as sa

from masscal.record.store import Reader
from masscal.record.store.revisions import searchable, storable
from masscal.record.store.tables import audit

_BATCH = 500
_LAST_ID = 2**31 - 1  # PostgreSQL's integer


@dataclass(frozen=True)
class AuditEntry:
    """One write: its number, ISO time, author, reason, action, subject and chained digest."""

    entry: int
    at: str
    who: str
    why: str
    action: str
    subject: str
    digest: str


@dataclass(frozen=True)
class Page:
    """Consecutive matching entries of the audit trail."""

    events: list[AuditEntry]  # the newest first
    before: int | None  # the `before` of the next page; None on the last


def page(
    reader: Reader, *, subject: str = "", search: str = "", limit: int = 50, before: int | None = None
) -> Page:
    """The newest entries below `before`. Each word of `search` must be in one of an entry's texts."""
    words, limit = searchable(search).split(), max(limit, 1)
    query = sa.select(*(column for column in audit.c if column.name != "manifest")).order_by(
        audit.c.id.desc()
    )
    if subject:
        query = query.where(audit.c.subject == storable(subject))
    size = _BATCH if words else min(limit + 1, _BATCH)
    below = _LAST_ID if before is None else max(min(before, _LAST_ID), 0)
    events: list[AuditEntry] = []
    while rows := reader.rows(query.where(audit.c.id < below).limit(size)):
        for row in rows:
            # Matched here, since the two databases would fold case and accents differently.
            text = searchable(*row[1:-1]) if words else ""
            if all(word in text for word in words):
                if len(events) == limit:
                    return Page(events, events[-1].entry)
                events.append(AuditEntry(row.id, *map(str, row[1:])))
        below = rows[-1].id
    return Page(events, None)
