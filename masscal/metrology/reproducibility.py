"""The study between operators or comparators: ISO 5725-2 §7.4, as in LAB GTA 22 annex 2."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, stdev
from typing import Literal

from masscal.core.errors import InputError, quoted
from masscal.core.translation import msg

Flag = Literal["none", "straggler", "outlier"]
_LEVELS = (0.05, 0.01)  # §7.3.2.1


@dataclass(frozen=True)
class StudyGroup:
    name: str
    values_mg: tuple[float, ...]
    mean_mg: float
    s_mg: float | None  # one value has none

    @property
    def n(self) -> int:
        return len(self.values_mg)

    @property
    def squares(self) -> float:
        return (self.n - 1) * (self.s_mg or 0.0) ** 2


@dataclass(frozen=True)
class OutlierTest:
    """The most extreme group, with the critical values at 5 % and 1 %. It removes nothing."""

    group: str
    statistic: float
    critical_5: float
    critical_1: float

    @property
    def flag(self) -> Flag:
        statistic = self.statistic - 1e-12
        return (
            "outlier"
            if statistic > self.critical_1
            else "straggler"
            if statistic > self.critical_5
            else "none"
        )


@dataclass(frozen=True)
class Study:
    groups: tuple[StudyGroup, ...]
    mean_mg: float  # of all values
    repeatability_mg: float  # Sr
    root_mean_square_between_mg: float  # what annex 2 calls SR
    between_variance_mg2: float  # as estimated, so it may be negative

    @property
    def between_mg(self) -> float:
        """SE. A negative variance counts as zero (§7.4.5.4)."""
        return math.sqrt(max(self.between_variance_mg2, 0.0))

    @property
    def reproducibility_mg(self) -> float:
        return math.hypot(self.repeatability_mg, self.between_mg)

    @property
    def repeatability_dof(self) -> int:
        return sum(group.n - 1 for group in self.groups)

    @cached_property
    def cochran(self) -> OutlierTest | None:
        """§7.3.3 on a group's share of the squares, whose beta distribution holds for unequal groups too."""
        from scipy.special import betainc, betaincinv

        spread = [group for group in self.groups if group.n > 1]
        total = math.fsum(group.squares for group in spread)
        if len(spread) < 2 or not total:
            return None
        dof = self.repeatability_dof

        def shape(group: StudyGroup) -> tuple[float, float]:
            return (dof - group.n + 1) / 2, (group.n - 1) / 2

        worst = min(spread, key=lambda group: float(betainc(*shape(group), 1 - group.squares / total)))
        critical = (1 - float(betaincinv(*shape(worst), level / len(spread))) for level in _LEVELS)
        return OutlierTest(worst.name, worst.squares / total, *critical)

    @cached_property
    def grubbs(self) -> OutlierTest | None:
        """§7.3.4.1, for one outlying mean."""
        from scipy.special import stdtrit

        means, p = [group.mean_mg for group in self.groups], len(self.groups)
        # Equal means may differ in their last bit.
        if p < 3 or (s := stdev(means)) <= 1e-14 * max(abs(self.mean_mg), self.repeatability_mg):
            return None
        centre = fmean(means)
        worst = max(self.groups, key=lambda group: abs(group.mean_mg - centre))
        quantiles = (float(stdtrit(p - 2, level / (2 * p))) for level in _LEVELS)
        critical = ((p - 1) * math.sqrt(t * t / (p - 2 + t * t) / p) for t in quantiles)
        return OutlierTest(worst.name, abs(worst.mean_mg - centre) / s, *critical)


def study(groups: Mapping[str, Sequence[float]]) -> Study:
    """Values in mg, by the name of their group. Groups may differ in size."""
    found = tuple(_group(name, values) for name, values in groups.items())
    p, total = len(found), sum(group.n for group in found)
    if p < 2:
        problem = (
            msg("{name} is the only group", name=quoted(found[0].name)) if found else msg("there is no group")
        )
        raise InputError(
            problem, msg("Give the values of two or more operators or comparators"), code="study-group"
        )
    if total == p:
        raise InputError(
            msg("each group has one value, so there is no repeatability"),
            msg("Give each two or more"),
            code="each-group-value",
        )
    mean = math.fsum(value for group in found for value in group.values_mg) / total
    within = math.fsum(group.squares for group in found) / (total - p)
    between = math.fsum(group.n * (group.mean_mg - mean) ** 2 for group in found) / (p - 1)
    n_bar = (total - sum(group.n**2 for group in found) / total) / (p - 1)
    return Study(found, mean, math.sqrt(within), math.sqrt(between), (between - within) / n_bar)


def _group(name: str, values: Sequence[float]) -> StudyGroup:
    own = tuple(map(float, values))
    if not own or not all(map(math.isfinite, own)):
        raise InputError(
            msg("group {name} lacks a value", name=quoted(name)),
            msg("Give it finite values, or remove it"),
            code="group-lacks-value",
        )
    return StudyGroup(name, own, fmean(own), stdev(own) if len(own) > 1 else None)
