"""A quantity as a laboratory states it: a value and what is known of its uncertainty."""

import math
from dataclasses import dataclass, field
from typing import Self

from masscal.uncertainty import Distribution, Input

# Half-width over standard uncertainty. A normal quantity is taken to have limits of ± 2u.
DIVISOR: dict[Distribution, float] = {
    "normal": 2.0,
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "arcsine": math.sqrt(2),
}


@dataclass(frozen=True)
class UncertainValue:
    """A value and its standard uncertainty, in the base unit. A pure uncertainty has the value zero."""

    value: float
    u: float
    distribution: Distribution = "normal"
    dof: float = math.inf
    source: str = ""  # where the value came from
    # The powers of ten, in the base unit, of the last digits written of a value and its U.
    last_digits: tuple[int, int] | None = field(default=None, compare=False, repr=False)
    given_as_limits: bool = field(default=False, compare=False, repr=False)

    @classmethod
    def within(cls, value: float, half_width: float, distribution: Distribution = "rectangular") -> Self:
        """A quantity known to lie within value ± half_width (GUM 4.3.7)."""
        return cls(value, half_width / DIVISOR[distribution], distribution)

    @property
    def limits(self) -> tuple[float, float]:
        """The bounds of the distribution; value ± 2u for a normal one."""
        half_width = self.u * DIVISOR[self.distribution]
        return self.value - half_width, self.value + half_width

    def as_input(self, name: str, source: str) -> Input:
        """The input of a measurement model. `source` is used unless the value has its own."""
        source = self.source or source
        return Input(name, self.value, self.u, distribution=self.distribution, dof=self.dof, source=source)


NIL = UncertainValue(0.0, 0.0)
