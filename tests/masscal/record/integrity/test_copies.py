import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import pytest
from databases import KINDS, new_database
from sealed import ACT, PDF, build, command, contents, tamper, weigh

from masscal.core.errors import InputError, MasscalError
from masscal.record.integrity import copies
from masscal.record.integrity.exporting import export
from masscal.record.integrity.verifying import verify
from masscal.record.store import Record, formats
from masscal.record.store.connection import address_of


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    home = tmp_path_factory.mktemp("exported")
    export(build(str(home / "lab.db")), home / "export")
    return home / "export"


def before_the_restore(lab):
    found = contents(lab)
    assert found["audit"].pop()[4] == "restore"
    return found


def test_a_backup_is_one_file_that_opens_as_it_is(database, folder):
    file = folder / "backup.db"
    assert verify(build(database)).digest in command(database, "backup", file).stdout
    assert contents(file) == contents(database)
    assert list(folder.iterdir()) == [file]
    before = file.read_bytes()
    with pytest.raises(InputError, match="exists already"):
        copies.backup(database, file)
    assert file.read_bytes() == before
    with Record(file) as record, record.write(ACT, "weigh") as writer:
        weigh(writer, "J2")
        assert writer.connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
    assert verify(str(file)).intact


def test_a_backup_is_one_moment_while_a_bench_writes(database, folder, monkeypatch):
    before, fill = contents(build(database)), copies.fill
    with Record(database) as record:

        def interrupted(*arguments):
            with record.write(ACT, "weigh") as writer:
                weigh(writer, "J2")
            fill(*arguments)

        monkeypatch.setattr(copies, "fill", interrupted)
        copies.backup(database, folder / "b.db")
    assert contents(folder / "b.db") == before != contents(database)


@pytest.mark.parametrize("way", ["backup", "export"])
def test_a_record_moves_to_the_other_database(database, folder, way):
    command(build(database), way, folder / "copy")
    with new_database(KINDS["://" not in database], folder) as other:
        assert verify(database).digest in command(other, "restore", folder / "copy").stdout
        assert before_the_restore(other) == contents(database)
        with pytest.raises(InputError, match="a record here already"):
            copies.restore(str(folder / "copy"), other)


@pytest.mark.parametrize("inside", [".", "export"])
def test_a_zipped_export_restores(exported, folder, inside):
    root = exported if inside == "." else exported.parent
    archive = shutil.make_archive(str(folder / "export"), "zip", root, inside)
    copies.restore(archive, str(folder / "new.db"))
    assert before_the_restore(folder / "new.db") == contents(exported.parent / "lab.db")


def test_a_zip_with_backslashes_restores(exported, folder):
    with zipfile.ZipFile(folder / "export.zip", "w") as archive:
        for file in filter(Path.is_file, exported.rglob("*")):
            archive.writestr("\\".join(file.relative_to(exported.parent).parts), file.read_bytes())
    copies.restore(str(folder / "export.zip"), str(folder / "new.db"))
    assert before_the_restore(folder / "new.db") == contents(exported.parent / "lab.db")


def test_an_outsider_recomputes_the_chain_from_the_export(exported):
    def hashed(values):
        return hashlib.sha256(json.dumps(values, separators=(",", ":")).encode()).hexdigest()

    def table(name):
        return [json.loads(line) for line in (exported / f"tables/{name}.jsonl").read_bytes().splitlines()]

    digest, rows = "0" * 64, 0
    for entry in table("audit"):
        digest = hashed([digest, *list(entry.values())[:-1]])
        for name, claims in json.loads(entry["manifest"]).items():
            for number, claimed, _ in claims:
                row = table(name)[number - 1]
                if name == "files":
                    row["content"] = hashlib.sha256((exported / row["content"]).read_bytes()).hexdigest()
                assert hashed(list(row.values()))[:32] == claimed
                rows += 1
    assert (f"5:{digest}", rows) == (json.loads((exported / "record.json").read_bytes())["digest"], 19)
    assert [path.read_bytes() for path in exported.rglob("*.pdf")] == [PDF]
    assert len(list(exported.glob("files/*/*.csv"))) == 1


def test_a_damaged_export_restores_nothing(exported, database, tmp_path):
    (tmp_path / "outside.pdf").write_bytes(PDF)
    cases = [
        ("tables/readings.jsonl", b"0.010", b"0.011", "altered: readings row 1"),
        ("tables/readings.jsonl", b'"0.010"', b"0.010", "readings.jsonl, line 1"),
        ("tables/readings.jsonl", b"W1", b"\xff", "readings.jsonl, line 1"),
        ("tables/readings.jsonl", b"W1", b"\\ud800", "readings.jsonl, line 1"),
        ("tables/readings.jsonl", b'"id":1', b'"id":' + b"9" * 30, "readings.jsonl, line 1"),
        ("tables/readings.jsonl", b'"id":1', b'"id":2', "not stored"),
        ("tables/files.jsonl", b"files/000/2-C-2026_0001.pdf", b"../outside.pdf", "not in the export"),
        ("record.json", b'"5:', b'"6:', "not at the digest that it states"),
        ("record.json", b'"format": ', b'"format": 99', "a newer masscal"),
        ("record.json", b"masscal", b"other", "not a masscal export"),
    ]
    for count, (member, old, new, message) in enumerate(cases):
        path = shutil.copytree(exported, tmp_path / str(count)) / member
        path.write_bytes(path.read_bytes().replace(old, new, 1))
        with pytest.raises(MasscalError, match=message):
            copies.restore(str(tmp_path / str(count)), database)
        assert not formats.stored_format(address_of(database))
        assert not [*tmp_path.glob("*.db*"), *tmp_path.glob(".masscal*")]


def test_a_damaged_record_gets_no_backup_but_is_exported(tmp_path, folder):
    lab = build(str(tmp_path / "lab.db"))
    tamper(lab, "UPDATE readings SET reading_mg = CAST(x'ff' AS TEXT), load = x'00' WHERE id = 1")
    assert "readings row 1" in command(lab, "backup", folder / "b.db", status=1).output
    assert not list(folder.iterdir())
    command(lab, "export", folder / "e", status=1)
    assert json.loads((folder / "e/record.json").read_bytes())["intact"] is False
    assert len([json.loads(x) for x in (folder / "e/tables/readings.jsonl").read_bytes().splitlines()]) == 6


def test_an_export_is_whole_or_absent(exported, folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(InputError, match="No space left"):
        export(str(exported.parent / "lab.db"), folder / "e")
    assert not list(folder.iterdir())


def test_a_log_left_by_an_earlier_file_is_not_applied_to_a_restored_one(exported, folder):
    Path(folder / "lab.db-wal").write_bytes(b"log")
    with pytest.raises(InputError, match="left its log"):
        copies.restore(str(exported), str(folder / "lab.db"))
