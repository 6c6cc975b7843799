import io
import json
import math
import re
import subprocess
import sys
from pathlib import Path

import GTC
import pytest
from pypdf import PdfReader
from pytest import approx
from typer.testing import CliRunner

from masscal.cli import app
from masscal.core.errors import InputError
from masscal.documents.pdf import rendered
from masscal.interlab.reports import comparison_report, study_report

EXAMPLES = Path(__file__).parents[3] / "examples" / "comparisons"
HEADER = "laboratory,value [mg],U [mg]"


def figures(rows, more="", **options):
    content = "\n".join([HEADER + more, *rows.split()]).encode()
    found = comparison_report("t.csv", options, content=content).figures()
    return json.loads(json.dumps(found, allow_nan=False))


def column(found, key):
    return [each[key] for each in found["participants"]]


def reference(found):
    return found["reference"]["value_mg"], found["reference"]["U_mg"]


def test_a_discrepant_result_is_flagged_and_may_be_marked_as_outside():
    inside = figures("a,22.11,1 b,22.22,1 c,23.4,0.5")
    assert [each["code"] for each in inside["findings"]] == ["inconsistent"]
    marked = figures("a,22.11,1, b,22.22,1,yes c,23.4,0.5,no", ",in reference")
    assert reference(marked) == approx(((22.11 + 22.22) / 2, math.sqrt(0.5)))
    assert column(marked, "En")[2] == approx((23.4 - 22.165) / math.sqrt(0.25 + 0.5))


def test_correlation_changes_a_verdict():
    # Without it, En of a would be 0.6/√(1 + 0.8) = 0.45.
    found = figures("a,0,1 b,3,2")
    assert column(found, "En") == approx([-3 / math.sqrt(5), 3 / math.sqrt(5)])
    assert column(found, "satisfactory") == [False, False]
    assert found["weights"][0]["pairs"][0]["U_d_mg"] == approx(math.sqrt(5))


def test_scores_against_a_given_value():
    found = figures("a,0.8,0.6,3", ",k", value="0.3 mg", U="0.3 mg", sigma="0.2 mg")
    (a,) = found["participants"]
    assert (a["En"], a["zeta"], a["z"], a["z_prime"]) == approx((1, 2, 2.5, 2))
    assert a["satisfactory"]


def test_a_robust_reference():
    found = figures("a,1,1 b,2,1 c,3,1", reference="robust")  # nothing is clipped, so s* = 1.134 s
    assert reference(found) == approx((2, 2 * 1.25 * 1.134 / math.sqrt(3)))
    assert column(found, "z") == approx([-1 / 1.134, 0, 1 / 1.134])


def test_drift_agrees_with_gtc():
    rows = "p,1.4,0.2,2026-01-21 a,1.5,0.3,2026-01-19 b,0.9,0.4,2026-01-06 p,1.0,0.2,2026-01-01"
    found = figures(rows, ",date", pilot="p")
    slope = (GTC.ureal(1.4, 0.1) - GTC.ureal(1.0, 0.1)) / 20
    x = [GTC.ureal(1.2, 0.1), GTC.ureal(1.5, 0.15) - 8 * slope, GTC.ureal(0.9, 0.2) + 5 * slope]
    mean = sum(each / each.v for each in x) / sum(1 / each.v for each in x)
    assert reference(found) == approx((mean.x, 2 * mean.u))
    assert column(found, "U_d_mg") == approx([2 * (each - mean).u for each in x])
    assert found["weights"][0]["pairs"][2]["U_d_mg"] == approx(2 * (x[1] - x[2]).u)
    assert found["weights"][0]["drift"]["drift_mg_per_year"] == approx(0.02 * 365.25)


def test_whole_masses_meet_the_same_criterion():
    found = figures("a,4999926,2 b,4999930,4", reference="a", nominal="5 kg", mpe="80 mg")
    assert found["weights"][0]["criterion_mg"] == approx(80 - 74 - 2)
    assert column(found, "within_criterion") == [None, False]


def test_with_several_weights_a_laboratory_stands_by_its_worst():
    found = figures("a,0,3,x b,1,4,x a,0,3,y b,-10,4,y", ",weight", reference="a")
    assert column(found, "En") == approx([0, -2])
    assert reference(found) == (None, None)
    assert [column(each, "En")[1] for each in found["weights"]] == approx([0.2, -2])


@pytest.mark.parametrize(
    ("rows", "more", "options", "message"),
    [
        ("", "", {}, "no results"),
        ("a,1,1", "", {}, 'needs 2 laboratories or more, but has "a"'),
        ("a,1,1", "", {"reference": "a"}, "only laboratory"),
        ("a,1,1 b,2,0", "", {}, 'row 3.*"b" is zero'),
        ("a,1,1 b,2,1 a,1,2", "", {}, 'row 4.*"a" has U = "2" here, but "1" in row 2'),
        ("a,1,1 b,,1", "", {}, "row 3.*value is missing"),
        ("north,1,1 b,2,1", "", {"reference": "nort"}, '"nort" has no result.*"north"'),
        ("a,0,1 b,9,1", "", {"subset": "yes"}, "no two results"),
        ("a,1,1 b,1000001,1", "", {"nominal": "1 kg"}, "the mass itself"),
        ("a,1,1 b,2,1", "", {"class": "F1"}, "no nominal"),
        ("a,1,1 b,2,1", "", {"value": "1 mg"}, "--U"),
        ("a,1,1 b,2,1", "", {"pilot": "a"}, "has no date"),
        ("a,1,1,2026-01-01 a,2,1,2026-01-01 b,2,1,2026-01-01", ",date", {"pilot": "a"}, "only one date"),
        ("a,1,1,01/02/2026 a,2,1,01/04/2026 b,2,1,01/03/2026", ",date", {"pilot": "a"}, "--date-order"),
        ("a,1,1,x a,1,1,y", ",weight", {"sigma": "1 mg"}, "applies to a single weight"),
    ],
)
def test_bad_input_is_named(rows, more, options, message):
    with pytest.raises(InputError, match=message):
        figures(rows, more, **options)


@pytest.mark.parametrize(("order", "days"), [("day-first", 59), ("month-first", 2)])
def test_an_option_settles_dates(order, days):
    rows = "a,1,1,01/02/2026 a,2,1,01/04/2026 b,2,1,01/03/2026"
    found = figures(rows, ",date", pilot="a", **{"date-order": order})
    assert found["weights"][0]["drift"]["drift_mg_per_year"] == approx(365.25 / days)


def test_a_negative_variance_is_zero_with_a_note():
    found = study_report("t.csv", content=b"group,value [mg]\na,1\na,3\nb,1\nb,3\n").figures()
    assert (found["between_mg"], found["reproducibility_mg"]) == approx((0, math.sqrt(2)))
    assert [each["code"] for each in found["findings"]] == ["negative-between-variance"]


def test_codes_leave_no_name():
    options = {"pilot": "Pilot", "reference": "North", "codes": "yes", "class": "E2"}
    report = comparison_report(EXAMPLES / "invented-circulation.csv", options)
    pages = PdfReader(io.BytesIO(rendered(report.document("fr")))).pages
    shown = "".join(page.extract_text() for page in pages) + repr(report.figures()) + repr(report.plots())
    assert f"Résultat de {report.codes['North']}" in shown
    assert not re.search(r"\b(Pilot|North|East|South|West)\b", shown)


def test_the_command_prints_json_alone_and_writes_pictures(tmp_path):
    table = EXAMPLES / "gta22-annex-4.csv"
    files = ["--png", tmp_path / "p.png", "--svg", tmp_path / "p.svg"]
    command = [sys.executable, "-m", "masscal", "compare", table, "--reference", "Lab 3", "--json", *files]
    done = subprocess.run(command, capture_output=True, check=True)
    assert reference(json.loads(done.stdout)) == approx((-74.29, 2))
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert b"<svg" in (tmp_path / "p.svg").read_bytes()


def run(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False).stdout


def test_a_kept_comparison_with_the_laboratorys_certificate(lab, database, tmp_path):
    certificate = lab.certify(0.10)  # against a standard of +0.05 mg
    lab.confirm_the_real_clock()
    table = tmp_path / "t.csv"
    table.write_text(f"{HEADER}\nInstitute,0.12,0.02\n", encoding="utf-8")
    record = ("--lab", database)
    keep = ("compare", table, *record, "--keep", "ILC", "--by", "Boris", "--certificate", certificate.number)
    first = json.loads(run(*keep, "--reference", "Institute", "--json"))
    assert column(first, "laboratory") == ["Institute", "Test Laboratory"]
    assert column(first, "d_mg") == approx([0, 0.03])
    with pytest.raises(InputError, match="needs a reason"):
        run(*keep)
    table.unlink()
    assert json.loads(run("compare", "ILC", *record, "--json")) == first
    with pytest.raises(InputError, match="its own options"):
        run("compare", "ILC", *record, "--reference", "mean")


def test_a_kept_study(lab, database, tmp_path):
    lab.confirm_the_real_clock()
    keep = (
        "reproducibility",
        EXAMPLES / "gta22-annex-2.csv",
        "--lab",
        database,
        "--keep",
        "R",
        "--by",
        "Boris",
    )
    with pytest.raises(InputError, match="no comparator"):
        run(*keep, "--comparator", "other", "--load", "1 kg")
    run(*keep, "--comparator", "C", "--load", "1 kg", "--date", "2024-02-01")
    assert "0.034 4 mg" in run("reproducibility", "R", "--lab", database, "--pdf", tmp_path / "r.pdf")
    assert "Test Laboratory" in PdfReader(tmp_path / "r.pdf").pages[0].extract_text()
