"""Invented sheets whose letters, legends or differences could reverse the sign."""

import io

import openpyxl
import pytest
from jobs import ROOT

from masscal import InputError
from masscal.inputs.forms import check, read_toml
from masscal.ui.pages.context import format_error
from masscal.weights.jobfile.readings import read_readings
from masscal.weights.jobfile.schema import JobFile

CYCLES = [[0, 5, 7, 2], [1, 7, 9, 3]]  # B − A is (5 + 7 − 0 − 2)/2 = 5 mg, and (7 + 9 − 1 − 3)/2 = 6 mg


def header(names):
    return [f"{name} (mg)" for name in names.split()]


def read(sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    form = check(JobFile, read_toml(ROOT / "examples" / "layouts" / "robot.toml"))
    return read_readings("old.xlsx", form, content=content.getvalue())


def blocking(found):
    return [each.code for each in found.findings if each.severity == "blocking"]


def differences(found):
    return {weight: [cycle.difference for cycle in cycles] for weight, cycles in found.cycles.items()}


@pytest.mark.parametrize(("sign", "codes"), [(1, []), (-1, ["difference-has-opposite-sign"])])
def test_a_difference_is_checked_against_the_lettered_readings_beside_it(sign, codes):
    rows = [["100 g", *cycle, sign * stated] for cycle, stated in zip(CYCLES, (5, 6), strict=True)]
    assert blocking(read({"Data": [["Weight", *header("S1 T1 T2 S2 Difference")], *rows]})) == codes


@pytest.mark.parametrize(
    ("names", "above", "under", "blocked"),
    [
        ("A1 B1 B2 A2", [["A = test weight, B = standard"]], [], True),
        ("A1 B1 B2 A2", [["A:", "Weight under test"], ["B:", "Reference weight"]], [], True),
        ("A1 B1 B2 A2", [], [[], ["A : masse à étalonner ; B : masse étalon"]], True),
        ("S1 T1 T2 S2", [["S = sample  T = transfer standard"]], [], True),
        ("A1 B1 B2 A2", [["A = reference weight, B = test weight"]], [], False),
        ("E1 M1 M2 E2", [["E : masse étalon", "M : masse à étalonner"]], [], False),
    ],
)
def test_a_legend_that_reverses_the_letters_blocks(names, above, under, blocked):
    found = read({"100 g": [*above, header(names), *CYCLES, *under]})
    assert blocking(found) == ["loads-contradicted"] * blocked


def test_each_sheet_may_have_its_own_letters():
    found = read({"100 g": [header("A1 B1 B2 A2"), *CYCLES], "50 g": [header("S1 T1 T2 S2"), *CYCLES]})
    assert differences(found) == {"100 g": [5, 6], "50 g": [5, 6]}
    assert [each.code for each in found.findings].count("loads-read-as") == 1


def test_a_group_above_french_letters_is_no_misspelt_column():
    top = [["Cycle", "Lectures (mg)", None, None, None, "Écart (mg)"], [None, "E", "M", "M", "E"]]
    rows = [[1, *CYCLES[0], -5], [2, *CYCLES[1], -6]]
    assert differences(read({"100 g": [*top, *rows]})) == {"100 g": [5, 6]}


def test_a_page_names_the_file_as_it_is_and_the_sheets_that_differ():
    with pytest.raises(InputError) as raised:
        read({"100 g": [header("A1 B1 B2 A2"), *CYCLES], "50 g": [header("B1 A1 A2 B2"), *CYCLES]})
    assert format_error(raised.value, "en").startswith('old.xlsx: the sheets "100 g", "50 g" have other')
    assert format_error(raised.value, "en", beside_a_field=True).startswith("The sheets")
