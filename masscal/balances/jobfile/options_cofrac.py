"""The tables [cofrac] and [dkd] of a job file."""

from functools import partial
from typing import Annotated, Self

from pydantic import StrictBool, model_validator

from masscal.balances.calculation.cofrac import AirExtremes, CofracOptions, Way
from masscal.balances.calculation.dkd import DkdOptions
from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.inputs.forms import Form, one_of, parsed


class DkdTable(Form):
    """Empty, so that any key under [dkd] is refused."""

    def frozen(self) -> DkdOptions:
        """The options for the calculation, which are always the same."""
        return DkdOptions()


_AIR_CHANGE = plausible.Range(msg("change of air density"), units.DENSITY, -0.5, 0.5, "0.05 kg/m3")
_DURABILITY = plausible.Range(msg("durability of the errors"), units.FRACTION, 0, 0.01, "5 ppm")


def _limits(name: str, value: object) -> tuple[float, float]:
    seen = value if isinstance(value, list) else [value]
    if len(seen) not in (1, 2):
        raise InputError(
            msg("there are {count} values", count=len(seen)),
            msg('Write one, or ["lowest", "highest"]'),
            code="not-one-or-two-values",
        )
    found = [values.within(plausible.AIR[name])(each) for each in seen]
    return min(found), max(found)


class ClimateTable(Form):
    """The lowest and highest values of the ambient conditions."""

    temperature: Annotated[tuple[float, float], parsed(partial(_limits, "temperature"))]
    """One value, or `["lowest", "highest"]`."""
    pressure: Annotated[tuple[float, float], parsed(partial(_limits, "pressure"))]
    """Likewise."""
    humidity: Annotated[tuple[float, float], parsed(partial(_limits, "humidity"))]
    """Likewise."""

    def frozen(self) -> AirExtremes:
        """The extremes for the calculation, in °C, hPa and %."""
        return AirExtremes(temperature=self.temperature, pressure=self.pressure, humidity=self.humidity)


class CofracTable(Form):
    """The choices that the Cofrac method leaves to the laboratory."""

    in_use: Annotated[Way, one_of("reference", "alternate", "quadrature")] = "reference"
    """The formula for U(IP) that is listed first, and used for bodies."""
    air_change: Annotated[float | None, parsed(values.within(_AIR_CHANGE))] = None
    """The change of air density Δρa between calibration and use; 5 % with a warning if absent."""
    calibration_air: ClimateTable | None = None
    """With `use_air`, instead of `air_change`: the air at calibration."""
    use_air: ClimateTable | None = None
    """The air in use."""
    durability: Annotated[float, parsed(values.within(_DURABILITY))] = 0.0
    """The relative standard uncertainty from the history of the errors, such as `"5 ppm"`."""
    display_span: Annotated[float, parsed(values.size, "mass")] = 0.0
    """How far an unsteady display wanders; d by default."""
    off_centre: StrictBool = False
    """The test loads were not centred."""

    @model_validator(mode="after")
    def _one_account_of_the_air(self) -> Self:
        if (self.calibration_air is None) != (self.use_air is None):
            raise ValueError(
                InputError(
                    msg("calibration_air and use_air go together"),
                    msg("State both, or air_change instead"),
                    code="climates-not-paired",
                )
            )
        if self.use_air and self.air_change is not None:
            raise ValueError(
                InputError(
                    msg("air_change and use_air both give the change of air"),
                    msg("Remove one"),
                    code="air-change-stated-twice",
                )
            )
        return self

    def frozen(self) -> CofracOptions:
        """The options for the calculation, with the two climates as a pair."""
        before, after = self.calibration_air, self.use_air
        return CofracOptions(
            in_use=self.in_use,
            air_change=self.air_change,
            climates=(before.frozen(), after.frozen()) if before and after else None,
            durability=self.durability,
            display_span=self.display_span,
            off_centre=self.off_centre,
        )
