from decimal import Decimal
from itertools import pairwise

import pytest

from masscal.core.units import parse_quantity
from masscal.metrology import classes
from masscal.metrology.stated import UncertainValue

TABLE_1 = {name: tolerance.mpe for name, tolerance in classes.r111_tolerances().items()}


def mg(text):
    return parse_quantity(text).base


def test_table_1_has_201_values():
    assert sum(map(len, TABLE_1.values())) == 201


@pytest.mark.parametrize(
    ("name", "smallest", "largest"),
    [
        ("E1", "1 mg", "50 kg"),
        ("E2", "1 mg", "1000 kg"),
        ("F1", "1 mg", "5000 kg"),
        ("F2", "1 mg", "5000 kg"),
        ("M1", "1 mg", "5000 kg"),
        ("M1-2", "50 kg", "5000 kg"),
        ("M2", "100 mg", "5000 kg"),
        ("M2-3", "50 kg", "5000 kg"),
        ("M3", "1 g", "5000 kg"),
    ],
)
def test_each_class_has_every_value_of_its_range(name, smallest, largest):
    series = [digit * 10**power for power in range(10) for digit in (1, 2, 5)]
    assert sorted(TABLE_1[name]) == [n for n in series if mg(smallest) <= n <= mg(largest)]


def test_two_steps_of_class_are_a_factor_of_ten():
    order = ["E1", "E2", "F1", "F2", "M1", "M2", "M3"]
    exceptions = {
        (fine, nominal)
        for fine, coarse in zip(order, order[2:], strict=False)
        for nominal in TABLE_1[fine].keys() & TABLE_1[coarse].keys()
        if TABLE_1[coarse][nominal] != 10 * TABLE_1[fine][nominal]
    }
    assert exceptions == {("E1", 1), ("E1", 2), ("E1", 5), ("E1", 10)}  # these stay at 0.003 mg


def test_the_mpe_grows_with_the_nominal_value_and_with_the_class():
    for column in TABLE_1.values():
        assert all(column[a] <= column[b] for a, b in pairwise(sorted(column)))
    for nominal in TABLE_1["F1"]:
        assert all(a < b for a, b in pairwise(c[nominal] for c in TABLE_1.values() if nominal in c))


@pytest.mark.parametrize(
    ("name", "nominal", "mpe"),
    [
        ("E1", "1 mg", "0.003"),
        ("E1", "1 kg", "0.5"),
        ("E2", "100 g", "0.16"),
        ("E2", "1 kg", "1.6"),
        ("F1", "20 kg", "100"),
        ("F2", "5 kg", "80"),
        ("F2", "2000 kg", "30000"),
        ("M1", "5 mg", "0.20"),
        ("M1-2", "50 kg", "5000"),
        ("M2-3", "5000 kg", "1600000"),
        ("M3", "1 g", "10"),
    ],
)
def test_spot_values(name, nominal, mpe):
    assert TABLE_1[name][mg(nominal)] == Decimal(mpe)


def test_values_that_table_1_lacks():
    assert classes.in_table_1(mg("0.5 kg"))
    assert not classes.in_table_1(mg("30 g"))


@pytest.mark.parametrize(
    ("name", "nominal", "limits"),
    [
        ("F2", "100 g", (6400, 10700)),
        ("E1", "50 kg", (7934, 8067)),
        ("F1", "30 g", (6600, 10100)),
        ("M1", "1 kg", (4400, 21500)),
        ("F2", "1 g", None),
        ("M3", "1 kg", None),
        (None, "1 kg", None),
    ],
)
def test_density_limits(name, nominal, limits):
    assert classes.density_limits(name, mg(nominal)) == limits


def test_density_limits_are_near_the_rule_that_they_come_from():
    """R111 10.1: air 10 % from 1.2 kg/m3 may cost a quarter of the MPE. The table rounds, at most by 13 %."""
    ratios = [
        limits[0] / (8000 / (1 + 1e5 * float(mpe / nominal) / 6))
        for name, column in TABLE_1.items()
        for nominal, mpe in column.items()
        if (nominal == mg("100 kg") if "-" in name else nominal <= mg("100 g"))
        and (limits := classes.density_limits(name, nominal))
    ]
    assert len(ratios) == 42
    assert all(0.98 < ratio < 1.13 for ratio in ratios)


def test_an_open_upper_limit_admits_any_density():
    assert classes.density_is_within(21550, classes.density_limits("M1", mg("1 kg")))
    assert not classes.density_is_within(10701, classes.density_limits("F2", mg("1 kg")))
    assert not classes.density_is_within(4399, classes.density_limits("M1", mg("1 kg")))


@pytest.mark.parametrize("name", ["stainless steel", "Stainless-Steel", " acier  inoxydable", "INOX"])
def test_an_alloy_has_half_the_tabulated_uncertainty(name):
    assert classes.find_alloy(name).density == UncertainValue(7950, 70)


def test_an_unknown_or_ambiguous_material_has_no_density():
    assert [classes.find_alloy(name) for name in ("", "steel", "cast iron")] == [None] * 3


def test_least_cycles():
    assert [classes.least_cycles("E1", s) for s in ("ABBA", "BAAB", "ABA", "BAB")] == [3, 3, 5, 5]
    assert classes.least_cycles("E2", "AB1..BnA") == 3
    assert classes.least_cycles("M1-2", "ABA") == classes.least_cycles(None, "ABBA") == 1


@pytest.mark.parametrize(
    ("name", "nominal", "difference", "hours"),
    [
        ("E1", "1 kg", 20, 18),
        ("E1", "1 kg", -35, 18),
        ("E2", "600 g", 3, 8),
        ("F1", "20 kg", 0, 0.5),
        ("M1", "1 kg", 5, None),
    ],
)
def test_stabilisation_takes_the_next_row_above(name, nominal, difference, hours):
    assert classes.stabilisation_hours(name, mg(nominal), difference) == hours
