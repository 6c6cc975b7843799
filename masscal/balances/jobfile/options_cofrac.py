"""The table [cofrac] of a job file."""

from functools import partial
from typing import Annotated, Self

from pydantic import StrictBool, model_validator

from masscal.balances.calculation.cofrac import AirExtremes, Options, Way
from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.inputs.forms import Form, one_of, parsed

_AIR_CHANGE = plausible.Range("change of air density", units.DENSITY, -0.5, 0.5, "0.05 kg/m3")
_DURABILITY = plausible.Range("durability of the errors", units.FRACTION, 0, 0.01, "5 ppm")


def _limits(name: str, value: object) -> tuple[float, float]:
    seen = value if isinstance(value, list) else [value]
    if len(seen) not in (1, 2):
        raise InputError(
            msg("there are {count} values", count=len(seen)),
            msg('Give one, or ["lowest", "highest"]'),
            code="options-cofrac-values",
        )
    found = [values.within(plausible.AIR[name])(each) for each in seen]
    return min(found), max(found)


class ClimateTable(Form):
    temperature: Annotated[tuple[float, float], parsed(partial(_limits, "temperature"))]
    pressure: Annotated[tuple[float, float], parsed(partial(_limits, "pressure"))]
    humidity: Annotated[tuple[float, float], parsed(partial(_limits, "humidity"))]

    def frozen(self) -> AirExtremes:
        return AirExtremes(temperature=self.temperature, pressure=self.pressure, humidity=self.humidity)


class Table(Form):
    in_use: Annotated[Way, one_of("reference", "alternate", "quadrature")] = "reference"
    air_change: Annotated[float | None, parsed(values.within(_AIR_CHANGE))] = None
    calibration_air: ClimateTable | None = None
    use_air: ClimateTable | None = None
    durability: Annotated[float, parsed(values.within(_DURABILITY))] = 0.0
    display_span: Annotated[float, parsed(values.size)] = 0.0
    off_centre: StrictBool = False

    @model_validator(mode="after")
    def _one_account_of_the_air(self) -> Self:
        if (self.calibration_air is None) != (self.use_air is None):
            raise ValueError(
                InputError(
                    msg("calibration_air and use_air go together"),
                    msg("Give both, or air_change"),
                    code="calibration-air-use",
                )
            )
        if self.use_air and self.air_change is not None:
            raise ValueError(
                InputError(
                    msg("air_change and use_air both give the change of air"),
                    msg("Remove one"),
                    code="air-change-use",
                )
            )
        return self

    def frozen(self) -> Options:
        before, after = self.calibration_air, self.use_air
        return Options(
            in_use=self.in_use,
            air_change=self.air_change,
            climates=(before.frozen(), after.frozen()) if before and after else None,
            durability=self.durability,
            display_span=self.display_span,
            off_centre=self.off_centre,
        )
