"""A line of an uncertainty budget."""

from dataclasses import dataclass

from masscal.uncertainty import Contribution


@dataclass(frozen=True, kw_only=True)
class BudgetLine:
    """A group of inputs, with its standard uncertainty and its `share` of the total variance."""

    name: str
    u_mg: float  # negative where a covariance makes the line's variance negative (R111 C.6.3)
    share: float
    inputs: tuple[Contribution, ...]

    @property
    def source(self) -> str:
        """The distinct sources of its inputs, joined by semicolons."""
        return "; ".join(dict.fromkeys(part.input.source for part in self.inputs if part.input.source))


SECOND_ORDER = "buoyancy-second-order"
