"""What is known of the density of a standard or a weight."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.metrology import classes
from masscal.metrology.buoyancy import CONVENTIONAL_DENSITY
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import WeighedPiece
from masscal.uncertainty import Input, Value

# The `source` of a density whose uncertainty was not stated, by what gave it. Records store these words.
ASSUMED = {
    "material": "uncertainty of its material (R111 table B7)",
    "class": "uncertainty from its class (R111 table 5)",
    "alloy": "uncertainty of such alloys (R111 table B7)",
}
_WIDEST = 0.8  # of the density; limits that come nearer to zero have no use in a model that divides by it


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


def is_measured(piece: WeighedPiece) -> bool:
    """Whether its density was stated with an uncertainty of its own, as a measured one is."""
    return piece.density is not None and piece.density.source not in ASSUMED.values()


def assumed_uncertainty(
    density: float, nominal: Decimal, accuracy_class: str, material: str
) -> UncertainValue | None:
    """For a density in kg/m3 that has none; None if neither the material nor the class is of R111."""
    if alloy := classes.find_alloy(material):
        return UncertainValue(0.0, alloy.density.u, source=ASSUMED["material"])
    if limits := classes.density_limits(accuracy_class, nominal):
        # Buoyancy goes with 1/ρ: this gives it the uncertainty that `density_of` takes from the class alone.
        half_width = density**2 * max(abs(1 / limit - 1 / density) for limit in limits)
        if half_width < _WIDEST * density:
            return replace(UncertainValue.within(0.0, half_width), source=ASSUMED["class"])
    known = (each.density for each in classes.alloys().values())
    fitting = [each.u for each in known if each.limits[0] <= density <= each.limits[1]]
    if fitting and accuracy_class in classes.R111_CLASSES:
        return UncertainValue(0.0, max(fitting), source=ASSUMED["alloy"])
    return None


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
