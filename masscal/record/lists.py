"""Jobs, certificates and entries as lists that are searched, filtered and sorted.

A `sort` names a column, with a minus sign before it for descending order. Any other gives the usual order.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Any, get_args

import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.inputs import values
from masscal.record.certificates import certificates
from masscal.record.certificates.certificates import IssuedCertificate
from masscal.record.jobs import jobs
from masscal.record.jobs.jobs import StoredJob
from masscal.record.register import display, entry_kinds
from masscal.record.register.entry_kinds import EntryKind
from masscal.record.register.register import Entry
from masscal.record.store import Reader, revisions, tables
from masscal.record.store.tables import entries, open_jobs, steps

Term = sa.ColumnElement[Any]

STATES: tuple[str, ...] = get_args(jobs.State)
_STATE = (
    sa.select(steps.c.state)
    .where(steps.c.job == entries.c.key)
    .order_by(steps.c.id.desc())
    .limit(1)
    .scalar_subquery()
)
_ISSUED = tables.certificates.c
# A laboratory has few of these, so every key of theirs is searched, and not only the stored words.
_FEW = (entry_kinds.STANDARD, entry_kinds.SCOPE, entry_kinds.COMPARATOR, entry_kinds.SENSOR)
_WITH_DERIVED_COLUMNS = (entry_kinds.STANDARD, entry_kinds.CALIBRATION)


def of_jobs(
    reader: Reader,
    *,
    search: str = "",
    state: str = "",
    client: str = "",
    sort: str = "",
    limit: int,
    offset: int = 0,
) -> list[StoredJob]:
    """`state` is one of a job's states, or "open". The usual order has those changed last first."""
    postgresql = reader.connection.dialect.name == "postgresql"
    document = (sa.cast if postgresql else sa.type_coerce)(entries.c.body, sa.JSON)

    def stated(key: str) -> Term:
        found: Term = document["job", key].as_string()
        return found

    where: list[Term] = []
    if state in STATES:
        where.append(_STATE == state)  # noqa: SIM300
    if state == "open" or (state in STATES and state not in tables.CLOSED):
        where.append(entries.c.key.in_(sa.select(open_jobs.c.job)))
    if client:
        # The words come first, so that few documents are parsed.
        where += [
            *revisions.matching(entries.c.words, client),
            stated("client") == revisions.storable(client),
        ]
    columns = {
        "id": entries.c.key,
        "client": _alphabetical(reader, stated("client")),
        "item": _alphabetical(reader, sa.func.coalesce(stated("set"), stated("item"))),
        "received": stated("received"),
        "promised": stated("promised"),
        "state": sa.case({name: rank for rank, name in enumerate(STATES)}, value=_STATE),
    }
    order = _order(columns, sort)
    return jobs.listed(reader, search=search, limit=limit, offset=offset, where=where, order=order)


def of_certificates(
    reader: Reader,
    *,
    search: str = "",
    state: str = "",
    year: int = 0,
    client: str = "",
    sort: str = "",
    limit: int,
    offset: int = 0,
) -> list[IssuedCertificate]:
    """`state` is "valid" or "replaced". The usual order has the newest first."""
    where: list[Term] = [_ISSUED.year == year] if year else []
    if state in ("valid", "replaced"):
        replaced = certificates.REPLACED_BY.is_not(None)
        where.append(replaced if state == "replaced" else ~replaced)
    if client:
        where.append(_ISSUED.client == revisions.storable(client))
    columns = {
        "number": _ISSUED.number,
        "issued": _ISSUED.id,
        "client": _alphabetical(reader, _ISSUED.client),
        "job": _ISSUED.job,
    }
    order = _order(columns, sort)
    return certificates.listed(reader, search=search, limit=limit, offset=offset, where=where, order=order)


def certificate_years(reader: Reader) -> list[int]:
    """The years in which any was issued, the latest first."""
    return [row.year for row in reader.rows(sa.select(_ISSUED.year).distinct().order_by(_ISSUED.year.desc()))]


def of_entries(
    reader: Reader,
    kind: EntryKind[Any],
    *,
    search: str = "",
    state: str = "",
    sort: str = "",
    limit: int,
    offset: int = 0,
) -> list[Entry[Any]]:
    """`state` is "in-use" or "retired". The usual order is by size, by name, or the last entered first."""
    where = {"in-use": [~revisions.RETIRED], "retired": [revisions.RETIRED]}.get(state, [])
    if kind in _FEW:
        words = revisions.searchable(search).split()
        every = (Entry(kind, each) for each in revisions.listed(reader, kind.name, where=where))
        found = sorted(
            (each for each in every if all(word in _words(each) for word in words)), key=display.usual_order
        )
    else:
        page: dict[str, Any] = {} if sort else {"limit": limit, "offset": offset}
        dated = "date" in kind.columns
        rows = revisions.listed(reader, kind.name, search=search, where=where, newest_first=dated, **page)
        found = [Entry(kind, each) for each in rows]
        if page:
            return found
    if cells := _cells(reader, kind, found, sort.removeprefix("-")):
        pairs = list(zip(cells, found, strict=True))
        filled = sorted((p for p in pairs if p[0]), key=lambda p: _rank(p[0]), reverse=sort.startswith("-"))
        found = [entry for _, entry in (*filled, *(p for p in pairs if not p[0]))]
    return found[offset : offset + limit]


def _alphabetical(reader: Reader, text: Term) -> Term:
    """The same order in both databases, whatever the server's locale."""
    return sa.func.lower(text.collate("C") if reader.connection.dialect.name == "postgresql" else text)


def _order(columns: Mapping[str, Term], sort: str) -> list[Term]:
    if (column := columns.get(sort.removeprefix("-"))) is None:
        return []
    return [(column.desc() if sort.startswith("-") else column.asc()).nulls_last()]


def _words(entry: Entry[Any]) -> str:
    return revisions.searchable(entry.key, *(each for each in entry.body.values() if isinstance(each, str)))


def _cells(reader: Reader, kind: EntryKind[Any], found: list[Entry[Any]], column: str) -> list[str]:
    """The text of each entry in a column; nothing if the list has no such column."""
    if column and kind in _WITH_DERIVED_COLUMNS:
        listing = display.listing(reader, kind, found)
        return [row[listing.titles.index(column)] for row in listing.rows] if column in listing.titles else []
    return [display.value_of(entry, column) for entry in found] if column in kind.columns else []


@lru_cache(maxsize=1024)
def _rank(cell: str) -> tuple[int, Decimal, tuple[str, ...]]:
    """Masses by their size, then texts, in which "W2" comes before "W10"."""
    if re.match(r"[-+−]?[\d.,  ]+[^\W\d]+(, |$)", cell):
        with suppress(InputError):
            return 0, values.quantity(cell.split(", ")[0]).base, ()
    parts = re.split(r"([0-9]+)", revisions.searchable(cell))
    return 1, Decimal(0), tuple(part.zfill(20) if index % 2 else part for index, part in enumerate(parts))
