"""The keys of the job file of a balance. docs/balances.md says what each one means."""

from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from masscal.balances.calculation.job import Method
from masscal.balances.jobfile import options_cg18, options_cofrac, options_dkd, options_nistir
from masscal.core import units
from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.core.units import Quantity
from masscal.inputs import plausible, schema, values
from masscal.inputs.connections import Driven
from masscal.inputs.forms import ONE_OR_MORE, Form, one_of, parsed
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
            problem, msg('A usual value is "1.5e-6 /K", or "1.5 ppm/K"'), code="not-plausible-temperature"
        )
    return per_kelvin


def _span(value: object) -> float:
    if (span := values.size(value, units.TEMPERATURE_DIFFERENCE)) > 100:
        raise InputError(
            msg("{value} is too wide", value=quoted(value)),
            msg("Give the highest temperature less the lowest"),
            code="too-wide",
        )
    return span


def _accuracy(value: object) -> float:
    if not 0 < (share := values.size(value, units.FRACTION)) < 1:
        raise InputError(
            msg("{value} is not between 0 % and 100 %", value=quoted(value)),
            msg('A usual value is "1 %"'),
            code="not-between-0",
        )
    return share


def _steps(value: object) -> object:
    """One MPE for every load needs no table."""
    return value if isinstance(value, list) else [value if isinstance(value, dict) else {"mpe": value}]


Positive = Annotated[Quantity, parsed(_above_zero)]
Masses = Annotated[tuple[Mass, ...], ONE_OR_MORE]
Span = Annotated[float, parsed(_span)]


class BalanceProcedureTable(Form):
    method: Annotated[Method, one_of(*get_args(Method))] = "cg18"
    values: Annotated[Literal["certified", "nominal"], one_of("certified", "nominal")] = "certified"
    temperature_range: Span | None = None
    air_formula: Annotated[str, one_of(*FORMULAS)] = "approximate"


class IntervalTable(Form):
    max: Positive
    d: Positive


class MpeStep(Form):
    up_to: Positive | None = None
    mpe: Positive


class BalanceTable(Driven):
    max: Positive | None = None
    d: Positive | None = None
    intervals: tuple[IntervalTable, ...] = ()
    ranges: tuple[IntervalTable, ...] = ()
    service_d: Positive | None = None
    temperature_coefficient: Annotated[float | None, parsed(_per_kelvin)] = None
    mpe: Annotated[tuple[MpeStep, ...], BeforeValidator(_steps)] = ()
    adjusted: bool = False
    adjustment: Text = ""
    remarks: Text = ""


class ReferenceWeightTable(schema.StandardTable):
    error: schema.UncertainMass | None = None  # type: ignore[assignment]
    mpe: Positive | None = None
    drift_limit: Size | None = None


class TestTable(Form):
    id: Name = ""
    weights: Group = ()
    readings: Masses = ()
    range: Annotated[int | None, parsed(partial(values.whole, low=1, high=20))] = None  # from 1
    stage: Annotated[Stage, one_of(*get_args(Stage))] = "as-left"


class RepeatabilityTable(TestTable):
    load: Positive | None = None
    zeros: Masses = ()
    count: Count | None = None


class EccentricityTestTable(TestTable):
    load: Positive | None = None
    zeros: Masses = ()
    centres: Masses = ()


class ErrorsTable(TestTable):
    reading: Mass | None = None
    zero: Masses = ()
    tare: Mass | None = None
    falling: bool = False
    substituted: Mass | None = None


class UseTable(Form):
    temperature_range: Span | None = None
    required_accuracy: Annotated[float | None, parsed(_accuracy)] = None
    safety_factor: Annotated[float, parsed(partial(values.number, low=1, high=100))] = 1.0


class BodyTable(Form):
    id: Name
    reading: Positive
    density: Annotated[UncertainValue, parsed(partial(values.uncertain, limits=_ANY_DENSITY))]
    air_density: Annotated[UncertainValue, parsed(partial(values.uncertain, limits=plausible.AIR["density"]))]
    corrected: bool = True


class BalanceFile(schema.AnyJobFile):
    MOST_ENTRIES = MappingProxyType(
        {"errors": 500, "repeatability": 100, "eccentricity": 100, "standards": 1000, "bodies": 500}
    )

    simulated: bool = False
    procedure: BalanceProcedureTable = Field(default_factory=BalanceProcedureTable)
    air: schema.AirTable = Field(default_factory=schema.AirTable)
    scope: tuple[schema.ScopeLine, ...] = ()
    balance: BalanceTable
    standards: tuple[ReferenceWeightTable, ...] = ()
    repeatability: tuple[RepeatabilityTable, ...] = ()
    eccentricity: tuple[EccentricityTestTable, ...] = ()
    errors: tuple[ErrorsTable, ...] = ()
    use: UseTable | None = None
    bodies: tuple[BodyTable, ...] = ()
    cg18: options_cg18.Table | None = None
    cofrac: options_cofrac.Table | None = None
    nistir: options_nistir.Table | None = None
    dkd: options_dkd.Table | None = None
