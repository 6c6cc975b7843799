from copy import deepcopy
from datetime import date
from decimal import Decimal

import pytest

from masscal.balances.jobfile.readings import read_into, with_table
from masscal.core.errors import InputError
from masscal.inputs.journal import content_of

JOB = {
    "job": {"id": "B1"},
    "repeatability": [{"weights": ["A"], "count": 2}],
    "eccentricity": [{"load": "100 g"}],
    "errors": [{"id": "half", "weights": ["A"]}, {"weights": ["A", "B"]}, {"reading": "0.0 g"}],
}
HEADER = "test,position,zero [g],reading [g],ballast [g]\n"


def filled(text, job=JOB):
    return with_table(job, "t.csv", text if isinstance(text, bytes) else text.encode())


def series(cycle, *readings, of=None, test="repeatability 1", **cells):
    rows = []
    for n, digits in enumerate(readings, 1):
        role, pieces = ("zero", "") if n % 2 else ("load", "A")
        row = {"weight": test, "cycle": str(cycle), "load": f"{role} {n} of {of or len(readings)}"}
        row |= {
            "reading [mg]": f"{Decimal(digits) * 1000:f}",
            "digits": digits,
            "unit": "g",
            "pieces": pieces,
        }
        rows.append(row | {"time": "2026-03-12T09:00:00+01:00", "job": "B1", "source": "instrument"} | cells)
    return rows


def test_a_plain_table_fills_a_copy_and_keeps_the_digits():
    before = deepcopy(JOB)
    job = filled(f"{HEADER}Repeatability,,0.0,100.10\nrepeatability 1,,0.1,100.2\nHALF,,0.1,99.9,99.5\n")
    assert before == JOB
    assert job["repeatability"][0]["readings"] == ["100.10 g", "100.2 g"]
    assert job["repeatability"][0]["zeros"] == ["0.0 g", "0.1 g"]
    assert job["errors"][0] == JOB["errors"][0] | {
        "readings": ["99.9 g"],
        "zero": ["0.1 g"],
        "substituted": "99.5 g",
    }
    assert job["errors"][1:] == JOB["errors"][1:]
    assert "simulated" not in job


def test_a_french_table_in_any_order_of_positions():
    rows = ["arrière gauche;100,3;", "centre;100,1;", "2;55,0;choc", "avant gauche;100,2;"]
    text = "Essai;Position;Lecture (g);Exclu;Date\n" + "".join(f"Excentration;{r};25/03/2026\n" for r in rows)
    job = filled(text.encode("cp1252"))
    assert job["eccentricity"][0]["readings"] == ["100.1 g", "100.2 g", "100.3 g"]
    assert job["job"]["date"] == date(2026, 3, 25)


def test_returns_to_the_centre():
    rows = [(1, 100.1), (3, 100.5), (1, 100.2), (2, 100.7)]
    (test,) = filled(HEADER + "".join(f"eccentricity,{p},,{r}\n" for p, r in rows))["eccentricity"]
    assert (test["readings"], test["centres"]) == (["100.1 g", "100.7 g", "100.5 g"], ["100.2 g", "100.1 g"])


def test_each_reading_of_a_load_keeps_its_own_zero():
    test = filled(f"{HEADER}errors 2,,0.1,200.4\nerrors 2,,0.3,200.5\n")["errors"][1]
    assert test == {"weights": ["A", "B"], "readings": ["200.4 g", "200.5 g"], "zero": ["0.1 g", "0.3 g"]}


@pytest.mark.parametrize(
    ("rows", "row", "words"),
    [
        ("errors 3,,,0.0", 2, "and in the table too"),
        ("errors 9,,,1", 2, 'no test "errors 9"'),
        ("errors,,,1", 2, "any of 2 tests"),
        (",,,1", 2, "Name the test"),
        ("half,,0.0,", 2, "Write the reading"),
        ("repeatability,,,1\n" * 3, 4, "has 3 readings, but the job asks for 2"),
        ("eccentricity,,,1", 2, "has 1 reading."),
        ("repeatability,,0,1\nrepeatability,,,1", 3, "a zero for every reading"),
        ("eccentricity,1,,1\neccentricity,3,,1", 3, "no reading at position 2"),
        ("eccentricity,1,,1\neccentricity,2,,1\neccentricity,2,,1", 4, "position 2 twice"),
        ("eccentricity,1,,1\neccentricity,top,,1", 3, "not a position"),
        (
            "eccentricity,1,,1\neccentricity,2,,1\neccentricity,1,,1\neccentricity,3,,1\neccentricity,4,,1",
            6,
            "returns",
        ),
        ("repeatability,,,1,1\nrepeatability,,,1", 2, "ballast"),
    ],
)
def test_a_bad_table_is_refused_at_its_row(rows, row, words):
    with pytest.raises(InputError) as caught:
        filled(HEADER + rows)
    assert str(caught.value).startswith(f"t.csv, row {row}")
    assert words in str(caught.value)


def test_only_a_finished_series_of_weigh_counts():
    good = series(2, "0.0", "100.1", "0.1", "100.3", source="simulator")
    left_out = {"weight": "repeatability 1", "cycle": "3", "excluded": "repeated: door", "source": "operator"}
    rows = [*series(1, "0", "7", of=4), *good, *series(3, "0", "8", "0", "8"), left_out]
    content = content_of([*rows, *series(4, "0", "9", "0", "9")])[:-6]  # the last row is torn
    job = filled(content)
    assert job["repeatability"][0]["readings"] == ["100.1 g", "100.3 g"]
    assert job["repeatability"][0]["zeros"] == ["0.0 g", "0.1 g"]
    assert (job["simulated"], job["job"]["date"]) == (True, date(2026, 3, 12))


def test_a_file_of_weigh_that_was_saved_again_keeps_its_marks():
    content = content_of(series(1, "0.0", "100.1", test="half", source="simulator"))
    job = filled(b"\xef\xbb\xbf" + content.replace(b",", b";"), JOB | {"job": {"date": date(2026, 1, 1)}})
    assert (job["errors"][0]["readings"], job["simulated"]) == (["100.1 g"], True)
    assert job["job"]["date"] == date(2026, 1, 1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (series(1, "0", "1", test="half", job="B2"), 'of job "B2", not of "B1"'),
        (series(1, "0", "1", test="errors 2"), 'weighed with "A", but the job now has "A \\+ B"'),
        (series(1, "0", "1", test="half", adjustment="before"), "weighed as found"),
        (series(1, "0", "1"), "asks for 2"),
        (series(1, "0", "1", test="half", **{"reading [mg]": "5"}), "not what the balance showed"),
        (series(1, "0", "1", load="A"), "not a loading of a balance test"),
    ],
)
def test_a_file_of_weigh_that_does_not_fit_the_job_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        filled(content_of(rows))


def test_findings_on_a_table_of_ones_own():
    table = "test,reading [g],excluded\nrepeatability,100.0003,OK\nrepeatability,100.0009,draught\n"
    table += "repeatability,100.0005,RAS\nMean,100.0004,\nhalf,100.0001,?\n"
    job, findings = read_into(JOB, "t.csv", table.encode())
    assert job["repeatability"][0]["readings"] == ["100.0003 g", "100.0005 g"]
    assert {each.code: each.details["rows"] for each in findings} == {
        "summary-rows-skipped": "5",
        "exclusion-unclear": "6",
        "rows-excluded": "3, 6",
    }
