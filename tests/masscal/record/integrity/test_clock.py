import json
import os
import subprocess
from datetime import datetime, timedelta, timezone

import pytest
from jobs import COMMAND, run
from laboratory import ANNA, BORIS, Laboratory
from sealed import command
from served import served

from masscal.core.errors import InputError
from masscal.record.certificates import issuing
from masscal.record.integrity import trail
from masscal.record.integrity.verifying import verify
from masscal.record.jobs import approval
from masscal.record.readings.recording import Recording
from masscal.record.register import entry_kinds, register
from masscal.record.register.imports import import_table
from masscal.record.store import ClockError, Record


def add_client(lab, name="New"):
    lab.put(entry_kinds.CLIENT, {"id": name})


def shifted(lab, **shift):
    later = lab.record.clock() + timedelta(**shift)
    lab.record.clock, lab.record.checks_clock = lambda: later, True


@pytest.fixture
def old(tmp_path):
    """Its last write was in March 2024."""
    with Record.create(path := tmp_path / "lab.db") as record:
        Laboratory(record)
    return path


def test_holidays_skew_and_time_zones_pass(lab):
    for number, shift in enumerate(({"weeks": 8}, {"minutes": -10}, {"hours": -1})):
        shifted(lab, **shift)
        add_client(lab, str(number))
    same_moment = lab.record.clock().astimezone(timezone(timedelta(hours=-11)))
    lab.record.clock = lambda: same_moment
    add_client(lab)
    assert len(lab.ask(register.in_use, entry_kinds.CLIENT)) == 5


def test_a_year_ahead_and_back_again_are_each_confirmed(lab, database):
    for days, both in ((365, r"2025-03-01.*365 days after.*2024-03-01"), (-365, r"2024.*before.*2025-03-01")):
        shifted(lab, days=days)
        with pytest.raises(ClockError, match=both):
            add_client(lab, str(days))
        assert lab.ask(register.find, entry_kinds.CLIENT, str(days)) is None
        lab.record.confirm_clock(ANNA)
        last = lab.ask(trail.page, limit=1).events[0]
        assert (last.who, last.action) == ("Anna", "confirm the clock")
        add_client(lab, str(days))
    (reversal,) = verify(database).time_reversals
    assert (reversal.entry, reversal.at[:10], reversal.previous_at[:10]) == (5, "2024-03-01", "2025-03-01")
    assert "time runs backwards: entry 5" in command(database, "verify").stdout


def test_a_reading_is_stored_and_does_not_vouch_for_the_clock(lab):
    job = lab.receive()
    shifted(lab, days=365)
    row = {"weight": "100 g", "cycle": "1", "load": "A", "reading [mg]": "0.123", "source": "manual"}
    (recording := Recording(record=lab.record, act=ANNA, id=job)).append(row)
    assert b"0.123" in recording.content()
    with pytest.raises(ClockError):
        add_client(lab)
    shifted(lab, days=-365)
    add_client(lab)


def test_no_certificate_is_dated_before_its_approval(lab):
    job = lab.weighed(0.2)
    lab.on("2024-03-05").do(approval.calculate, job)
    lab.do(approval.approve, job)
    with pytest.raises(InputError, match=r"today is 2024-03-04.*approved on 2024-03-05"):
        lab.on("2024-03-04").do(issuing.issue, job)
    assert lab.on("2024-03-05").do(issuing.issue, job).issued == "2024-03-05"


def test_an_old_record_is_read_copied_and_tried_without_a_question(old, tmp_path):
    command(old, "backup", tmp_path / "b.db")
    command(tmp_path / "new.db", "restore", tmp_path / "b.db")
    assert "W100" in command(old, "list", "standards").stdout
    with Record(old) as record:
        table = b"id,nominal\nN1,1 g\n"
        assert import_table(record, BORIS, "standards", "t.csv", content=table, dry_run=True).count("added")
    assert verify(str(old)).entries == 2


def test_a_script_is_refused_until_the_clock_is_confirmed(old):
    refused = run("lab", "add", "client", "id=New", "--lab", old, input="y\n")
    assert refused.returncode == 2
    assert all(part in refused.stderr for part in ("2024-03-01 12:00", str(datetime.now().year), "--confirm"))
    command(old, "clock", status=1)
    for _ in range(2):
        command(old, "clock", "--confirm", "--by", "Anna")
    command(old, "add", "client", "id=New")
    actions = [entry["action"] for entry in json.loads(command(old, "audit", "--json").stdout)["entries"]]
    assert actions[:3] == ["add client", "confirm the clock", "set up"]


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("answer", "status", "entries"), [(b"y\n", 0, 4), (b"\n", 2, 2)])
def test_a_terminal_asks(old, answer, status, entries):
    user, terminal = os.openpty()
    os.write(user, answer)
    words = [COMMAND, "lab", "add", "client", "id=New", "--lab", old]
    assert subprocess.run(words, stdin=terminal, stderr=terminal, check=False).returncode == status
    os.close(terminal)
    assert b"masscal: this computer's clock" in b"".join(iter(lambda: _rest(user), b""))
    os.close(user)
    assert verify(str(old)).entries == entries


def _rest(descriptor):
    try:
        return os.read(descriptor, 4096)
    except OSError:  # the other end is closed
        return b""


def test_the_browser_asks_and_keeps_what_was_typed(tmp_path):
    with served(tmp_path) as lab:
        program = lab.program("approver")
        shifted(lab, days=365)
        boris, typed = lab.browser("approver"), {"kind": "client", "id": "New <b>"}
        assert 'action="/clock"' in boris.get("/").text
        asked = boris.send("/entry/new", typed)
        assert asked.status_code == 409
        assert 'name="id" value="New &lt;b&gt;"' in asked.text
        assert program.post("/api/jobs", json={"set": "S1"}).status_code == 503
        boris.send("/entry/new", {**typed, "confirm_clock": "true"})
        assert lab.ask(register.find, entry_kinds.CLIENT, "New <b>")
        shifted(lab, days=-365)
        boris.send("/clock")
        assert (lab.last_write.who, lab.last_write.action) == ("Boris", "confirm the clock")
        assert "Time runs backwards" in boris.send("/audit/verify").text
