import json

import pytest
from databases import new_record
from foreign_dcc import foreign
from laboratory import BORIS, Laboratory
from sealed import command
from served import served

from masscal.documents.printable import unprintable
from masscal.record.register.imports import import_dcc
from masscal.record.store import Record
from reports.fonts import face
from reports.lines import one_line

IN_GRAMS = "id,nominal,class,date,error [mg],U [mg]\nW100b,100 g,E2,2024-02-10,0.00012,0.00005\n"


@pytest.fixture
def path(tmp_path):
    with new_record(tmp_path / "lab.db") as record:
        Laboratory(record).confirm_the_real_clock()
    return tmp_path / "lab.db"


def warnings(path, *words):
    return [line for line in command(path, *words).stdout.splitlines() if line.startswith("warning")]


def test_what_the_font_lacks():
    assert unprintable("Société Ωμέγα Москва, Łódź\n\u200b") == ""
    assert unprintable("上海上 Ltd שם 😀") == "上海שם😀"
    latin_1 = one_line("".join(map(chr, range(256))))
    assert face(False).width(latin_1) and face(True).width(latin_1)


def test_a_table_in_grams_warns_and_enters(path, tmp_path):
    (table := tmp_path / "t.csv").write_text(IN_GRAMS, encoding="utf-8")
    (tried,) = json.loads(command(path, "import", "standards", table, "--dry-run", "--json").stdout)[
        "warnings"
    ]
    assert (tried["key"], tried["code"]) == ("W100b 2024-02-10", "standard-uncertainty-implausible")
    assert tried["message"] in warnings(path, "import", "standards", table)[0]
    assert "W100b" in command(path, "list", "standards").stdout


def test_add_and_revise_warn_once_and_only_with_cause(path, tmp_path):
    standard = ("add", "standard", "nominal=1 kg", "class=E1", "calibrated=2024-01-05", "error.U=0.15 mg")
    assert warnings(path, *standard, "id=Good", "error.value=0.21 mg", "error.k=2") == []
    (far_out,) = warnings(path, *standard, "id=Bad", "error.value=467.21 mg", "error.k=2")
    assert "467 mg" in far_out
    assert warnings(path, "revise", "standard", "Bad", "retired=true", "--why", "a slip") == []
    (other_class,) = warnings(path, "revise", "standard", "W100", "class=E1", "--why", "a slip")
    assert 'calibration "W100 2024-01-10"' in other_class
    light = '[[standards]]\nid="L"\nnominal="1 kg"\nclass="E2"\ndensity={value="7000 kg/m3", u="9 kg/m3"}'
    (file := tmp_path / "e.toml").write_text(light, encoding="utf-8")
    (density,) = warnings(path, "add", "--file", file)
    assert 'standard "L"' in density


def test_unprintable_text_is_named_when_it_is_entered(path, tmp_path):
    address, name = warnings(path, "add", "client", "id=上海 Ltd", "address=1 路", "contact=王")
    assert "上 海 in “id”" in name
    assert "路 in “address”" in address
    assert warnings(path, "add", "set", "id=S2", "client=上海 Ltd") == []
    assert (
        "证" in warnings(path, "revise", "calibration", "W100 2024-01-10", "certificate=证1", "--why", "x")[0]
    )
    assert "実" in warnings(tmp_path / "new.db", "init", "--name", "実 Lab")[0]


def test_the_pages_warn_once(tmp_path):
    with served(tmp_path) as lab:
        boris = lab.browser("approver")
        entered = boris.send("/entry/new", {"kind": "client", "id": "上海 Ltd"})
        assert "cannot print 上 海" in entered.text
        assert "cannot print" not in boris.get(str(entered.url)).text
        tried = boris.send("/import", {"what": "standards"}, files={"table": ("t.csv", IN_GRAMS.encode())})
        assert "not plausible for class E2" in tried.text
        arrival = {"client": "Acme", "set.id": "S2", "serial": "号7", "arrived": "2024-03-01 09:00"}
        received = boris.send("/jobs/new", {**arrival, "w0.take": "true", "w0.nominal": "100 g"})
        assert "cannot print 号" in received.text


def test_a_dcc_warns_too(path):
    command(path, "add", "standard", "id=A12", "nominal=100 g", "class=M3")
    with Record(path) as record:
        report = import_dcc(record, BORIS, "calibrations", "n.xml", content=foreign(), dry_run=True)
    assert any(each.finding.code.startswith("standard-uncertainty") for each in report.warnings)
