"""A line of an uncertainty budget."""

from dataclasses import dataclass

from masscal.uncertainty import Contribution


@dataclass(frozen=True, kw_only=True)
class BudgetLine:
    name: str
    u_mg: float  # negative where a covariance makes the line's variance negative (R111 C.6.3)
    share: float
    inputs: tuple[Contribution, ...]

    @property
    def source(self) -> str:
        return "; ".join(dict.fromkeys(part.input.source for part in self.inputs if part.input.source))


SECOND_ORDER = "buoyancy-second-order"
