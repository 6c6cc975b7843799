"""An expected value, with the digits and the unit that its source uses."""

import re
from dataclasses import dataclass
from decimal import Decimal

from masscal.core import units
from masscal.core.errors import InputError, located, quoted
from masscal.core.rounding import exact
from masscal.core.translation import msg
from masscal.core.units import QuantityKind
from masscal.inputs import values

# By the ending of a JSON key. Those without a kind are taken in that one unit.
_KINDS = {"_mg": units.MASS, "_kg_m3": units.DENSITY}
_UNITS = {"_mg_per_year": "mg/year", "_mg2": "mg2"}


@dataclass(frozen=True)
class Amount:
    """`factor` converts from `unit` to the unit of the JSON key."""

    number: Decimal
    unit: str = ""
    factor: Decimal = Decimal(1)

    @property
    def base(self) -> Decimal:
        """The number in the unit of the JSON key."""
        return self.number * self.factor


@dataclass(frozen=True)
class CellAddress:
    """A cell such as F12. The one sheet of a text file has no name."""

    sheet: str
    cell: str

    @property
    def column(self) -> str:
        """Its letters."""
        return self.cell.rstrip("0123456789")

    @property
    def row(self) -> int:
        """Counted from 1."""
        return int(self.cell.removeprefix(self.column))

    def __str__(self) -> str:
        return f"{self.sheet}!{self.cell}" if self.sheet else self.cell


def cell_name(written: object) -> str:
    """An address such as "f12" or "$F$12", as F12."""
    if not re.fullmatch("[A-Z]{1,3}[1-9][0-9]{0,6}", name := values.text(written).replace("$", "").upper()):
        problem = msg("{text} is not the address of one cell", text=quoted(written))
        raise InputError(problem, msg('Write it like "F12", without its sheet'), code="malformed-cell")
    return name


@dataclass(frozen=True)
class Expected:
    """A number has a tolerance. Text and yes or no have none, and must be the same.

    An explained `difference` moves the value that passes, and leaves the tolerance as it is.
    """

    value: Amount | bool | str
    tolerance: Amount | None = None
    difference: Amount | None = None

    def is_met_by(self, found: object) -> bool:
        """Whether a value from the JSON is within the tolerance, its limit included."""
        if not isinstance(self.value, Amount):
            return type(found) is type(self.value) and found == self.value
        if isinstance(found, bool) or not isinstance(found, int | float) or self.tolerance is None:
            return False
        number = exact(found) - (self.difference.base if self.difference else 0)
        return number.is_finite() and abs(number - self.value.base) <= self.tolerance.base


def base_unit(key: str) -> str:
    """The unit that a JSON key ends in, or "" for a pure number."""
    known = {ending: kind.base for ending, kind in _KINDS.items()} | _UNITS
    return next((unit for ending, unit in known.items() if key.endswith(ending)), "")


def read_expected(key: str, value: object, tolerance: object, difference: object = None) -> Expected:
    """The expected value and tolerance for a JSON key. A number without a tolerance is refused."""
    if tolerance is None:
        if base_unit(key) or difference is not None or not isinstance(value, bool | str):
            raise InputError(
                msg("a number needs a tolerance"),
                msg("Add one, such as half a unit of its last digit"),
                code="tolerance-missing",
            )
        return Expected(value)
    with located(place="expected"):
        amount = read_amount(key, value)
    with located(place="tolerance"):
        allowed = read_amount(key, tolerance)
        if allowed.number < 0:
            raise InputError(
                msg("{tolerance} is negative", tolerance=quoted(tolerance)),
                msg("Leave the sign out"),
                code="tolerance-negative",
            )
    with located(place="difference"):
        return Expected(amount, allowed, None if difference is None else read_amount(key, difference))


def read_amount(key: str, written: object) -> Amount:
    """A number with a unit that suits the JSON key."""
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise InputError(
            msg("{written} is not a number", written=quoted(written)),
            msg("Write a number; true and false need no tolerance"),
            code="not-a-number",
        )
    kind: QuantityKind | None = next((kind for ending, kind in _KINDS.items() if key.endswith(ending)), None)
    if kind:
        quantity = values.quantity(str(written), kind)
        return Amount(quantity.number, quantity.unit, kind.factors[quantity.unit])
    number, unit = units.split_quantity(str(written))
    if number and unit != (wanted := base_unit(key)):
        mend = (
            msg('Write "{number} {unit}" if that is the unit', number=number, unit=wanted)
            if wanted
            else msg("Write the number alone")
        )
        raise InputError(
            msg("{key} is in {unit}", key=quoted(key), unit=wanted)
            if wanted
            else msg("{key} is a pure number", key=quoted(key)),
            mend,
            code="wrong-unit",
        )
    return Amount(units.parse_number(number or str(written)), unit)
