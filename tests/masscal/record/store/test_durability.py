import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager

import pytest
import sqlalchemy as sa
from sealed import ACT, build, contents, tamper, weigh

from masscal.core.errors import InputError
from masscal.record.integrity.verifying import verify
from masscal.record.store import Record, RecordError

START = """
import os, sys, time
from masscal.record.store import AuditContext, Record, RecordError, tables
record, name = Record(sys.argv[1]), sys.argv[2]

def write(number, size=2000, inside=lambda: None):
    job = f"{name}{number}"
    with record.write(AuditContext("Ana"), "weigh", job) as writer:
        writer.add_all(tables.readings, [dict.fromkeys(tables.readings.columns.keys(), job)] * 5)
        writer.add_file(job, os.urandom(size))
        inside()
    print(job, flush=True)
"""
WRITES = "for number in range(10**6): write(number)"
# More than SQLite's cache, so that part of the write is on the disk already.
STALLS = "write(0); write(1, 3_000_000, lambda: (print('inside', flush=True), time.sleep(60)))"
FILLS = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (400_000, 400_000))
try:
    for number in range(100): write(number, 50_000)
except RecordError as error:
    print(error)
"""
HOLDS = "with record.hold('comparator C5'): print('held', flush=True); time.sleep(60)"


@contextmanager
def child(script, lab, name):
    command = [sys.executable, "-c", START + script, lab, name]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            yield process
        finally:
            process.kill()


def stored_whole(lab):
    assert verify(lab).intact
    stored = contents(lab)
    jobs = {row[5] for row in stored["audit"]}
    assert Counter(row[2] for row in stored["readings"]) == dict.fromkeys(jobs, 5)
    assert {row[3] for row in stored["files"]} == jobs
    return jobs


def test_kills_lose_nothing_acknowledged_and_leave_nothing_half_written(database):
    Record.create(database).close()
    with child(STALLS, database, "s") as process:
        assert [process.stdout.readline() for _ in range(2)] == ["s0\n", "inside\n"]
    assert stored_whole(database) == {"s0"}

    chance, acknowledged = random.Random(4), {"s0"}
    with ExitStack() as stack:
        for process in [stack.enter_context(child(WRITES, database, name)) for name in "ab"]:
            acknowledged.add(process.stdout.readline().strip())
            time.sleep(chance.uniform(0.02, 0.1))
            process.kill()
            acknowledged.update(process.stdout.read().split())
    stored = stored_whole(database)
    assert {"a0", "b0"} <= acknowledged <= stored
    assert len(stored - acknowledged) <= 2  # each may have died between its commit and saying so


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_failing_disk_is_reported_and_the_record_verifies(tmp_path):
    lab = str(tmp_path / "lab.db")
    Record.create(lab).close()
    with child(FILLS, lab, "f") as process:
        *acknowledged, message = process.stdout.read().splitlines()
    assert "this write was not stored" in message
    assert stored_whole(lab) == set(acknowledged) != set()


def test_a_write_that_fails_at_its_last_step_leaves_nothing(database):
    before = contents(build(database))
    if "://" in database:
        fail = "AS $$ BEGIN RAISE disk_full; END $$"
        tamper(
            database,
            f"CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql {fail}",
            "CREATE TRIGGER fail BEFORE INSERT ON audit EXECUTE FUNCTION fail()",
        )
    else:
        tamper(database, "CREATE TRIGGER fail BEFORE INSERT ON audit BEGIN SELECT RAISE(FAIL, 'full'); END")
    with (
        Record(database) as record,
        pytest.raises(RecordError, match="full"),
        record.write(ACT, "x") as writer,
    ):
        weigh(writer, "J2")
    assert contents(database) == before
    assert verify(database).intact


@pytest.mark.parametrize("database", ["postgresql"], indirect=True)
def test_a_lost_connection_is_reported_and_the_next_write_works(database):
    with Record(build(database)) as record:
        with pytest.raises(RecordError, match="not stored"), record.write(ACT, "lost") as writer:
            weigh(writer, "J2")
            writer.first(sa.text("SELECT pg_terminate_backend(pg_backend_pid())"))
        with record.write(ACT, "kept") as writer:
            weigh(writer, "J2")
    assert [row[4] for row in contents(database)["audit"][5:]] == ["kept"]
    assert verify(database).intact


def test_a_hold_excludes_another_process_and_ends_with_it(database):
    def is_free(what):
        try:
            with record.hold(what):
                return True
        except InputError as error:
            assert "in use at another bench" in str(error)
            return False

    with Record.create(database) as record:
        with child(HOLDS, database, "h") as process:
            assert process.stdout.readline() == "held\n"
            assert (is_free("comparator C5"), is_free("comparator C6")) == (False, True)
        # A server takes a moment to notice the death.
        assert any(is_free("comparator C5") or time.sleep(0.05) for _ in range(200))
