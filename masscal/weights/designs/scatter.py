"""Where a design scatters more than its accepted standard deviations, the budget takes what was observed."""

import math
from collections.abc import Iterator, Sequence

from masscal.metrology.air import CONVENTIONAL_AIR_DENSITY, FORMULAS
from masscal.metrology.stated import UncertainValue
from masscal.weights.calculation.climate import recorded_density
from masscal.weights.calculation.process import established_holds
from masscal.weights.designs.adjustment import Adjustment
from masscal.weights.designs.control import dof_accepted, f_tail
from masscal.weights.designs.differences import ReducedComparison
from masscal.weights.designs.equations import Equations
from masscal.weights.designs.result import Fit
from schemes.checks import spread

_LEVEL = 0.01  # as for the cycles of a substitution


def cycle_corrections(equations: Equations) -> dict[str, list[float]]:
    """The buoyancy correction of each cycle, by comparison, so that their spread is the process's own."""
    job, usual = equations.job, CONVENTIONAL_AIR_DENSITY
    formula = FORMULAS[job.procedure.air_formula]
    volumes = equations.signs @ (equations.nominal * equations.volumes(equations.values[:, None])[:, 0])
    found = {}
    for each in equations.weighed:
        cycles, volume = each.comparison.used_cycles, float(volumes[each.rows.start])
        in_air = equations.air.climate and any(cycle.air for cycle in cycles)
        found[each.comparison.id] = [
            ((recorded_density(job.air, cycle, formula) or usual) - usual) * volume if in_air else 0.0
            for cycle in cycles
        ]
    return found


def observed(equations: Equations, adjustment: Adjustment, fits: Sequence[Fit]) -> dict[int, UncertainValue]:
    """The repeatability of each row whose cycles or series fail their F test. A stated u stays as it is."""
    corrections = cycle_corrections(equations)
    accepted = [each for each in adjustment.weighed if each.origin in ("series", "comparator")]
    candidates = [seen for each in accepted for seen in _of_cycles(each, corrections[each.comparison.id])]
    for fit in fits:
        candidates += _of_series(adjustment, fit, [each for each in accepted if each.series.id == fit.series])
    return dict(sorted(candidates, key=lambda each: each[1].u))  # the larger counts


def _of_cycles(each: ReducedComparison, corrections: Sequence[float]) -> Iterator[tuple[int, UncertainValue]]:
    comparison, circle, n = each.comparison, each.circle, len(each.determinations)
    if circle:
        s, dof, cofactors = circle.s, circle.dof, circle.cofactors.diagonal().tolist()
    else:
        s = spread([x + c for x, c in zip(each.determinations, corrections, strict=True)])
        dof, cofactors = n - 1, [1 / n]
    if dof and comparison.comparator.repeatability and not established_holds(comparison, s, dof):
        for row, cofactor in zip(each.rows, cofactors, strict=True):
            yield (
                row,
                UncertainValue(
                    0.0, s * math.sqrt(cofactor), dof=dof, source=f"the cycles of {comparison.id}"
                ),
            )


def _of_series(
    adjustment: Adjustment, fit: Fit, members: Sequence[ReducedComparison]
) -> Iterator[tuple[int, UncertainValue]]:
    if not members or fit.F is None or f_tail(fit.F, fit.dof, dof_accepted(members)) >= _LEVEL:
        return
    source = f"the fit of series {fit.series}" if fit.series else "the fit of the design"
    # The fit's s is that of a typical comparison; each row keeps its own proportion to it.
    typical = (
        sum(adjustment.u[r] ** -2 for m in members for r in m.rows) / sum(len(m.rows) for m in members)
    ) ** -0.5
    for row in (row for each in members for row in each.rows):
        yield (
            row,
            UncertainValue(
                0.0, float((fit.s_mg or 0.0) * adjustment.u[row] / typical), dof=fit.dof, source=source
            ),
        )
