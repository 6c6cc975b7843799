"""From a mass in mg to the digits that fit the value field of a frame."""

from collections import deque
from dataclasses import dataclass
from decimal import Decimal

from comparators.instruments import MILLIGRAMS
from comparators.simulator.pan import UNITS

_SAME_NOMINAL = 0.02  # relative


@dataclass(frozen=True)
class Shown:
    value: Decimal
    unit: str

    @classmethod
    def of(cls, mass: float, resolution: Decimal, unit: str) -> "Shown":
        interval = (resolution / MILLIGRAMS[unit]).normalize()
        return cls(round(mass / float(resolution)) * interval, unit)

    @property
    def digits(self) -> str:
        return f"{abs(self.value):f}"


class Display:
    def __init__(self, width: int, holds_sign: bool) -> None:
        self._width = width
        self._holds_sign = holds_sign
        self._ranges: deque[tuple[Decimal, str, float, float]] = deque(maxlen=64)

    def fits(self, shown: Shown) -> bool:
        return len(shown.digits) + (self._holds_sign and shown.value < 0) <= self._width

    def unit_for(self, resolution: Decimal, wanted: str) -> str:
        """The wanted unit, or the next smaller one that leaves room for all the decimals."""
        smaller = UNITS[UNITS.index(wanted) :]
        return next((u for u in smaller if self._holds(-float(resolution), resolution, u)), "mg")

    def other_unit(self, mass: float, resolution: Decimal, unit: str) -> str:
        others = [other for other in ("mg", "g", "kg", "ug") if other != unit]
        return next((other for other in others if self._holds(mass, resolution, other)), others[0])

    def counterweight(self, mass: float, resolution: Decimal, unit: str) -> float:
        """What is taken off a load that is too long for the field: the same for all of one nominal value."""
        for its_resolution, its_unit, load, counterweight in self._ranges:
            if (its_resolution, its_unit) == (resolution, unit) and abs(mass / load - 1) < _SAME_NOMINAL:
                return counterweight
        if not mass or self._holds(2 * mass, resolution, unit):
            return 0.0
        counterweight = 0.0
        if not self._holds(1.1 * mass, resolution, unit):
            roundings = (float(f"{mass:.{digits}e}") for digits in range(1, 17))
            roomy = (r for r in roundings if self._holds(-4 * abs(mass - r), resolution, unit))
            counterweight = next(roomy, mass)
        self._ranges.append((resolution, unit, mass, counterweight))
        return counterweight

    def _holds(self, mass: float, resolution: Decimal, unit: str) -> bool:
        return self.fits(Shown.of(mass, resolution, unit))
