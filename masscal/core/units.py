"""Numbers and units as people write them. Past this module each kind of quantity has one unit."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg


@dataclass(frozen=True, eq=False)
class QuantityKind:
    """A kind of quantity. A number in one of its units is (number + offset) × factor in `base`."""

    name: str
    base: str
    factors: Mapping[str, Decimal]
    offsets: Mapping[str, Decimal] = field(default_factory=dict)

    def to_base(self, number: Decimal, unit: str) -> Decimal:
        """Convert a number in one of this kind's units to its base unit."""
        return (number + self.offsets.get(unit, 0)) * self.factors[unit]


def _factors(table: Mapping[str, str]) -> dict[str, Decimal]:
    return {unit: Decimal(factor) for unit, factor in table.items()}


METRIC_MASS = _factors({"ng": "1e-6", "µg": "1e-3", "mg": "1", "g": "1e3", "kg": "1e6", "t": "1e9"})
_DEGREES = {"°C": Decimal(1), "K": Decimal(1), "°F": Decimal(5) / 9}

MASS = QuantityKind(
    msg("mass"), "mg", METRIC_MASS | _factors({"lb": "453592.37", "oz": "28349.523125", "ct": "200"})
)
DENSITY = QuantityKind(
    msg("density"), "kg/m3", _factors({"kg/m3": "1", "g/cm3": "1e3", "mg/cm3": "1", "g/l": "1"})
)
TEMPERATURE = QuantityKind(msg("temperature"), "°C", _DEGREES, _factors({"K": "-273.15", "°F": "-32"}))
TEMPERATURE_DIFFERENCE = QuantityKind(msg("temperature difference"), "K", _DEGREES)
PRESSURE = QuantityKind(
    msg("pressure"),
    "hPa",
    _factors({"hPa": "1", "mbar": "1", "Pa": "0.01", "kPa": "10", "bar": "1e3", "mmHg": "1.33322387415"})
    | _factors({"inHg": "33.86388640", "psi": "68.94757293"})
    | {"Torr": Decimal("1013.25") / 760},
)
HUMIDITY = QuantityKind(msg("relative humidity"), "%", _factors({"%": "1"}))
FRACTION = QuantityKind(
    msg("fraction"), "%", _factors({"%": "0.01", "ppm": "1e-6"})
)  # stored as a plain ratio
LENGTH = QuantityKind(
    msg("length"), "m", _factors({"m": "1", "km": "1e3", "cm": "0.01", "mm": "1e-3", "ft": "0.3048"})
)
DURATION = QuantityKind(msg("duration"), "s", _factors({"s": "1", "min": "60", "h": "3600", "d": "86400"}))

# Keys are in the form that _fold gives.
_SPELLINGS = {
    "ug": "µg", "mcg": "µg", "lbs": "lb",
    "kgm-3": "kg/m3", "gcm-3": "g/cm3", "g/ml": "g/cm3", "g/cc": "g/cm3", "kg/dm3": "g/cm3",
    "c": "°C", "degc": "°C", "oc": "°C", "'c": "°C", "degf": "°F", "'f": "°F",
    "%rh": "%", "%hr": "%", "%r.h.": "%", "rh%": "%", "hr%": "%",
    "days": "d", "day": "d", "hours": "h", "hour": "h",
}  # fmt: skip

_MINUS = str.maketrans("−–‑‒", "----")
_GROUPED = re.compile(r"(\d+|\d{1,3}([ ']\d{3})+)?([.,](\d*|(\d{3} )+\d{1,4}))?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?P<mark>[.,])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?", re.ASCII)
_NUMBER = re.compile(r"([+-]?) ?([\d.,' ]*\d[.,]?)([eE][+-]?\d{1,3})?", re.ASCII)
_LARGEST = Decimal("1e15")


@dataclass(frozen=True)
class Quantity:
    """A number with the digits and the unit that it was written with."""

    number: Decimal
    unit: str
    kind: QuantityKind = MASS

    @property
    def base(self) -> Decimal:
        """The number in its kind's base unit, such as mg for a mass."""
        return self.kind.to_base(self.number, self.unit)

    def __str__(self) -> str:
        return f"{self.number:f} {self.unit}"


def _fold(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°")).translate(_MINUS)
    return re.sub(r"[\s^·]|(?<=g)[.*](?=c?m)", "", text).casefold()


def _plain(text: str) -> str:
    return " ".join(text.translate(_MINUS).replace("’", "'").split())


def parse_unit(text: str, kind: QuantityKind) -> str:
    """The usual symbol for a unit, in any case and usual spelling."""
    folded = _fold(text)
    for unit in kind.factors:
        if _fold(unit) == folded or _SPELLINGS.get(folded) == unit:
            return unit
    raise InputError(
        msg("{text} is not a unit of {kind}", text=quoted(text), kind=kind.name),
        msg("Use one of {names}", names=", ".join(kind.factors)),
        code="unknown-unit",
    )


def parse_number(text: str) -> Decimal:
    """A finite number. A lone point or comma is the decimal mark; spaces may group digits in threes."""
    if len(text) < 80 and (match := _NUMBER.fullmatch(_plain(text))):
        sign, digits, exponent = match.groups("")
        if _GROUPED.fullmatch(digits):
            digits = digits.replace(" ", "").replace("'", "")
        elif grouped := _THOUSANDS.fullmatch(digits):
            digits = digits.replace(grouped["mark"], "")
        else:
            digits = ""
        if digits:
            number = Decimal(sign + digits.replace(",", ".") + exponent)
            if abs(number) < _LARGEST and number.adjusted() > -40:
                return number
            raise InputError(
                msg("{text} is far outside any range of use", text=quoted(text)),
                msg("Correct the number"),
                code="number-out-of-range",
            )
    raise InputError(
        msg("{text} is not a number", text=quoted(text)),
        msg("Write digits with one decimal point or comma"),
        code="not-a-number",
    )


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit of a text, either of which may be empty."""
    plain = _plain(text)
    match = _NUMBER.match(plain)
    end = match.end() if match else 0
    return plain[:end].strip(), plain[end:].strip()


def parse_quantity(text: str, kind: QuantityKind = MASS) -> Quantity:
    """Read a text such as "0,5 mg". A missing unit is refused, never guessed."""
    number, unit = split_quantity(text)
    if not number:
        raise InputError(
            msg("{text} is not a number with a unit", text=quoted(text)),
            msg('Write the {kind} like "1.5 {unit}"', kind=kind.name, unit=kind.base),
            code="not-a-quantity",
        )
    if not unit:
        raise InputError(
            msg("{text} has no unit", text=quoted(text)),
            msg('Add the unit, as in "{number} {unit}" if that is the one', number=number, unit=kind.base),
            code="unit-missing",
        )
    if unit == "Mg":
        raise InputError(
            msg("{text} could be milligrams or megagrams", text=quoted(text)),
            msg('Write "mg" or "t"'),
            code="ambiguous-unit",
        )
    return Quantity(parse_number(number), parse_unit(unit, kind), kind)
