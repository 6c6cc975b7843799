"""Slips in the tables of charts, comparisons and studies. All data is invented."""

import random

import pytest

from masscal.charts.tables import SeriesFile
from masscal.core.errors import InputError
from masscal.interlab.tables import read_comparison, read_study

HISTORY = "2022-03-14,0.21,0.05\n2023-03-13,0.29,0.05\n2024-03-11,0.37,0.05\n2025-03-17,0.44,0.05\n"
STUDY = "Anna,0.31\nAnna,0.38\nAnna,0.33\nBen,0.36\nBen,0.29\nBen,0.35\n"
ROUND = "A,0.31,0.05\nB,0.38,0.06\nC,0.33,0.05\nD,0.29,0.04\n"


def said(read):
    return {each.code: each.details for each in read.findings}


def chart(rows, header="date,error [mg],U [mg]"):
    file = SeriesFile("t.csv", content=f"{header}\n{rows}".encode())
    file.calibrations()
    return said(file)


def study(rows):
    return said(read_study("t.csv", content=f"group,value [mg]\n{rows}".encode()))


def comparison(rows, header="laboratory,value [mg],U [mg]"):
    return said(read_comparison("t.csv", {}, content=f"{header}\n{rows}".encode()))


def test_good_tables_say_nothing():
    assert chart(HISTORY) == study(STUDY) == comparison(ROUND) == {}


def test_a_table_pasted_twice():
    with pytest.raises(InputError, match="row 6: rows 6–9 repeat rows 2–5"):
        chart(HISTORY * 2)
    with pytest.raises(InputError, match="rows 8–13 repeat rows 2–7"):
        study(STUDY * 2)
    assert comparison(ROUND * 2) == {"rows-repeated": {"rows": "6–9", "originals": "2–5"}}


def test_some_rows_pasted_twice():
    assert chart(HISTORY + "2023-03-13,0.29,0.05") == {"rows-repeated": {"rows": "6", "originals": "3"}}
    assert comparison(ROUND + "B,0.38,0.06") == {"rows-repeated": {"rows": "6", "originals": "3"}}
    assert study(STUDY + "Ben,0.36\nBen,0.29\nBen,0.35")["rows-repeated"]["rows"] == "8–10"


@pytest.mark.parametrize("digits_of_scatter", [0.5, 1, 3])
def test_true_results_seldom_look_pasted(digits_of_scatter):
    draw, alarms = random.Random(1), 0
    for _ in range(200):
        count = draw.choice([2, 3, 4, 6, 10])
        rows = (
            f"{name},{draw.gauss(0.3, digits_of_scatter / 100):.2f}\n" for name in "ABC" for _ in range(count)
        )
        alarms += bool(study("".join(rows)))
    assert alarms <= 4


def test_a_number_in_another_unit():
    assert chart(HISTORY.replace("0.37", "0.00037")) == {"possible-wrong-unit": {"rows": "4"}}
    assert chart(HISTORY.replace("0.05", "0.00005")) == {"possible-wrong-unit": {"rows": "2–5"}}
    assert comparison(ROUND.replace("0.06", "60")) == {"possible-wrong-unit": {"rows": "3"}}


@pytest.mark.parametrize(
    ("header", "k"),
    [
        ("DATE,ERROR [MG],U [MG]", "2"),
        ("Date,Error (mg),U (mg)", "2"),
        ("date,error [mg],Uncertainty [mg]", "2"),
        ("date,error [mg],Unc. (mg)", "2"),
        ("date,error [mg],u [mg]", "1"),
        ("Date,Error [mg],u [mg]", None),
        ("DATE,ERROR [MG],U (k=2) [MG]", None),
    ],
)
def test_a_header_that_could_be_u_or_its_expansion(header, k):
    first = {"DATE": "LAB", "Date": "Lab", "date": "lab"}[header[:4]]
    for found in chart(HISTORY, header), comparison(ROUND, first + header[4:]):
        assert [details.get("k", "1") for details in found.values()] == ([k] if k else [])


def test_a_column_of_k_leaves_no_doubt():
    assert chart(HISTORY.replace("\n", ",3\n"), "DATE,ERROR [MG],U [MG],K") == {}


def test_a_name_spelt_two_ways():
    assert study(STUDY + "Ben.,0.32") == {"similar-names": {"rows": "5, 8"}}
    assert comparison(ROUND + "A.,0.32,0.05") == {"similar-names": {"rows": "2, 6"}}
