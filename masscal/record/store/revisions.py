"""Documents with a history. A change is a new row under the same key, and the latest row is current."""

import json
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from masscal.record.store import Reader, Writer, seal
from masscal.record.store.tables import audit, entries

Body = dict[str, Any]

_later = entries.alias("later")
_IS_LAST = ~sa.exists().where(
    _later.c.kind == entries.c.kind, _later.c.key == entries.c.key, _later.c.id > entries.c.id
)
RETIRED = entries.c.body.contains('"retired":true')  # inside a text, its quotes would be escaped
_OF_KEY = (
    sa.select(entries)
    .where(entries.c.kind == sa.bindparam("kind"), entries.c.key == sa.bindparam("key"))
    .order_by(entries.c.id.desc())
)
_LAST_OF_KEY = _OF_KEY.limit(1)
_OF_PARENT = (
    sa.select(entries)
    .where(entries.c.kind == sa.bindparam("kind"), entries.c.parent == sa.bindparam("parent"), _IS_LAST)
    .order_by(entries.c.id)
)


@dataclass(frozen=True)
class Revision:
    """One version of a document. `event` is the audit entry that wrote it, and `text` its JSON."""

    id: int
    event: int
    key: str
    text: str

    @cached_property
    def body(self) -> Body:
        """The parsed JSON. It is cached, so callers must not modify it."""
        found: Body = json.loads(self.text)
        return found


@dataclass(frozen=True)
class Stamp:
    """What the audit trail says of a write."""

    at: str
    who: str
    why: str


def searchable(*texts: object) -> str:
    """Join texts for searching, without case or accents, which the two databases fold differently."""
    plain = unicodedata.normalize("NFKD", " ".join(str(text) for text in texts if text).casefold())
    return "".join(c for c in plain if c.isprintable() and not unicodedata.combining(c))


def matching(words: sa.ColumnElement[str], search: str) -> list[sa.ColumnElement[bool]]:
    """SQL conditions that require each of the first ten words of `search`."""
    return [words.contains(word, autoescape=True) for word in searchable(search).split()[:10]]


def last(reader: Reader, kind: str, key: str) -> Revision | None:
    """The current revision, or None if the key has none."""
    return next(iter(_revisions(reader.rows(_LAST_OF_KEY, kind=kind, key=storable(key)))), None)


def every(reader: Reader, kind: str, key: str) -> list[Revision]:
    """All revisions of a key, the newest first."""
    return _revisions(reader.rows(_OF_KEY, kind=kind, key=storable(key)))


def numbered(reader: Reader, number: int) -> Revision:
    """The revision with this row id, which must exist."""
    return _revisions(reader.rows(sa.select(entries).where(entries.c.id == number)))[0]


def under(reader: Reader, kind: str, parent: str) -> list[Revision]:
    """The current revisions whose parent is `parent`, in the order in which they were written."""
    return _revisions(reader.rows(_OF_PARENT, kind=kind, parent=storable(parent)))


def listed(
    reader: Reader,
    kind: str,
    *,
    search: str = "",
    limit: int | None = None,
    offset: int = 0,
    newest_first: bool = False,
    where: Sequence[sa.ColumnElement[bool]] = (),
    order: Sequence[sa.ColumnElement[Any]] = (),
) -> list[Revision]:
    """The current revisions of a kind that match `search`, by `order`, then by key or `newest_first`."""
    query = sa.select(entries).where(entries.c.kind == kind, _IS_LAST, *matching(entries.c.words, search))
    query = query.where(*where).order_by(*order, entries.c.id.desc() if newest_first else entries.c.key)
    return _revisions(reader.rows(query.limit(limit).offset(offset)))


def parents(reader: Reader, kind: str) -> dict[str, str]:
    """The parent of each key of a kind that is not retired."""
    query = sa.select(entries.c.key, entries.c.parent).where(entries.c.kind == kind, _IS_LAST, ~RETIRED)
    return {row.key: row.parent for row in reader.rows(query)}


def add(writer: Writer, kind: str, key: str, body: Mapping[str, Any], *, parent: str, words: str) -> Revision:
    """Store a new revision. `words` is its text for searches, of which 600 characters are stored."""
    text = seal.canonical(body)
    # PostgreSQL indexes no more than about 2700 bytes.
    number = writer.add(entries, kind=kind, key=key, parent=parent, words=words[:600], body=text)
    return Revision(number, writer.event, key, text)


def stamp(reader: Reader, event: int) -> Stamp:
    """When, by whom and why an audit entry was written."""
    return Stamp(*reader.first(sa.select(audit.c.at, audit.c.who, audit.c.why).where(audit.c.id == event)))


def storable(key: str) -> str:
    """Normalise a key for a look-up, replacing the characters that a database would refuse."""
    return "".join(
        "\ufffd" if unicodedata.category(c) in ("Cc", "Cs") else c
        for c in unicodedata.normalize("NFC", " ".join(key.split()))
    )


def _revisions(rows: Iterable[Any]) -> list[Revision]:
    return [Revision(row.id, row.event, row.key, row.body) for row in rows]
