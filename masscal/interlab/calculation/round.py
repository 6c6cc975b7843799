"""What a comparison starts from: the results for one travelling weight, and the organiser's choices."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean
from typing import Literal, Self

Method = Literal["weighted-mean", "mean", "robust", "laboratory", "given"]
K = 2.0  # the coverage factor of every U that is compared


@dataclass(frozen=True)
class Participant:
    """`values_mg` is one result, or its determinations. `u_mg` belongs to their mean."""

    laboratory: str
    values_mg: tuple[float, ...]
    u_mg: float
    k: float = K
    in_reference: bool = True
    days: tuple[date, ...] = ()  # one for each value, where drift is asked for

    @property
    def value_mg(self) -> float:
        """The mean of its values, before any drift correction."""
        return fmean(self.values_mg)

    @property
    def day(self) -> float:
        """The mean of its dates, as an ordinal. It needs at least one."""
        return fmean(day.toordinal() for day in self.days)


@dataclass(frozen=True, kw_only=True)
class Rules:
    """The organiser's choice of reference value and of drift correction."""

    method: Method = "weighted-mean"
    laboratory: str = ""  # for the method of that name
    given_mg: tuple[float, float] = (0.0, 0.0)  # value and standard uncertainty
    subset: bool = False  # the weighted mean takes only the largest consistent subset
    pilot: str = ""
    pilot_u_mg: float | None = None  # of one repeat, without what all repeats share


@dataclass(frozen=True, kw_only=True)
class Round:
    """All the results for one travelling weight, and the limits to judge them by."""

    participants: tuple[Participant, ...]
    rules: Rules = Rules()
    weight: str = ""
    nominal_mg: float | None = None
    mpe_mg: float | None = None
    sigma_mg: float | None = None  # the standard deviation for proficiency assessment

    def offset_mg(self, value_mg: float) -> float:
        """What to subtract from a value to get an error: the nominal value for a mass, 0 for an error."""
        return self.nominal_mg if self.nominal_mg and value_mg > self.nominal_mg / 2 else 0.0

    def coded(self, codes: Mapping[str, str]) -> Self:
        """Sorted by code, since the table's order could give the names away."""
        coded = (replace(each, laboratory=codes[each.laboratory]) for each in self.participants)
        rules = replace(
            self.rules, laboratory=codes.get(self.rules.laboratory, ""), pilot=codes.get(self.rules.pilot, "")
        )
        return replace(self, participants=tuple(sorted(coded, key=lambda each: each.laboratory)), rules=rules)
