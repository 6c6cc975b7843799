"""What goes on the pan, and in which order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from schemes.cycles import determination


@dataclass(frozen=True)
class Load:
    label: str  # "A" for the standard and "B" for the weight; "+S" follows with the sensitivity weight
    weight: str  # whose cycle its reading is filed under
    pieces: tuple[str, ...]

    @property
    def side(self) -> str:
        return self.label[0]


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The cycles of one weight, or of one series of weights. Masses are in mg."""

    loads: tuple[Load, ...]
    cycles: int
    comparator: str
    nominal: float
    resolution: float = 0.0
    repeatability: float | None = None
    dof: float = math.inf
    mpe: float = math.inf

    @property
    def weights(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(load.weight for load in self.loads if load.side == "B"))

    def order(self, cycles_done: int) -> tuple[Load, ...]:
        """A series is weighed backwards every other time (R111 C.4.3)."""
        return self.loads[::-1] if len(self.weights) > 1 and cycles_done % 2 else self.loads

    def determination(self, weight: str, taken: Sequence[tuple[Load, Decimal]]) -> Decimal:
        own = own_readings(weight, taken)
        return determination("".join(load.side for load, _ in own), [reading for _, reading in own])


def own_readings(weight: str, taken: Sequence[tuple[Load, Decimal]]) -> list[tuple[Load, Decimal]]:
    return [(load, reading) for load, reading in taken if load.side != "B" or load.weight == weight]
