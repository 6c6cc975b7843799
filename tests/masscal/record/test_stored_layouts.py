import json

import pytest
from jobs import ROOT
from typer.testing import CliRunner

from masscal import InputError
from masscal.cli import app
from masscal.inputs.forms import check
from masscal.inputs.layouts import Layout
from masscal.record.certificates import trace
from masscal.record.jobs import approval, uploaded_jobs
from masscal.record.readings import layouts, readings
from masscal.record.register import entry_kinds
from masscal.record.store import AuditContext

# Each cycle gives (−0.0 + 0.3 + 0.3 − 0.2)/2 = 0.2 mg, and the standard's error is 0.05 mg.
REPORT = b"Item: 100 g\nSlot;Net [mg];hPa\n" + b"1;0.0;1010\n2;0.3;1010\n2;0.3;1010\n1;0.2;1010\n" * 3
ROBOT = {
    "name": "robot",
    "header": ["Slot", "Net [mg]", "hPa"],
    "headings": ["Item: {weight}"],
    "loads": {"1": "A", "2": "B"},
    "fields": [
        {"meaning": "position", "column": "A"},
        {"meaning": "reading", "column": "B"},
        {"meaning": "pressure", "column": "C"},
    ],
}


@pytest.fixture
def job(lab):
    lab.put(entry_kinds.LAYOUT, ROBOT)
    return lab.receive(operator="Anna", date="2024-03-01")


def error_of(lab, job):
    return lab.do(approval.calculate, job).result.weights[0].error_mg


def test_a_revised_layout_changes_no_earlier_job(lab, job):
    lab.do(readings.take_file, job, "r.txt", REPORT)
    lab.change(entry_kinds.LAYOUT, "robot", loads={"1": "B", "2": "A"})
    lab.do(readings.take_file, job, "r.txt", REPORT)
    (upload,) = lab.ask(readings.raw, job).uploads
    assert lab.ask(lambda reader: reader.file(upload.file)) == REPORT
    assert layouts.used_for(upload)[1].loads == ROBOT["loads"]
    issued = lab.finish(job)
    lab.change(entry_kinds.LAYOUT, "robot", retired=True)
    assert lab.figures(issued)["error_mg"] == pytest.approx(0.05 + 0.2)
    assert lab.ask(trace.recompute, issued).differences == ()


def test_a_stored_file_is_read_anew_only_with_a_named_layout_and_a_reason(lab, job):
    lab.do(readings.take_file, job, "r.txt", REPORT)
    lab.change(entry_kinds.LAYOUT, "robot", loads={"1": "B", "2": "A"})
    revised = lab.ask(layouts.named, "robot")
    lab.do(readings.take_file, job, "r.txt", REPORT, layout=revised, act=AuditContext("Boris", "wrong slots"))
    assert error_of(lab, job) == pytest.approx(0.05 - 0.2)


def test_moved_columns_and_a_choice_of_layouts_are_refused(lab, job):
    with pytest.raises(InputError) as moved:
        lab.do(readings.take_file, job, "r.txt", REPORT.replace(b"Net [mg];hPa", b"hPa;Net [mg]"))
    lab.put(entry_kinds.LAYOUT, ROBOT | {"name": "other"})
    with pytest.raises(InputError) as several:
        lab.do(readings.take_file, job, "r.txt", REPORT)
    assert (moved.value.code, several.value.code) == ("layout-columns-moved", "layout-ambiguous")
    lab.do(readings.take_file, job, "r.csv", b"weight,difference [mg]\n" + b"100 g,0.1\n" * 3)
    assert error_of(lab, job) == pytest.approx(0.05 + 0.1)


def test_an_uploaded_job_cannot_name_a_layout_file():
    with pytest.raises(InputError) as raised:
        uploaded_jobs.refuse_outside({"job": {"layout": str(ROOT / "examples/layouts/robot.layout.toml")}})
    assert raised.value.code == "upload-names-server-resource"


def test_the_commands_enter_use_and_revise_a_layout(lab, job, database, tmp_path):
    def run(*words):
        done = CliRunner().invoke(app, ["lab", *map(str, words), "--lab", database, "--by", "Boris"])
        assert done.exit_code in (0, 1), done.output
        return done.stdout

    lab.confirm_the_real_clock()
    file, report = tmp_path / "swapped.toml", tmp_path / "r.txt"
    swapped = {**ROBOT, "name": "", "loads": {"1": "B", "2": "A"}}
    file.write_text(check(Layout, swapped).toml(), encoding="utf-8")
    report.write_bytes(REPORT)
    assert 'added      layout "swapped"' in run("add", "layout", "--file", file)
    result = json.loads(run("calculate", job, "--readings", report, "--layout", "swapped", "--json"))
    assert result["weights"][0]["error_mg"] == pytest.approx(0.05 - 0.2)
    run("revise", "layout", "robot", "--file", file, "--why", "slots exchanged")
    assert lab.ask(layouts.named, "robot").loads == swapped["loads"]
