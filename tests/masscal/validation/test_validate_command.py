"""masscal validate with a laboratory's own cases, starting from the one in the manual."""

import hashlib
import json
import re
from functools import partial

import pytest
import typer
from jobs import ANNEX_3, ROOT, run
from pypdf import PdfReader
from typer.testing import CliRunner

from masscal.cli import app
from masscal.core.errors import InputError
from masscal.validation import cases, record
from masscal.validation.commands import output_of
from masscal.validation.running import run_case

PROGRAM = typer.Context(typer.main.get_command(app))
MANUAL = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
CASE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
FIGURES = CASE[CASE.index("figures = [") :]


@pytest.fixture
def own(tmp_path):
    def write(*changes, job=ANNEX_3, encoding="utf-8"):
        text = CASE
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "100g.toml").write_text(job, encoding="utf-8")
        (tmp_path / "ours.toml").write_text(text, encoding=encoding)
        return tmp_path / "ours.toml"

    return write


def outcome_of(path):
    (case,) = cases.read_cases(path)
    return run_case(case, partial(output_of, PROGRAM))


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


def test_the_installed_command_writes_the_record(own, tmp_path):
    arguments = "--cases", ".", "--cases", own(), "--pdf", "v.pdf", "--json"
    done = run("validate", *arguments, cwd=tmp_path)
    found, text = json.loads(done.stdout), " ".join(pages(tmp_path / "v.pdf"))
    assert (done.returncode, found["passed"]) == (0, True)
    (ours,) = (case for case in found["cases"] if case["area"] == "own")
    first = ours["figures"][0]
    assert (first["expected"], first["tolerance"], first["found"]) == (-0.27, 0.005, pytest.approx(-0.27))
    assert ours["sha256"] == hashlib.sha256((tmp_path / "100g.toml").read_bytes()).hexdigest()
    for expected in (
        *(case["name"] for case in found["cases"]),
        f"numpy {found['versions']['numpy']}",
        "100 g, error laboratory -0.27 mg -0.270 0 mg 5 µg passed",
        "the source prints 2.68 mg, and its inputs give 2.69 mg",
        "Laboratory’s own case ours.toml",
        "Approved by",
    ):
        assert expected in text
    assert "FAILED" not in text


def test_a_failure_shows_in_the_status_the_terminal_and_every_page(own, tmp_path, monkeypatch):
    monkeypatch.setattr(cases, "AREAS", ("weights",))
    path = own(('"-0.27 mg"', '"-0.28 mg"'), ("M-12", "<b>{M}</b> & Co"))
    arguments = ["validate", "--cases", str(path), "--pdf", str(tmp_path / "v.pdf"), "--language", "fr"]
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 1
    assert "-0,28 mg -0,270 0 mg 5 µg ÉCHEC" in " ".join(done.stdout.split())
    assert all("ÉCHEC" in page for page in pages(tmp_path / "v.pdf"))
    assert "<b>{M}</b> & Co" in " ".join(pages(tmp_path / "v.pdf"))


@pytest.mark.parametrize(
    ("expected", "passed"),
    [
        ("-0.275 mg", True),
        ("-0.2751 mg", False),
        ("-265 ug", True),
        ("-0,000 264 9 g", False),
        ("0.27 mg", False),
    ],
)
def test_the_tolerance_includes_its_limit_in_any_unit(own, expected, passed):
    assert outcome_of(own(("-0.27 mg", expected))).passed is passed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_file_from_windows(own, encoding):
    assert outcome_of(own(encoding=encoding)).passed


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ('"100g.toml"', '"absent.toml"', "absent.toml"),
        ('"calibrate"', '"design"', "100g.toml"),
        ("monte-carlo = false", 'seed = "x"', "--seed"),
        ("[100 g].error_mg", "[100g].error_mg", 'Write "100 g"'),
        ("[100 g].error_mg", "[1].error_mg", "has no entry 1"),
        (".error_mg", ".eror_mg", 'Write "error_mg"'),
        (".error_mg", ".monte_carlo.error_mg", '"monte_carlo" has no value'),
        ("[100 g].error_mg", ".error_mg", "Choose an entry"),
        ("reported.U", "reported", "several values"),
        ("expected = true", "expected = 1, tolerance = 0", "takes no tolerance"),
        ("expected = 2, tolerance = 0", 'expected = "2"', "needs a tolerance"),
    ],
)
def test_what_cannot_be_checked_fails(own, old, new, problem):
    outcome = outcome_of(own((old, new)))
    assert not outcome.passed
    assert problem in " ".join(record.problems(outcome))


def test_a_crash_fails_its_case(own, monkeypatch):
    monkeypatch.setattr("masscal.weights.files.calibrate_job", lambda *_: 1 / 0)
    outcome = outcome_of(own())
    assert (outcome.passed, outcome.problem) == (False, "ZeroDivisionError: division by zero")


def test_a_blocked_result_passes_only_where_that_is_expected(own):
    job = ANNEX_3 + '\n[air]\ndensity = { value = "1.0 kg/m3", u = "0.01 kg/m3" }\n'
    assert "blocking finding" in outcome_of(own(job=job)).problem
    assert outcome_of(own((FIGURES, 'figures = [{ path = "blocked", expected = true }]'), job=job)).passed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[[cases]]", "[[case]]", 'Write "cases"'),
        (CASE, "cases = []", "contains no case"),
        (FIGURES, "figures = []", "checks nothing"),
        (FIGURES, "", '"figures" is missing'),
        ('"calibrate"', '"serve"', "is not one of"),
        ("job = ", "table = ", 'calibrate reads its input from "job"'),
        ("monte-carlo = false", 'pdf = "c.pdf"', 'has no option "pdf"'),
        ("monte-carlo = false", 'monte-carlo = "no"', "is a switch"),
        (', tolerance = "5 µg"', "", "needs a tolerance"),
        ('"5 µg"', '"-5 µg"', "is negative"),
        ('"5 µg"', "0.005", 'figure "weights[100 g].error_mg", tolerance'),
        ('"-0.27 mg"', '"-0.27 hPa"', "not a unit of mass"),
        ("tolerance = 0 ", "tolerance = inf ", "tolerance"),
        ("expected = 2,", 'expected = "2 mg",', "a pure number"),
        ("expected = 2,", "expected = 2, printed = 3,", "must be used together"),
        ("[100 g].k", "[100 g.k", "is not a path"),
        ("spreadsheet-100g", "gta22-annex-3", "already has a case named"),
    ],
)
def test_a_bad_case_file_is_refused(own, tmp_path, old, new, message):
    own((old, new))
    with pytest.raises(InputError) as caught:
        cases.load_cases([tmp_path])
    assert "ours.toml" in str(caught.value)
    assert message in str(caught.value)


def test_what_holds_no_cases_is_refused(own, tmp_path):
    own().unlink()
    for path, message in ((".", "no case file"), ("100g.toml", "this is a job file"), ("absent", "absent")):
        with pytest.raises(InputError, match=message):
            cases.load_cases([tmp_path / path])
