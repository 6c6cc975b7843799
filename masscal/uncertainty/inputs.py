"""An input quantity: its estimate, standard uncertainty and distribution."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Literal, Self, TypeAlias, get_args

from .arguments import as_float

Distribution: TypeAlias = Literal["normal", "rectangular", "triangular", "arcsine"]
_DISTRIBUTIONS = get_args(Distribution)

# Half-width over standard uncertainty: GUM 4.3.7, GUM 4.3.9 and JCGM 101 6.4.6.
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


@dataclass(frozen=True, slots=True)
class Input:
    """An input quantity of a measurement model.

    Args:
        name: The keyword under which the model function receives it.
        value: Its best estimate.
        u: Its standard uncertainty, whatever the distribution. It may be 0.
        distribution: "normal", "rectangular", "triangular" or "arcsine".
        dof: The degrees of freedom of `u`. If they are finite, Monte Carlo draws a normal input as
            value + u·t (JCGM 101 6.4.9).
        source: Free text that says where the value and its uncertainty come from.
    """

    name: str
    value: float
    u: float
    _: KW_ONLY
    distribution: Distribution = "normal"
    dof: float = math.inf
    source: str = ""

    def __post_init__(self) -> None:
        value, u, dof = self.value, self.u, self.dof
        if not (type(value) is type(u) is type(dof) is float):
            for field in ("value", "u", "dof"):
                object.__setattr__(self, field, as_float(getattr(self, field)))
        if not isinstance(self.name, str):
            raise ValueError(f"the name of an input must be text, not {self.name!r}")
        if not math.isfinite(self.value):
            raise ValueError(f"input {self.name!r}: the value must be a finite number, not {value!r}")
        if not 0 <= self.u < math.inf:
            raise ValueError(f"input {self.name!r}: u must be a finite number, 0 or more, not {u!r}")
        if not self.dof > 0:
            raise ValueError(f"input {self.name!r}: dof must be a number above 0, not {dof!r}")
        if self.distribution not in _DISTRIBUTIONS:
            raise ValueError(
                f"input {self.name!r}: the distribution must be one of {', '.join(_DISTRIBUTIONS)}, "
                f"not {self.distribution!r}"
            )

    @classmethod
    def from_half_width(
        cls,
        name: str,
        value: float,
        half_width: float,
        *,
        distribution: Distribution = "rectangular",
        dof: float = math.inf,
        source: str = "",
    ) -> Self:
        """An input known to lie within value ± half_width (GUM 4.3.7).

        Args:
            name: The keyword under which the model function receives it.
            value: The middle of the interval.
            half_width: Half the width of the interval, 0 or more.
            distribution: "rectangular", "triangular" or "arcsine".
            dof: The degrees of freedom of its uncertainty.
            source: Free text that says where the limits come from.

        Returns:
            An input whose u is the half-width divided by √3, √6 or √2 respectively.
        """
        if distribution not in DIVISORS:
            raise ValueError(
                f"input {name!r}: a half-width needs a distribution with limits "
                f"({', '.join(DIVISORS)}), not {distribution!r}"
            )
        width = as_float(half_width)
        if not 0 <= width < math.inf:
            raise ValueError(
                f"input {name!r}: the half-width must be a finite number, 0 or more, not {half_width!r}"
            )
        u = width / DIVISORS[distribution]
        return cls(name, value, u, distribution=distribution, dof=dof, source=source)
