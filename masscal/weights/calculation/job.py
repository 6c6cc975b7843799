"""The frozen input of a calibration, wherever it came from.

Masses are in mg, densities in kg/m3, the air in °C, hPa and %, lengths in m and durations in s.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from masscal.core.findings import Finding
from masscal.metrology.classes import Tolerance
from masscal.metrology.stated import UncertainValue
from masscal.metrology.weighing import (
    Air,
    ComparatorData,
    Cycle,
    Measurand,
    Method,
    Particulars,
    Standard,
    WeighedPiece,
)

Buoyancy = Literal["apply", "bound", "none"]
References = Literal["fixed", "weighted"]
Indicated = Literal["conventional", "apparent"]


@dataclass(frozen=True, kw_only=True)
class Procedure:
    """How a job is weighed and evaluated: its [procedure] table, with the defaults filled in."""

    method: Method = "gta22"
    scheme: str = "ABBA"
    cycles: int | None = None
    buoyancy: Buoyancy = "bound"
    air_band: float = 0.05
    air_band_stated: bool = False  # the laboratory vouches for it, where the default is only assumed
    measurand: Measurand = "conventional-mass"
    air_formula: str = "cipm-2007"
    span_air_density: float | None = None  # in which the comparator was adjusted, if not that of the weighing
    references: References = "fixed"  # these two are for designs
    indication: Indicated = "conventional"


@dataclass(frozen=True, kw_only=True)
class Weight(WeighedPiece):
    """A weight to calibrate, with its standards, comparator and cycles."""

    standards: tuple[Standard, ...]
    comparator: ComparatorData
    planned_cycles: int | None = None
    cycles: tuple[Cycle, ...] = ()
    before_adjustment: tuple[Cycle, ...] = ()
    tolerance: Tolerance | None = None
    extra: Mapping[str, UncertainValue] = field(default_factory=dict)
    prior: UncertainValue | None = None
    stabilisation: float | None = None
    temperature_difference: float | None = None
    inspection: Mapping[str, str] = field(default_factory=dict)
    replaces: str = ""
    restoration: str = ""
    cleaned: bool = False  # and not adjusted, between its two states

    @property
    def mpe(self) -> Decimal | None:
        """The maximum permissible error in mg; None without a tolerance at this nominal value."""
        return self.tolerance.mpe.get(self.nominal.base) if self.tolerance else None

    @property
    def used_cycles(self) -> list[Cycle]:
        """The cycles that are complete and not excluded."""
        return [cycle for cycle in self.cycles if cycle.used]


@dataclass(frozen=True, kw_only=True)
class Comparison(Weight):
    """One weighing of a design. To the bench and the readings table it is what a weight is otherwise.

    `loads` names the pieces of A (minus) and B (plus); in a circular weighing, of A, B, C and so on.
    `nominal` is that of A, and `standards` are those on the pan. A stated difference is one cycle.
    """

    loads: tuple[tuple[str, ...], ...]
    series: str = ""
    u: float | None = None  # of the mean difference: complete, and never rescaled
    circular: bool = False
    drift_order: int = 1


@dataclass(frozen=True, kw_only=True)
class Series:
    """Comparisons that are weighed together, and tested together."""

    id: str
    within: UncertainValue | None = None  # accepted standard deviation of one comparison
    between: UncertainValue | None = None  # likewise of a piece, from day to day


@dataclass(frozen=True, kw_only=True)
class CheckStandard:
    """A standard that is solved for like a weight, then compared with its accepted `standard.error`."""

    standard: Standard
    sd: UncertainValue | None = None  # long-term; else what the design predicts


@dataclass(frozen=True, kw_only=True)
class Design:
    """A weighing design.

    The job's weights are its unknowns: each has the references as its standards, and no cycles.
    """

    references: tuple[Standard, ...]
    comparisons: tuple[Comparison, ...]
    series: tuple[Series, ...] = ()
    checks: tuple[CheckStandard, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Job:
    """Everything that the calculation needs, whether it came from a file or from the record."""

    id: str = ""
    day: date | None = None
    procedure: Procedure = Procedure()
    air: Air = field(default_factory=Air)
    scope: Mapping[Decimal, float] = field(default_factory=dict)  # accredited U by nominal value
    weights: tuple[Weight, ...]
    particulars: Particulars = field(default_factory=Particulars)
    findings: tuple[Finding, ...] = ()  # from reading it in
    design: Design | None = None
    correlations: Mapping[frozenset[str], float] = field(default_factory=dict)  # of two standards' values
    unused_standards: tuple[Standard, ...] = ()  # listed, but on no pan

    @property
    def weighings(self) -> tuple[Weight, ...]:
        """What has readings: the weights, or the comparisons of a design."""
        return self.design.comparisons if self.design else self.weights

    def days_of(self, weight: Weight) -> list[date]:
        """The days on which a weight was weighed: its readings' own, or else the job's."""
        own = [weight]
        if self.design and not isinstance(weight, Comparison):
            own = [each for each in self.design.comparisons if any(weight.id in load for load in each.loads)]
        days = {cycle.day or self.day for each in own for cycle in each.used_cycles}
        return sorted(day for day in days if day)
