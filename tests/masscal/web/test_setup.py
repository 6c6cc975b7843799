"""The guided set-up, and the connection of an instrument. Instruments are simulators on loopback."""

import math
import re
import socket
from pathlib import Path

import pytest
from bench import comparator
from databases import new_record
from served import served
from web import PASSWORD, Client, Fields

from masscal.cli import serve
from masscal.core.errors import InputError
from masscal.record import accounts
from masscal.record.register import register
from masscal.record.register.entry_kinds import COMPARATOR, LABORATORY, PERSON, SCOPE, SITE
from masscal.ui.pages.settings import Settings
from masscal.web.app import create_app

CHECKLIST = "Before the first job"


@pytest.fixture
def lab(tmp_path):
    with served(tmp_path) as lab:
        yield lab


def save(client, page, **typed):
    action = re.search(r'method="post" action="([^"]+)"', page.text.partition("<main")[2])[1]
    return client.post(action, data=Fields(page.text).sent | typed)


def at_fault(response):
    return re.findall(r'class="error" id="e-([^"]+)"', response.text)


def tried(client, **typed):
    answer = client.send("/connection/test", {"kind": "comparator", "protocol": "mt-sics", **typed})
    return [(each["level"], each["text"]) for each in answer.json()["messages"]]


def test_a_bad_altitude_founds_nothing_and_an_empty_one_is_asked_again(tmp_path):
    with new_record(tmp_path / "lab.db") as record:
        settings = Settings(record=record)
        client = Client(create_app(settings))
        first = {"code": settings.setup_code, "name": "Lab", "person": "Ida", "password": PASSWORD}
        page = save(client, client.get("/setup"), **first, altitude="120")
        assert at_fault(page) == ["altitude"]
        with record.read() as reader:
            assert register.find(reader, LABORATORY, "laboratory") is None
        page = save(client, page, **first, altitude="")
        assert at_fault(save(client, page)) == ["altitude"]
        assert save(client, page, altitude="120 m", method="r111").url.path == "/standard-set/certificate"
        with record.read() as reader:
            assert register.laboratory(reader).method == "r111"
            assert register.get(reader, SITE, "laboratory").form.altitude == 120


def test_the_checklist_stays_until_the_last_step_and_links_only_to_what_a_role_may_do(lab):
    anna, carla = lab.browser("technician"), lab.browser("administrator")
    lab.change(LABORATORY, "laboratory", accreditation="0-0000")
    assert CHECKLIST in (today := anna.get("/").text)
    assert "/setup/" not in today
    page = save(carla, carla.get("/setup/laboratory"), altitude="0 m")
    assert page.url.path == "/setup/scope"  # the steps between are done
    assert CHECKLIST in anna.get("/").text
    assert "ready for a job" in save(carla, page).text
    assert CHECKLIST not in anna.get("/").text


def test_the_operator_step_waits_for_an_approver_and_replaces_no_password(lab):
    lab.change(PERSON, "Boris", role="technician")
    carla = lab.browser("administrator")
    page = carla.get("/setup/operator")
    dora = {"id": "Dora", "maximum": "500 g", "approver": ""}
    assert at_fault(save(carla, page, **dora)) == ["password"]
    assert at_fault(save(carla, page, **dora | {"maximum": "500"}, password=PASSWORD)) == ["maximum"]
    assert "Nobody approves" in save(carla, page, **dora, password=PASSWORD).text
    assert lab.ask(accounts.authenticate, "Dora", PASSWORD).role == ("technician",)
    assert at_fault(save(carla, page, password="another long one")) == ["password"]
    assert save(carla, page).url.path == "/"
    assert lab.ask(register.get, PERSON, "Carla").form.role == ("administrator", "approver")


def test_adopting_the_draft_adds_what_was_shown_and_changes_no_line(lab):
    boris = lab.browser("approver")
    stale = boris.get("/register?kind=scope")
    lab.change(COMPARATOR, "C", repeatability="0.06 mg")
    page = save(boris, stale)
    assert "has changed" in page.text
    assert lab.ask(register.in_use, SCOPE) == []
    save(boris, page)
    # Three cycles, the standard twice, and steel of 7950 ± 140 kg/m3 against 8000 in air within 5 %.
    buoyancy = 1e5 * 0.06 * (1 / 7810 - 1 / 8090) / math.sqrt(3)
    U = 2 * math.hypot(0.06 / math.sqrt(3), 0.03, 0.03, buoyancy)
    (line,) = lab.ask(register.in_use, SCOPE)
    assert (line.key, line.body["U"]) == ("laboratory 100 g", f"{math.ceil(100 * U) / 100} mg")
    lab.change(SCOPE, line.key, retired=True)
    assert "Adopt the draft" not in boris.get("/register?kind=scope").text
    lab.put(SCOPE, {"nominal": "50 g", "U": "0.3 mg"})
    lab.put(SCOPE, {"nominal": "200 g", "U": "0.5 mg"})
    assert "Adopt the draft" not in boris.get("/register?kind=scope").text


def test_the_form_names_makes_and_ports_and_shows_no_scheme(lab, monkeypatch):
    monkeypatch.setattr("masscal.web.pages.entries.list_ports", lambda: [("COM3", "USB adapter")])
    carla, revise = lab.browser("administrator"), "/entry/revise?kind=comparator&key=C"
    for stored, shown in (("socket://", "127.0.0.1:1"), ("rfc2217://", "127.0.0.1:1 (RFC 2217)")):
        lab.change(COMPARATOR, "C", protocol="sbi", port=f"{stored}127.0.0.1:1")
        page = carla.get(revise)
        assert Fields(page.text).sent["port"] == [shown]
        assert "Sartorius (SBI)" in page.text and "COM3 · USB adapter" in page.text
        unchanged = save(carla, page, why="test").text
        assert "Nothing was changed." in unchanged and f"<dd>{shown}</dd>" in unchanged
    save(carla, page, why="test", port="127.0.0.1:2 rfc2217")
    assert lab.ask(register.get, COMPARATOR, "C").form.port == "rfc2217://127.0.0.1:2"
    for field in ("port", "protocol"):
        assert at_fault(save(carla, carla.get(revise), why="test", **{field: ""})) == [field]


def test_the_connection_test_says_what_answered_or_what_to_check(lab):
    carla = lab.browser("administrator")
    with comparator() as device:
        port = device.options[3].removeprefix("socket://")
        lab.change(COMPARATOR, "C", protocol="mt-sics", port=f"socket://{port}")
        before = lab.last_write
        (good, answer), (warn, warning) = tried(carla, port=port)
        assert (good, warn) == ("good", "warn")
        assert re.search(r"answered, and reads -?0\.0+ m?g\.", answer) and "simulator" in warning
        assert lab.last_write == before
        with lab.record.hold("comparator C"):
            assert "in use at another bench" in tried(carla, port=port)[0][1]
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        port = f"127.0.0.1:{unheard.getsockname()[1]}"
        for typed in (port, f"{port} RFC 2217"):
            ((level, text),) = tried(carla, port=typed)
            assert level == "bad" and "refused the connection" in text and "://" not in text
    assert "Choose a serial port" in tried(carla)[0][1]
    assert "no connection to test" in tried(carla, protocol="")[0][1]


def test_the_data_folder_of_each_system(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", "relative")  # the XDG specification says to ignore it
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "local"))
    assert [
        serve._data_folder(each).relative_to(tmp_path).as_posix() for each in ("linux", "darwin", "win32")
    ] == [
        ".local/share/masscal",
        "Library/Application Support/masscal",
        "local/masscal",
    ]
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "file"))
    with pytest.raises(InputError, match=r"data folder.*--lab"):
        serve._default_record()
