"""The table [cg18] of a balance's job file."""

from functools import partial
from typing import Annotated, get_args

from pydantic import Field, StrictBool

from masscal.balances.calculation.cg18 import options
from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import Form, one_of, parsed
from masscal.inputs.plausible import Range
from masscal.inputs.schema import Size

_CONVECTION = Range("temperature difference of table F2.1", units.TEMPERATURE_DIFFERENCE, -20, 20, "2 K")
_APPROVAL = Range("temperature range of a type approval", units.TEMPERATURE_DIFFERENCE, 1, 100, "20 K")
_AIR_CHANGE = Range("change of air density", units.DENSITY, 0, 0.6, "0.05 kg/m3")
_DENSITY_U = Range("uncertainty of a weight's density", units.DENSITY, 0, 2000, "70 kg/m3")


class Cg18UseTable(Form):
    adjusted: StrictBool = False
    buoyancy: StrictBool = True
    air_density_change: Annotated[float | None, parsed(values.within(_AIR_CHANGE))] = None
    adjustment_density_u: Annotated[float | None, parsed(values.within(_DENSITY_U))] = None
    adjustment_drift: Size | None = None
    approval_mpe: Size | None = None
    approval_temperature_range: Annotated[float | None, parsed(values.within(_APPROVAL))] = None
    tare: StrictBool = True
    creep: StrictBool | None = None
    centred: StrictBool = False
    global_form: Annotated[options.GlobalForm, one_of(*get_args(options.GlobalForm))] = "sum"


class Table(Form):
    buoyancy: Annotated[options.Buoyancy | None, one_of(*get_args(options.Buoyancy))] = None
    air_uncertainty: Annotated[options.AirUncertainty, one_of(*get_args(options.AirUncertainty))] = "stated"
    drift_factor: Annotated[float | None, parsed(partial(values.number, low=1, high=3))] = None
    drift_fraction: Annotated[float | None, parsed(partial(values.number, low=0, high=1))] = None
    convection: Annotated[float, parsed(values.within(_CONVECTION))] = 0.0
    fine_zero: StrictBool = False
    repeatability_test: Annotated[int | None, parsed(partial(values.whole, low=1, high=100))] = None
    coverage: Annotated[options.Coverage, one_of(*get_args(options.Coverage))] = "student"
    dominant_term: StrictBool = False
    curve: Annotated[options.Shape, one_of(*get_args(options.Shape))] = "proportional"
    degree: Annotated[int, parsed(partial(values.whole, low=2, high=5))] = 2
    covariance: Annotated[options.Covariance, one_of(*get_args(options.Covariance))] = "full"
    curve_test: Annotated[options.CurveTest, one_of(*get_args(options.CurveTest))] = "chi-squared"
    model_u: Size | None = None
    use: Cg18UseTable = Field(default_factory=Cg18UseTable)

    def frozen(self) -> options.Options:
        if "degree" in self.model_fields_set and self.curve != "polynomial":
            mend = msg('Add curve = "polynomial", or remove degree')
            raise InputError(msg("only a polynomial has a degree"), mend, code="polynomial-degree")
        return options.Options(**{**dict(self), "use": options.UseOptions(**dict(self.use))})
