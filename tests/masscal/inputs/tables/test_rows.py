from decimal import Decimal

import pytest

from masscal.core.errors import InputError


def column(read, *cells, separator="\t"):
    lines = [f"weight{separator}difference [mg]", *(f"W{separator}{cell}" for cell in cells)]
    return read("\n".join(lines)).rows


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("+0.290", "0.290 mg"),
        ("−0,55", "-0.55 mg"),
        ("1\xa0013,2", "1013.2 mg"),
        ("1,013.2", "1013.2 mg"),
        ("1.5E-3", "0.0015 mg"),
        ("60 ug", "60 µg"),
    ],
)
def test_quantities_keep_their_digits_and_their_own_unit(read, cell, expected):
    assert str(column(read, cell)[0].quantity("difference")) == expected


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "#DIV/0!", "12/03/2026", "TRUE", "1 2", "5 m", "1 Mg", "0.5-", "-"]
)
def test_a_bad_cell_names_its_place(read, cell):
    with pytest.raises(InputError, match=r'table\.dat, row 2, column "difference \[mg\]": '):
        column(read, cell)[0].quantity("difference")


def test_a_unit_is_never_guessed(read):
    with pytest.raises(InputError, match="has no unit"):
        read("weight,difference\nW1,0.5").rows[0].quantity("difference")


def test_empty_and_absent_cells(read):
    row = read("weight,difference [mg],k\nW1").rows[0]
    assert row.text("k") == row.text("excluded") == ""
    assert {row.quantity("difference"), row.quantity("u"), row.number_in("k"), row.time("time")} == {None}


def test_plain_numbers(read):
    good, bad = read("weight\tU [mg]\tk\nW1\t0,5\t2,025\nW2\t0,5\t2 mg").rows
    assert good.number_in("k") == Decimal("2.025")
    with pytest.raises(InputError, match="not a plain number"):
        bad.number_in("k")


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1.013"], "\t"), (["1.013"], ";"), (["1,013"], ";"), (["1,013", "0,998"], "\t")],
)
def test_three_decimals_where_nothing_contradicts_them(read, cells, separator):
    assert column(read, *cells, separator=separator)[0].quantity("difference").number == Decimal("1.013")


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["1,013", "998"], "\t"),
        (['"1,013"'], ","),
        (["1,013", "998.5"], ";"),
        (["1.013", "998,5"], ";"),
        (["1.013", "1.000.000"], ";"),
        (["1,013", "0,5", "0.5"], ";"),
    ],
)
def test_a_mark_that_may_group_thousands_is_refused(read, cells, separator):
    with pytest.raises(InputError, match="decimals or thousands"):
        column(read, *cells, separator=separator)[0].quantity("difference")


def test_marks_are_settled_across_columns_but_not_by_names(read):
    row = read("weight;difference [mg];pressure [hPa]\n0.5 g;0,55;1.013\n0.5 g;1,250;998").rows
    assert row[1].quantity("difference").number == Decimal("1.250")
    with pytest.raises(InputError, match='"0,55" in row 2 has a decimal comma'):
        row[0].quantity("pressure")


def test_a_caller_places_its_own_errors(read):
    row = read("Poids,difference [mg]\nW1,0.5").rows[0]
    assert str(row.error("weight", "unknown", "Mend", code="test")).endswith(
        'row 2, column "Poids": unknown. Mend.'
    )
    with pytest.raises(InputError, match=r"table\.dat, row 2: odd"), row.at(None):
        raise InputError("odd", "Mend")
