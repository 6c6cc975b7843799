import io
import random
import zipfile
from operator import add, mul, sub, truediv

import pytest
from spreadsheets import evaluated, opened, stored

from reports.formulas import choose, mean
from reports.workbook import Sheet, SheetColumn, xlsx

TEXTS = ["=1+1", "+A1", "-2", "@SUM(A1)", "\t=A1", "#N/A", "TRUE", "007", '<f>1</f><v/>&"', "_x0041_", "é µ"]


def sheet(name="One"):
    return Sheet(name, {"a": SheetColumn("=A"), "b": SheetColumn("B")})


@pytest.mark.parametrize("text", TEXTS)
def test_text_stays_text_in_cells_names_and_properties(text):
    page = sheet(text)
    page.row(a=text)
    content = xlsx([page], title=text, author=text)
    assert stored(content)[page.name] == [["=A", "B"], [text, ""]]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert opened(content).properties.title == text


def test_text_in_a_formula_is_a_constant():
    page, text = sheet(), "\")&'One'!A1&(\""
    row = page.row(a=1)
    row.put("b", choose(row["a"] > 0, text, "no"))
    content = xlsx([page])
    assert evaluated(opened(content))["One"][1] == stored(content)["One"][1] == [1, text]


def test_what_a_file_cannot_hold_is_replaced():
    page = sheet("a/b:[c]'" + "x" * 40)
    page.row(a="bell\x07\uffff", b=float("inf"))
    assert stored(xlsx([page], title="\x00")) == {"a b c " + "x" * 25: [["=A", "B"], ["bell��", "inf"]]}


def test_a_range_skips_a_row_that_is_left_out():
    page, other = sheet(), sheet("Two")
    cells = [page.row(a=x)["a"] for x in (1, 2, 100, 6)]
    other.row(a=mean([*cells[:2], cells[3]]))
    content = xlsx([page, other])
    assert opened(content)["Two"]["A2"].value == "=AVERAGE('One'!A2:A3,'One'!A5)"
    assert stored(content)["Two"][1][0] == 3


def test_brackets_keep_the_order_of_any_arithmetic():
    chance, page = random.Random(1), sheet()

    def grown(depth):
        if not depth:
            x = chance.uniform(-9, 9)
            return page.row(a=x)["a"], x
        (a, x), y = grown(depth - 1), chance.uniform(-9, 9)
        pairs = [(a**2, x**2) if chance.random() < 0.2 else (a, x), chance.choice([(y, y), grown(depth - 1)])]
        chance.shuffle(pairs)
        operation = chance.choice([add, sub, mul, truediv])
        return operation(pairs[0][0], pairs[1][0]), operation(pairs[0][1], pairs[1][1])

    expected = {page.row(b=formula).number: x for formula, x in (grown(3) for _ in range(40))}
    content = xlsx([page])
    for rows in (evaluated(opened(content))["One"], stored(content)["One"]):
        assert {n: rows[n - 1][1] for n in expected} == pytest.approx(expected, rel=1e-9)
