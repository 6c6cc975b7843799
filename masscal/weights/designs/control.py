"""Whether a design was in control: its residuals, the F test of each series and the check standards.

The levels of the residuals are those of a whole job, whatever its size.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from masscal.core.findings import Finding, finding
from masscal.core.rounding import mass_figure, significant
from masscal.weights.designs.adjustment import Adjustment
from masscal.weights.designs.differences import ReducedComparison
from masscal.weights.designs.result import Check, Fit

BLOCK = 0.0005
WARN = 0.004
_F_LEVEL = 0.95
_T_WARN, _T_BLOCK = 2.0, 3.0
_CHECKS_BLOCK = 0.0015  # shared among several check standards
_UNREMARKABLE = 2.8  # no smaller standardised residual reaches WARN, even alone


@dataclass(frozen=True)
class ControlTests:
    """The outcome of the F tests and of the test of the residuals."""

    fit: Fit
    series: tuple[Fit, ...]
    suspects: frozenset[int]  # rows
    findings: tuple[Finding, ...]


def f_tail(ratio: float, dof: float, accepted_dof: float) -> float:
    """The chance of a ratio of variances as large as this."""
    from scipy.special import chdtrc, fdtrc

    return float(chdtrc(dof, dof * ratio) if math.isinf(accepted_dof) else fdtrc(dof, accepted_dof, ratio))


def _f_limit(dof: int, accepted_dof: float, level: float = 1 - _F_LEVEL) -> float:
    from scipy.special import chdtri, fdtri

    return float(
        chdtri(dof, level) / dof if math.isinf(accepted_dof) else fdtri(dof, accepted_dof, 1 - level)
    )


def examine(adjustment: Adjustment, *, planned: bool) -> ControlTests:
    """Test each series and the whole design. A `planned` design has no readings to test."""
    by_series = defaultdict(list)
    for each in adjustment.weighed:
        by_series[each.series.id].append(each)
    findings: list[Finding] = []
    fits, suspects = [], set()
    for name, members in by_series.items():
        rows = [row for each in members for row in each.rows]
        dof, squares = float(adjustment.redundancy[rows].sum()), float(adjustment.squares[rows].sum())
        fits.append(_fit(adjustment, name, members, None if planned else squares, dof))
        if not planned:
            findings += _f_test(fits[-1], members, len(by_series))
            for row, found in _suspects(adjustment, members):
                suspects.add(row)
                findings.append(found)
    whole = _fit(
        adjustment, "", adjustment.weighed, None if planned else adjustment.chi_squared, adjustment.dof
    )
    if not whole.dof:
        findings.append(finding("design-unchecked"))
    elif len(fits) > 1 and whole.dof > sum(fit.dof for fit in fits):
        findings += _f_test(whole, adjustment.weighed, len(fits))  # the series also check each other
    return ControlTests(whole, tuple(fits), frozenset(suspects), tuple(findings))


def _typical(deviations: Sequence[float]) -> float:
    """The one standard deviation that would give these comparisons the same total weight."""
    return float(np.mean(np.array(deviations) ** -2.0) ** -0.5)


def dof_accepted(members: Sequence[ReducedComparison]) -> float:
    """The fewest degrees of freedom among the standard deviations of these comparisons."""
    return min(each.deviation.dof for each in members if each.deviation)


def _fit(
    adjustment: Adjustment, name: str, members: Sequence[ReducedComparison], squares: float | None, dof: float
) -> Fit:
    whole = round(dof)
    u, accepted = [], []
    for each in members:
        for i, row in enumerate(each.rows):
            u.append(float(adjustment.u[row]))
            accepted.append(u[-1])
            if each.origin == "series" and each.deviation:
                # An accepted standard deviation has the rounding of the readings in it already.
                least = each.comparison.comparator.resolution / math.sqrt(
                    12 * len(each.comparison.used_cycles)
                )
                accepted[-1] = max(each.deviation.u * math.sqrt(each.cofactors[i, i]), least) or u[-1]
    dof = whole if abs(dof - whole) < 1e-3 else dof
    s = _typical(u) * math.sqrt(max(squares, 0.0) / dof) if whole and squares is not None else None
    if any(each.origin == "fit" for each in members):
        return Fit(series=name, s_mg=s, dof=whole)
    sigma = _typical(accepted)
    return Fit(
        series=name,
        s_mg=s,
        dof=whole,
        accepted_mg=sigma,
        F=None if s is None else (s / sigma) ** 2,
        F_limit=_f_limit(whole, dof_accepted(members)) if whole else None,
    )


def _f_test(fit: Fit, members: Sequence[ReducedComparison], count: int) -> Iterator[Finding]:
    if fit.F is None or fit.F_limit is None or fit.F_limit >= fit.F:
        return
    gross = count * f_tail(fit.F, fit.dof, dof_accepted(members)) < BLOCK
    yield finding(
        "series-out-of-control" if gross else "f-test-failed",
        series=fit.series or f"{members[0].comparison.id} … {members[-1].comparison.id}",
        seen=mass_figure(fit.s_mg or 0.0),
        expected=mass_figure(fit.accepted_mg or 0.0),
        F=significant(fit.F, 3),
        limit=significant(fit.F_limit, 3),
    )


def _suspects(adjustment: Adjustment, members: Sequence[ReducedComparison]) -> Iterator[tuple[int, Finding]]:
    """One wrong difference spoils its neighbours' residuals, so only the worst is named, with its equals."""
    sizes = np.nan_to_num(np.abs(adjustment.standardised))
    worst = max(sizes[row] for each in members for row in each.rows)
    for each in members:
        for row in each.rows:
            if not worst or sizes[row] < worst * (1 - 1e-3):
                continue
            chance = np.count_nonzero(sizes) * _chance(each, float(sizes[row]), float(adjustment.u[row]))
            if chance < WARN:
                yield (
                    row,
                    finding(
                        "outlying-comparison" if chance < BLOCK else "suspect-comparison",
                        comparison=each.comparison.id,
                        residual=mass_figure(float(adjustment.residuals[row])),
                        z=significant(float(sizes[row]), 2),
                    ),
                )


def _chance(each: ReducedComparison, z: float, u: float) -> float:
    assert each.deviation is not None
    dof = each.deviation.dof
    if each.origin == "fit":
        # This residual is part of the fit's s, so it is compared with the s of the others.
        if dof < 2:
            return 1.0
        others = max((dof - z * z) / (dof - 1), (each.rounding / u) ** 2)
        z, dof = z / math.sqrt(others), dof - 1
    return f_tail(z * z, 1, dof) if z > _UNREMARKABLE else 1.0


def t_test(check: Check, count: int) -> Iterator[Finding]:
    """The finding on a check standard that departs from its accepted value.

    `count` is the number of check standards in the job, each of which could block it by chance.
    """
    if abs(check.t) > _T_WARN:
        level = f_tail(_T_BLOCK**2, 1, math.inf) if count == 1 else _CHECKS_BLOCK / count
        limit = math.sqrt(_f_limit(1, check.dof, level))
        yield finding(
            "check-out-of-control" if abs(check.t) > limit else "check-warning",
            standard=check.result.id,
            seen=mass_figure(check.result.error_mg - check.accepted_mg),
            t=significant(check.t, 3),
            limit=significant(limit, 2),
        )


def reference_test(name: str, departure: float, u: float, count: int) -> Iterator[Finding]:
    """The finding on one of `count` references whose fitted value contradicts its certificate."""
    z = abs(departure) / u if u > 1e-12 else 0.0
    if z > _UNREMARKABLE and (chance := count * f_tail(z * z, 1, math.inf)) < WARN:
        code = "reference-contradicted" if chance < BLOCK else "reference-doubtful"
        yield finding(code, standard=name, seen=mass_figure(departure), z=significant(z, 2))
