from decimal import Decimal

import pytest

from schemes.cycles import SCHEMES, SERIES, determination, loads_of, mirrored, sensitivity_response


def decimals(text):
    return [Decimal(word) for word in text.split()]


@pytest.mark.parametrize(
    ("loads", "readings", "expected"),
    [
        ("ABBA", "0.10 0.43 0.46 0.12", "0.335"),  # (0.43 + 0.46 − 0.10 − 0.12)/2
        ("BAAB", "0.10 0.43 0.46 0.12", "-0.335"),
        ("ABA", "0.10 0.43 0.13", "0.315"),  # 0.43 − (0.10 + 0.13)/2
        ("BAB", "0.10 0.43 0.13", "-0.315"),
        ("ABBA", "20000000.0001 20000000.0004 20000000.0005 20000000.0001", "0.00035"),
    ],
)
def test_determination_is_b_minus_a_to_the_last_digit(loads, readings, expected):
    assert determination(loads, decimals(readings)) == Decimal(expected)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_linear_drift_cancels(scheme):
    loads = loads_of(scheme)
    readings = [100 + Decimal("0.07") * i + Decimal("1.5") * (load == "B") for i, load in enumerate(loads)]
    assert determination(loads, readings) == Decimal("1.5")
    assert determination(mirrored(loads), readings) == Decimal("-1.5")


def test_each_weight_of_a_series_has_an_aba_cycle():
    assert loads_of(SERIES) == "ABA"


@pytest.mark.parametrize("readings", ["1 2 3", "1 2 3 4 5"])
def test_a_wrong_number_of_readings_is_refused(readings):
    with pytest.raises(ValueError):
        determination("ABBA", decimals(readings))


def test_sensitivity_response_is_the_step_when_the_small_weight_is_added():
    assert sensitivity_response(decimals("0.00 0.31 10.33 10.03")) == Decimal("10.02")
