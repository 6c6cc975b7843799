from decimal import Decimal

import pytest

from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.units import parse_number, parse_quantity


@pytest.mark.parametrize(
    ("kind", "base", "spellings"),
    [
        (units.MASS, "0.06", ["60 µg", "60 μg", "60ug", "+0.06 mg", "0,06 mg", "6e-5 g", ".06 MG"]),
        (units.MASS, "-0.55", ["-0.55 mg", "−0,55 mg", "- 550 µg"]),
        (units.MASS, "1e9", ["1 t", "1 000 kg", "1\u202f000 kg", "1'000 kg", "1,000,000 g"]),
        (units.MASS, "100021.47", ["100.021 47 g", "100 021,47 mg", "100,021.47 mg", "100.021,47 mg"]),
        (units.MASS, "453592.37", ["1 lb", "16 oz"]),
        (units.DENSITY, "7900", ["7900 kg/m3", "7 900 kg/m³", "7.9 g/cm3", "7900 kg m-3", "7900 kg·m⁻³"]),
        (units.TEMPERATURE, "20", ["20 °C", "20ºC", "20 degC", "293.15 K", "68 °F"]),
        (units.TEMPERATURE_DIFFERENCE, "5", ["5 K", "5 °C", "9 °F"]),
        (units.PRESSURE, "1013.25", ["1013.25 mbar", "101325 Pa", "101.325 kPa", "760 Torr"]),
        (units.HUMIDITY, "58", ["58 %", "58 %RH", "58 % HR"]),
        (units.FRACTION, "0.0004", ["0.04 %", "400 ppm"]),
        (units.LENGTH, "304.8", ["304.8 m", "1000 ft"]),
        (units.DURATION, "86400", ["1 day", "24 h", "1440 min"]),
    ],
)
def test_spellings(kind, base, spellings):
    for text in spellings:
        assert abs(parse_quantity(text, kind).base - Decimal(base)) < Decimal("1e-20"), text


def test_a_millimetre_of_mercury():
    pascals = Decimal("13595.1") * Decimal("9.80665") / 1000
    assert parse_quantity("1 mmHg", units.PRESSURE).base == pascals / 100


def test_a_quantity_keeps_its_digits_and_unit():
    assert str(parse_quantity("0,50 ug")) == "0.50 µg"


def test_a_lone_comma_is_the_decimal_mark():
    assert parse_number("1,000") == 1


@pytest.mark.parametrize("text", ["", "nan", "inf", "1.2.3", "1 2", "12,34,5", "--1", "1e99", "1_000"])
def test_what_is_not_a_number(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "problem"),
    [("100", "has no unit"), ("mg", "not a number"), ("1 hPa", "not a unit of mass"), ("1 Mg", "megagrams")],
)
def test_what_is_not_a_mass(text, problem):
    with pytest.raises(InputError, match=problem):
        parse_quantity(text)
