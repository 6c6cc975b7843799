import shutil

import pytest
from jobs import EXAMPLES, figures, run
from laboratory import Laboratory

from masscal.record.readings import readings
from masscal.record.store import Record

JOB = """
[job]
id = "J/1"
client = "Acme"
set = "S1"
operator = "Anna"

[[weights]]
id = "100 g"
nominal = "100 g"
class = "F1"
material = "stainless steel"
"""
TYPED = [f"{(0.2 + n / 100) * (load == 'B'):.2f} mg\n" for n in (-1, 0, 1) for load in "ABBA"]


@pytest.fixture
def lab(tmp_path):
    with Record.create(tmp_path / "lab.db") as record:
        (lab := Laboratory(record)).confirm_the_real_clock()
        yield lab


def test_a_day_at_the_terminal(lab, tmp_path):
    at = ("--lab", tmp_path / "lab.db")
    job = figures("lab", "receive", "--set", "S1", "--each", "inspection.surface=clean", *at)["id"]
    assert figures("lab", "plan", job, *at)["checks"][0]["code"] == "standard-expired"
    assert (
        run("weigh", job, "--protocol", "manual", "--by", "Anna", *at, input="".join(TYPED)).returncode == 0
    )
    assert figures("lab", "calculate", job, *at, status=1)["weights"][0]["error_mg"] == pytest.approx(0.25)
    assert run("lab", "approve", job, "--by", "Boris", "--override", "checked", *at).returncode == 0
    number = figures("lab", "issue", job, "--by", "Boris", "--pdf", tmp_path / "c.pdf", *at)["number"]
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")
    assert figures("lab", "recompute", number, *at)["same_pdf"]
    for words, expected in {
        ("trace", number): "N-W100-2024",
        ("impact", "W100", "--error", "0.25 mg"): "Verdicts that would flip: 1",
        ("certificate", number): "100.000 250 g",
        ("history", "S1", "100 g"): "+0.250 mg",
        ("job", job): "override: checked",
        ("scope",): "95 µg",
        ("due",): "OVERDUE",
    }.items():
        assert expected in run("lab", *words, *at).stdout


def test_a_job_file_takes_its_equipment_from_the_record_and_resumes_from_it(lab, tmp_path):
    path, at = tmp_path / "job.toml", ("--lab", tmp_path / "lab.db")
    path.write_text(JOB, encoding="utf-8")
    assert run("weigh", path, "--protocol", "manual", *at, input="".join(TYPED[:6])).returncode == 2
    (tmp_path / "job.readings.csv").unlink()
    assert run("weigh", path, "--protocol", "manual", *at, input="".join(TYPED[4:])).returncode == 0
    result = figures("calibrate", path, *at, status=1)
    assert result["weights"][0]["determinations_mg"] == [0.19, 0.2, 0.21]
    assert result["weights"][0]["standards"] == ["W100"]
    stored = lab.ask(readings.raw, "J/1")
    assert (len([row for row in stored.bench if row.load]), stored.operators("100 g")) == (14, {"Anna"})


def test_a_whole_job_file_gives_the_same_figures_with_a_record(lab, tmp_path):
    path = shutil.copytree(EXAMPLES / "weight-set", tmp_path / "set") / "job.toml"
    path.write_text(path.read_text(encoding="utf-8").replace('id = "W100"', 'id = "X100"'), encoding="utf-8")
    alone, kept = figures("calibrate", path), figures("calibrate", path, "--lab", tmp_path / "lab.db")
    assert [(w["error_mg"], w["U_mg"]) for w in kept["weights"]] == [
        (w["error_mg"], w["U_mg"]) for w in alone["weights"]
    ]
    assert "standard-not-in-record" in {check["code"] for check in kept["checks"]}
