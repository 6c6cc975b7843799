"""The keys that only a job of weights has. docs/job-file.md says what each one means."""

from functools import partial
from types import MappingProxyType
from typing import Annotated, get_args

from pydantic import BeforeValidator, Field

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.inputs.forms import ONE_OR_MORE, Form, one_of, parsed
from masscal.inputs.schema import (
    AirTable,
    AnyJobFile,
    Basis,
    ComparatorTable,
    Count,
    Mass,
    Name,
    ScopeLine,
    SensitivityWeightTable,
    StandardTable,
    ToleranceTable,
    Uncertainty,
    WeightTable,
)
from masscal.metrology.air import FORMULAS
from masscal.metrology.weighing import Method
from masscal.weights.calculation.job import Buoyancy, Indicated, References
from masscal.weights.designs.named import CHAIN, DESIGNS
from schemes.cycles import SCHEMES, SERIES

MAX_COMPARISONS = 2000  # the covariance of 5000 would take a gigabyte
_DRIFTS = ("none", "linear", "quadratic", "cubic")


def _above_zero(value: object) -> float:
    if not (size := values.size(value)):
        raise InputError(
            msg("no weighing is without uncertainty"),
            msg("Give one above zero, or leave it out"),
            code="no-weighing-without",
        )
    return size


def _drift(value: object) -> int:
    if (word := str(value).strip().casefold()) in _DRIFTS:
        return _DRIFTS.index(word)
    if word in ("0", "1", "2", "3"):
        return int(word)
    raise InputError(
        msg("{value} is not a drift", value=quoted(value)),
        msg("Write one of {names}", names=", ".join(map(quoted, _DRIFTS))),
        code="not-drift",
    )


def _before_and_after(name: str, value: object) -> tuple[float, ...]:
    seen = value if isinstance(value, list) else [value]
    if len(seen) not in (1, 2):
        raise InputError(
            msg("there are {count} values", count=len(seen)),
            msg('Give one, or ["before", "after"]'),
            code="schema-values",
        )
    return tuple(map(values.within(plausible.AIR[name]), seen))


def _rounds(value: object) -> object:
    """A single cycle needs no brackets of its own."""
    flat = isinstance(value, list) and value and not any(isinstance(each, list) for each in value)
    return [value] if flat else value


Group = Annotated[tuple[Name, ...], ONE_OR_MORE]


class ProcedureTable(Form):
    method: Annotated[Method, one_of(*get_args(Method))] = "gta22"
    scheme: Annotated[str | None, one_of(*SCHEMES)] = None
    cycles: Count | None = None
    buoyancy: Annotated[Buoyancy | None, one_of(*get_args(Buoyancy))] = None
    air_band: Annotated[float | None, parsed(values.within(plausible.AIR_BAND))] = None
    measurand: Basis = "conventional-mass"
    span_air_density: Annotated[float | None, parsed(values.within(plausible.AIR["density"]))] = None
    air_formula: Annotated[str, one_of(*FORMULAS)] = "cipm-2007"
    references: Annotated[References | None, one_of(*get_args(References))] = None
    indication: Annotated[Indicated | None, one_of(*get_args(Indicated))] = None


class CorrelationTable(Form):
    standards: tuple[Name, ...]
    r: Annotated[float, parsed(partial(values.number, low=-1, high=1))]


class AirValues(Form):
    """The air of one comparison or series. The uncertainties stay those of [air]."""

    temperature: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "temperature"))] = ()
    pressure: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "pressure"))] = ()
    humidity: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "humidity"))] = ()
    density: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "density"))] = ()


class WeighingTable(Form):
    """What a series states for all its comparisons, and a comparison for itself."""

    u: Annotated[float | None, parsed(_above_zero)] = None
    comparator: Name | None = None
    cycles: Count | None = None
    scheme: Annotated[str | None, one_of(*(s for s in SCHEMES if s != SERIES))] = None
    air: AirValues | None = None
    sensitivity_weight: SensitivityWeightTable | None = None


class ComparisonTable(WeighingTable):
    id: Name = ""
    series: Name = ""
    plus: Group = ()
    minus: Group = ()
    loads: tuple[Group, ...] = ()
    difference: Mass | None = None
    determinations: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    readings: Annotated[tuple[tuple[Mass, ...], ...], BeforeValidator(_rounds)] = ()
    drift: Annotated[int | None, parsed(_drift)] = None

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The pieces of each load, A first."""
        return self.loads or (self.minus, self.plus)


class SeriesTable(WeighingTable):
    id: Name
    within: Uncertainty | None = None
    between: Uncertainty | None = None
    design: Annotated[str | None, one_of(*DESIGNS, CHAIN)] = None
    pieces: tuple[Group, ...] = ()
    standards: Group = ()
    differences: tuple[Mass, ...] = ()


class JobFile(AnyJobFile):
    MOST_ENTRIES = MappingProxyType(
        {
            "weights": 5000,
            "standards": 1000,
            "comparators": 200,
            "series": 500,
            "comparisons": MAX_COMPARISONS,
        }
    )

    procedure: ProcedureTable = Field(default_factory=ProcedureTable)
    air: AirTable = Field(default_factory=AirTable)
    scope: tuple[ScopeLine, ...] = ()
    tolerances: tuple[ToleranceTable, ...] = ()
    comparators: tuple[ComparatorTable, ...] = ()
    standards: tuple[StandardTable, ...]
    weights: tuple[WeightTable, ...]
    correlations: tuple[CorrelationTable, ...] = ()
    series: tuple[SeriesTable, ...] = ()
    comparisons: tuple[ComparisonTable, ...] = ()

    @property
    def is_design(self) -> bool:
        return bool(self.comparisons or self.series)
