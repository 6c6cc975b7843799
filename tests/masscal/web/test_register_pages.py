import io
import re

import pytest
from databases import new_record
from laboratory import Laboratory, calibration
from PIL import Image
from typer.testing import CliRunner
from web import PASSWORD, Client, Fields, application

from masscal.charts import record as charts
from masscal.cli.lab import app as lab_commands
from masscal.record import accounts
from masscal.record.register import entry_kinds, register
from masscal.ui.pages.rendering import url
from masscal.web.register.layouts import LAYOUTS


@pytest.fixture
def lab(tmp_path):
    with new_record(str(tmp_path / "lab.db")) as record:
        yield Laboratory(record)


@pytest.fixture
def as_(lab):
    app = application(lab.record)
    return lambda name: Client(app, name)


def add(client, kind, typed):
    shown = Fields(client.get(url("/entry/new", kind=kind)).text).sent
    return client.post("/entry/new", data=shown | typed)


def revise(client, kind, key, typed, **options):
    shown = Fields(client.get(url("/entry/revise", kind=kind, key=key)).text).sent
    return client.post("/entry/revise", data=shown | {"why": "a test"} | typed, **options)


def body(lab, kind, key):
    return lab.ask(register.get, kind, key).body


def at_fault(response):
    assert response.status_code == 422
    return re.findall(r'class="error" id="e-([^"]+)"', response.text)


STANDARD = {
    "id": "W1",
    "nominal": "1 g",
    "calibrated": "2024-02-01",
    "error.value": "0,02 mg",
    "error.U": "0,01 mg",
}
ODD_COMPARATOR = {
    "id": "X",
    "description": "two\nlines",
    "repeatability": {"half_width": "0.02 mg", "dof": 9},
    "reproducibility": {"limits": ["-0.01 mg", "0.01 mg"]},
    "sensitivity": 0.0005,
    "resolution_rule": "Pointer",
    "since": "2024-1-5",
    "handler": {},
    "protocol": "mt-sics",
    "port": "COM3",
    "line": {"bits": 7},
    "ranges": [
        {"up_to": "5 g", "resolution": "0.001 mg", "eccentricity": {"spread": "0.01 mg"}},
        {"up_to": "100 g", "resolution": "0.01 mg", "repeatability": {"U": "0.04 mg", "k": 2}},
    ],
}


def test_a_standard_and_its_calibration_come_from_one_form(lab, as_):
    boris = as_("Boris")
    refused = add(boris, "standard", STANDARD)
    assert at_fault(refused) == ["error.k"]
    assert 'value="0,02 mg"' in refused.text
    assert at_fault(add(boris, "standard", STANDARD | {"error.k": "2", "calibrated": "2030-01-01"})) == [
        "calibrated"
    ]
    assert lab.ask(register.find, entry_kinds.STANDARD, "W1") is None
    assert "2025-02-01" in add(boris, "standard", STANDARD | {"error.k": "2"}).text
    error = lab.ask(register.get, entry_kinds.CALIBRATION, "W1 2024-02-01").form.error
    assert (error.value, error.u) == pytest.approx((0.02, 0.01 / 2))


def test_every_kind_is_entered_listed_and_unchanged_by_its_own_form(lab, as_):
    carla, error = as_("Carla"), {"error.value": "0.1 mg", "error.U": "0.1 mg", "error.k": "2"}
    dated = {"date": "2024-02-01"}
    air = {"temperature.correction": "-0.1 °C", "temperature.U": "0.2 K", "temperature.k": "2"}
    for kind, typed in {
        "site": {"id": "Quay", "place": "site"},
        "scope": {"nominal": "100 g", "U": "0.16 mg"},
        "tolerance": {"name": "Own", "mpe.0.nominal": "0.5 g", "mpe.0.mpe": "1 mg"},
        "person": {"id": "Dora", "role": ["technician", "approver"]},
        "client": {"id": "<b>Bolt</b>", "address": "1 Way\r\nTown"},
        "set": {"id": "S2", "client": "Acme"},
        "weight": {"set": "S2", "id": "w", "nominal": "0.5 g", "class": "Own"},
        "weight-calibration": {"set": "S2", "weight": "w", **dated, **error},
        "calibration": {"standard": "W100", **dated, **error},
        "qualification": {"site": "Quay"},
        "repeatability-test": {"load": "100 g", "s": "0.02 mg", "n": "10"},
        "comparator": {"id": "D", "ranges.1.up_to": "5 g", "ranges.1.resolution": "1 µg", "handler": "true"},
        "sensor": {"id": "T"},
        "protocol": {"name": "own", "request": r"D05\r", "reply": "{value} {unit}", "length": "12"},
        "sensor-calibration": {**dated, "due": "2025-01-01", **air},
        "action": {"standard": "W100", "action": "Cleaned"},
    }.items():
        assert "Entered." in add(carla, kind, typed).text, kind
    assert body(lab, entry_kinds.TOLERANCE, "Own")["mpe"] == {"0.5 g": "1 mg"}
    assert body(lab, entry_kinds.COMPARATOR, "D") == {
        "id": "D",
        "handler": {},
        "ranges": [{"up_to": "5 g", "resolution": "1 µg"}],
    }
    for kind in LAYOUTS:
        listed = carla.get(url("/register", kind=kind))
        assert listed.status_code == 200
        assert "<b>Bolt" not in listed.text
        for entry in lab.ask(register.in_use, entry_kinds.KINDS[kind]):
            assert "Nothing was changed." in revise(carla, kind, entry.key, {}).text, entry.key


@pytest.mark.parametrize("name", ["Boris", "Carla"])
def test_a_revision_keeps_all_that_was_not_typed(lab, as_, name):
    lab.put(entry_kinds.COMPARATOR, ODD_COMPARATOR)
    revise(as_(name), "comparator", "X", {"ranges.0.resolution": "0.002 mg", "serial": "9"})
    first, second = ODD_COMPARATOR["ranges"]
    expected = ODD_COMPARATOR | {"serial": "9", "ranges": [first | {"resolution": "0.002 mg"}, second]}
    assert body(lab, entry_kinds.COMPARATOR, "X") == expected


def test_an_uncertainty_changes_its_form_only_when_the_old_one_is_cleared(lab, as_):
    boris, typed = as_("Boris"), {"density.U": "20 kg/m3", "density.k": "2"}
    assert at_fault(revise(boris, "standard", "W100", typed)) == ["density.value"]
    revise(boris, "standard", "W100", typed | {"density.u": ""})
    assert body(lab, entry_kinds.STANDARD, "W100")["density"] == {
        "value": "8000 kg/m3",
        "U": "20 kg/m3",
        "k": "2",
    }


def test_a_revision_is_refused_without_a_reason_or_on_an_old_page(lab, as_):
    anna = as_("Anna")
    assert at_fault(revise(anna, "client", "Acme", {"contact": "x", "why": ""})) == ["why"]
    old = Fields(anna.get("/entry/revise?kind=client&key=Acme").text).sent
    lab.change(entry_kinds.CLIENT, "Acme", address="Moved")
    assert "meanwhile" in anna.post("/entry/revise", data=old | {"why": "late"}).text
    assert body(lab, entry_kinds.CLIENT, "Acme") == {"id": "Acme", "address": "Moved"}


def test_the_revisions_name_each_key_by_its_label_in_the_language_of_the_page(as_):
    boris = as_("Boris")
    revise(boris, "standard", "W100", {"serial": "{7}<b>"})
    boris.cookies.set("masscal-language", "fr", "localhost.local")
    revisions = boris.get("/entry?kind=standard&key=W100").text.partition('class="revisions"')[2]
    assert re.search(r"série\s: <span[^>]*>\w+ → \{7\}&lt;b&gt;", revisions)


def test_an_error_in_a_range_stands_in_its_row(as_):
    typed = {"id": "D", "ranges.2.up_to": "5 g", "ranges.2.resolution": "fine"}
    assert at_fault(add(as_("Boris"), "comparator", typed)) == ["ranges.2.resolution"]


def test_roles(lab, as_):
    anna, boris = as_("Anna"), as_("Boris")
    for client, allowed in (
        (
            anna,
            [
                "client",
                "set",
                "weight",
                "weight-calibration",
                "qualification",
                "repeatability-test",
                "layout",
            ],
        ),
        (boris, LAYOUTS.keys() - {"person", "site", "laboratory", "protocol"}),
    ):
        for kind in LAYOUTS:
            for path in ("/entry/new", "/entry/revise", "/entry/retire"):
                assert (client.send(path, {"kind": kind}).status_code != 403) == (kind in allowed), (
                    kind,
                    path,
                )
    for typed in ({"port": "COM1"}, {"protocol": "mt-sics"}, {"line.baud": "9600"}, {"handler": "true"}):
        assert revise(boris, "comparator", "C", typed).status_code == 403
    assert add(boris, "sensor", {"id": "T", "port": "COM1"}).status_code == 403
    assert anna.send("/import", {"what": "standards"}).status_code == 403


def test_the_last_administrator_stays(lab, as_):
    carla, retire = as_("Carla"), {"kind": "person", "key": "Carla", "why": "left"}
    assert at_fault(revise(carla, "person", "Carla", {"role": "approver"})) == ["role"]
    assert carla.send("/entry/retire", retire).status_code == 422
    revise(carla, "person", "Boris", {"role": "administrator"})
    carla.send("/entry/retire", retire)
    assert body(lab, entry_kinds.PERSON, "Carla")["retired"] is True


def test_passwords_and_tokens(lab, as_, tmp_path):
    anna, carla, new = as_("Anna"), as_("Carla"), dict.fromkeys(("password", "again"), "another long one")
    assert at_fault(anna.send("/account", {"old": "wrong", **new})) == ["old"]
    assert "The password is set." in anna.send("/account", {"old": PASSWORD, **new}).text
    assert carla.send("/person/password", {"key": "Carla", **new}).status_code == 422
    carla.send("/person/password", {"key": "Boris", **new})
    assert lab.ask(accounts.authenticate, "Boris", "another long one")
    made = carla.send("/person/token", {"key": "Anna", "name": "LIMS"})
    secret = re.search(r'id="secret">([^<]+)', made.text)[1]
    assert lab.ask(accounts.of_token, secret).id == "Anna"
    assert secret not in carla.get("/entry?kind=person&key=Anna").text
    carla.send("/person/revoke", {"token": lab.ask(accounts.tokens)[0].key})
    assert lab.ask(accounts.of_token, secret) is None
    command = ["password", "Carla", "--lab", str(tmp_path / "lab.db"), "--by", "root"]
    assert CliRunner().invoke(lab_commands, command, input="lost and found\n").exit_code == 0
    assert lab.ask(accounts.authenticate, "Carla", "lost and found")


def test_the_logo(lab, as_):
    carla, picture = as_("Carla"), io.BytesIO()
    Image.new("RGB", (40, 20)).save(picture, "png")
    assert (
        revise(carla, "laboratory", "laboratory", {}, files={"logo": ("l.png", b"text")}).status_code == 422
    )
    revise(carla, "laboratory", "laboratory", {}, files={"logo": ("l.png", picture.getvalue())})
    revise(carla, "laboratory", "laboratory", {"prefix": "T"})
    assert carla.get("/laboratory/logo").content == picture.getvalue()


def test_an_alarm_its_chart_its_impact_and_its_action(lab, as_):
    number = lab.certify(0.1).number
    lab.on("2024-06-01").put(entry_kinds.CALIBRATION, calibration("W100", "2024-05-01", 0.9, 0.06))
    boris = as_("Boris")
    assert "Out of control since 2024-05-01" in boris.get("/entry?kind=standard&key=W100").text
    french = as_("Boris")
    french.cookies.set("masscal-language", "fr", "localhost.local")
    assert "dépasse son EMT" in french.get("/entry?kind=standard&key=W100").text
    assert boris.get("/chart/picture?chart=standard&key=W100").content.startswith(b"\x89PNG")
    assert boris.get("/chart/pdf?chart=comparator&key=C").content.startswith(b"%PDF")
    # 0.05 + 0.1 mg was issued; 0.9 + 0.1 mg is beyond the 0.5 mg of class F1.
    flips = boris.get("/impact?standard=W100").text.partition("<h2>Verdicts that flip")[2]
    assert number in flips
    assert re.search(r"\+0\.15.*\+1\.00", flips, re.DOTALL)
    assert number in boris.get(url("/entry", kind="weight", key="S1 / 100 g")).text
    boris.send("/entry/new", {"kind": "action", "standard": "W100", "date": "2024-06-01", "action": "Told"})
    assert lab.ask(charts.alarms) == []


def test_an_import_is_shown_before_it_is_written_and_its_list_is_paged(lab, as_):
    anna = as_("Anna")

    def upload(rows):
        table = "client,set,nominal,id\n" + rows
        return anna.send("/import", {"what": "weights"}, files={"table": ("w.csv", table.encode())})

    assert "Nothing was imported" in upload("Acme,S9,heavy,a\n").text
    shown = upload("".join(f"Acme,S9,1 g,w{n:02}\n" for n in range(60)))
    assert lab.ask(register.find, entry_kinds.SET, "S9") is None
    assert "New: 61." in anna.post("/import", data=Fields(shown.text).sent).text
    pages = [anna.get(url("/register", kind="weight", search="s9", offset=n)).text for n in (0, 25, 50)]
    assert [len(re.findall(r">w\d\d</a>", page)) for page in pages] == [25, 25, 10]


@pytest.mark.parametrize(
    "path", ["/entry?kind=standard&key=none", "/laboratory/logo", "/job?id=none", "/certificate?number=none"]
)
def test_an_address_that_names_nothing_in_the_record_is_not_found(as_, path):
    answer = as_("Anna").get(path)
    assert answer.status_code == 404
    assert "The record has no" in answer.text
