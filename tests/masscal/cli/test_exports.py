"""DCCs and workbooks through the commands, the record and the pages."""

import csv
import io
import json
import re
import shutil

import openpyxl
import pytest
from databases import new_record
from foreign_dcc import foreign
from jobs import EXAMPLES
from laboratory import Laboratory
from pypdf import PdfReader
from typer.testing import CliRunner
from web import Client, application

import masscal
from masscal.cli import app
from masscal.inputs.dcc import read_dcc
from masscal.record.register import entry_kinds, register
from masscal.weights.documents.dcc import administration


def run(*words):
    done = CliRunner().invoke(app, [*map(str, words)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with new_record("lab.db") as record:
        (lab := Laboratory(record)).confirm_the_real_clock()
        yield lab


def test_commands_and_python_write_the_same_files(tmp_path):
    dcc, xlsx, again = tmp_path / "a.xml", tmp_path / "a.xlsx", tmp_path / "b.xml"
    job = EXAMPLES / "designs/set/job.toml"
    run("design", job, "--dcc", dcc, "--xlsx", xlsx, "--language", "fr")
    masscal.design(job).write_dcc(again, language="fr")
    assert dcc.read_bytes() == again.read_bytes()
    masscal.design(job).write_xlsx(tmp_path / "b.xlsx", language="fr")
    one, other = ([[*s.values] for s in openpyxl.load_workbook(each)] for each in (xlsx, tmp_path / "b.xlsx"))
    assert one == other
    run("balance", EXAMPLES / "balances/invented.toml", "--xlsx", tmp_path / "c.xlsx")
    assert openpyxl.load_workbook(tmp_path / "c.xlsx").sheetnames


def test_no_export_replaces_readings(tmp_path):
    folder = shutil.copytree(EXAMPLES / "weight-set", tmp_path / "set")
    job, table, book = folder / "job.toml", folder / "readings.xlsx", openpyxl.Workbook()
    for row in csv.reader((folder / "readings.csv").read_text(encoding="utf-8").splitlines()):
        book.active.append(row)
    book.save(table)
    kept = table.read_bytes()
    with pytest.raises(masscal.InputError, match="table of readings"):
        masscal.calibrate(job, readings=table).write_xlsx(table)
    job.write_text(job.read_text(encoding="utf-8").replace("readings.csv", table.name), encoding="utf-8")
    for options, said in (
        (["--xlsx", folder / ".." / "set" / table.name], "table of readings"),
        (["--dcc", job], "is not a"),
        (["--dcc", folder / "new", "--pdf", folder / "new"], "two outputs"),
    ):
        with pytest.raises(masscal.InputError, match=said):
            run("calibrate", job, *options)
    assert table.read_bytes() == kept


def test_an_issued_dcc_is_frozen_and_served(lab, tmp_path, monkeypatch):
    job = lab.weighed(0.10)
    client = Client(application(lab.record), "Anna")
    lab.confirm_the_real_clock()
    run("lab", "calculate", job, "--lab", "lab.db", "--by", "Anna", "--dcc", "d.xml", "--xlsx", "d.xlsx")
    assert b"masscal_draft" in (tmp_path / "d.xml").read_bytes()
    links = re.findall(r'href="(/job/(?:dcc|xlsx)[^"]+)"', client.get(f"/job/results?id={job}").text)
    assert [client.get(link).content[:2] for link in sorted(links)] == [b"<?", b"PK"]

    number = lab.finish(job).number
    monkeypatch.setattr(administration, "__version__", "a later release")
    run(
        "lab",
        "certificate",
        number,
        "--lab",
        "lab.db",
        "--pdf",
        "c.pdf",
        "--dcc",
        "c.xml",
        "--xlsx",
        "c.xlsx",
    )
    content = (tmp_path / "c.xml").read_bytes()
    assert [content] == PdfReader(tmp_path / "c.pdf").attachments["dcc.xml"]
    assert b"a later release" not in content
    assert float(read_dcc("c.xml", content).weights[0].error.value.base) == 0.15  # 0.05 mg + 0.10 mg
    page = client.get(f"/certificate?number={number}").text
    book, served = (
        client.get(link).content for link in re.findall(r'"(/certificate/(?:dcc|xlsx)[^"]+)"', page)
    )
    assert served == content
    assert openpyxl.load_workbook(io.BytesIO(book)).sheetnames


def test_a_dcc_becomes_a_standards_calibration(lab, tmp_path):
    def imported(*more):
        said = run(
            "lab", "import", "calibrations", "n.xml", "--lab", "lab.db", "--by", "Boris", "--json", *more
        )
        return [entry["outcome"] for entry in json.loads(said)["entries"]]

    def entry():
        return lab.ask(register.find, entry_kinds.CALIBRATION, "R100 2024-02-20")

    (tmp_path / "n.xml").write_bytes(foreign())
    with pytest.raises(masscal.InputError, match="no standard has its id"):
        imported()
    assert imported("--id", "A12=") == []
    assert imported("--id", "A12=R100", "--dry-run") == ["added"] and entry() is None
    assert imported("--id", "A12=R100") == ["added"]
    assert (entry().form.certificate, entry().form.laboratory) == ("N-7", "Nörth")
    assert entry().body["error"] == {"value": "0.045 mg", "U": "0.030 mg", "k": 2}
    (tmp_path / "n.xml").write_bytes(foreign("A12", "R100"))
    assert imported() == ["unchanged"]
    (tmp_path / "n.xml").write_bytes(foreign("0.100000045", "0.100000046"))
    with pytest.raises(masscal.InputError, match="--revise"):
        imported("--id", "A12=R100")
    assert imported("--id", "A12=R100", "--revise", "--why", "amended") == ["revised"]
    for content, said in (
        (foreign("0.100000045", "0.2").replace(b">100<", b">200<"), "is 100 g"),
        (
            foreign("</items>", '</items><statements><statement refType="masscal_training"/></statements>'),
            "training",
        ),
    ):
        (tmp_path / "n.xml").write_bytes(content)
        with pytest.raises(masscal.InputError, match=said):
            imported("--id", "A12=R100")


def test_the_import_page_takes_a_dcc(lab):
    client = Client(application(lab.record), "Boris")
    asked = {"what": "calibrations", "ids": "A12=R100"}
    page = client.send("/import", asked, files={"table": ("n.xml", foreign())}).text
    assert "Nothing is written yet" in page
    client.send("/import", dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page)))
    assert lab.ask(register.get, entry_kinds.CALIBRATION, "R100 2024-02-20").form.certificate == "N-7"


@pytest.mark.parametrize("value", ["0.015", "100000.015"])
def test_a_dcc_is_a_participant_like_a_row(lab, tmp_path, value):
    head = f"laboratory,value [mg],U [mg],nominal\nSouth,{value},0.03,100 g\n"
    (tmp_path / "a.csv").write_text(head, encoding="utf-8")
    (tmp_path / "b.csv").write_text(f"{head}Nörth,{value.replace('15', '45')},0.03,100 g\n", encoding="utf-8")
    (tmp_path / "n.xml").write_bytes(foreign())

    def compared(*words):
        return re.findall(r"-?\d+\.\d+", run("compare", *words).partition("South")[2])

    expected = compared("b.csv")
    assert expected and compared("a.csv", "--dcc", "n.xml") == expected
    run("compare", "a.csv", "--dcc", "n.xml", "--lab", "lab.db", "--keep", "K1", "--by", "Boris")
    (tmp_path / "n.xml").rename("moved.xml")
    assert compared("K1", "--lab", "lab.db") == expected
    with pytest.raises(masscal.InputError, match="already has a result"):
        compared("b.csv", "--dcc", "moved.xml")
