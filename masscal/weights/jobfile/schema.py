"""The keys that only a job of weights has. `inputs.keys` says how a key is defined."""

from functools import partial
from types import MappingProxyType
from typing import Annotated, get_args

from pydantic import BeforeValidator, Field

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg
from masscal.inputs import plausible, values
from masscal.inputs.forms import ONE_OR_MORE, Form, number, one_of, parsed
from masscal.inputs.schema import (
    AirDensity,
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
            msg("the uncertainty of a weighing cannot be zero"),
            msg("State one above zero, or leave it out"),
            code="zero-uncertainty",
        )
    return size


def _drift(value: object) -> int:
    if (word := str(value).strip().casefold()) in _DRIFTS:
        return _DRIFTS.index(word)
    if word in ("0", "1", "2", "3"):
        return int(word)
    raise InputError(
        msg("{value} is not a drift model", value=quoted(value)),
        msg("Write one of {names}", names=", ".join(map(quoted, _DRIFTS))),
        code="unknown-drift-model",
    )


def _before_and_after(name: str, value: object) -> tuple[float, ...]:
    seen = value if isinstance(value, list) else [value]
    if len(seen) not in (1, 2):
        raise InputError(
            msg("there are {count} values", count=len(seen)),
            msg('Write one, or ["before", "after"]'),
            code="not-one-or-two-values",
        )
    return tuple(map(values.within(plausible.AIR[name]), seen))


def _rounds(value: object) -> object:
    """A single cycle needs no brackets of its own."""
    flat = isinstance(value, list) and value and not any(isinstance(each, list) for each in value)
    return [value] if flat else value


Group = Annotated[tuple[Name, ...], ONE_OR_MORE]


class ProcedureTable(Form):
    """[procedure]: the method, the weighing cycle and the treatment of buoyancy."""

    method: Annotated[Method, one_of(*get_args(Method))] = "gta22"
    """LAB GTA 22 or OIML R111."""
    scheme: Annotated[str | None, one_of(*SCHEMES)] = None
    """The weighing cycle; `AB1..BnA` needs `r111`. By default what the readings show, else `ABBA`."""
    cycles: Count | None = None
    """How many cycles are planned."""
    buoyancy: Annotated[Buoyancy | None, one_of(*get_args(Buoyancy))] = None
    """By default `apply` if there is `[air]`, else `bound`."""
    air_band: Annotated[float | None, parsed(values.within(plausible.AIR_BAND))] = None
    """How far the air may be from 1.2 kg/m³ under `bound`: by default 5 %, or 10 % with `r111`. Stating it
    counts as giving limits of the air."""
    measurand: Basis = "conventional-mass"
    """Conventional mass, or true mass."""
    span_air_density: AirDensity = None
    """The air density in which the comparator was adjusted; by default that of the weighing."""
    air_formula: Annotated[str, one_of(*FORMULAS)] = "cipm-2007"
    """The formula for the density of air."""
    references: Annotated[References | None, one_of(*get_args(References))] = None
    """In a design: the references are a restraint (`fixed`, the default), or observations (`weighted`)."""
    indication: Annotated[Indicated | None, one_of(*get_args(Indicated))] = None
    """In a design: `conventional` (the default) takes the comparator as adjusted with a weight of 8000 kg/m³;
    `apparent` takes a difference as it is, as NIST does."""


class CorrelationTable(Form):
    """[[correlations]]: the correlation between the values of two standards."""

    standards: tuple[Name, ...]
    """The ids of the two standards."""
    r: Annotated[float, number(-1, 1)]
    """Their correlation coefficient."""


class AirValues(Form):
    """The air of one comparison or series. The uncertainties stay those of [air]."""

    temperature: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "temperature"))] = ()
    """One value, or `["before", "after"]`."""
    pressure: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "pressure"))] = ()
    """Likewise."""
    humidity: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "humidity"))] = ()
    """Likewise."""
    density: Annotated[tuple[float, ...], parsed(partial(_before_and_after, "density"))] = ()
    """Likewise, instead of those three."""


class WeighingTable(Form):
    """The keys that a series states for all its comparisons, or a comparison for itself."""

    u: Annotated[float | None, parsed(_above_zero, "mass")] = None
    """The standard uncertainty of the mean difference. It is complete, and the fit does not rescale it."""
    comparator: Name | None = None
    """As for a weight."""
    cycles: Count | None = None
    """Instead of `procedure.cycles`."""
    scheme: Annotated[str | None, one_of(*(s for s in SCHEMES if s != SERIES))] = None
    """Instead of `procedure.scheme`."""
    air: AirValues | None = None
    """The air of this weighing. The uncertainties and corrections are those of `[air]`."""
    sensitivity_weight: SensitivityWeightTable | None = None
    """With `{ mass = … }`, the readings are a double substitution: A, B, B + s, A + s."""


class ComparisonTable(WeighingTable):
    """[[comparisons]]: one weighing of a design."""

    id: Name = ""
    """If absent, a name such as `100s vs 50+50s`."""
    series: Name = ""
    """The id of its series."""
    plus: Group = ()
    """The pieces of load B."""
    minus: Group = ()
    """The pieces of load A."""
    loads: tuple[Group, ...] = ()
    """Instead of those two, the loads of a circular weighing: `["100", "100s", ["50", "50s"]]`."""
    difference: Mass | None = None
    """One difference, plus less minus."""
    determinations: Annotated[tuple[Mass, ...], ONE_OR_MORE] = ()
    """Several differences."""
    readings: Annotated[tuple[tuple[Mass, ...], ...], BeforeValidator(_rounds)] = ()
    """The readings, with one list for each cycle or round."""
    drift: Annotated[int | None, parsed(_drift, "choice", choices=_DRIFTS)] = None
    """The drift model of a circular weighing; `linear` by default."""

    @property
    def groups(self) -> tuple[tuple[str, ...], ...]:
        """The pieces of each load, A first."""
        return self.loads or (self.minus, self.plus)


class SeriesTable(WeighingTable):
    """[[series]]: comparisons that share their conditions and standard deviations."""

    id: Name
    """The name by which comparisons refer to it."""
    within: Uncertainty | None = None
    """The accepted standard deviation of one comparison."""
    between: Uncertainty | None = None
    """The accepted standard deviation of a piece from day to day."""
    design: Annotated[str | None, one_of(*DESIGNS, CHAIN)] = None
    """A named design."""
    pieces: tuple[Group, ...] = ()
    """A piece or a group for each position of that design."""
    standards: Group = ()
    """The standards of a [whole set](designs.md#a-whole-set); all the job's if absent."""
    differences: tuple[Mass, ...] = ()
    """Its results, in the order that `--plan` lists, unless a table has the readings."""


class JobFile(AnyJobFile):
    """A whole job file of weights."""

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
    """How the weights are weighed and calculated."""
    air: AirTable = Field(default_factory=AirTable)
    """The ambient conditions, and the climate station."""
    scope: tuple[ScopeLine, ...] = ()
    """The laboratory's accredited scope."""
    tolerances: tuple[ToleranceTable, ...] = ()
    """Tables of MPEs other than those of OIML R111."""
    comparators: tuple[ComparatorTable, ...] = ()
    """The mass comparators."""
    standards: tuple[StandardTable, ...]
    """The standards, with the values of their certificates."""
    weights: tuple[WeightTable, ...]
    """The weights to calibrate."""
    correlations: tuple[CorrelationTable, ...] = ()
    """Standards whose values are correlated, as after one design."""
    series: tuple[SeriesTable, ...] = ()
    """The series of a [weighing design](designs.md)."""
    comparisons: tuple[ComparisonTable, ...] = ()
    """The comparisons of a [weighing design](designs.md)."""

    @property
    def is_design(self) -> bool:
        """Whether the weights are solved together by least squares, not one by one."""
        return bool(self.comparisons or self.series)
