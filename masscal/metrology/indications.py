"""Masses as they are written for a balance: in its own unit, which may be the pound."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, Decimal

from masscal.core.rounding import exact, round_to, significant
from masscal.core.units import MASS, Quantity


def number_in(mass_mg: float | Decimal, unit: str) -> Decimal:
    """Convert a mass from mg to `unit`, in decimal arithmetic."""
    return exact(mass_mg) / MASS.factors[unit]


def written(mass_mg: float | Decimal, unit: str) -> Quantity:
    """A nominal value, with no trailing zeros."""
    number = significant(number_in(mass_mg, unit), 10).normalize()
    return Quantity(Decimal(f"{number:f}"), unit)


def to_place(mass_mg: float | Decimal, unit: str, place: int) -> Quantity:
    """A mass in `unit`, rounded to a multiple of 10**`place`."""
    return Quantity(round_to(number_in(mass_mg, unit), place), unit)


def to_digits(mass_mg: float | Decimal, unit: str, digits: int = 2, *, up: bool = False) -> Quantity:
    """A mass in `unit`, rounded to so many significant digits; with `up`, never downwards."""
    number = number_in(mass_mg, unit)
    return Quantity(significant(number, digits, ROUND_CEILING) if up else significant(number, digits), unit)


def last_place(quantity: Quantity) -> int:
    """The power of ten of the last digit written: −2 for 1.20 g."""
    return int(quantity.number.as_tuple().exponent)


@dataclass(frozen=True)
class Printed:
    """One load of a balance calibration, rounded as the certificate shows it."""

    load: Quantity
    indication: Quantity
    error: Quantity
    U: Quantity


def printed(load_mg: float, error_mg: float, U_mg: float, unit: str, floor_mg: float = 0.0) -> Printed:
    """U to two digits, never below the floor, and the rest to its place, so that I − load = E as printed."""
    U = to_digits(U_mg, unit)
    if U.base < exact(floor_mg):
        U = to_digits(floor_mg, unit, up=True)
    place = min(last_place(U), 0)
    indication, error = (
        to_place(exact(load_mg) + exact(error_mg), unit, place),
        to_place(error_mg, unit, place),
    )
    return Printed(Quantity(indication.number - error.number, unit), indication, error, U)
