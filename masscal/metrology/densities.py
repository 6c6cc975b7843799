"""What is known of the density of a standard or a weight."""

from collections.abc import Mapping
from dataclasses import dataclass

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.metrology import classes
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import WeighedPiece
from masscal.uncertainty import Input, Value


@dataclass(frozen=True)
class Density:
    """The input is a density; or, where only the class is known, a specific volume."""

    input: Input
    known: bool
    limits: tuple[float, float]

    def volume(self, x: Mapping[str, Value]) -> Value:
        """The specific volume 1/ρ in m3/kg, from the model's arguments `x`."""
        return 1 / x[self.input.name] if self.known else x[self.input.name]

    @property
    def volume_limits(self) -> tuple[float, float]:
        """The least and the greatest specific volume, in m3/kg."""
        return 1 / self.limits[1], 1 / self.limits[0]

    @property
    def volume_u(self) -> float:
        """u(1/ρ), with the sign of the volume's change when the input grows."""
        return -self.input.u / self.input.value**2 if self.known else self.input.u


def known_density(piece: WeighedPiece) -> UncertainValue | None:
    """The stated density, else that of the material in R111 table B7, else None."""
    alloy = classes.find_alloy(piece.material)
    return piece.density or (alloy.density if alloy else None)


def density_of(piece: WeighedPiece, name: str, *, needed_for: str = "") -> Density:
    """The density as a model input: the known one, or else derived from the limits of the class.

    `needed_for` names a purpose that requires a known density; the class limits are then refused.
    """
    if stated := known_density(piece):
        if stated.limits[0] <= 0:
            raise InputError(
                msg("the density of {piece} is so uncertain that it could be zero", piece=quoted(piece.id)),
                msg("Check its uncertainty and the unit, or enter its limits"),
                code="density-too-uncertain",
            )
        source = "stated" if piece.density else f"{piece.material} (R111 table B7)"
        return Density(stated.as_input(f"density of {name}", source), True, stated.limits)

    limits = classes.density_limits(piece.accuracy_class, piece.nominal.base)
    if needed_for or limits is None:
        reason = (
            msg("{purpose} needs it", purpose=needed_for)
            if needed_for
            else msg("no class limits it at this nominal value")
        )
        raise InputError(
            msg("the density of {piece} is unknown, and {reason}", piece=quoted(piece.id), reason=reason),
            msg('Enter its density, or a material such as "stainless steel"'),
            code="density-unknown",
        )
    # R111 C.5.1.1 takes 8000 kg/m3, which is not the middle of the limits: reach the further one.
    volume = 1 / CONVENTIONAL_DENSITY
    stated = UncertainValue.within(volume, max(abs(1 / limit - volume) for limit in limits))
    source = f"limits of class {piece.accuracy_class} (R111 table 5)"
    return Density(stated.as_input(f"1/density of {name}", source), False, limits)
