"""From a mass in mg to the digits that fit the value field of a frame."""

from collections import deque
from dataclasses import dataclass
from decimal import Decimal

from comparators.instruments import MILLIGRAMS
from comparators.simulator.pan import UNITS

_SAME_NOMINAL = 0.02  # relative


@dataclass(frozen=True)
class DisplayedValue:
    """A value as displayed, with its digits."""

    value: Decimal
    unit: str

    @classmethod
    def of(cls, mass: float, resolution: Decimal, unit: str) -> "DisplayedValue":
        """A mass rounded to the scale interval, both in mg, and expressed in `unit`."""
        interval = (resolution / MILLIGRAMS[unit]).normalize()
        return cls(round(mass / float(resolution)) * interval, unit)

    @property
    def digits(self) -> str:
        """The absolute value, without an exponent."""
        return f"{abs(self.value):f}"


class Display:
    """A value field of fixed width, in which a minus sign may take up one place."""

    def __init__(self, width: int, includes_sign: bool) -> None:
        self._width = width
        self._includes_sign = includes_sign
        self._ranges: deque[tuple[Decimal, str, float, float]] = deque(maxlen=64)
        self._last: DisplayedValue | None = None

    def show(self, value: DisplayedValue, *, frozen: bool) -> DisplayedValue:
        """The value; or, for the fault "frozen", the one that was shown last."""
        if not (frozen and self._last):
            self._last = value
        return self._last

    def fits(self, shown: DisplayedValue) -> bool:
        """Whether the field has room for all the digits."""
        return len(shown.digits) + (self._includes_sign and shown.value < 0) <= self._width

    def unit_for(self, resolution: Decimal, wanted: str) -> str:
        """The wanted unit, or the next smaller one that leaves room for all the decimals."""
        smaller = UNITS[UNITS.index(wanted) :]
        return next((u for u in smaller if self._has_room(-float(resolution), resolution, u)), "mg")

    def other_unit(self, mass: float, resolution: Decimal, unit: str) -> str:
        """A different unit, for the fault "unit"; if possible, one in which the mass fits."""
        others = [other for other in ("mg", "g", "kg", "ug") if other != unit]
        return next((other for other in others if self._has_room(mass, resolution, other)), others[0])

    def counterweight(self, mass: float, resolution: Decimal, unit: str) -> float:
        """What is taken off a load that is too long for the field: the same for all of one nominal value."""
        for its_resolution, its_unit, load, counterweight in self._ranges:
            if (its_resolution, its_unit) == (resolution, unit) and abs(mass / load - 1) < _SAME_NOMINAL:
                return counterweight
        if not mass or self._has_room(2 * mass, resolution, unit):
            return 0.0
        counterweight = 0.0
        if not self._has_room(1.1 * mass, resolution, unit):
            roundings = (float(f"{mass:.{digits}e}") for digits in range(1, 17))
            roomy = (r for r in roundings if self._has_room(-4 * abs(mass - r), resolution, unit))
            counterweight = next(roomy, mass)
        self._ranges.append((resolution, unit, mass, counterweight))
        return counterweight

    def _has_room(self, mass: float, resolution: Decimal, unit: str) -> bool:
        return self.fits(DisplayedValue.of(mass, resolution, unit))
