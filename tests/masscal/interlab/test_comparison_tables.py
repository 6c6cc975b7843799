import pytest

from masscal.core.errors import InputError
from masscal.interlab.tables import read_comparison, read_study


def comparison(header, rows):
    return read_comparison("t.csv", {}, content="\n".join([header, *rows]).encode()).rounds


def grid(laboratories, weights):
    rows = [f"L{lab},W{weight},1,0.5" for lab in range(laboratories) for weight in range(weights)]
    return comparison("laboratory,weight,value [mg],U [mg]", rows)


def study(groups):
    rows = ["group,value [mg]", *(f"G{group},1" for group in range(groups))]
    return read_study("t.csv", content="\n".join(rows).encode()).groups


@pytest.mark.parametrize(("laboratories", "weights"), [(300, 1), (30, 100)])
def test_a_comparison_at_the_limits_is_read(laboratories, weights):
    assert [len(each.participants) for each in grid(laboratories, weights)] == [laboratories] * weights


@pytest.mark.parametrize(
    ("laboratories", "weights", "words"),
    [(301, 1, "301 laboratories.*300"), (1, 101, "101 weights.*100"), (273, 11, "3003 results.*3000")],
)
def test_a_larger_comparison_is_refused_on_reading(laboratories, weights, words):
    with pytest.raises(InputError, match=f"t.csv.*{words}"):
        grid(laboratories, weights)


def test_a_study_has_up_to_1000_groups():
    assert len(study(1000)) == 1000
    with pytest.raises(InputError, match=r"t\.csv.*1001 groups.*1000"):
        study(1001)


def test_the_header_may_state_the_coverage_factor():
    [found] = comparison("laboratory,value (mg),U (k=2) (mg)", ["A,1,0.5"])
    assert found.participants[0].u_mg == 0.5 / 2


@pytest.mark.parametrize(
    ("column", "words"),
    [("k", "k is 3 in this row, but the column header says k = 2"), ("U (mg)", "uncertainty is in both")],
)
def test_no_other_column_may_contradict_that_header(column, words):
    with pytest.raises(InputError, match=f"row 2.*{words}"):
        comparison(f"laboratory,value (mg),U (k=2) (mg),{column}", ["A,1,0.5,3"])
