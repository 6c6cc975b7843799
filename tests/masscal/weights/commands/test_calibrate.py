import os
import re

import pytest
from jobs import EXAMPLES, figures, job_file, run
from pypdf import PdfReader

import masscal

SET = EXAMPLES / "weight-set" / "job.toml"


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_weight_set_from_readings_to_certificate(tmp_path, language):
    pdf = tmp_path / "certificate.pdf"
    weights = figures("calibrate", SET, "--pdf", pdf, "--language", language)["weights"]
    assert len(weights) == 25
    assert [weight["id"] for weight in weights if not weight["conformity"]["conforms"]] == ["50 g"]
    assert len({weight["comparator"] for weight in weights}) == 3
    text = text_of(pdf)
    assert [w["id"] for w in weights if w["reported"]["value"] not in text] == []
    assert "Pharmacie Øresund & Šťastný" in text
    assert not re.search("draft|projet", text, re.IGNORECASE)
    assert list(tmp_path.iterdir()) == [pdf]


def test_the_terminal_shows_a_table_and_the_budget_on_request():
    done = run("calibrate", EXAMPLES / "gta22-annex-3.toml", "--budgets")
    assert re.search(r"100 g +99\.999 73 g +-0\.27 mg +0\.38 mg +2 +1\.6 mg +F2 +conforms", done.stdout)
    assert re.search(r"buoyancy +0\.122 7", done.stdout)


def test_a_blocking_finding_exits_1_with_a_draft(tmp_path):
    job = job_file(tmp_path, {'"-0.57 mg"': '"+0.57 mg"'})
    done = run("calibrate", job, "--pdf", tmp_path / "c.pdf")
    assert done.returncode == 1
    assert "swapped in cycle 2" in done.stdout
    assert "DRAFT" in text_of(tmp_path / "c.pdf")


def test_bad_input_exits_2_and_leaves_the_old_certificate(tmp_path):
    pdf = tmp_path / "c.pdf"
    pdf.write_bytes(b"old")
    done = run("calibrate", job_file(tmp_path, {"0.12 mg": "0.12"}), "--pdf", pdf, "--json")
    assert (done.returncode, done.stdout, pdf.read_bytes()) == (2, "", b"old")
    assert "has no unit" in done.stderr


@pytest.mark.parametrize(("target", "words"), [("job.toml", "not a PDF"), ("no/c.pdf", "cannot be written")])
def test_a_certificate_never_replaces_other_files_or_half_exists(tmp_path, target, words):
    job = job_file(tmp_path)
    before = job.read_bytes()
    done = run("calibrate", job, "--pdf", tmp_path / target)
    assert (done.returncode, words in done.stderr) == (2, True)
    assert (list(tmp_path.iterdir()), job.read_bytes()) == ([job], before)


def test_a_console_without_the_micro_sign_does_not_turn_micrograms_into_grams():
    done = run("calibrate", SET, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, "\\xb5g" in done.stdout) == (0, True)


def test_new_writes_a_job_that_runs_and_never_overwrites(tmp_path):
    assert run("new", cwd=tmp_path).returncode == 0
    job = tmp_path / "job.toml"
    assert figures("calibrate", job)["weights"][0]["error_mg"] == pytest.approx(0.11 + 0.65 / 3)
    text = job.read_text(encoding="utf-8")
    every_key = re.sub(r"(?m)^# (?=\[|(?!readings|logo|measurand)\w+ = )", "", text)
    job.write_text(every_key, encoding="utf-8")
    assert "DRAFT" not in run("calibrate", job, "--pdf", tmp_path / "c.pdf").stdout
    assert (tmp_path / "c.pdf").exists()
    assert run("new", cwd=tmp_path).returncode == 2
    assert job.read_text(encoding="utf-8") == every_key


def test_version():
    assert run("--version").stdout == f"masscal {masscal.__version__}\n"


def test_a_weights_own_mpe_is_not_printed_as_a_class(tmp_path):
    run("calibrate", job_file(tmp_path, more='mpe = "5 mg"'), "--pdf", tmp_path / "c.pdf")
    assert "Decision rule for an MPE stated without a class" in text_of(tmp_path / "c.pdf")
