"""The keys of the job file of a balance. `inputs.keys` says how a key is defined."""

from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from masscal.balances.calculation.job import Method
from masscal.balances.jobfile import options_cg18, options_cofrac, options_nistir
from masscal.core import units
from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible, schema, values
from masscal.inputs.connections import Driven
from masscal.inputs.forms import ONE_OR_MORE, Form, number, one_of, parsed, whole_number
from masscal.inputs.schema import Count, Mass, Name, Size, Text
from masscal.metrology.air import FORMULAS
from masscal.metrology.stated import UncertainValue
from masscal.weights.jobfile.schema import Group

Stage = Literal["as-left", "as-found"]

# What is weighed may be far lighter than any weight.
_ANY_DENSITY = replace(plausible.BODY_DENSITY, low=20)


def _above_zero(value: object) -> Quantity:
    mass = values.quantity(value)
    if mass.number <= 0:
        raise InputError(
            msg("{mass} is not above zero", mass=mass),
            msg("Check the number and its sign"),
            code="not-above-zero",
        )
    return mass


def _per_kelvin(value: object) -> float:
    per_kelvin = values.per_kelvin(value)
    if not 0 <= per_kelvin <= 2e-3:
        problem = msg("{value} is not a plausible temperature coefficient", value=quoted(value))
        raise InputError(
            problem,
            msg('A usual value is "1.5e-6 /K", or "1.5 ppm/K"'),
            code="implausible-temperature-coefficient",
        )
    return per_kelvin


def _span(value: object) -> float:
    if (span := values.size(value, units.TEMPERATURE_DIFFERENCE)) > 100:
        raise InputError(
            msg("{value} is too wide", value=quoted(value)),
            msg("State the highest temperature minus the lowest"),
            code="temperature-range-too-wide",
        )
    return span


def _accuracy(value: object) -> float:
    if not 0 < (share := values.size(value, units.FRACTION)) < 1:
        raise InputError(
            msg("{value} is not between 0 % and 100 %", value=quoted(value)),
            msg('A usual value is "1 %"'),
            code="accuracy-out-of-range",
        )
    return share


def _steps(value: object) -> object:
    """One MPE for every load needs no table."""
    return value if isinstance(value, list) else [value if isinstance(value, dict) else {"mpe": value}]


Positive = Annotated[Quantity, parsed(_above_zero, "mass")]
Masses = Annotated[tuple[Mass, ...], ONE_OR_MORE]
Span = Annotated[float, parsed(_span)]


class BalanceProcedureTable(Form):
    """[procedure]: the method, and the conditions that its budget assumes."""

    method: Annotated[Method, one_of(*get_args(Method))] = "cg18"
    """The guide that the calculation follows."""
    values: Annotated[Literal["certified", "nominal"], one_of("certified", "nominal")] = "certified"
    """Whether the weights count at their certified or their nominal values."""
    temperature_range: Span | None = None
    """The full span that the calibration's budget allows for, such as `"2 K"`."""
    air_formula: Annotated[str, one_of(*FORMULAS)] = "approximate"
    """The formula for the density of air."""


class IntervalTable(Form):
    """One partial weighing range, or one range of a multiple-range instrument."""

    max: Positive
    """Its maximum capacity."""
    d: Positive
    """Its scale interval."""


class MpeStep(Form):
    """The user's maximum permissible error for loads up to a limit."""

    up_to: Positive | None = None
    """The largest load that this step covers."""
    mpe: Positive
    """The MPE of this step."""


class BalanceTable(Driven):
    """[balance]: the instrument under calibration, and its connection."""

    max: Positive | None = None
    """The maximum capacity Max."""
    d: Positive | None = None
    """The scale interval."""
    intervals: tuple[IntervalTable, ...] = ()
    """Instead of `max` and `d`, for a multi-interval instrument; the finest first."""
    ranges: tuple[IntervalTable, ...] = ()
    """Instead of `max` and `d`, for a multiple-range instrument; the finest first."""
    service_d: Positive | None = None
    """A finer interval that the tests were read in."""
    temperature_coefficient: Annotated[float | None, parsed(_per_kelvin)] = None
    """Such as `"1.5 ppm/K"` or `"1.5e-6 /K"`."""
    mpe: Annotated[tuple[MpeStep, ...], BeforeValidator(_steps)] = ()
    """The user's MPE: one mass, or steps by load."""
    adjusted: bool = False
    """It was adjusted just before the tests as left."""
    adjustment: Text = ""
    """How it was adjusted."""
    remarks: Text = ""
    """Anomalies, and settings that matter."""


class ReferenceWeightTable(schema.StandardTable):
    """[[standards]]: a test weight, which needs no certified value if it has a class or an MPE."""

    error: schema.UncertainMass | None = None  # type: ignore[assignment]
    """The certified value minus nominal. Without it, the weight counts at its nominal value."""
    mpe: Positive | None = None
    """Its MPE, if not that of its R111 class."""
    drift_limit: Size | None = None
    """The limit of its drift."""


class TestTable(Form):
    """The keys that the three tests share."""

    id: Name = ""
    """A name for the test."""
    weights: Group = ()
    """The ids of the standards in the load, in the order of loading."""
    readings: Masses = ()
    """The indications, as [the tests](balances.md#the-tests) describe."""
    range: Annotated[int | None, whole_number(1, 20)] = None
    """The range of a multiple-range instrument."""
    stage: Annotated[Stage, one_of(*get_args(Stage))] = "as-left"
    """After or before adjustment."""


class RepeatabilityTable(TestTable):
    """[[repeatability]]: one load, weighed several times."""

    load: Positive | None = None
    """The test load, instead of `weights`."""
    zeros: Masses = ()
    """The zero before each reading, and optionally one after the last."""
    count: Count | None = None
    """How many readings `masscal weigh` takes."""


class EccentricityTestTable(TestTable):
    """[[eccentricity]]: one load, at the centre and then off centre."""

    load: Positive | None = None
    """The test load, instead of `weights`."""
    zeros: Masses = ()
    """The zero before each other position."""
    centres: Masses = ()
    """Instead of `zeros`, the reading at the centre before each other position."""


class ErrorsTable(TestTable):
    """[[errors]]: one load of the test for errors of indication."""

    reading: Mass | None = None
    """One indication, instead of `readings`."""
    zero: Masses = ()
    """The zero, or `["before", "after"]`."""
    tare: Mass | None = None
    """A tared preload or strain load."""
    falling: bool = False
    """The load was reached from above."""
    substituted: Mass | None = None
    """The whole indication once ballast has replaced these weights."""


class UseTable(Form):
    """[use]: the conditions for the uncertainty in use and the minimum weight."""

    temperature_range: Span | None = None
    """The full span of temperature in use."""
    required_accuracy: Annotated[float | None, parsed(_accuracy)] = None
    """For the minimum weight (cg-18 only), such as `"0.1 %"`."""
    safety_factor: Annotated[float, number(1, 100)] = 1.0
    """The safety factor of the minimum weight."""


class BodyTable(Form):
    """[[bodies]]: an object weighed on the calibrated balance."""

    id: Name
    """The body's name."""
    reading: Positive
    """The balance's indication."""
    density: Annotated[UncertainValue, parsed(partial(values.uncertain, limits=_ANY_DENSITY))]
    """The body's density."""
    air_density: Annotated[UncertainValue, parsed(partial(values.uncertain, limits=plausible.AIR["density"]))]
    """The air density when it was weighed."""
    corrected: bool = True
    """Whether its reading is corrected for the error of indication."""


class BalanceFile(schema.AnyJobFile):
    """A whole job file of a balance."""

    MOST_ENTRIES = MappingProxyType(
        {"errors": 500, "repeatability": 100, "eccentricity": 100, "standards": 1000, "bodies": 500}
    )

    simulated: bool = False
    """The readings are simulated."""
    procedure: BalanceProcedureTable = Field(default_factory=BalanceProcedureTable)
    """How the balance is calculated."""
    air: schema.AirTable = Field(default_factory=schema.AirTable)
    """The ambient conditions, and the climate station."""
    scope: tuple[schema.ScopeLine, ...] = ()
    """The laboratory's accredited scope."""
    balance: BalanceTable
    """The instrument. This table makes the file the job of a balance."""
    standards: tuple[ReferenceWeightTable, ...] = ()
    """The test weights."""
    repeatability: tuple[RepeatabilityTable, ...] = ()
    """The repeatability tests."""
    eccentricity: tuple[EccentricityTestTable, ...] = ()
    """The eccentricity tests."""
    errors: tuple[ErrorsTable, ...] = ()
    """The loads of the test for errors of indication."""
    use: UseTable | None = None
    """The conditions of use. This table asks for the uncertainty in use."""
    bodies: tuple[BodyTable, ...] = ()
    """Objects weighed on the balance, whose mass is to be calculated."""
    cg18: options_cg18.Cg18Table | None = None
    """The options of [EURAMET cg-18](balance-cg18.md)."""
    cofrac: options_cofrac.CofracTable | None = None
    """The options of the [method](balance-methods.md) `cofrac`."""
    nistir: options_nistir.NistirTable | None = None
    """The options of the [method](balance-methods.md) `nistir`."""
    dkd: options_cofrac.DkdTable | None = None
    """The [method](balance-methods.md) `dkd` has no options."""
