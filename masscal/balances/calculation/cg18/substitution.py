"""Substitution loads: ballast that takes the place of the test weights (cg-18 4.3.3 and 7.1.2.6)."""

from dataclasses import dataclass

from masscal.balances.calculation.cg18.indication import Lines
from masscal.balances.calculation.job import ReferenceWeight
from masscal.uncertainty import Input


@dataclass(frozen=True)
class Ballast:
    """What is on the load receptor under the test weights."""

    replaced: tuple[ReferenceWeight, ...] = ()  # a weight is listed once for each step that it made
    difference: float = 0.0  # ΣΔIj
    indications_u: tuple[float, ...] = ()  # two a step: with the weights, and with the ballast

    def after(self, weights: tuple[ReferenceWeight, ...], difference: float, *u: float) -> "Ballast":
        """The ballast after one more step, with its ΔIj and the u of its two indications."""
        return Ballast(self.replaced + weights, self.difference + difference, self.indications_u + u)

    def lines(self, buoyancy_u: float) -> Lines:
        """The second term of 7.1.2-15b. The first is in the lines of the weights, replaced ones included."""
        inputs = [
            Input(f"step {i // 2 + 1}, {'ballast' if i % 2 else 'weights'}", 0.0, u, source="cg-18 7.1.2-15")
            for i, u in enumerate(self.indications_u)
        ]
        inputs.append(Input("buoyancy of the ballast", 0.0, buoyancy_u, source="as that of the weights"))
        return {"substitution": inputs}
