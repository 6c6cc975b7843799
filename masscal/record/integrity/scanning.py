"""Reading and writing whole tables, in any format version and in constant memory."""

import sqlite3
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice
from typing import Any

import sqlalchemy as sa

from masscal.record.store import formats, tables
from masscal.record.store.connection import address_of

Row = tuple[Any, ...]


@dataclass(frozen=True)
class TableLayout:
    """The columns of a table, and their Python types, in one format version."""

    name: str
    columns: tuple[str, ...]
    types: tuple[type, ...]

    @property
    def sealed(self) -> bool:
        """Whether the audit trail has a digest of each of its rows."""
        return self.columns[:2] == ("id", "event")

    @property
    def batch(self) -> int:
        """Rows in memory at once. A file may take megabytes, and a certificate's result almost one."""
        return 4 if bytes in self.types else 64

    @cached_property
    def listed(self) -> str:
        """The quoted column names, for an SQL statement."""
        return ", ".join(f'"{column}"' for column in self.columns)

    def mistyped(self, row: Row) -> list[str]:
        """The columns whose value has the wrong type, which SQLite allows."""
        if tuple(map(type, row)) == self.types:
            return []
        cells = zip(self.columns, self.types, row, strict=True)
        return [column for column, kind, value in cells if value is not None and type(value) is not kind]


@cache
def expected_layouts(number: int) -> dict[str, TableLayout]:
    """The expected tables of a format, from its migrations rather than from the database under test."""
    engine = sa.create_engine("sqlite://")
    with engine.begin() as connection:
        formats.migrate(connection, number)
        found = stored_layouts(connection)
    engine.dispose()
    del found[tables.VERSION_TABLE]
    return found


def stored_layouts(connection: sa.Connection) -> dict[str, TableLayout]:
    """The tables that this database actually has, by name."""
    kinds = ((sa.Integer, int), (sa.String, str), (sa.LargeBinary, bytes))
    found = {}
    for (_, name), columns in sorted(sa.inspect(connection).get_multi_columns().items()):
        types = (next((kind for sql, kind in kinds if isinstance(c["type"], sql)), object) for c in columns)
        found[name] = TableLayout(name, tuple(column["name"] for column in columns), tuple(types))
    return found


@contextmanager
def snapshot(lab: str) -> Iterator[tuple[sa.Connection, int]]:
    """Yield a read transaction and the record's format version. An older record is not upgraded."""
    address = address_of(lab)
    formats.require_record(address)
    with formats.opened(address, writing=False) as connection:
        yield connection, formats.format_of(connection, address)


def rows_of(connection: sa.Connection, shape: TableLayout) -> Generator[Row, None, None]:
    """Stream a table, ordered by its first column. Bytes that are not UTF-8 become lone surrogates."""
    query = f'SELECT {shape.listed} FROM "{shape.name}" ORDER BY 1'
    link = connection.connection.driver_connection
    if not isinstance(link, sqlite3.Connection):
        with connection.execute(sa.text(query).execution_options(yield_per=shape.batch)) as result:
            for part in result.partitions(shape.batch):
                yield from map(tuple, part)
        return
    done = 0
    try:
        with closing(link.execute(query)) as cursor:
            for row in cursor:
                yield row
                done += 1
    except sqlite3.OperationalError as error:
        if "decode" not in str(error):
            raise
        # Several times slower, so only once it is needed.
        link.text_factory = lambda text: text.decode("utf-8", "surrogateescape")
        with closing(link.execute(f"{query} LIMIT -1 OFFSET {done}")) as cursor:
            yield from cursor


def fill(connection: sa.Connection, shape: TableLayout, rows: Iterable[Row]) -> None:
    """Bulk-insert rows exactly as they are, with no audit entry."""
    link: Any = connection.connection.driver_connection
    into = f'"{shape.name}" ({shape.listed})'
    if isinstance(link, sqlite3.Connection):
        link.executemany(f"INSERT INTO {into} VALUES ({', '.join('?' * len(shape.columns))})", rows)
        return
    rest = iter(rows)
    try:
        # One COPY a batch, or the driver would buffer all that the server has not taken yet.
        while batch := list(islice(rest, shape.batch)):
            with link.cursor() as cursor, cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for row in batch:
                    copy.write_row(row)
    except connection.dialect.loaded_dbapi.Error as error:
        raise sa.exc.DBAPIError(None, None, error) from None
