from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from masscal.core.rounding import format_number, format_quantity, mass_figure, report, significant
from masscal.core.units import parse_quantity


def printed(nominal, error, U, **options):
    reported = report(parse_quantity(nominal), error, U, **options)
    return tuple(format_quantity(q) for q in (reported.value, reported.error, reported.U))


def test_the_examples_of_gta22():
    assert printed("100 g", -1.057, 1.949, unit="mg") == ("99 998.9 mg", "-1.1 mg", "1.9 mg")
    assert printed("100 g", -1.045, 1.951, unit="mg") == ("99 999.0 mg", "-1.0 mg", "2.0 mg")
    assert printed("100 g", 21.471, 0.350) == ("100.021 47 g", "21.47 mg", "0.35 mg")


def test_the_short_forms():
    reported = report(parse_quantity("100 g"), 21.471, 0.350)
    assert reported.concise() == "100.021 47(35) g"
    assert reported.plus_minus() == "(100.021 47 ± 0.000 35) g"
    assert reported.concise("fr") == "100,021 47(35) g"
    assert reported.plus_minus("fr") == "(100,021 47 ± 0,000 35) g"


def test_the_short_forms_keep_a_trailing_zero():
    reported = report(parse_quantity("1 kg"), 0, 20)
    assert (reported.concise(), reported.plus_minus()) == ("1.000 000(20) kg", "(1.000 000 ± 0.000 020) kg")


@pytest.mark.parametrize(
    ("nominal", "error", "U", "expected"),
    [
        ("100 g", 0.0, 0.285, ("100.000 00 g", "0.00 mg", "0.29 mg")),  # the float lies below the tie
        ("100 g", 1.005, 0.2, ("100.001 01 g", "1.01 mg", "0.20 mg")),
        ("100 g", -0.265, 0.2, ("99.999 74 g", "-0.26 mg", "0.20 mg")),  # the error follows the value
        ("100 g", -0.001, 0.2, ("100.000 00 g", "0.00 mg", "0.20 mg")),
        ("100 g", 0.1234, 0.0994, ("100.000 123 g", "123 µg", "99 µg")),
        ("100 g", 0.1234, 0.0995, ("100.000 12 g", "0.12 mg", "0.10 mg")),
        ("1 kg", 3.14, 9.96, ("1.000 003 kg", "3 mg", "10 mg")),
        ("20 kg", 456, 130, ("20.000 46 kg", "0.46 g", "0.13 g")),
        ("1 mg", 0.00123, 0.0006, ("1.001 23 mg", "1.23 µg", "0.60 µg")),
        ("500 mg", 12, 130, ("0.51 g", "0.01 g", "0.13 g")),
        ("5000 kg", -12345.678, 8000, ("4 999.987 7 kg", "-12.3 g", "8.0 g")),
        ("1 t", 1234, 1600, ("1.000 001 2 t", "1.2 g", "1.6 g")),
        ("1 lb", 0.5, 1.5, ("453.592 9 g", "0.5 mg", "1.5 mg")),
    ],
)
def test_edge_cases(nominal, error, U, expected):
    assert printed(nominal, error, U) == expected


def test_rounding_never_takes_u_below_the_scope():
    assert printed("100 g", 0, 0.1249)[2] == "0.12 mg"
    assert printed("100 g", 0, 0.1249, floor_mg=0.124)[2] == "0.13 mg"
    assert printed("100 g", 0, 0.3, floor_mg=0.3)[2] == "0.30 mg"
    assert printed("100 g", 0.1234, 0.0991, floor_mg=0.0991) == ("100.000 12 g", "0.12 mg", "0.10 mg")


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["1 mg", "20 g", "1 kg", "5000 kg"]), st.floats(-1e4, 1e4), st.floats(1e-5, 1e6))
def test_printed_figures_agree_with_each_other_and_with_the_result(nominal, error, U):
    nominal = parse_quantity(nominal)
    reported = report(nominal, error, U)
    assert len(reported.U.number.as_tuple().digits) == 2
    assert reported.U.number < 100
    step = 10.0 ** (reported.U.base.adjusted() - 1)
    assert abs(float(reported.U.base) - U) <= 0.5001 * step
    assert abs(float(reported.value.base - nominal.base) - error) <= 0.5001 * step
    if step <= nominal.base:
        assert reported.value.base - nominal.base == reported.error.base


def test_numbers():
    assert format_number(Decimal("-1234567.1234567"), "fr") == "-1 234 567,123 456 7"
    assert format_number(Decimal("0.5"), signed=True) == "+0.5"
    assert format_number(Decimal("-0.00"), signed=True) == "0.00"
    assert [str(significant(x, 2)) for x in (0, 0.996, -0.0125)] == ["0", "1.0", "-0.013"]
    assert [str(mass_figure(x)) for x in (0.004, -0.56, 12345)] == ["4.00 µg", "-0.560 mg", "12.3 g"]
