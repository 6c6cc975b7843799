"""Writing results (LAB GTA 22 §8.6.1). Rounding happens here, once, and in Decimal."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_HALF_UP, Context, Decimal

from masscal.core.translation import Language, decimal_mark
from masscal.core.units import METRIC_MASS, Quantity

_WIDE = Context(prec=80)


def exact(number: float | Decimal) -> Decimal:
    """The decimal that a float stands for: 0.285, though the float is 0.28499999999999998."""
    return number if isinstance(number, Decimal) else Decimal(f"{number:.13g}")


def round_to(number: Decimal, place: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    """Round to a multiple of 10**place."""
    return number.quantize(Decimal(1).scaleb(place), rounding, _WIDE)


def significant(number: float | Decimal, digits: int, rounding: str = ROUND_HALF_UP) -> Decimal:
    """Round to significant digits, keeping trailing zeros."""
    value = exact(number)
    if not value:
        return Decimal(0)
    rounded = round_to(value, value.adjusted() - digits + 1, rounding)
    return round_to(rounded, rounded.adjusted() - digits + 1)  # 9.96 gives 10, not 10.0


def in_unit(mass_mg: Decimal, unit: str) -> Quantity:
    """The same digits in another metric unit."""
    return Quantity(mass_mg.scaleb(-METRIC_MASS[unit].adjusted(), _WIDE), unit)


def fitting_unit(mass_mg: Decimal, below: int = 1000) -> str:
    """The smallest unit in which the number stays below a bound."""
    return next((unit for unit in ("µg", "mg", "g") if abs(mass_mg) < below * METRIC_MASS[unit]), "kg")


def format_number(number: Decimal, language: Language = "en", *, signed: bool = False) -> str:
    """Digits in threes on both sides of the decimal mark, which is a comma in French."""
    whole, _, decimals = f"{number.copy_abs():,f}".replace(",", " ").partition(".")
    sign = "-" if number < 0 else "+" if signed and number else ""
    groups = " ".join(decimals[i : i + 3] for i in range(0, len(decimals), 3))
    return sign + whole + (decimal_mark(language) + groups if groups else "")


def format_quantity(quantity: Quantity, language: Language = "en", *, signed: bool = False) -> str:
    """As `format_number`, followed by the unit."""
    return f"{format_number(quantity.number, language, signed=signed)} {quantity.unit}"


def mass_figure(mass_mg: float | Decimal, digits: int = 3) -> Quantity:
    """A mass for a message, to a few digits in the unit that suits it."""
    rounded = significant(mass_mg, digits)
    return in_unit(rounded, "mg" if not rounded or 0.01 <= abs(rounded) < 1000 else fitting_unit(rounded))


def deviation(error_mg: float, U_mg: float) -> Quantity:
    """An error to the place of its U, in the unit that a message would give that U."""
    U = mass_figure(U_mg, 2)
    return in_unit(round_to(exact(error_mg), U.base.adjusted() - 1), U.unit)


@dataclass(frozen=True)
class Reported:
    """A result as it is printed."""

    value: Quantity
    error: Quantity
    U: Quantity

    def concise(self, language: Language = "en") -> str:
        """100.021 47(35) g"""
        digits = self.U.base / METRIC_MASS[self.value.unit]
        decimals = -int(self.value.number.as_tuple().exponent)
        last = digits.scaleb(max(decimals, 0))
        return f"{format_number(self.value.number, language)}({last:.0f}) {self.value.unit}"

    def plus_minus(self, language: Language = "en") -> str:
        """(100.021 47 ± 0.000 35) g"""
        expanded = self.U.number.scaleb(METRIC_MASS[self.U.unit].adjusted())
        numbers = self.value.number, in_unit(expanded, self.value.unit).number
        return f"({' ± '.join(format_number(n, language) for n in numbers)}) {self.value.unit}"


def report(
    nominal: Quantity, error_mg: float, U_mg: float, *, floor_mg: float = 0.0, unit: str | None = None
) -> Reported:
    """U to two significant digits, half up but never below the floor; the value to the same place."""
    expanded = significant(U_mg, 2)
    if expanded < exact(floor_mg):
        expanded = significant(floor_mg, 2, ROUND_CEILING)
    place = expanded.adjusted() - 1
    small_unit = fitting_unit(expanded, below=100)

    unit = unit or (nominal.unit if nominal.unit in METRIC_MASS else fitting_unit(nominal.base))
    if place > METRIC_MASS[unit].adjusted():
        unit = small_unit  # else zeros that only hold a place would pass for significant
    value = round_to(nominal.base + exact(error_mg), place)
    # A tie must round the same way in the value and in the error, or the two would disagree.
    on_grid = round_to(nominal.base, place) == nominal.base
    error = round_to(value - nominal.base if on_grid else exact(error_mg), place)
    return Reported(in_unit(value, unit), in_unit(error, small_unit), in_unit(expanded, small_unit))
