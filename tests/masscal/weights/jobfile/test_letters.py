"""The letters and words for standard and weight. All data is invented."""

import pytest
from jobs import DETERMINATIONS, job_file

from masscal.core.errors import InputError
from masscal.weights.jobfile.build import read_job

# The standard drifts from 0.00 to 0.04 mg and the weight reads 0.31 and 0.33 mg: it is 0.30 mg heavier.
READINGS = {"ABBA": "0.00,0.31,0.33,0.04", "BAAB": "0.31,0.00,0.04,0.33", "AABB": "0.00,0.04,0.31,0.33"}
READINGS |= {"ABA": "0.00,0.32,0.04", "BAB": "0.31,0.02,0.33"}


@pytest.fixture
def read(tmp_path):
    def read(text, order="ABBA"):
        (tmp_path / "r.csv").write_text(text, encoding="utf-8")
        scheme = f'cycles = 3\nscheme = "{"ABA" if len(order) == 3 else "ABBA"}"'
        changes = {DETERMINATIONS: "", "[job]": '[job]\nreadings = "r.csv"', "cycles = 3": scheme}
        job = read_job(job_file(tmp_path, changes))
        notes = [each.message for each in job.findings if each.code.startswith("loads-")]
        return [float(cycle.difference) for cycle in job.weights[0].cycles], notes

    return read


def wide(header, order, more=""):
    cells = ",".join(f"{reading} mg" for reading in READINGS[order].split(","))
    return f"{header}\n100 g,{cells}{more}\n"


def long(loads, order):
    rows = zip(loads.split(","), READINGS[order].split(","), strict=True)
    return "weight,cycle,load,reading [mg]\n" + "".join(f"100 g,1,{load},{mass}\n" for load, mass in rows)


@pytest.mark.parametrize(
    ("names", "order"),
    [
        ("S,T,T,S", "ABBA"),
        ("s1,x1,x2,s2", "ABBA"),
        ("S1,X2,X3,S4", "ABBA"),
        ("S₁,X₁,X₂,S₂", "ABBA"),
        ("R,T,T',R'", "ABBA"),
        ("E 1,M 1,M 2,E 2", "ABBA"),
        ("T,S,S,T", "BAAB"),
        ("M1,E1,E2,M2", "BAAB"),
        ("S,X,S", "ABA"),
        ("R1,T,R2", "ABA"),
        ("X,S,X", "BAB"),
        ("Standard,Test,Test,Standard", "ABBA"),
        ("Standard,Weight,Standard", "ABA"),
        ("Weight,Std,Std,Weight", "BAAB"),
        ("Ref. before,Unknown,Ref. after", "ABA"),
        ("Étalon,Masse,Masse,Étalon", "ABBA"),
        ("Masse étalon,Masse à étalonner,Masse étalon", "ABA"),
        ("Standard (S),Test (T),Test (T),Standard (S)", "ABBA"),
    ],
)
@pytest.mark.parametrize("layout", ["wide", "long"])
def test_the_weight_is_heavier_whatever_it_is_called(read, names, order, layout):
    differences, notes = read(
        wide(f"weight,{names}", order) if layout == "wide" else long(names, order), order
    )
    standard, weight = (names.split(",")[order.index(load)] for load in "AB")
    assert differences == [0.30]
    assert notes == [f'"{standard}" was read as the standard, and "{weight}" as the weight.']


@pytest.mark.parametrize(
    ("header", "order", "more"),
    [
        ("weight,A,B,B,A", "ABBA", ""),
        ("weight,S1,S2,T1,T2", "AABB", ""),
        ("Masse,Étalon,Masse,Masse,Étalon", "ABBA", ""),
        ("weight,S [mg],T [mg],T [mg],S [mg],T [°C]", "ABBA", ",20.1"),
        ("weight,S,X,X,S,T", "ABBA", ",20.1 °C"),
        ("weight,S,T,T,S,s [mg]", "ABBA", ",0.02"),
        ("weight,E1 en mg,M1 / mg,M2_mg,E2 (mg),E (mg)", "ABBA", ",0.5"),
    ],
)
def test_a_letter_beside_the_readings_is_not_one_of_them(read, header, order, more):
    assert read(wide(header, order, more), order)[0] == [0.30]


@pytest.mark.parametrize("names", ["R,S,S,R", "E,T,T,E", "S,M,M,S", "Ref,Std,Std,Ref", "X,T,T,X"])
def test_names_that_could_be_either_load_are_refused(read, names):
    for table in (wide(f"weight,{names}", "ABBA"), long(names, "ABBA")):
        with pytest.raises(InputError, match="do not say which is the standard"):
            read(table)


@pytest.mark.parametrize(
    "names", ["S,T,S,T", "S1,T1,S2,T2", "S,S,T,T", "S,T,X,S", "S,T,T,S,T", "S,T,T,S,S", "S1,T1,Tt2,S2"]
)
def test_columns_that_are_not_one_cycle_are_refused(read, names):
    with pytest.raises(InputError, match="are not one cycle"):
        read(wide(f"weight,{names}", "ABBA"))


@pytest.mark.parametrize("loads", ["S,T,T,A", "A,B,B,S", "S,X,X,T"])
def test_a_third_name_is_not_a_load(read, loads):
    with pytest.raises(InputError, match=r"row 5.*is not a load"):
        read(long(loads, "ABBA"))


def test_a_table_of_determinations_keeps_its_meaning(read):
    assert read(wide("weight,S1,T1,T2,S2,difference", "ABBA", ",0.5 mg")) == ([0.5], [])


@pytest.mark.parametrize("under", ["", "\n,S1,T1,T2,S2", "\n,1,1,2,2", "\n,mg,mg,mg,mg"])
def test_one_name_over_the_two_middle_readings(read, under):
    assert read(wide(f"weight,Standard,Test,,Standard{under}", "ABBA"))[0] == [0.30]


def test_words_that_contradict_the_letters_under_them_block_the_result(read):
    [message] = read(wide(",Test,Standard,,Test\nweight,A1,B1,B2,A2", "BAAB"))[1]
    assert 'under "Test" would be taken as those of the standard' in message
    assert read(wide(",Standard,Test,,Standard\nweight,A1,B1,B2,A2", "ABBA")) == ([0.30], [])
