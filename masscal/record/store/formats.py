"""The format version of a database, and the creation and migration of its tables."""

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
    WRITE_TIMEOUT,
    Address,
    Mode,
    database_errors,
    engine_of,
    require_local,
    sqlite_uri,
    transaction,
    write_ahead,
)
from masscal.record.store.tables import FORMAT, VERSION_TABLE

MIGRATIONS = Path(__file__).with_name("migrations")
_ALEMBIC = threading.Lock()  # it keeps the running migration in a global


def format_of(connection: sa.Connection, address: Address) -> int:
    """The format version, or 0 for an empty database. Another program's or a newer one is refused."""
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
    """Return a format version, or refuse one that is newer than this masscal can read."""
    if stored > FORMAT:
        problem = msg(
            "a newer masscal wrote this record (format {format}; this version reads up to {newest})",
            format=stored,
            newest=FORMAT,
        )
        raise InputError(
            problem,
            msg("Upgrade masscal. The record is left unchanged"),
            file=name,
            code="record-format-too-new",
        )
    return stored


def is_older(stored: int) -> bool:
    """Whether a record of this format needs an upgrade. An empty database (0) does not."""
    return 0 < stored < FORMAT


def stored_format(address: Address) -> int:
    """The format version, read without changing the database; 0 if it is missing or empty."""
    if address.path and not _has_data(address, address.path):
        return 0
    with opened(address, writing=False, mode=_read_only_mode(address)) as connection:
        return format_of(connection, address)


def require_record(address: Address) -> int:
    """Return the format version, which may be an older one. Refuse a missing or empty database."""
    found = stored_format(address)
    if not found:
        mend = msg("Check the name, or create one with `masscal lab init`")
        raise InputError(msg("there is no record here"), mend, file=address.name, code="record-not-found")
    return found


def require_current(address: Address) -> None:
    """Refuse a database that is not a record, or that needs an upgrade."""
    if is_older(found := require_record(address)):
        mend = msg("Run `masscal lab upgrade`, which backs it up first")
        raise InputError(
            msg("the record has the older format {format}", format=found),
            mend,
            file=address.name,
            code="record-needs-upgrade",
        )


def require_unchanged(connection: sa.Connection, address: Address) -> None:
    """Refuse to go on if another bench has upgraded the record since this one opened it."""
    if connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar() != str(FORMAT):
        raise InputError(
            msg("the record was upgraded to another format while it was open here"),
            msg("Upgrade masscal on this computer too"),
            file=address.name,
            code="record-format-changed",
        )


def create(address: Address) -> None:
    """Create the tables of the current format. An existing record is refused."""
    with empty(address) as connection:
        migrate(connection)


@contextmanager
def empty(address: Address) -> Iterator[sa.Connection]:
    """A write transaction on a new or empty database. An existing record is refused."""
    require_local(address)
    taken = InputError(
        msg("there is a record here already"),
        msg("Name a new file or database"),
        file=address.name,
        code="record-exists",
    )
    if stored_format(address):
        raise taken
    with opened(address, writing=True, mode="rwc") as connection:
        if format_of(connection, address):
            raise taken
        yield connection


@contextmanager
def opened(address: Address, *, writing: bool, mode: Mode = "rw") -> Iterator[sa.Connection]:
    """One transaction on an engine of its own, with no check of the format."""
    engine = engine_of(address, mode)
    try:
        if mode == "rwc":
            with database_errors(address.name, writing=True):
                write_ahead(engine)
        with transaction(engine, address.name, writing=writing) as connection:
            yield connection
    finally:
        engine.dispose()


def migrate(connection: sa.Connection, to: int | None = None) -> None:
    """Run the migrations up to format `to`, by default the current one."""
    from alembic import command, config

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(settings, str(to or FORMAT))


def _read_only_mode(address: Address) -> Mode:
    """The mode that changes nothing: "rw" would fold a log into its file, and "ro" would leave a new log."""
    return "ro" if address.path and Path(f"{address.path.resolve()}-wal").exists() else "rw"


def _has_data(address: Address, path: Path) -> bool:
    # Only SQLite may open the file: closing it here would drop the locks of this process's connections.
    try:
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return False
        if path.is_file() and path.stat().st_size == 1:  # SQLite takes it for empty, and would overwrite it
            raise _foreign(address)
        uri = sqlite_uri(path.resolve(), _read_only_mode(address))
        with closing(sqlite3.connect(uri, WRITE_TIMEOUT, uri=True)) as link:
            link.execute("PRAGMA schema_version")
    except (OSError, sqlite3.Error) as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB":
            raise _foreign(address) from None
        problem = msg("the record cannot be opened ({reason})", reason=error)
        raise InputError(
            problem,
            msg("Use the path of the record's file, and check your permissions on it"),
            file=address.name,
            code="record-not-openable",
        ) from None
    return True


def _foreign(address: Address) -> InputError:
    return InputError(
        msg("this is not a masscal record"),
        msg("Check the name. Nothing was changed"),
        file=address.name,
        code="not-a-record",
    )
