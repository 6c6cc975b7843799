import json
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from jobs import run
from sealed import ACT, PDF, behind_its_back, build, command, contents, tamper, weigh

from masscal.core.errors import InputError
from masscal.record.integrity import trail
from masscal.record.integrity.verifying import examine, verify
from masscal.record.store import Record, seal, tables


@pytest.fixture
def file(tmp_path):
    return build(str(tmp_path / "lab.db"))


def named(found):
    return [(problem.fault, problem.table, problem.row) for problem in found.problems]


def after(connection, *statements):
    with connection.begin_nested() as savepoint:
        for statement in statements:
            connection.execute(sa.text(statement) if isinstance(statement, str) else statement)
        found = examine(connection, tables.FORMAT)
        savepoint.rollback()
    return found


def test_each_kind_of_damage_is_named_and_nothing_else_is_blamed(database):
    cases = {
        "UPDATE readings SET reading_mg = '0.011' WHERE id = 2": [("altered", "readings", 2)],
        "UPDATE readings SET event = 5 WHERE id = 2": [("altered", "readings", 2)],
        "DELETE FROM readings WHERE id IN (1, 6)": [("removed", "readings", 1), ("removed", "readings", 6)],
        "INSERT INTO uses VALUES (2, 3, 'C-0001', 'R2', 1)": [("inserted", "uses", 2)],
        "UPDATE uses SET id = 0": [("inserted", "uses", 0), ("removed", "uses", 1)],
        "UPDATE audit SET who = 'Bob' WHERE id = 2": [("altered", "audit", 2)],
        "UPDATE audit SET digest = 'x' WHERE id = 2": [("altered", "audit", 2)],
        "UPDATE audit SET manifest = '[' WHERE id = 4": [("altered", "audit", 4), ("unsealed", "steps", 3)],
        "DELETE FROM audit WHERE id = 4": [("removed", "audit", 4), ("unsealed", "steps", 3)],
        "DELETE FROM audit WHERE id = 5": [("unsealed", "readings", n) for n in (4, 5, 6)],
        "DROP TABLE results": [("removed", "results", None)],
        "DROP TABLE audit": [("removed", "audit", None)],
        "ALTER TABLE results DROP COLUMN k": [("altered", "results", None)],
        "DELETE FROM open_jobs": [("disagrees", "open_jobs", None)],
        "INSERT INTO open_jobs VALUES ('J1')": [("disagrees", "open_jobs", None)],
    }
    with behind_its_back(build(database)) as connection:
        assert after(connection).intact
        assert {statement: named(after(connection, statement)) for statement in cases} == cases


def test_any_cell_changed_or_row_removed_is_found(database):
    chance, stored = random.Random(4), contents(build(database))
    with behind_its_back(database) as connection:
        for name, table in tables.metadata.tables.items():
            key, *_ = table.columns
            changes = [table.delete().where(key == chance.choice(stored[name])[0])]
            for index, column in enumerate(table.columns):
                row = chance.choice(stored[name])
                more = {int: chance.randint(10, 99), str: chance.choice(" 0é"), bytes: b"\0"}[
                    type(row[index])
                ]
                changes.append(table.update().where(key == row[0]).values({column: row[index] + more}))
            for change in changes:
                assert name in {problem.table for problem in after(connection, change).problems}, change


@pytest.mark.parametrize(
    ("change", "detail"),
    [
        ("readings SET reading_mg = CAST(x'ff30' AS TEXT) WHERE id = 2", "reading_mg is not valid UTF-8"),
        ("readings SET event = 'x' WHERE id = 2", "event has a value of the wrong type"),
        # These two leave the row's digest as it was.
        (f"files SET content = '{seal.sha256(PDF)}' WHERE id = 2", "content has a value of the wrong type"),
        (f"certificates SET pdf = x'{PDF.hex()}'", "pdf has a value of the wrong type"),
        ("audit SET who = CAST(x'ff1b' AS TEXT), at = x'00' WHERE id = 2", "does not match its digest"),
        ("audit SET digest = x'ff' WHERE id = 5", "does not match its digest"),
    ],
)
def test_a_mangled_cell_is_named(file, change, detail):
    tamper(file, f"UPDATE {change}")
    (problem,) = json.loads(command(file, "verify", "--json", status=1).stdout)["problems"]
    assert detail in problem["detail"]
    assert detail in command(file, "verify", status=1).stdout


def test_a_torn_page_is_damage(file):
    with closing(sqlite3.connect(file)) as link:
        ((page,),) = link.execute("SELECT rootpage FROM sqlite_master WHERE name = 'readings'")
    with Path(file).open("r+b") as stream:
        stream.seek((page - 1) * 4096)
        stream.write(b"\xff" * 4096)
    assert ("unreadable", "readings", None) in named(verify(file))


def test_a_removed_last_row_is_still_named_when_its_id_is_taken_again(file):
    tamper(file, "DELETE FROM readings WHERE id = 6")
    with Record(file) as record, record.write(ACT, "weigh", "J2") as writer:
        weigh(writer, "J3")
    assert named(verify(file)) == [("removed", "readings", 6)]


def test_only_a_kept_digest_shows_a_tail_cut_off_with_its_rows(database):
    last = verify(build(database)).digest
    tamper(database, "DELETE FROM audit WHERE id = 5", "DELETE FROM readings WHERE event = 5")
    shorter = verify(database)
    assert shorter.intact
    assert named(verify(database, last)) == [("disagrees", "audit", None)]
    with Record(database) as record, record.write(ACT, "weigh", "other") as writer:
        weigh(writer, "J2")
    assert verify(database, shorter.digest).intact
    assert not verify(database, last).intact
    with pytest.raises(InputError, match="is not a digest"):
        verify(database, last[:-1])


def test_the_command_names_the_record_and_its_write(file):
    assert f"Digest to keep elsewhere: 5:{contents(file)['audit'][-1][-1]}" in command(file, "verify").stdout
    tamper(file, "UPDATE certificates SET approver = 'Bob'")
    done = run("lab", "verify", "--lab", file)
    at = contents(file)["audit"][2][1]
    assert done.returncode == 1
    assert done.stdout.splitlines()[0] == f'altered: certificates row 1 "C-0001" (entry 3: issue J1, {at})'


def test_the_trail_is_paged_and_searched(database):
    with Record(build(database)) as record, record.read() as reader:

        def listed(**options):
            page = trail.page(reader, **options)
            return [event.entry for event in page.events], page.before

        assert listed(limit=2) == ([5, 4], 4)
        assert listed(limit=3, before=4) == ([3, 2, 1], None)
        assert listed(subject="J1") == ([3, 2], None)
        assert listed(search="ZOE weigh", limit=1) == ([5], 5)
        assert listed(search="%") == listed(subject="\0") == listed(before=-(10**30)) == ([], None)
    found = json.loads(command(database, "audit", "--search", "ana", "--json").stdout)
    assert [(e["entry"], e["why"]) for e in found["entries"]] == [(3, "Issued on request")]
    assert "older entries" in command(database, "audit", "--limit", 1).stdout
