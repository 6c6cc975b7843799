"""An expected value, with the digits and the unit that its source uses."""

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
class Expected:
    """A number has a tolerance. Text and yes or no have none, and must be the same."""

    value: Amount | bool | str
    tolerance: Amount | None = None

    def is_met_by(self, found: object) -> bool:
        """Whether a value from the JSON is within the tolerance, its limit included."""
        if not isinstance(self.value, Amount):
            return type(found) is type(self.value) and found == self.value
        if isinstance(found, bool) or not isinstance(found, int | float) or self.tolerance is None:
            return False
        number = exact(found)
        return number.is_finite() and abs(number - self.value.base) <= self.tolerance.base


def base_unit(key: str) -> str:
    """The unit that a JSON key ends in, or "" for a pure number."""
    known = {ending: kind.base for ending, kind in _KINDS.items()} | _UNITS
    return next((unit for ending, unit in known.items() if key.endswith(ending)), "")


def read_expected(key: str, value: object, tolerance: object) -> Expected:
    """The expected value and tolerance for a JSON key. A number without a tolerance is refused."""
    if tolerance is None:
        if base_unit(key) or not isinstance(value, bool | str):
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
    return Expected(amount, allowed)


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
