"""A set of standards from its certificate, and the next one. All data is invented."""

import json
import math

import pytest
from typer.testing import CliRunner

from masscal.cli.lab import app
from masscal.core.errors import InputError
from masscal.record.register import entering, founding, register
from masscal.record.register.entry_kinds import CALIBRATION, STANDARD
from masscal.record.register.imports import import_table
from masscal.record.store import AuditContext

ACT = AuditContext("Anne", "a test")
FIRST = """Nominal value,Marking,Conventional mass (g),U (mg),Density (kg/m3),Class
200 g,,200.00008,0.10,8000,E2
200 g,*,200.00005,0.10,8000,E2
1 g,,1.000004,0.010,8000,E2
"""
NEXT = "nominal,marking,error [mg],U [mg]\n0.2 kg,*,0.20,0.10\n1000 mg,,0.005,0.010\n200 g,-,0.22,0.10\n"


@pytest.fixture
def record(tmp_path):
    with founding.start(str(tmp_path / "lab.db"), ACT, {}) as opened:
        yield opened


def take(record, text, what="standards", name="S", day="2020-06-15", each=(), **options):
    given = [("date", day), *each]
    return import_table(record, ACT, what, "t.csv", content=text.encode(), set_id=name, each=given, **options)


def form(record, kind, key):
    with record.read() as reader:
        return register.get(reader, kind, key).form


def test_the_command(record, tmp_path):
    (tmp_path / "t.csv").write_text(FIRST)
    command = ["import", "standards", str(tmp_path / "t.csv"), "--lab", str(tmp_path / "lab.db"), "--json"]
    command += ["--set", "E2-4471", "--each", "date=2020-06-15", "--each", "N° de certificat=K-26"]
    report = json.loads(CliRunner().invoke(app, command, catch_exceptions=False).stdout)
    assert sum("class E2" in note for note in report["notes"]) == 1
    assert report["warnings"] == []
    calibration = form(record, CALIBRATION, "E2-4471 200 g* 2020-06-15")
    assert (calibration.error.value, calibration.certificate) == (0.05, "K-26")
    # Table 5 allows 7810 to 8210 kg/m3. The further limit gives 8000² (1/8000 − 1/8210) = 205 kg/m3.
    assert form(record, STANDARD, "E2-4471 200 g").density.u == pytest.approx(205 / math.sqrt(3))
    again = json.loads(CliRunner().invoke(app, command).stdout)
    assert {entry["outcome"] for entry in again["entries"]} == {"unchanged"}


@pytest.mark.parametrize("what", ["standards", "calibrations"])
def test_the_next_certificate_in_another_order(record, what):
    take(record, FIRST)
    report = take(record, NEXT, what, "s", "2021-06-15")
    assert [line.change.kind for line in report.lines if line.change.outcome == "added"] == [
        "calibration"
    ] * 3
    errors = [form(record, CALIBRATION, f"S {w} 2021-06-15").error.value for w in ("200 g", "200 g*", "1 g")]
    assert errors == [0.22, 0.20, 0.005]
    # √(0.10² + 0.10²) = 0.141 mg: one twin moved by 0.14 mg and the other by 0.15 mg.
    assert [(w.key, w.finding.code) for w in report.warnings] == [("S 200 g* 2021-06-15", "standard-changed")]


def test_what_could_be_another_weight_is_refused(record):
    take(record, FIRST)
    rows = "nominal,marking,error [mg],U [mg]\n{}\n".format
    for text, options, expected in [
        (rows("2 g,,0,0.01\n2 g,,0.01,0.01"), {}, "row 2 has the same nominal value and marking"),
        (rows("200 g,,0,0.1\n200 g,•,0,0.1"), {}, r'whether this weight is "S 200 g\*"'),
        ("nominal,error [mg],U [mg]\n200 g,0,0.1\n", {}, "does not show whether"),
        (rows("5 g,,0,0.01"), {"what": "calibrations"}, "no such weight"),
        (NEXT, {"what": "calibrations", "name": "T"}, 'no set "T"'),
        (NEXT, {"each": [("U [mg]", "0.10")]}, 'row 3, column "U .mg.": the cell has "0.010", but "0.10"'),
        (NEXT, {"each": [("certficate", "K")]}, 'Write "certificate"'),
        (NEXT, {"each": [("calibrated", "2021-01-01")]}, "given twice"),
        (NEXT, {"day": "2099-01-01"}, "^--each, date: 2099-01-01 is in the future"),
        (NEXT, {"name": ""}, "name the set"),
    ]:
        with pytest.raises(InputError, match=expected):
            take(record, text, **{"day": "2021-06-15"} | options)
    report = take(record, rows("200 g,*,0.05,0.10"), day="2021-06-15")
    assert any('no new value: "S 1 g", "S 200 g"' in note for note in report.notes)


def test_a_density_takes_an_uncertainty_until_one_is_stated(record):
    def density(**changes):
        with record.write(ACT, "revise standard") as writer:
            entering.revise(writer, STANDARD, "A", changes)
        return form(record, STANDARD, "A").density

    with record.write(ACT, "add standard") as writer:
        body = {"id": "A", "nominal": "1 mg", "class": "E2", "density": "2700 kg/m3"}
        entering.enter(writer, STANDARD, body)
    assert density(serial="1").u == 130 / 2  # table 5 has no 1 mg, and table B7 has aluminium
    assert density(material="brass", density={"value": "8390 kg/m3"}).u == 170 / 2
    measured = density(density={"u": "3 kg/m3"})
    assert (measured.value, measured.u, measured.source) == (8390, 3, "")
    assert take(record, "id,nominal,density\nA,1 mg,8.39 g/cm3\n", name="").count("unchanged") == 1
