"""Which format a database has, and how an empty one gets today's."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from masscal.errors import InputError
from masscal.lab.store.connection import PATIENCE, Address, engine_of, faults_of, transaction
from masscal.lab.store.tables import FORMAT, VERSION_TABLE


def format_of(connection: sa.Connection, address: Address) -> int:
    """Zero for an empty database. A foreign or newer one is refused."""
    names = sa.inspect(connection).get_table_names()
    if not names:
        return 0
    stored = (
        connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
        if VERSION_TABLE in names
        else ""
    )
    if not str(stored).isdecimal():
        raise _foreign(address)
    if int(stored) > FORMAT:
        problem = f"a newer masscal wrote this record (format {stored}; this one knows up to {FORMAT})"
        raise InputError(problem, "Upgrade masscal. The record is left as it is", file=address.name)
    return int(stored)


def stored_format(address: Address) -> int:
    if address.path and not _holds_data(address, address.path):
        return 0
    with opened(address, writing=False) as connection:
        return format_of(connection, address)


def require_current(address: Address) -> None:
    found = stored_format(address)
    if not found:
        mend = "Check the name, or start one with `masscal lab init`"
        raise InputError("there is no record here", mend, file=address.name)
    if found < FORMAT:
        mend = "Run `masscal lab upgrade`, which backs it up first"
        raise InputError(f"the record has the older format {found}", mend, file=address.name)


def require_unchanged(connection: sa.Connection, address: Address) -> None:
    """Another bench may have upgraded the record since this one opened it."""
    if connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar() != str(FORMAT):
        raise InputError("the record has changed its format", "Upgrade masscal here too", file=address.name)


def create(address: Address) -> None:
    with empty(address) as connection:
        migrate(connection)


@contextmanager
def empty(address: Address) -> Iterator[sa.Connection]:
    """A transaction on a database that holds nothing yet."""
    taken = InputError("there is a record here already", "Name a new file or database", file=address.name)
    if stored_format(address):
        raise taken
    with opened(address, writing=True, create=True) as connection:
        if format_of(connection, address):
            raise taken
        yield connection


@contextmanager
def opened(address: Address, *, writing: bool, create: bool = False) -> Iterator[sa.Connection]:
    """One transaction, whatever the format."""
    engine = engine_of(address, create=create)
    try:
        if create and address.path:
            with faults_of(address.name, writing=True), engine.connect() as connection:
                # A long verification or export must not hold up a bench.
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        with transaction(engine, address.name, writing=writing) as connection:
            yield connection
    finally:
        engine.dispose()


def migrate(connection: sa.Connection, to: int = FORMAT) -> None:
    from alembic import command, config

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option(
        "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
    )
    command.upgrade(settings, str(to))


def _holds_data(address: Address, path: Path) -> bool:
    # Only SQLite may open the file: closing it here would drop the locks of this process's connections.
    try:
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return False
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", PATIENCE, uri=True)) as link:
            link.execute("PRAGMA schema_version")
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
            raise _foreign(address) from None
        problem = f"the record cannot be opened ({error})"
        raise InputError(problem, "Name its file, and check your rights to it", file=address.name) from None
    return True


def _foreign(address: Address) -> InputError:
    return InputError(
        "this is not a record of masscal", "Check the name. It is left as it is", file=address.name
    )
