"""Invented sheets that state the air, the date or the stage outside their columns."""

import io
from datetime import date

import openpyxl
import pytest
from jobs import ROOT

from masscal.inputs.forms import check, read_toml
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.jobfile.schema import JobFile
from masscal.weights.record import sources

HEADER = ["weight", "difference (mg)"]
ROWS = [["100 g", 5], ["100 g", 6]]
CODES = {"air-not-read", "date-not-read", "stage-not-read", "stages-mixed"}


def job(pressure="1010 hPa"):
    """Dated 2026-03-12."""
    document = read_toml(ROOT / "examples" / "layouts" / "robot.toml")
    document["air"]["pressure"]["value"] = pressure
    return check(JobFile, document)


def workbook(rows, tab="Data"):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.title = tab
    for row in rows:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


def read(rows, tab="Data"):
    return read_readings("old.xlsx", job(), content=workbook(rows, tab))


def noticed(found):
    return [each for each in found.findings if each.code in CODES]


@pytest.mark.parametrize(
    ("above", "codes"),
    [
        ([["Pressure (hPa)", 850]], ["air-not-read"]),
        ([["Pression : 850,5 hPa ; T = 21 °C"]], ["air-not-read"] * 2),
        ([["Pressure", "Humidity"], [850, 45], []], ["air-not-read"] * 2),
        ([["Pressure (hPa)", 1010]], []),
        ([["Pressure", 101, "kPa"]], []),
        ([["P", 3]], []),
        ([["Date", date(2026, 3, 10)]], ["date-not-read"]),
        ([["Date d'étalonnage : 10/03/2026"]], ["date-not-read"]),
        ([["Date", "12/03/2026"]], []),
        ([["Due date", date(2027, 1, 1)]], []),
        ([["Before adjustment"]], ["stage-not-read"]),
        ([["State:", "As found"], []], ["stage-not-read"]),
        ([["As left"]], []),
    ],
)
def test_what_stands_above_the_header_warns_and_changes_no_cycle(above, codes):
    found = read([*above, HEADER, *ROWS])
    assert [each.code for each in noticed(found)] == codes
    assert all(each.severity == "warning" and "row 1" in each.message for each in noticed(found))
    assert found.cycles == read([HEADER, *ROWS]).cycles


def test_columns_go_before_the_lines_above_them():
    above = [["Pressure (hPa)", 850], ["Date", date(2026, 3, 10)], ["As found"], []]
    rows = [[*row, 851, date(2026, 3, 10), "before"] for row in ROWS]
    assert noticed(read([*above, [*HEADER, "pressure (hPa)", "date", "adjustment"], *rows])) == []


def test_a_tab_names_the_stage():
    (only,) = noticed(read([HEADER, *ROWS], tab="Avant ajustage"))
    assert only.code == "stage-not-read"
    assert "Avant ajustage" in only.message


@pytest.mark.parametrize(("later", "severity"), [("100 g", "blocking"), ("50 g", "warning")])
def test_both_stages_of_one_weight_block(later, severity):
    rows = [["As found"], [], [*HEADER, "adjustment"], *ROWS, ["As left"], [later, 1], [later, 2]]
    (only,) = noticed(read(rows))
    assert (only.severity, only.details["rows"]) == (severity, "4–5")


def test_a_heading_between_blocks_names_the_stage():
    text = "weight,difference (mg),adjustment\n100 g,1,after\n100 g,2,after\nAs found\n100 g,5,\n100 g,6,\n"
    (only,) = noticed(read_readings("old.csv", job(), content=text.encode()))
    assert (only.code, only.details["rows"]) == ("stages-mixed", "5–6")


def test_the_record_drops_the_warning_once_the_job_has_that_air():
    content = workbook([["Pressure (hPa)", 850], HEADER, *ROWS])
    counts = [len(noticed(sources.read("old.xlsx", job(p), "", content))) for p in ("1010 hPa", "850 hPa")]
    assert counts == [1, 0]
