"""The comparisons that a job asks for, and how many of their cycles are already recorded."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import count, groupby
from string import ascii_uppercase

from masscal.core.rounding import mass_figure
from masscal.metrology import classes
from masscal.metrology.weighing import Cycle
from masscal.weights.calculation import job as jobs
from masscal.weights.calculation.job import Job, Weight
from schemes.comparison import BenchComparison, Load
from schemes.cycles import SERIES
from schemes.run import Recorder, Run
from schemes.tally import Determination, Tally

_USUAL_CYCLES = 3
_LONGEST_SERIES = 5  # R111 C.4.3
_PLAUSIBLE = 10  # MPEs


def planned_cycles(job: Job, weight: Weight) -> int:
    """The number of cycles that the job states.

    By default, enough for the class, and for a repeatability where none is established.
    """
    least = classes.least_cycles(weight.accuracy_class, job.procedure.scheme)
    usual = _USUAL_CYCLES if weight.comparator.repeatability else 5
    return weight.planned_cycles or job.procedure.cycles or max(least, usual)


def comparisons(
    job: Job, weights: Sequence[Weight], cycles: int | None = None, schemes: Mapping[str, str] | None = None
) -> Iterator[BenchComparison]:
    """The loads and number of cycles of each comparison, with up to five weights a series (R111 C.4.3).

    `schemes` has the schemes that comparisons of a design state for themselves.
    """
    scheme = job.procedure.scheme
    if scheme != SERIES:
        for weight in weights:
            number = cycles or planned_cycles(job, weight)
            if isinstance(weight, jobs.Comparison):
                yield _of_design(job, weight, (schemes or {}).get(weight.id, scheme), number)
            else:
                yield _comparison([weight], _loads(weight, scheme), number)
        return
    for _, alike in groupby(weights, key=lambda w: (w.standards, w.comparator.id)):
        waiting = list(alike)
        for start in range(0, len(waiting), _LONGEST_SERIES):
            series = waiting[start : start + _LONGEST_SERIES]
            standard = _loads(series[0], "A")
            loads = [*standard, *(load for weight in series for load in _loads(weight, "B")), *standard]
            yield _comparison(series, loads, cycles or max(planned_cycles(job, w) for w in series))


def pieces_of(weight: Weight) -> dict[str, tuple[str, ...]]:
    """The ids of the pieces in each load, by its letter."""
    if isinstance(weight, jobs.Comparison):
        return dict(zip(ascii_uppercase, weight.loads, strict=False))
    return {"A": tuple(standard.id for standard in weight.standards), "B": (weight.id,)}


def sensitivity_piece(weight: Weight) -> str:
    """The name of the sensitivity weight; empty if none goes on the pan.

    A design may use several, so there the name gives the mass.
    """
    added = weight.comparator.sensitivity_weight
    if added is None or added.response is not None:
        return ""
    mass = f" of {mass_figure(added.mass.value, 4)}" if isinstance(weight, jobs.Comparison) else ""
    return f"the sensitivity weight{mass}"


def _of_design(job: Job, weighing: jobs.Comparison, scheme: str, cycles: int) -> BenchComparison:
    assert job.design is not None
    known = (*job.design.references, *(check.standard for check in job.design.checks), *job.weights)
    nominals, sides = {piece.id: piece.nominal.base for piece in known}, pieces_of(weighing)
    totals = {side: sum((nominals[name] for name in names), Decimal(0)) for side, names in sides.items()}
    used = {name for names in sides.values() for name in names}
    mpe = sum(float(weight.mpe or math.inf) for weight in job.weights if weight.id in used) or math.inf
    if weighing.circular:
        loads = [Load(side, weighing.id, names) for side, names in sides.items()]
    else:
        loads = _loads(weighing, scheme)
    return replace(
        _comparison([weighing], loads, cycles),
        of_design=True,
        circular=weighing.circular,
        gaps={side: total - totals["A"] for side, total in totals.items()},
        smallest_piece=float(min(nominals[name] for name in used)),
        mpe=mpe,
        plausible=_PLAUSIBLE * mpe,
    )


def _loads(weight: Weight, sides: str) -> list[Load]:
    pieces = pieces_of(weight)
    loads = [Load(side, weight.id, pieces[side]) for side in sides]
    if (added := sensitivity_piece(weight)) and len(loads) == 4:
        loads[2:] = [Load(f"{x.label}+S", x.weight, (*x.pieces, added)) for x in loads[2:]]
    return loads


def _comparison(weights: Sequence[Weight], loads: Sequence[Load], cycles: int) -> BenchComparison:
    comparator, established = weights[0].comparator, weights[0].comparator.repeatability
    return BenchComparison(
        loads=tuple(loads),
        cycles=cycles,
        comparator=comparator.id,
        nominal=float(weights[0].nominal.base),
        resolution=comparator.resolution,
        repeatability=established.u if established else None,
        dof=established.dof if established else math.inf,
        mpe=float(weights[0].mpe or math.inf),
        plausible=_PLAUSIBLE * max(float(weight.mpe or math.inf) for weight in weights),
    )


def in_halves(comparison: BenchComparison, earlier: Mapping[str, Sequence[Cycle]]) -> BenchComparison:
    """The comparison with an even number of cycles: half before the swap of positions, half after.

    Neither half is smaller than what the `earlier` cycles already hold of the other.
    """
    tallies = [_tally(earlier.get(weight, ()), comparison) for weight in comparison.weights]
    weighed = max(min(tally.by_lower_side[side] for tally in tallies) for side in "AB")
    return replace(comparison, cycles=2 * max(math.ceil(comparison.cycles / 2), weighed))


def runs(
    planned: Iterable[BenchComparison],
    recorder: Recorder,
    earlier: Mapping[str, Sequence[Cycle]],
    labels: Iterable[tuple[str, str]],
    *,
    series: bool,
) -> list[Run]:
    """A run for each comparison, continuing from the `earlier` cycles.

    `labels` has the weight and cycle of each recorded row, so that no cycle number is used again.
    """
    highest: dict[str, int] = {}
    for weight, label in labels:
        if label.isdecimal():
            highest[weight] = max(highest.get(weight, 0), int(label))
    shared = count(max(highest.values(), default=0) + 1)  # the rows of a series belong to several weights
    return [
        Run(
            comparison,
            recorder,
            shared if series else count(highest.get(comparison.weights[0], 0) + 1),
            {weight: _tally(earlier.get(weight, ()), comparison) for weight in comparison.weights},
        )
        for comparison in planned
    ]


def _tally(cycles: Iterable[Cycle], comparison: BenchComparison) -> Tally:
    tally = Tally(whole=comparison.circular)
    for cycle in cycles:
        if cycle.used and cycle.difference is not None:
            readings = tuple(r.base for r in cycle.readings)
            tally.add(Determination(cycle.label, cycle.difference, readings, cycle.lower_side))
    return tally
