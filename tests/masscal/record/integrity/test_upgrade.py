import shutil
from pathlib import Path

import pytest
from sealed import ACT, build, command, contents, tamper

from masscal.core.errors import InputError
from masscal.record.certificates import certificates, trace
from masscal.record.integrity import copies
from masscal.record.integrity.damage import DamageError
from masscal.record.integrity.exporting import export
from masscal.record.integrity.verifying import verify
from masscal.record.register import register
from masscal.record.register.entry_kinds import KINDS
from masscal.record.store import Record, RecordError, formats, revisions, tables
from masscal.ui.record_options import open_record

TODAY = tables.FORMAT
FIXTURES = sorted((Path(__file__).parents[1] / "formats").glob("format-*"))
NEXT = f"""
import sqlalchemy as sa
from alembic import op
from masscal.record.store.migrations.building import sealed_table

revision, down_revision = "{TODAY + 1}", "{TODAY}"

def upgrade():
    sealed_table("invented", ("text", "remark"))
    op.add_column("readings", sa.Column("invented", sa.Text))
"""


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Call it to become a masscal with one more format."""

    def released(last_step="pass"):
        folder = shutil.copytree(formats.MIGRATIONS, tmp_path / "migrations")
        (folder / "versions/next.py").write_text(f"{NEXT}    {last_step}\n", encoding="utf-8")
        monkeypatch.setattr(formats, "MIGRATIONS", folder)
        monkeypatch.setattr(formats, "FORMAT", TODAY + 1)

    monkeypatch.chdir(tmp_path)
    return released


def test_an_upgrade_backs_up_first_and_keeps_the_digest(database, release, tmp_path):
    before, digest = contents(build(database)), verify(database).digest
    with Record(database) as other_bench:
        release()
        assert verify(database).format == TODAY
        assert f"from format {TODAY} to {TODAY + 1}" in command(database, "upgrade").stdout
        formats.FORMAT = TODAY
        with pytest.raises(InputError, match="upgraded to another format"), other_bench.write(ACT, "weigh"):
            pass
        formats.FORMAT = TODAY + 1
    assert "the newest" in command(database, "upgrade").stdout
    (backup,) = tmp_path.glob(f"*-format-{TODAY}-*.db")
    assert contents(backup) == before
    found = verify(database)
    assert (found.intact, found.format, found.digest) == (True, TODAY + 1, digest)
    tamper(
        database, "INSERT INTO invented VALUES (1, 1, 'x')", "UPDATE readings SET invented = '' WHERE id = 1"
    )
    assert {problem.table for problem in verify(database).problems} == {"invented", "readings"}


def test_only_sqlite_upgrades_itself(database, release, capsys):
    build(database)
    release()
    if "://" in database:
        with pytest.raises(InputError, match="masscal lab upgrade"):
            open_record(database)
        assert verify(database).format == TODAY
    else:
        open_record(database).close()
        assert Path(capsys.readouterr().err.split("Its backup is ")[1].strip()).is_file()
        assert verify(database).format == TODAY + 1


@pytest.mark.parametrize(
    ("step", "error"), [("SELECT * FROM nowhere", RecordError), ("DELETE FROM open_jobs", DamageError)]
)
def test_a_failed_upgrade_changes_nothing(database, release, tmp_path, step, error):
    before = contents(build(database))
    verify(database)
    release(f"op.execute('{step}') if op.get_bind().scalar(sa.text('SELECT count(*) FROM audit')) else None")
    with pytest.raises(InputError, match="cannot be written"):
        copies.upgrade(database, tmp_path / "nowhere/b.db")
    with pytest.raises(error):
        copies.upgrade(database, tmp_path / "b.db")
    assert contents(database) == before == contents(tmp_path / "b.db")


def test_an_older_source_is_migrated_as_it_is_restored(database, release, tmp_path):
    old = build(str(tmp_path / "old.db"))
    release()
    digest = export(old, tmp_path / "export").digest
    found = copies.restore(str(tmp_path / "export"), database)
    assert (found.format, found.digest) == (TODAY + 1, digest)
    assert copies.restore(old, str(tmp_path / "new.db")).format == TODAY + 1
    assert verify(old).format == TODAY


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
def test_every_released_format_restores(database, fixture):
    copies.restore(str(fixture), database)
    assert verify(database).intact
    with Record(database) as record, record.read() as reader:
        rows = [row for row in reader.rows(tables.entries.select()) if row.kind in KINDS]
        assert rows
        for row in rows:
            kind = KINDS[row.kind]
            assert kind.key(register.Entry(kind, revisions.numbered(reader, row.id)).form) == row.key
        issued = certificates.listed(reader, limit=1000)
        assert issued
        for certificate in issued:
            assert trace.recompute(reader, certificate).differences == ()


def test_a_damaged_record_moves_only_on_request_and_stays_damaged(database, release, tmp_path):
    tamper(
        build(database),
        "UPDATE readings SET reading_mg = '9' WHERE id = 1",
        "DELETE FROM readings WHERE id = 2",
    )
    problems = verify(database).problems
    assert [problem.fault for problem in problems] == ["altered", "removed"]
    command(database, "export", "e", status=1)

    def moves(lab, *arguments, result=None):
        assert "--damaged" in command(lab, *arguments, status=1).output
        command(lab, *arguments, "--damaged")
        assert verify(result or lab).problems == problems

    moves(database, "backup", "b.db", result="b.db")
    moves("from-backup.db", "restore", "b.db")
    release()
    moves("from-export.db", "restore", "e")
    moves(database, "upgrade")
    assert verify(database).format == TODAY + 1


@pytest.mark.parametrize(
    "damage",
    [
        "ALTER TABLE readings ADD COLUMN extra TEXT",
        "DROP TABLE readings",
        "UPDATE readings SET reading_mg = CAST(x'ff' AS TEXT)",
    ],
)
def test_damage_that_a_copy_would_hide_is_still_refused(tmp_path, damage):
    tamper(lab := build(str(tmp_path / "lab.db")), damage)
    assert (
        "cannot be copied exactly" in command(lab, "backup", tmp_path / "b.db", "--damaged", status=1).output
    )
    assert not (tmp_path / "b.db").exists()
