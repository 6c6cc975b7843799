import json
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfReader
from typer.testing import CliRunner

from masscal.cli import app
from masscal.core.errors import InputError

EXAMPLES = Path(__file__).resolve().parents[3] / "examples" / "charts"
OPTIONS = {
    "standard": ["--nominal", "100 g", "--class", "f1"],
    "comparator": ["--limit", "120 µg"],
    "check": [],
}


@pytest.fixture
def chart(tmp_path):
    def run(kind, text, *more):
        (table := tmp_path / "table.csv").write_text(text, encoding="utf-8")
        words = ["chart", kind, str(table), *OPTIONS[kind], "--json", *map(str, more)]
        return json.loads(CliRunner().invoke(app, words, catch_exceptions=False).stdout)

    return run


def test_an_expanded_uncertainty_has_k_2_unless_the_table_gives_another(chart):
    bare = chart("standard", "date,error [mg],U [mg]\n2025-01-01,0,0.3")
    mixed = chart("standard", "date,error [mg],U [mg],k\n2024-01-01,0,0.3,3\n2025-01-01,0,0.3,")
    assert [point["u_mg"] for point in bare["points"] + mixed["points"]] == [0.3 / 2, 0.3 / 3, 0.3 / 2]
    assert chart("standard", "date,error [mg],U (k=2) [mg]\n2025-01-01,0,0.3")["points"] == bare["points"]
    with pytest.raises(InputError, match="header says k = 2"):
        chart("standard", "date,error [mg],U (k=2) [mg],k\n2025-01-01,0,0.3,3")


def test_a_chart_in_alarm_is_a_result(tmp_path):
    words = [
        "chart",
        "check",
        EXAMPLES / "check.csv",
        "--svg",
        tmp_path / "c.svg",
        "--png",
        tmp_path / "c.png",
    ]
    done = subprocess.run([sys.executable, "-m", "masscal", *words], capture_output=True, check=True)
    assert b"Out of control" in done.stdout
    assert (tmp_path / "c.png").read_bytes().startswith(b"\x89PNG")
    assert b"<svg" in (tmp_path / "c.svg").read_bytes()


@pytest.mark.parametrize(
    ("kind", "language", "words"),
    [("standard", "fr", "Avant"), ("comparator", "en", "1 of 11 failed"), ("check", "fr", "Hors contrôle")],
)
def test_reports(chart, tmp_path, kind, language, words):
    chart(
        kind,
        (EXAMPLES / f"{kind}.csv").read_text(encoding="utf-8"),
        "--pdf",
        tmp_path / "r.pdf",
        "--language",
        language,
    )
    assert words in " ".join(page.extract_text() for page in PdfReader(tmp_path / "r.pdf").pages)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("standard", "date,error [mg],u [mg]\n2025-01-01,0,0"),
        ("comparator", "date,s [mg],n\n2025-01-01,0.0,5"),
        ("check", "date,value [mg]\n2025-01-01,0"),
    ],
)
def test_one_point_of_zero(chart, tmp_path, kind, text):
    figures = chart(kind, text, "--pdf", tmp_path / "r.pdf")
    assert [(p["date"], p["zone"]) for p in figures["points"]] == [("2025-01-01", "ok")]
    assert figures.get("drift_mg_per_year") is None


def test_expanded_uncertainty_date_order_and_unsorted_rows(chart):
    figures = chart(
        "standard",
        "date,error [µg],U [µg],k\n03/04/2024,420,100,2\n03/04/2020,20,90,3",
        "--date-order",
        "month-first",
    )
    assert [(p["date"], p["u_mg"], p["zone"]) for p in figures["points"]] == [
        ("2020-03-04", pytest.approx(0.03), "ok"),
        ("2024-03-04", 0.05, "alert"),
    ]
    assert figures["drift_mg_per_year"] == pytest.approx(0.1)


LOADS = "date,s [mg],n,load\n2025-01-01,0.1,5,1 kg\n2025-01-01,0.2,6,100 g\n2025-02-01,0.13,3,1000 g"


def test_one_load_of_several(chart):
    points = chart("comparator", LOADS, "--load", "1 kg")["points"]
    assert [(p["dof"], p["zone"]) for p in points] == [(4, "ok"), (2, "out")]


@pytest.mark.parametrize(
    ("kind", "text", "more", "words"),
    [
        ("comparator", LOADS, [], "several loads.*100 g"),
        ("comparator", LOADS, ["--load", "2 g"], "no result at 2 g"),
        ("comparator", LOADS, ["--limit", "0 mg"], "--limit.*above zero"),
        ("comparator", "date,s [mg]\n2025-01-01,-1", [], "row 2.*negative"),
        ("comparator", "date,s [mg],n\n2025-01-01,1,1", [], "row 2.*from 2"),
        (
            "comparator",
            "date,s [mg],comparator\n2025-01-01,1,A\n2025-01-02,1,B",
            [],
            'row 3.*an earlier one is for "A"',
        ),
        ("check", "date,value [mg]\n03/04/2025,1", [], "row 2.*--date-order"),
        ("check", "date,value [mg]\n,1", [], "date is missing"),
        ("check", "date,value [mg]\n2025-01-01,", [], "row 2.*empty"),
        ("check", "", ["--baseline", 10, "--baseline-until", "2025-01-01"], "Use only one"),
        ("standard", "date,error [mg],U [mg],k\n2025-01-01,0,1,0", [], "row 2.*from 1 to 15"),
        ("standard", "date,error [mg],u [mg],adjusted\n2025-01-01,0,1,maybe", [], "neither yes nor no"),
        ("standard", "date,error [mg],u [mg],as found [mg]\n2025-01-01,0,1,2", [], "not marked as adjusted"),
        ("standard", "", ["--class", "F7"], "no class"),
        ("standard", "", ["--nominal", "3 g"], "no weight of 3 g"),
        ("standard", "", ["--lab", "lab.db"], "cannot be used with --lab"),
    ],
)
def test_bad_input(chart, kind, text, more, words):
    with pytest.raises(InputError, match=words):
        chart(kind, text, *more)


def test_a_picture_never_replaces_the_table(chart, tmp_path):
    with pytest.raises(InputError, match="not a PNG"):
        chart("comparator", LOADS, "--png", tmp_path / "table.csv")


def test_what_was_noticed_in_the_table_is_in_the_json_and_the_pdf(chart, tmp_path):
    table = (
        "DATE,ERROR [MG],U [MG],ADJUSTED\n2024-01-01,0.21,0.05,n/a\n2025-01-01,0.29,0.05,none\nMEAN,0.25,,"
    )
    notes = chart("standard", table, "--pdf", tmp_path / "c.pdf")["notes"]
    assert [note["code"] for note in notes[-2:]] == ["summary-rows-skipped", "uncertainty-read-as-expanded"]
    text = " ".join(PdfReader(tmp_path / "c.pdf").pages[0].extract_text().split())
    assert '"U [MG]" was read as an expanded uncertainty, with k = 2' in text
