import shutil
import socket
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sealed import ACT, build, contents, row, tamper

from masscal.core.errors import InputError, MasscalError
from masscal.record.integrity import copies
from masscal.record.integrity.verifying import verify
from masscal.record.store import Record, RecordError, formats, tables
from masscal.record.store.connection import address_of
from masscal.ui.record_options import open_record

FOREIGN = {
    "tables": ["CREATE TABLE stock (id integer)"],
    "view": ["CREATE VIEW stock AS SELECT 1 AS id"],
    "alembic": [
        "CREATE TABLE alembic_version (version_num text)",
        "INSERT INTO alembic_version VALUES ('1')",
    ],
    "newer": ["CREATE TABLE masscal_format (version_num text)", "INSERT INTO masscal_format VALUES ('999')"],
    "zero": ["CREATE TABLE masscal_format (version_num text)", "INSERT INTO masscal_format VALUES ('0')"],
}


def test_the_migrations_build_the_tables(database):
    with Record.create(database) as record, record.read() as reader:
        context = MigrationContext.configure(reader.connection, opts={"version_table": tables.VERSION_TABLE})
        assert compare_metadata(context, tables.metadata) == []
        inspector = sa.inspect(reader.connection)
        for name, table in tables.metadata.tables.items():  # digests depend on the order
            assert [column["name"] for column in inspector.get_columns(name)] == table.columns.keys()


def test_the_database_refuses_to_change_or_delete(database):
    with Record(build(database)) as record:
        for name in ("audit", *tables.SEALED):
            statements = [f"UPDATE {name} SET id = id", f"DELETE FROM {name}"]
            if "://" in database:
                statements.append(f"TRUNCATE {name}")
            elif not contents(database)[name]:
                continue  # SQLite's triggers fire by row
            for statement in statements:
                with pytest.raises(RecordError, match="never changed"), record.write(ACT, "try") as writer:
                    writer.connection.exec_driver_sql(statement)


@pytest.mark.parametrize(("value", "error"), [(1.5, TypeError), ("a\0", InputError), ("\udcff", InputError)])
def test_a_value_that_would_not_come_back_the_same_is_refused(tmp_path, value, error):
    with Record.create(tmp_path / "lab.db") as record, pytest.raises(error), record.write(ACT, "x") as writer:
        writer.add(tables.readings, **row(tables.readings, frame=value))


def refused(lab, folder, message="not a masscal record|a newer masscal"):
    def state():
        return {p: p.is_file() and p.read_bytes() for p in folder.rglob("*") if not p.name.endswith("-shm")}

    before = state()
    for attempt in (
        open_record,
        Record.create,
        verify,
        copies.upgrade,
        lambda lab: copies.backup(lab, folder / "b.db"),
        lambda lab: copies.restore(str(folder), lab),
    ):
        with pytest.raises(InputError, match=message):
            attempt(lab)
    assert state() == before


@pytest.mark.parametrize("kind", FOREIGN)
def test_a_foreign_or_newer_database_is_refused_untouched(database, tmp_path, kind):
    if "://" not in database:
        sqlite3.connect(database).close()
    tamper(database, *FOREIGN[kind])
    before = contents(database)
    refused(database, tmp_path)
    assert contents(database) == before


def test_a_foreign_log_is_neither_left_nor_folded_in(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db", isolation_level=None)) as link:
        link.executescript("PRAGMA journal_mode = WAL; CREATE TABLE stock (id integer)")
        for ending in ("", "-wal", "-shm"):  # as a crash leaves it
            shutil.copy(tmp_path / f"a.db{ending}", tmp_path / f"crashed.db{ending}")
    refused(str(tmp_path / "a.db"), tmp_path)
    refused(str(tmp_path / "crashed.db"), tmp_path)
    assert [path.name for path in tmp_path.glob("a.db*")] == ["a.db"]


@pytest.mark.parametrize("text", ["x", "weight,error\n" * 100])
def test_a_text_file_or_a_folder_is_refused_untouched(tmp_path, text):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    refused(str(tmp_path / "a.csv"), tmp_path)
    refused(str(tmp_path), tmp_path, "cannot be opened")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ana:s3cret@HOST/lab",
        "postgresql://ana@HOST/lab?password=s3cret&sslpassword=s3cret",
        "postgresql://ana:s3cret@HOST/lab?nonsense=1",
        "postgresql://ana:s3cret@HOSTx/lab",
        "postgresql:/ana:s3cret@HOST/lab",
        "mysql://ana:s3cret@HOST/lab",
        "host=HOST password=s3cret",
    ],
)
def test_no_message_shows_a_password(url):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(MasscalError) as caught:
            formats.require_record(address_of(url.replace("HOST", f"127.0.0.1:{deaf.getsockname()[1]}")))
    assert "s3cret" not in str(caught.value)


def test_half_a_password_is_not_taken_for_the_host():
    with pytest.raises(InputError, match="%40") as caught:
        address_of("postgresql://ana:x@s3cret@127.0.0.1/lab")
    assert "s3cret" not in str(caught.value)
