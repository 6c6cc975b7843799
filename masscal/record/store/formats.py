"""Which format a database has, and how an empty one gets today's."""

import re
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import sqlalchemy as sa

from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.record.store.connection import (
    PATIENCE,
    Address,
    Mode,
    engine_of,
    faults_of,
    require_local,
    sqlite_uri,
    transaction,
    write_ahead,
)
from masscal.record.store.tables import FORMAT, VERSION_TABLE

MIGRATIONS = Path(__file__).with_name("migrations")
_ALEMBIC = threading.Lock()  # it keeps the running migration in a global


def format_of(connection: sa.Connection, address: Address) -> int:
    """Zero for an empty database. A foreign or newer one is refused."""
    inspector = sa.inspect(connection)
    names = inspector.get_table_names() or inspector.get_view_names()
    if not names:
        return 0
    stored = (
        connection.scalar(sa.text(f"SELECT version_num FROM {VERSION_TABLE}"))
        if VERSION_TABLE in names
        else ""
    )
    if not re.fullmatch(r"[1-9][0-9]{0,8}", str(stored)):
        raise _foreign(address)
    return known(int(stored), address.name)


def known(stored: int, name: str) -> int:
    if stored > FORMAT:
        problem = msg(
            "a newer masscal wrote this record (format {stored}; this one knows up to {format})",
            stored=stored,
            format=FORMAT,
        )
        raise InputError(
            problem,
            msg("Upgrade masscal. The record is left as it is"),
            file=name,
            code="newer-masscal-wrote",
        )
    return stored


def is_older(stored: int) -> bool:
    return 0 < stored < FORMAT


def stored_format(address: Address) -> int:
    if address.path and not _holds_data(address, address.path):
        return 0
    with opened(address, writing=False, mode=_looking(address)) as connection:
        return format_of(connection, address)


def require_record(address: Address) -> int:
    """Gives its format, which may be an older one."""
    found = stored_format(address)
    if not found:
        mend = msg("Check the name, or start one with `masscal lab init`")
        raise InputError(msg("there is no record here"), mend, file=address.name, code="no-record")
    return found


def require_current(address: Address) -> None:
    if is_older(found := require_record(address)):
        mend = msg("Run `masscal lab upgrade`, which backs it up first")
        raise InputError(
            msg("the record has the older format {found}", found=found),
            mend,
            file=address.name,
            code="record-older-format",
        )


def require_unchanged(connection: sa.Connection, address: Address) -> None:
    """Another bench may have upgraded the record since this one opened it."""
    if connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar() != str(FORMAT):
        raise InputError(
            msg("the record has changed its format"),
            msg("Upgrade masscal here too"),
            file=address.name,
            code="record-changed-format",
        )


def create(address: Address) -> None:
    with empty(address) as connection:
        migrate(connection)


@contextmanager
def empty(address: Address) -> Iterator[sa.Connection]:
    """A transaction on a database that holds nothing yet."""
    require_local(address)
    taken = InputError(
        msg("there is a record here already"),
        msg("Name a new file or database"),
        file=address.name,
        code="record-already",
    )
    if stored_format(address):
        raise taken
    with opened(address, writing=True, mode="rwc") as connection:
        if format_of(connection, address):
            raise taken
        yield connection


@contextmanager
def opened(address: Address, *, writing: bool, mode: Mode = "rw") -> Iterator[sa.Connection]:
    """One transaction, whatever the format."""
    engine = engine_of(address, mode)
    try:
        if mode == "rwc":
            with faults_of(address.name, writing=True):
                write_ahead(engine)
        with transaction(engine, address.name, writing=writing) as connection:
            yield connection
    finally:
        engine.dispose()


def migrate(connection: sa.Connection, to: int | None = None) -> None:
    """To today's format, unless another is named."""
    from alembic import command, config

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(settings, str(to or FORMAT))


def _looking(address: Address) -> Mode:
    """The mode that changes nothing: "rw" would fold a log into its file, and "ro" would leave a new log."""
    return "ro" if address.path and Path(f"{address.path.resolve()}-wal").exists() else "rw"


def _holds_data(address: Address, path: Path) -> bool:
    # Only SQLite may open the file: closing it here would drop the locks of this process's connections.
    try:
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return False
        if path.is_file() and path.stat().st_size == 1:  # SQLite takes it for empty, and would overwrite it
            raise _foreign(address)
        uri = sqlite_uri(path.resolve(), _looking(address))
        with closing(sqlite3.connect(uri, PATIENCE, uri=True)) as link:
            link.execute("PRAGMA schema_version")
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
            raise _foreign(address) from None
        problem = msg("the record cannot be opened ({error})", error=error)
        raise InputError(
            problem,
            msg("Name its file, and check your rights to it"),
            file=address.name,
            code="record-cannot-opened",
        ) from None
    return True


def _foreign(address: Address) -> InputError:
    return InputError(
        msg("this is not a record of masscal"),
        msg("Check the name. It is left as it is"),
        file=address.name,
        code="not-record-masscal",
    )
