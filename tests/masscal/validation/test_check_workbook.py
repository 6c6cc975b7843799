"""masscal check-workbook, on invented workbooks whose results are worked out without masscal."""

import hashlib
import json
import runpy
import shutil
import tomllib
from decimal import Decimal
from functools import partial
from pathlib import Path

import openpyxl
import pytest
import typer
from jobs import ANNEX_3, EXAMPLES
from pypdf import PdfReader
from typer.testing import CliRunner

from masscal.cli import app
from masscal.core.errors import InputError
from masscal.documents.pdf import rendered
from masscal.validation import cases, record, running
from masscal.validation.commands import output_of
from masscal.validation.workbook import last_place

INVENTED = runpy.run_path(str(EXAMPLES / "moving-in" / "invent_workbook.py"))
COMMAND = partial(output_of, typer.Context(typer.main.get_command(app)))
ERROR = '[[results]]\nfigure = "error"\ncell = "H2"\nunit = "mg"\n'
U = '[[results]]\nfigure = "U"\nsheet = "Summary"\ncolumn = "B"\nweight_column = "A"\nunit = "mg"\n'
EXPLAINED = (
    '[[explained]]\nweight = "1 kg"\nfigure = "error"\ndifference = "{}"\nexplanation = "No buoyancy."\n'
)
KILOGRAM = INVENTED["results"]("1 kg")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES / "moving-in", tmp_path / "old")
    monkeypatch.chdir(tmp_path / "old")


def workbook(**changes):
    """A sheet for each weight, and a summary. `changes` are cells of the kilogram's sheet."""
    book = openpyxl.Workbook()
    book.active.title = "Summary"
    for name, (*_, cycles) in INVENTED["WEIGHTS"].items():
        sheet, results = book.create_sheet(name), INVENTED["results"](name)
        for row in (["Item", "Std", "Test", "Test", "Std"], *([name, *cycle] for cycle in cycles)):
            sheet.append(row)
        sheet["H2"], sheet["H3"] = results["error"], results["U"]
        sheet["H2"].number_format = '+0.000 "mg";-0.000 "mg"'
        sheet["H3"].number_format = "0.00"
        book["Summary"].append([name, results["U"]])
        book["Summary"].cell(book["Summary"].max_row, 2).number_format = "0.00"
    for cell, value in changes.items():
        book["1 kg"][cell] = value
    book.save("old.xlsx")
    return book


def invoke(*words):
    return CliRunner().invoke(app, ["check-workbook", *words], catch_exceptions=False)


def checked(results, *more):
    Path("cells.toml").write_text(results, encoding="utf-8")
    done = invoke("job.toml", "cells.toml", "--workbook", "old.xlsx", "--json", *more)
    found = json.loads(done.stdout)
    assert done.exit_code == (not found["passed"])
    return found


def validated(folder):
    return running.validate([case for case in cases.load_cases([Path(folder)]) if case.own], COMMAND)


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def test_the_example_is_what_its_script_writes():
    assert Path("workbook.csv").read_text(encoding="utf-8") == INVENTED["sheet"]()


def test_the_case_runs_without_the_originals_and_its_record_names_the_workbook(tmp_path, monkeypatch):
    done = invoke("job.toml", "results.toml", "--case", "../cases/031")
    assert done.exit_code == 0, done.output
    assert "1 kg, conventional mass J16 1 000.002 68 g 1 000.002 683 g 0.000 003 g 0.000 005 g passed" in (
        " ".join(done.stdout.split())
    )
    digest = hashlib.sha256(Path("workbook.csv").read_bytes()).hexdigest()
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("old")
    Path("cases").rename("moved")
    validation = validated("moved")
    assert validation.passed and len(validation.outcomes[0].figures) == 15
    Path("v.pdf").write_bytes(rendered(record.document(validation)))
    text = " ".join(" ".join(page.extract_text() for page in PdfReader("v.pdf").pages).split())
    for expected in (
        digest,
        "Form M-12 revision 7",
        "a result of the laboratory’s own workbook",
        "J16",
        "Explained difference (500 g, buoyancy correction)",
    ):
        assert expected in text


def test_a_sheet_for_each_weight_and_a_summary():
    workbook()
    edit("layout.toml", 'end = "Results"', 'every_sheet = true\nskip_sheets = ["Summary"]')
    edit("layout.toml", '"Test", "Std"]', '"Test", "Std"]\nlast_row = 4')
    Path("workbook.csv").unlink()
    found = checked(ERROR + U, "--readings", "old.xlsx", "--case", "case")
    error, uncertainty = found["figures"][-2:]
    assert (error["sheet"], error["cell"], error["tolerance"]) == ("1 kg", "H2", 0.0005)
    assert (uncertainty["sheet"], uncertainty["cell"], uncertainty["tolerance"]) == ("Summary", "B3", 0.005)
    assert (error["origin"], error["expected"]) == ("workbook", pytest.approx(KILOGRAM["error"], abs=1e-13))
    assert found["passed"] and validated("case").passed


def test_sheets_with_other_names():
    book = workbook()
    book["1 kg"].title = "Sheet 3"
    book.save("old.xlsx")
    with pytest.raises(InputError, match='no result for "1 kg"'):
        checked(ERROR)
    with pytest.raises(InputError, match="any of Summary!H2, Sheet 3!H2"):
        checked(ERROR + 'weight_cell = "A3"\n')
    assert checked(ERROR + 'weight_cell = "A4"\n')["passed"]
    assert "Not compared: 200 g, 500 g." in checked(ERROR + 'sheet = "sheet 3"\nweight = "1 kg"\n')["note"]


@pytest.mark.parametrize(
    ("cell", "value", "hint"),
    [
        ("H2", KILOGRAM["error"] - KILOGRAM["buoyancy correction"], "equals the buoyancy correction"),
        ("H2", KILOGRAM["error"] - 2 * KILOGRAM["buoyancy correction"], "twice the buoyancy correction"),
        ("H2", -KILOGRAM["error"], "sign is reversed"),
        ("H2", KILOGRAM["error"] / 1000, "check the unit"),
        ("H2", KILOGRAM["error"] + 0.002, "compare the mean difference"),
        ("H2", KILOGRAM["error"] + 0.0009, "less than the last digit"),
        ("H3", KILOGRAM["U"] / 2, "coverage factor"),
    ],
)
def test_a_planted_mistake(cell, value, hint):
    workbook(**{cell: value})
    found = checked(ERROR + ERROR.replace("error", "U").replace("H2", "H3"))
    (wrong,) = (each for each in found["figures"] if not each["passed"])
    assert (found["passed"], wrong["weight"], wrong["cell"]) == (False, "1 kg", cell)
    assert hint in wrong["hint"]


def test_a_disagreement_fails_its_case_until_it_is_explained():
    workbook(H2=2.45)  # 0.31 + 2.14, without the 0.233 mg of buoyancy
    assert not checked(ERROR, "--case", "wrong")["passed"] and not validated("wrong").passed
    assert not checked(ERROR + EXPLAINED.format("0.230 mg"))["passed"]
    assert checked(ERROR + EXPLAINED.format("233 µg"), "--case", "explained")["passed"]
    figure = tomllib.loads(Path("explained/case.toml").read_text("utf-8"))["cases"][0]["figures"][-1]
    assert (figure["expected"], figure["tolerance"]) == ("2.450 mg", "0.0005 mg")
    validation, words = validated("explained"), record.wording("en")
    assert validation.passed and "explained difference: 1." in record.conclusion(validation, words)
    assert record.figure_table(validation.outcomes[0], words).rows[-1][-1] == "explained"
    assert "No buoyancy." in invoke("job.toml", "cells.toml", "--workbook", "old.xlsx").stdout

    edit("wrong/case.toml", "2.450 mg", "2.683 mg")  # masscal's own figure
    (outcome,) = validated("wrong").outcomes
    assert not outcome.passed and "cell H2: the cell holds 2.45," in record.problems(outcome)[0]


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (None, "cell-empty"),
        ("see note", "not-a-number"),
        (True, "not-a-number"),
        ("#DIV/0!", "cell-not-readable"),
        ("=B2+C2", "cell-not-readable"),
        ("2.683 g", "wrong-unit"),
        ("2,683", "ambiguous-decimal-mark"),
    ],
)
def test_a_cell_without_a_number_is_refused_with_its_address(value, code):
    workbook(H2=value)
    with pytest.raises(InputError, match=r'old.xlsx, sheet "1 kg", cell H2') as caught:
        checked(ERROR, "--case", "cases/new")
    assert caught.value.code == code and not Path("cases").exists()


def test_digits_that_give_no_tolerance_need_a_stated_one():
    book = workbook()
    for number_format, code in (("General", "results-digits-unknown"), ("0", "results-digits-too-few")):
        book["200 g"]["H2"].number_format = number_format
        book.save("old.xlsx")
        with pytest.raises(InputError) as caught:
            checked(ERROR)
        assert caught.value.code == code
    found = checked(ERROR + 'tolerance = "2 µg"\n')
    assert found["passed"] and found["note"] == "The laboratory stated the tolerance of: error."


@pytest.mark.parametrize(
    ("number_format", "place"),
    [("#,##0.00", -2), (r"0.000\ 000", -6), ("0.000 00", -5), ("0.0;[Red]-0.000", -3), ("0.00E+00", -4),
     ('"± "0.0#" mg"', -2), ("0.0%", None), ("0.0,", None), ("[<1]0.000;0.0", None), ("##0.0E+0", None)],
)  # fmt: skip
def test_the_last_digit_that_a_format_shows(number_format, place):
    assert last_place(number_format, Decimal("-0.0271")) == place


@pytest.mark.parametrize(
    ("results", "code"),
    [
        ("results = []", "missing-key"),
        (ERROR.replace("H2", "H2:H3"), "malformed-cell"),
        (ERROR.replace('"mg"', '"kg/m3"'), "unknown-unit"),
        (ERROR.replace("error", "mass"), "results-other-measurand"),
        (ERROR + 'column = "H"', "results-place-unclear"),
        (ERROR + 'sheet = "1 kg"', "results-weight-needed"),
        (ERROR + 'weight = "2 kg"', "unknown-weight"),
        (ERROR + 'tolerance = "-1 mg"', "tolerance-negative"),
        (U.replace("Summary", "200 g"), "results-weight-ambiguous"),
        (U + EXPLAINED.format("1 mg"), "explained-not-compared"),
        (ERROR + EXPLAINED.format("1"), "unit-missing"),
    ],
)
def test_a_bad_results_file(results, code):
    workbook()
    with pytest.raises(InputError, match=r"^cells\.toml") as caught:
        checked(results)
    assert caught.value.code == code


def test_the_jobs_other_files_are_copied_and_nothing_is_left_half_written(tmp_path):
    shutil.copy(EXAMPLES / "weight-set" / "logo.png", tmp_path)
    edit("job.toml", "[air]", '[laboratory]\nlogo = "../logo.png"\n[air]')
    assert invoke("job.toml", "results.toml", "--case", "case").exit_code == 0
    with pytest.raises(InputError, match="exists already"):
        invoke("job.toml", "results.toml", "--case", "case")
    edit("job.toml", "../logo.png", (tmp_path / "logo.png").as_posix())
    before = set(Path().iterdir())
    with pytest.raises(InputError, match="outside the case"):
        invoke("job.toml", "results.toml", "--case", "other")
    assert set(Path().iterdir()) == before
    (tmp_path / "logo.png").unlink()
    assert validated("case").passed


def test_a_blocked_job_fails_unless_that_is_expected():
    # LAB GTA 22 annex 3 gives -0.27 mg. Its standard is here past its due date.
    job = ANNEX_3.replace("[[standards]]", "[[standards]]\ndue = 2001-01-01", 1)
    Path("job.toml").write_text(job, encoding="utf-8")
    Path("old.xlsx").write_text("Erreur;-0,27\n", encoding="utf-8")
    results = ERROR.replace("H2", "B1")
    found = checked(results)
    assert not found["passed"] and found["figures"][0]["passed"] and "blocking" in found["problem"]
    assert checked("blocked = true\n" + results)["passed"]


def test_a_design():
    # The true errors from which the example's readings were invented.
    rows = (EXAMPLES / "designs" / "set" / "true-errors.csv").read_text(encoding="utf-8").splitlines()
    row = next(number for number, text in enumerate(rows, 1) if text.startswith("500 g,"))
    Path("cells.toml").write_text(ERROR.replace("H2", f"B{row}") + 'weight = "500 g"\ntolerance = "0.2 mg"\n')
    folder = EXAMPLES / "designs" / "set"
    done = invoke(
        str(folder / "job.toml"), "cells.toml", "--workbook", str(folder / "true-errors.csv"), "--case", "c"
    )
    assert done.exit_code == 0 and 'command = "design"' in Path("c/case.toml").read_text(encoding="utf-8")
