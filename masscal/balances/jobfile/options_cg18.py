"""The table [cg18] of a balance's job file."""

from typing import Annotated, get_args

from pydantic import Field, StrictBool

from masscal.balances.calculation.cg18 import options
from masscal.core import units
from masscal.core.errors import InputError
from masscal.core.translation import msg
from masscal.inputs import values
from masscal.inputs.forms import Form, number, one_of, parsed, whole_number
from masscal.inputs.plausible import Range
from masscal.inputs.schema import Size

_CONVECTION = Range(msg("temperature difference of table F2.1"), units.TEMPERATURE_DIFFERENCE, -20, 20, "2 K")
_APPROVAL = Range(msg("temperature range of a type approval"), units.TEMPERATURE_DIFFERENCE, 1, 100, "20 K")
_AIR_CHANGE = Range(msg("change of air density"), units.DENSITY, 0, 0.6, "0.05 kg/m3")
_DENSITY_U = Range(msg("uncertainty of a weight's density"), units.DENSITY, 0, 2000, "70 kg/m3")


class Cg18UseTable(Form):
    """[cg18.use]: the terms of the uncertainty in use (cg-18 §7.4)."""

    adjusted: StrictBool = False
    """It is adjusted before each use, so there is no term for temperature (7.4.3-1) or drift."""
    buoyancy: StrictBool = True
    """Include 7.4.3-4, or -5 with no temperature range."""
    air_density_change: Annotated[float | None, parsed(values.within(_AIR_CHANGE))] = None
    """Δρa of 7.4.3-3; with `adjusted` and `adjustment_density_u`, of 7.4.3-2."""
    adjustment_density_u: Annotated[float | None, parsed(values.within(_DENSITY_U))] = None
    """The standard uncertainty of the adjustment weight's density (7.4.3-2)."""
    adjustment_drift: Size | None = None
    """ΔE(Max) of 7.4.3-6; by default `approval_mpe`."""
    approval_mpe: Size | None = None
    """The type approval's MPE at Max, used for a missing drift, creep or temperature coefficient."""
    approval_temperature_range: Annotated[float | None, parsed(values.within(_APPROVAL))] = None
    """The type approval's temperature range."""
    tare: StrictBool = True
    """Include the spread of the slopes between loads (7.4.4-5)."""
    creep: StrictBool | None = None
    """Include creep and hysteresis; by default, if there are data."""
    centred: StrictBool = False
    """Loads are centred as at calibration, which halves the eccentricity term."""
    global_form: Annotated[options.GlobalForm, one_of(*get_args(options.GlobalForm))] = "sum"
    """The global uncertainty by 7.5.2-3a (`sum`) or 7.5.2-2 (`quadrature`)."""


class Cg18Table(Form):
    """The choices that EURAMET cg-18 leaves to the laboratory."""

    buoyancy: Annotated[options.Buoyancy | None, one_of(*get_args(options.Buoyancy))] = None
    """The formula of 7.1.2 for buoyancy; by default chosen from the job's data."""
    air_uncertainty: Annotated[options.AirUncertainty, one_of(*get_args(options.AirUncertainty))] = "stated"
    """The air density's uncertainty: from `[air]`, or by the guide's A3-1 or A3-2."""
    drift_factor: Annotated[float | None, number(1, 3)] = None
    """kD for the drift of certified weights; 3 by default."""
    drift_fraction: Annotated[float | None, number(0, 1)] = None
    """The drift of a weight as a fraction of its MPE; 1 by default."""
    convection: Annotated[float, parsed(values.within(_CONVECTION))] = 0.0
    """The temperature difference between weights and air, up to 20 K."""
    fine_zero: StrictBool = False
    """Zero is set to within d/4 (7.1.1-2c)."""
    repeatability_test: Annotated[int | None, whole_number(1, 100)] = None
    """The number of the one test that serves every load."""
    coverage: Annotated[options.Coverage, one_of(*get_args(options.Coverage))] = "student"
    """How the coverage factor follows from the effective degrees of freedom."""
    dominant_term: StrictBool = False
    """Take k from B4 where one term, or two rectangular ones, dominate."""
    curve: Annotated[options.Shape, one_of(*get_args(options.Shape))] = "proportional"
    """The shape of the error curve."""
    degree: Annotated[int, whole_number(2, 5)] = 2
    """The degree of a polynomial curve."""
    covariance: Annotated[options.Covariance, one_of(*get_args(options.Covariance))] = "full"
    """The fit takes the reference masses as fully correlated (C2.2-3a), or as independent."""
    curve_test: Annotated[options.CurveTest, one_of(*get_args(options.CurveTest))] = "chi-squared"
    """The test that the curve must pass."""
    model_u: Size | None = None
    """The model uncertainty sm; by default the least with which the curve passes."""
    use: Cg18UseTable = Field(default_factory=Cg18UseTable)
    """The options of the uncertainty in use."""

    def frozen(self) -> options.Cg18Options:
        """The options for the calculation. Refuses a degree without a polynomial."""
        if "degree" in self.model_fields_set and self.curve != "polynomial":
            mend = msg('Add curve = "polynomial", or remove degree')
            raise InputError(msg("only a polynomial has a degree"), mend, code="degree-without-polynomial")
        return options.Cg18Options(**{**dict(self), "use": options.UseOptions(**dict(self.use))})
